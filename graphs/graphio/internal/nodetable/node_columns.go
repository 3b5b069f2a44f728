package nodetable

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/input"
)

// nodeColumns is where a table with a row for each of some nodes keeps what.
type nodeColumns struct {
	scan.Header
	body        []scan.Row
	node, width int // node is −1 if the rows go by their place
}

func (c *nodeColumns) column(k int) []scan.Cell { return scan.Column(c.body, k) }

var (
	nodeName   = draft.Lazy(`^((node|vertex|vertice)(id|label|name)?|id|label|name)s?$`)
	nodeWord   = draft.Lazy(`^(node|vertex|vertice)(id|label|name)?s?$`)
	keyName    = draft.Lazy(`(id|name)s?$`)
	unnamedKey = draft.Lazy(`^(|unnamed0|index)$`)
)

// isHeading reports whether a row could be a title or a header. Worded says whether the
// rows below it hold text beside their nodes, so that text alone does not tell.
func (f finder) isHeading(r scan.Row, width int, worded bool) bool {
	first, rest := r.Cells[0], r.Cells[1:]
	corner := first.Text == "" || nodeName.Names(first.Text) && !f.isNode(first)
	numeric := slices.ContainsFunc(rest, scan.IsQuantity)
	switch {
	case corner:
		return true
	case worded:
		return !slices.ContainsFunc(r.Cells, f.isNode) && !scan.IsNumber(first)
	case f.isNode(first):
		return !numeric && !scan.All(rest, scan.IsMissing)
	}
	return !numeric && !scan.IsNumber(first) || len(r.Cells) > max(width, 2)
}

// firstRow returns the first row that is neither a title nor the header.
func (t *nodeTable) firstRow(f finder, worded bool) int {
	rows := t.Rows
	if t.Options.Header == "no" {
		return 0
	}
	width, first := rows[len(rows)-1].Width, 0
	for first < min(len(rows), scan.MaxTitle) && f.isHeading(rows[first], width, worded) {
		above := rows[first]
		first++
		if len(above.Cells) == width && (width > 1 || nodeName.Names(above.At(0).Text)) {
			break
		}
	}
	top := rows[0]
	if t.Options.Header == "yes" {
		return max(first, 1)
	} else if first > 0 || len(rows) < 2 || top.At(0).Text != "0" || !scan.CountUp(top.Cells) {
		return first
	}
	// A first row of 0, 1, … is pandas' header for columns with no names, or the row of node 0.
	values := scan.Column(rows[1:], 1)
	unlike := scan.Share(values, scan.IsWhole) == 0 && !scan.All(values, scan.IsMissing)
	if slices.Contains(scan.Column(rows[1:], 0), top.At(0)) || !f.isNode(top.At(0)) || unlike {
		t.Doubt(fmt.Sprintf("line %d is taken for pandas' default header", top.Line),
			scan.Try(options{Header: "no"}, "reads it as the row of node 0"))
		return 1
	}
	t.Doubt(fmt.Sprintf("line %d is read as the row of node 0", top.Line),
		scan.Try(options{Header: "yes"}, "takes it for pandas' default header"))
	return 0
}

// findNodeColumn settles the header and the column of nodes. Alone is whether a table
// with no other column will do.
func (t *nodeTable) findNodeColumn(f finder, alone bool) (c *nodeColumns, err error) {
	last := t.Rows[len(t.Rows)-1]
	worded := alone
	for _, r := range t.Rows {
		if !scan.All(r.Cells[1:], scan.IsMissing) { // The last row with a value is surely no heading.
			worded = alone || slices.ContainsFunc(r.Cells[1:], scan.IsWord)
		}
	}
	title := t.firstRow(f, worded)
	if title == len(t.Rows) {
		return nil, input.AtLine(last.Line, f.unknown(last.At(0).Text))
	}
	c = &nodeColumns{body: t.Rows[title:]}
	for _, r := range c.body {
		c.width = max(c.width, len(r.Cells))
	}
	above := t.Rows[:title]
	if title > 0 {
		h := scan.Header{Row: t.Rows[title-1]}
		fromR := h.Quoted(0) && c.body[0].Quoted(0) && scan.CommonWidth(c.body) == len(h.Cells)+1
		if fromR {
			h = h.WithCorner()
		}
		if len(h.Cells) > 1 || c.width == 1 && nodeName.Names(h.At(0).Text) {
			title--
			c.Header, c.width = h, len(h.Cells)
		}
	}
	t.NoteSkipped(t.Rows[:title])

	taken, err := t.chosenColumns(c)
	if err != nil {
		return nil, err
	}
	if t.Options.Source == "" {
		t.guessNodeColumn(f, c, taken, alone)
	} else if c.node, err = c.Find(t.Options.Source, c.width); err != nil {
		return nil, err
	} else if slices.Contains(taken, c.node) && !alone {
		return nil, fmt.Errorf("%s cannot hold both the nodes and the values", c.Name(c.node))
	}
	t.Guess("node: %s", c.Name(c.node))
	return c, t.checkAbove(f, c, above)
}

