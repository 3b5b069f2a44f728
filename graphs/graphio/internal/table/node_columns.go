package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
	"github.com/graphrf/qgrf/internal/store"
)

// nodeColumns is where a table with a row for each of some nodes keeps what.
type nodeColumns struct {
	header
	body        []row
	node, width int // node is −1 if the rows go by their place
}

func (c *nodeColumns) column(k int) []cell { return column(c.body, k) }

var (
	nodeName   = draft.Lazy(`^((node|vertex|vertice)(id|label|name)?|id|label|name)s?$`)
	nodeWord   = draft.Lazy(`^(node|vertex|vertice)(id|label|name)?s?$`)
	keyName    = draft.Lazy(`(id|name)s?$`)
	unnamedKey = draft.Lazy(`^(|unnamed0|index)$`)
)

// isHeading reports whether a row could be a title or a header. Worded says whether the
// rows below it hold text beside their nodes, so that text alone does not tell.
func (f finder) isHeading(r row, width int, worded bool) bool {
	first, rest := r.cells[0], r.cells[1:]
	corner := first.text == "" || nodeName.Names(first.text) && !f.isNode(first)
	numeric := slices.ContainsFunc(rest, isQuantity)
	switch {
	case corner:
		return true
	case worded:
		return !slices.ContainsFunc(r.cells, f.isNode) && !isNumber(first)
	case f.isNode(first):
		return !numeric && !all(rest, isMissing)
	}
	return !numeric && !isNumber(first) || len(r.cells) > max(width, 2)
}

// firstRow returns the first row that is neither a title nor the header.
func (t *table) firstRow(f finder, worded bool) int {
	rows := t.rows
	if t.Options.Header == "no" {
		return 0
	}
	width, first := rows[len(rows)-1].width, 0
	for first < min(len(rows), maxTitle) && f.isHeading(rows[first], width, worded) {
		above := rows[first]
		first++
		if len(above.cells) == width && (width > 1 || nodeName.Names(above.at(0).text)) {
			break
		}
	}
	top := rows[0]
	if t.Options.Header == "yes" {
		return max(first, 1)
	} else if first > 0 || len(rows) < 2 || top.at(0).text != "0" || !countUp(top.cells) {
		return first
	}
	// A first row of 0, 1, … is pandas' header for columns with no names, or the row of node 0.
	values := column(rows[1:], 1)
	unlike := share(values, isWhole) == 0 && !all(values, isMissing)
	if slices.Contains(column(rows[1:], 0), top.at(0)) || !f.isNode(top.at(0)) || unlike {
		t.doubt(fmt.Sprintf("line %d is taken for pandas' default header", top.line), remedy{options{Header: "no"}, "reads it as the row of node 0"})
		return 1
	}
	t.doubt(fmt.Sprintf("line %d is read as the row of node 0", top.line), remedy{options{Header: "yes"}, "takes it for pandas' default header"})
	return 0
}

// findNodeColumn settles the header and the column of nodes. Alone is whether a table
// with no other column will do.
func (t *table) findNodeColumn(f finder, alone bool) (c *nodeColumns, err error) {
	last := t.rows[len(t.rows)-1]
	worded := alone
	for _, r := range t.rows {
		if !all(r.cells[1:], isMissing) { // The last row with a value is surely no heading.
			worded = alone || slices.ContainsFunc(r.cells[1:], isWord)
		}
	}
	title := t.firstRow(f, worded)
	if title == len(t.rows) {
		return nil, input.AtLine(last.line, f.unknown(last.at(0).text))
	}
	c = &nodeColumns{body: t.rows[title:]}
	for _, r := range c.body {
		c.width = max(c.width, len(r.cells))
	}
	above := t.rows[:title]
	if title > 0 {
		h := header{t.rows[title-1]}
		fromR := h.quoted(0) && c.body[0].quoted(0) && commonWidth(c.body) == len(h.cells)+1
		if fromR {
			h = h.withCorner()
		}
		if len(h.cells) > 1 || c.width == 1 && nodeName.Names(h.at(0).text) {
			title--
			c.header, c.width = h, len(h.cells)
		}
	}
	t.noteSkipped(t.rows[:title])

	taken, err := t.chosenColumns(c)
	if err != nil {
		return nil, err
	}
	if t.Options.Source == "" {
		t.guessNodeColumn(f, c, taken, alone)
	} else if c.node, err = c.find(t.Options.Source, c.width); err != nil {
		return nil, err
	} else if slices.Contains(taken, c.node) && !alone {
		return nil, fmt.Errorf("%s cannot hold both the nodes and the values", c.name(c.node))
	}
	t.Guess("node: %s", c.name(c.node))
	return c, t.checkAbove(f, c, above)
}

// checkAbove refuses to pass over a row that looks like a node's, with its name misspelt.
func (t *table) checkAbove(f finder, c *nodeColumns, above []row) error {
	for _, r := range above {
		name := r.at(c.node).text
		if t.Options.Header == "yes" || name == "" || nodeName.Names(name) || r.width != c.body[0].width || f.isNode(r.at(c.node)) {
			continue
		}
		valueRecurs := slices.ContainsFunc(unused(len(r.cells), c.node), func(k int) bool {
			return isText(r.at(k)) && slices.Contains(c.column(k), r.at(k)) && !slices.Contains(c.column(c.node), r.at(c.node))
		})
		if valueRecurs || f.nearest(name) != "" {
			t.suggest(options{Header: "yes"}, "takes the row for a header")
			return input.AtLine(r.line, f.unknown(name))
		}
	}
	return nil
}

