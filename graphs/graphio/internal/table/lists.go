package table

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

// neighbourLists is the reading with a node and then its neighbours on each row, as
// NetworkX's write_adjlist has them. The neighbours may also share one cell.
func (t *graphTable) neighbourLists() reading {
	rows := t.Rows
	var h scan.Header
	named := t.endsRow
	if t.Options.Header == "yes" || t.Options.Header == "" && namesLists(rows, named) {
		k := max(named, 0)
		h, rows = scan.Header{Row: rows[k]}, rows[k+1:]
	}
	r := reading{what: "lists of neighbours", change: options{Format: "adjlist"}}
	separator := listSeparator(rows)
	switch {
	case separator == " ":
		r.strength = possible
	case separator != "":
		r.strength = likely
	case named < 0:
		r.strength = listStrength(rows, t.Whole)
		if len(t.Spaced) > len(t.Rows) { // Lists do not account for a row of empty cells, and a matrix does.
			r.strength = min(r.strength, possible)
		}
	}
	r.read = func() error { return t.readLists(h, separator) }
	return r
}

var listsName = draft.Lazy(`neighbou?rs?$|^(friends|targets|links|connections|adjacent)$`)

// namesLists reports whether lists have a header. Named is the row that names two ends, or −1.
func namesLists(rows []scan.Row, named int) bool {
	return named >= 0 || len(rows) > 1 && listsName.Names(rows[0].At(1).Text)
}

// listSeparator returns what divides the second of two columns into names, most of which are
// nodes in other cells. It returns "" if nothing does.
func listSeparator(rows []scan.Row) string {
	nodes := map[string]bool{}
	for _, r := range rows {
		if len(r.Cells) > 2 {
			return ""
		}
		nodes[r.At(0).Text], nodes[r.At(1).Text] = true, true
	}
	for _, separator := range []string{";", "|", ",", " "} {
		balance, divided := 0, false
		for _, r := range rows {
			if strings.Contains(r.At(0).Text, separator) { // It is part of the names.
				divided = false
				break
			}
			names := scan.Listed(r.At(1).Text, separator)
			for _, name := range names {
				if len(names) > 1 && nodes[name] {
					balance++
					divided = true
				} else if len(names) > 1 {
					balance--
				}
			}
		}
		if divided && balance >= 0 {
			return separator
		}
	}
	return ""
}

// listing is what the rules ask of rows that could be lists.
type listing struct {
	rows    []scan.Row
	lengths int  // how many different ones the rows have
	closed  bool // the nodes that they list have rows of their own
	mutual  bool // those rows list them in turn
}

// listStrength asks whether the rows differ in length as lists do, and whether the nodes that
// they list have rows of their own, which list them in turn.
func listStrength(rows []scan.Row, whole bool) strength {
	lists := map[string][]scan.Cell{}
	widths := map[int]bool{}
	for _, r := range rows {
		node := strings.TrimSuffix(r.At(0).Text, ":")
		if _, twice := lists[node]; twice || slices.ContainsFunc(r.Cells, scan.IsFraction) || slices.Contains(r.Cells, scan.Cell{}) {
			return ruledOut
		}
		lists[node], widths[len(r.Cells)] = r.Cells[1:], true
	}
	closed, mutual, returned := true, true, 0
	for node, list := range lists {
		for _, other := range list[:min(len(list), scan.Glance)] {
			back, known := lists[other.Text]
			closed = closed && (known || !whole && scan.IsWhole(other)) && other.Text != node
			if known && slices.ContainsFunc(back, func(c scan.Cell) bool { return c.Text == node }) {
				returned++
			} else if known {
				mutual = false
			}
		}
		closed = closed && scan.AllDiffer(list)
	}
	// Rows of 2 or 3 cells are also edges, with or without a weight. Three pairs of nodes that
	// list each other are more than chance.
	const pairs = 3
	allPairs := len(widths) == 1 && widths[2]
	mutual = mutual && !allPairs && returned >= min(2*pairs, len(rows)+1)
	l := &listing{rows, len(widths), closed, mutual}
	otherwise := ruledOut
	if l.lengths > 1 {
		otherwise = weak
	}
	return firstRule(otherwise, func(r rule) bool { return r.lists != nil && r.lists(l) })
}

func (t *graphTable) readLists(h scan.Header, separator string) error {
	t.Format = "adjlist"
	t.Reading = "lists of neighbours, each after its node" + h.Account(0)
	if separator != "" {
		t.Note("the cells of column 2 are read as lists, divided by %q", separator)
	}
	const usualName = len("123 ")
	if err := memory.Check(store.EdgeBytes*float64(len(t.Data)/usualName), "the lists of neighbours"); err != nil {
		return err
	}
	names := draft.NewNamer(len(t.Data))
	s := t.Start.From(h.Line + 1)
	s.Line = 0
	for s.Next() {
		if slices.ContainsFunc(s.Cells, func(word []byte) bool { return len(word) == 0 || word[0] == '{' && separator == "" }) {
			return s.Wrap(draft.Foreign("a multiline adjacency list, or one with an empty name",
				"save it with NetworkX's write_edgelist"))
		}
		node := names.Node(bytes.TrimSuffix(s.Cells[0], []byte{':'}))
		for _, word := range s.Cells[1:] {
			for _, name := range scan.Listed(string(word), separator) {
				t.Add(node, names.Node([]byte(name)), 1)
			}
		}
	}
	return cmp.Or(t.Finish(s), t.setLabels(names, 0))
}

// edgeIndex is the reading with a row of sources, a row of targets, and perhaps one of weights.
func (t *graphTable) edgeIndex() reading {
	r := reading{what: "an edge in each column", change: options{Format: "edge-index"}, read: t.readIndex}
	rows := t.Rows
	width := len(rows[0].Cells)
	sameWidth := !slices.ContainsFunc(rows, func(r scan.Row) bool { return len(r.Cells) != width })
	// Three rows of two are far more often three edges.
	shaped := len(rows) == 2 || len(rows) == 3 && width != 2 && scan.All(rows[2].Cells, scan.IsNumber)
	if !sameWidth || !shaped || !scan.All(rows[0].Cells, scan.IsWhole) || !scan.All(rows[1].Cells, scan.IsWhole) {
		return r
	}
	r.strength = possible
	tooWide := width > scan.Narrow || width == scan.Narrow && len(rows) == 2 && !isTime(rows[0].At(3))
	if tooWide && rows[0].Line == 1 {
		r.strength = likely
	}
	return r
}

func (t *graphTable) readIndex() error {
	t.Format = "edge-index"
	t.Reading = "an edge in each column, from row 1 to row 2"
	var rows [][]float64
	s := t.Start.From(0)
	for s.Next() {
		values := make([]float64, len(s.Cells))
		for k, word := range s.Cells {
			var err error
			if values[k], err = draft.Point.Finite(word, "entry"); err != nil {
				return s.Wrap(err)
			}
		}
		rows = append(rows, values)
		if len(rows) > 3 || len(values) != len(rows[0]) {
			return s.Wrap(errors.New("an edge index is 2 rows of one length, or 3 with the weights"))
		}
	}
	if err := t.Finish(s); err != nil {
		return err
	} else if len(rows) < 2 {
		return errors.New("the edge index has no row of targets, so the file seems to be truncated")
	}
	return t.AddIndexed(len(rows[0]), len(rows), func(edge, part int) float64 { return rows[part][edge] })
}
