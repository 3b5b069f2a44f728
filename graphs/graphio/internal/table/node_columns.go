package table

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// nodeTable is a table with a row for each of some nodes.
type nodeTable struct {
	*table
	finder
	header      row
	body        []row
	node, width int // node is −1 if the rows go by their place
}

func (t *nodeTable) column(k int) []string { return column(t.body, k) }

var (
	nodeName = draft.Lazy(`^((node|vertex|vertice)(id|label|name)?|id|label|name)s?$`)
	nodeWord = draft.Lazy(`^(node|vertex|vertice)(id|label|name)?s?$`)
	keyName  = draft.Lazy(`(id|name)s?$`)
)

// isHeading reports whether a row could be a title or a header. If the values are words, only a row with no node can be.
func (t *nodeTable) isHeading(r row, worded bool) bool {
	first, rest := r.at(0), r.cells[1:]
	switch {
	case first == "" || nodeName.Names(first) && !t.isNode(first):
		return true
	case worded:
		return !slices.ContainsFunc(r.cells, t.isNode) && !isNumber(first)
	case t.isNode(first):
		return slices.ContainsFunc(rest, isWord)
	}
	return !isNumber(first) && (!slices.ContainsFunc(rest, isQuantity) || len(r.cells) > commonWidth(t.rows))
}

// findHeader passes over the title and the header. Alone is whether a table with only a column of nodes will do.
func (t *nodeTable) findHeader(alone bool) error {
	rows, last := t.rows, t.rows[len(t.rows)-1]
	worded := alone
	for _, r := range rows {
		if !all(r.cells[1:], isMissing) { // The last row with a value is surely no heading.
			worded = alone || slices.ContainsFunc(r.cells[1:], isWord)
		}
	}
	first := 0
	for t.Options.Header != "no" && first < min(len(rows), maxTitle) && t.header.cells == nil && t.isHeading(rows[first], worded) {
		r := rows[first]
		first++
		namesColumns := len(r.cells) > 1 && slices.Contains([]int{len(r.cells), r.width}, last.width)
		if r.quoted && last.quoted && last.width == len(r.cells)+1 {
			t.header = r.withCorner()
		} else if namesColumns || last.width == 1 && nodeName.Names(r.at(0)) {
			t.header = r
		}
	}
	// pandas numbers the columns that have no names. That is no row of node 0 if the node has another, or its value is unlike the rest.
	top := rows[0]
	numbered := top.at(0) == "0" && countUp(top.cells) && len(rows) > 1 && t.Options.Header == ""
	keys := column(rows[1:], 0)
	zeroHasAnotherRow := slices.Contains(keys, "0") && draft.AllDiffer(keys)
	valuesAreWords := share(column(rows[1:], 1), isWord) == 1
	numbered = numbered && (zeroHasAnotherRow || !t.isNode("0") || valuesAreWords)
	if first == 0 && (numbered || t.Options.Header == "yes") {
		first, t.header = 1, top
	}
	if first == len(rows) {
		return input.AtLine(last.line, t.unknown(last.at(0)))
	}
	t.body, t.width = rows[first:], len(t.header.cells)
	for k := 0; t.header.cells == nil && k < len(t.body); k++ {
		t.width = max(t.width, len(t.body[k].cells))
	}
	for _, r := range rows[:first] { // A row that is passed over may be a node's, with its name misspelt.
		name := r.at(0)
		hasClass := len(r.cells) > 1 && isWord(r.at(1)) && slices.Contains(t.column(1), r.at(1)) && !t.isNode(r.at(1))
		isUnknown := name != "" && !nodeName.Names(name) && !t.isNode(name)
		isSlip := isUnknown && (hasClass || t.nearest(name) != "")
		if t.Options.Header == "" && isSlip && r.width == last.width {
			return input.AtLine(r.line, refusal(t.unknown(name).Error(), "[Options.Header] yes passes over the row, if it is a header"))
		}
	}
	t.noteTitle(rows[:first-min(len(t.header.cells), 1)])
	return nil
}

// startsWithIndex reports whether the first column is the one that pandas and R add.
func (t *nodeTable) startsWithIndex() bool {
	if t.header.cells == nil {
		return countUp(t.column(0)) && t.width > 2 && all(t.column(1), isWord)
	}
	corner := draft.Fold(t.header.at(0))
	return (corner == "" || corner == "unnamed0" || corner == "index") && all(t.column(0), draft.IsWhole)
}