// checkAbove refuses to pass over a row that looks like a node's, with its name misspelt.
func (t *nodeTable) checkAbove(f finder, c *nodeColumns, above []scan.Row) error {
	for _, r := range above {
		name := r.At(c.node).Text
		if t.Options.Header == "yes" || name == "" || nodeName.Names(name) || r.Width != c.body[0].Width || f.isNode(r.At(c.node)) {
			continue
		}
		valueRecurs := slices.ContainsFunc(scan.Unused(len(r.Cells), c.node), func(k int) bool {
			return scan.IsText(r.At(k)) && slices.Contains(c.column(k), r.At(k)) && !slices.Contains(c.column(c.node), r.At(c.node))
		})
		if valueRecurs || f.nearest(name) != "" {
			t.Suggest(options{Header: "yes"}, "takes the row for a header")
			return input.AtLine(r.Line, f.unknown(name))
		}
	}
	return nil
}

// chosenColumns returns the columns of values that the user has named.
func (t *nodeTable) chosenColumns(c *nodeColumns) (columns []int, err error) {
	for option := range strings.SplitSeq(t.Options.Weight, ",") {
		if option == "" {
			continue
		}
		k, err := c.Find(option, c.width)
		if err != nil {
			return nil, err
		} else if slices.Contains(columns, k) {
			return nil, fmt.Errorf("%s is chosen twice", c.Name(k))
		}
		columns = append(columns, k)
	}
	return columns, nil
}

// startsWithIndex reports whether the first column is the one that pandas and R add.
func (c *nodeColumns) startsWithIndex() bool {
	counts := scan.CountUp(c.column(0)) || len(c.body) == 1 && c.body[0].At(0).Text == "0"
	if c.Cells == nil {
		return counts && c.width > 2
	}
	return counts && unnamedKey.Names(c.At(0).Text)
}

// guessNodeColumn takes the column that holds the graph's nodes, each once, under the most
// telling name. Small values can pass for numeric ids, so a tie goes to the left.
func (t *nodeTable) guessNodeColumn(f finder, c *nodeColumns, taken []int, alone bool) {
	candidates := scan.Unused(min(c.width, scan.Glance), taken...)
	if len(candidates) == 0 {
		return
	}
	isKey := func(k int) bool { return scan.Share(c.column(k), f.isNode) == 1 && scan.AllDiffer(c.column(k)) }
	hasIndex := c.startsWithIndex() && (c.width > 2 || alone)
	// The score's whole part ranks the evidence, and the share of nodes in the column adds to it.
	score := func(k int) float64 {
		cells, name := c.column(k), c.At(k).Text
		found := scan.Share(cells, f.isNode)
		first := k == candidates[0]
		headedIndex := hasIndex && c.Cells != nil
		switch {
		case found == 0:
			return 0
		case nodeWord.Names(name):
			return 4 + found
		case keyName.Names(name) && scan.AllDiffer(cells), scan.Share(cells, scan.IsNumber) == 0:
			return 3 + found
		case first && !headedIndex && scan.AllDiffer(cells):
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
		rival := k != c.node && (besideIndex || nodeName.Names(c.At(k).Text))
		if rival && isKey(k) && !nodeName.Names(c.At(c.node).Text) {
			t.Doubt("the nodes are taken from "+c.Name(c.node), scan.Try(options{Source: scan.Place(k)}, "takes them from "+c.Name(k)))
			return
		}
	}
	if c.node == 0 && c.Cells != nil && c.startsWithIndex() {
		t.Note("column 1 counts the rows, and is taken for the nodes; if it is only an index, " +
			"the table needs a column of node labels")
	}
}

// byRow lays out a table with no column of nodes, and returns the label for each row.
func (t *nodeTable) byRow(f finder) (c *nodeColumns, labels []string, err error) {
	if t.Start.Delimiter == scan.Blanks && slices.ContainsFunc(t.Rows[len(t.Rows)-1].Cells, scan.IsText) { // Classes may have blanks in them.
		t.Start.Delimiter = '\t'
		t.Begin(t.Start)
	}
	t.Start.KeepBlank = 1
	c = &nodeColumns{body: t.Rows, node: -1}
	count, filled := 0, 0
	for s := t.Start.From(0); s.Next(); count++ {
		c.width = max(c.width, len(s.Cells))
		if len(s.Cells) > 0 {
			filled = count + 1
		}
	}
	labels, numbered := f.inRowOrder()
	if !numbered && len(f.dropped) > 0 {
		return nil, nil, errors.New("rows cannot go by their place once named nodes have been dropped; add a column of node labels")
	}
	top, rest := t.Rows[0], t.Rows[1:]
	textAbove := scan.IsWord(top.At(0)) && scan.Share(scan.Column(rest, 0), scan.IsQuantity) == 1
	spare := count == len(labels)+1 && scan.IsWord(top.At(0)) && !slices.Contains(scan.Column(rest, 0), top.At(0))
	looksHeaded := t.Options.Header == "" && (textAbove || spare)
	if t.Options.Header == "yes" || looksHeaded {
		c.Header, c.body = scan.Header{Row: top}, rest
		c.width = len(top.Cells)
		count--
		filled--
	}
	oneColumn := scan.Try(options{Delimiter: "semicolon"}, "reads the comma as a decimal mark")
	if t.Start.Delimiter == ',' && scan.CommonWidth(c.body) <= 2 && scan.Share(scan.Column(c.body, 1), scan.IsWhole) == 1 {
		t.Remedies = append(t.Remedies, oneColumn)
		t.Doubt("the comma is read as dividing two columns", oneColumn)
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