// chosenColumns returns the columns of values that the user has named.
func (t *table) chosenColumns(c *nodeColumns) (columns []int, err error) {
	for option := range strings.SplitSeq(t.Options.Weight, ",") {
		if option == "" {
			continue
		}
		k, err := c.find(option, c.width)
		if err != nil {
			return nil, err
		} else if slices.Contains(columns, k) {
			return nil, fmt.Errorf("%s is chosen twice", c.name(k))
		}
		columns = append(columns, k)
	}
	return columns, nil
}

// startsWithIndex reports whether the first column is the one that pandas and R add.
func (c *nodeColumns) startsWithIndex() bool {
	counts := countUp(c.column(0)) || len(c.body) == 1 && c.body[0].at(0).text == "0"
	if c.cells == nil {
		return counts && c.width > 2
	}
	return counts && unnamedKey.Names(c.at(0).text)
}

// guessNodeColumn takes the column that holds the graph's nodes, each once, under the most
// telling name. Small values can pass for numeric ids, so a tie goes to the left.
func (t *table) guessNodeColumn(f finder, c *nodeColumns, taken []int, alone bool) {
	candidates := unused(min(c.width, glance), taken...)
	if len(candidates) == 0 {
		return
	}
	isKey := func(k int) bool { return share(c.column(k), f.isNode) == 1 && allDiffer(c.column(k)) }
	hasIndex := c.startsWithIndex() && (c.width > 2 || alone)
	// The score's whole part ranks the evidence, and the share of nodes in the column adds to it.
	score := func(k int) float64 {
		cells, name := c.column(k), c.at(k).text
		found := share(cells, f.isNode)
		first := k == candidates[0]
		headedIndex := hasIndex && c.cells != nil
		switch {
		case found == 0:
			return 0
		case nodeWord.Names(name):
			return 4 + found
		case keyName.Names(name) && allDiffer(cells), share(cells, isNumber) == 0:
			return 3 + found
		case first && !headedIndex && allDiffer(cells):
			return 1 + 2*found
		case isKey(k) && (k > 0 || !hasIndex):
			return 2.5
		case first:
			return 1 + found
		}
		return 0
	}
	c.node = slices.MaxFunc(candidates, func(a, b int) int { return cmp.Compare(score(a), score(b)) })
	for _, k := range candidates {
		besideIndex := hasIndex && (k == 0 || c.node == 0)
		rival := k != c.node && (besideIndex || nodeName.Names(c.at(k).text))
		if rival && isKey(k) && !nodeName.Names(c.at(c.node).text) {
			t.doubt("the nodes are taken from "+c.name(c.node), remedy{options{Source: place(k)}, "takes them from " + c.name(k)})
			return
		}
	}
	if c.node == 0 && c.cells != nil && c.startsWithIndex() {
		t.Note("column 1 counts the rows, and is taken for the nodes; if it is only an index, " +
			"the table needs a column of node labels")
	}
}

// byRow lays out a table with no column of nodes, and returns the label for each row.
func (t *table) byRow(f finder) (c *nodeColumns, labels []string, err error) {
	if t.start.delimiter == blanks && slices.ContainsFunc(t.rows[len(t.rows)-1].cells, isText) { // Classes may have blanks in them.
		t.start.delimiter = '\t'
		t.begin(t.start)
	}
	t.start.keepBlank = 1
	c = &nodeColumns{body: t.rows, node: -1}
	count, filled := 0, 0
	for s := t.start.from(0); s.next(); count++ {
		c.width = max(c.width, len(s.cells))
		if len(s.cells) > 0 {
			filled = count + 1
		}
	}
	labels, numbered := f.inRowOrder()
	if !numbered && len(f.dropped) > 0 {
		return nil, nil, errors.New("rows cannot go by their place once named nodes have been dropped; add a column of node labels")
	}
	top, rest := t.rows[0], t.rows[1:]
	textAbove := isWord(top.at(0)) && share(column(rest, 0), isQuantity) == 1
	spare := count == len(labels)+1 && isWord(top.at(0)) && !slices.Contains(column(rest, 0), top.at(0))
	looksHeaded := t.Options.Header == "" && (textAbove || spare)
	if t.Options.Header == "yes" || looksHeaded {
		c.header, c.body = header{top}, rest
		c.width = len(top.cells)
		count--
		filled--
	}
	oneColumn := remedy{options{Delimiter: "semicolon"}, "reads the comma as a decimal mark"}
	if t.start.delimiter == ',' && commonWidth(c.body) <= 2 && share(column(c.body, 1), isWhole) == 1 {
		t.remedies = append(t.remedies, oneColumn)
		t.doubt("the comma is read as dividing two columns", oneColumn)
	}
	// Ids that start at 1 may be those of a graph whose node 0 has no edges.
	if numbered && labels[0] == "1" && filled == len(labels)+1 {
		labels = append([]string{"0"}, labels...)
	}
	// An edge list leaves out the last nodes, if they have no edges. That is a few at most.
	spareRows := 0
	if numbered && labels[0] == "0" {
		spareRows = len(labels) / 100
	}
	if count < len(labels) || filled > len(labels)+spareRows || len(c.body) == 0 {
		return nil, nil, fmt.Errorf("the table has %d rows, and row by row the graph needs %d", filled, len(labels))
	}
	return c, labels, nil
}

// inRowOrder returns the labels 0, 1, … or 1, 2, … up to the largest, if every node has such a
// label, and otherwise the labels in the graph's order.
func (f finder) inRowOrder() (labels []string, numbered bool) {
	for i := range f.graph.NumNodes() {
		labels = append(labels, f.graph.Label(i))
	}
	known := slices.AppendSeq(slices.Clone(labels), maps.Keys(f.dropped))
	for vertex := range (*store.Graph)(f.graph).Labels().Welded {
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