// findNodeColumn takes the first column that has nodes and is called so, or else that has each once. An index comes last.
func (t *nodeTable) findNodeColumn(taken []int, alone bool) (err error) {
	if t.Options.Source != "" {
		if t.node, err = t.header.find(t.Options.Source, t.width); err == nil && slices.Contains(taken, t.node) && !alone {
			return fmt.Errorf("%s cannot hold both the nodes and the values", t.header.name(t.node))
		}
		return err
	}
	columns := slices.DeleteFunc(unused(min(t.width, maxTitle), taken...), func(k int) bool { return share(t.column(k), t.isNode) == 0 })
	skipsIndex := t.startsWithIndex() && (t.width > 2 || alone)
	for _, isKey := range []func(k int) bool{
		func(k int) bool { return nodeWord.Names(t.header.at(k)) },
		func(k int) bool {
			return keyName.Names(t.header.at(k)) && draft.AllDiffer(t.column(k)) || all(t.column(k), isWord)
		},
		func(k int) bool {
			return draft.AllDiffer(t.column(k)) && (k == 0 && !skipsIndex || k > 0 && all(t.column(k), t.isNode))
		},
	} {
		if k := slices.IndexFunc(columns, isKey); k >= 0 {
			t.node = columns[k]
			return nil
		}
	}
	return nil
}

// byRow lays out a table with no column of nodes, and returns the label for each row.
func (t *nodeTable) byRow() (labels []string, err error) {
	if t.start.delimiter == blanks && slices.ContainsFunc(t.rows[len(t.rows)-1].cells, isWord) { // Classes may have blanks in them.
		t.start.delimiter = '\t'
		t.begin(t.start, sampleRows)
	}
	t.start.keepBlank = 1
	t.body, t.node = t.rows, -1
	count, filled := 0, 0
	for s := t.start.from(0); s.next(); count++ {
		t.width = max(t.width, len(s.cells))
		if len(s.cells) > 0 {
			filled = count + 1
		}
	}
	labels, numbered := t.inRowOrder()
	if !numbered && len(t.dropped) > 0 {
		return nil, errors.New("rows cannot go by their place once named nodes have been dropped; add a column of node labels")
	}
	top, below := t.rows[0], column(t.rows[1:], 0)
	looksHeaded := isWord(top.at(0)) && (share(below, isQuantity) == 1 || count == len(labels)+1 && !slices.Contains(below, top.at(0)))
	if t.isHeaded(looksHeaded) {
		t.header, t.body, t.width = top, t.rows[1:], len(top.cells)
		count--
		filled--
	}
	afterComma := slices.DeleteFunc(column(t.body, 1), isMissing)
	couldBeDecimal := len(afterComma) > 0 && all(afterComma, draft.IsWhole) && len(t.header.cells) < 2 && t.width <= 2
	if t.start.delimiter == ',' && t.Options.Delimiter == "" && couldBeDecimal {
		return nil, refusal("the comma could divide two columns, or be a decimal mark", "[Options.Delimiter] semicolon reads one column", "[Options.Delimiter] comma reads two")
	}
	if numbered && labels[0] == "1" && filled == len(labels)+1 { // Node 0 may have no edges.
		labels = append([]string{"0"}, labels...)
	}
	spareRows := 0
	if numbered && labels[0] == "0" { // An edge list leaves out the last nodes, if they have no edges. That is a few at most.
		spareRows = len(labels) / 100
	}
	if count < len(labels) || filled > len(labels)+spareRows || len(t.body) == 0 {
		return nil, fmt.Errorf("the table has %d rows, and row by row the graph needs %d", filled, len(labels))
	}
	return labels, nil
}

// inRowOrder returns the labels 0, 1, … or 1, 2, … up to the largest, if every node has such a
// label, and otherwise the labels in the graph's order.
func (f finder) inRowOrder() (labels []string, numbered bool) {
	for i := range f.graph.NumNodes() {
		labels = append(labels, f.graph.Label(i))
	}
	known := slices.AppendSeq(slices.Clone(labels), maps.Keys(f.dropped))
	for vertex := range f.graph.Labels().Welded {
		known = append(known, strconv.FormatInt(vertex, 10))
	}
	low, high := 1, 0
	for _, label := range known {
		id, err := strconv.Atoi(label)
		if err != nil || id < 0 || id > 2*len(known) { // Such ids are names, and not places.
			return labels, false
		}
		low = min(low, id)
		high = max(high, id)
	}
	labels = nil
	for id := low; id <= high; id++ {
		labels = append(labels, strconv.Itoa(id))
	}
	return labels, true
}
