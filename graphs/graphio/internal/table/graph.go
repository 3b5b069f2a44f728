package table

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

// narrow is the most columns that an edge list of nothing but numbers usually has.
const narrow = 4

// The remedies that name a shape.
const (
	asMatrix  = "[Options.Format] adjacency reads it as a matrix"
	asTwoMode = "[Options.TwoMode] reads its rows and its columns as different nodes"
	asLists   = "[Options.Format] adjlist reads each row as a node and its neighbours"
)

var listsName = draft.Lazy(`neighbou?rs$|^(friends|targets|adjacent)$`)

// ReadGraph reads an edge list, a matrix, an edge index or lists of neighbours.
func ReadGraph(d *draft.Draft, data []byte) error {
	t, err := open(d, data)
	if err != nil {
		return err
	}
	switch o := d.Options; {
	case o.TwoMode:
		return t.readTwoMode()
	case o.Format == "adjlist":
		return t.readLists()
	case o.Format == "edge-index":
		return t.readIndex()
	case o.Format == "edges", o.Source+o.Target != "":
		return t.readEdges()
	}
	m, err := t.parseSquare()
	switch {
	case err != nil:
		return err
	case m != nil:
		return t.readMatrix(m)
	case t.isTwoMode():
		return t.readTwoMode()
	case t.isIndex():
		return t.readIndex()
	case len(t.rows[0].cells) == 2 && listsName.Names(t.rows[0].at(1)):
		return t.readLists()
	}
	return t.readEdges()
}

// isIndex reports whether the table is two long rows of ids, and perhaps one of weights.
func (t *table) isIndex() bool {
	width := len(t.rows[0].cells)
	isLong := func(r row) bool { return len(r.cells) == width && all(r.cells, isNumber) }
	shaped := (len(t.rows) == 2 || len(t.rows) == 3) && width > narrow && all(t.rows, isLong)
	return shaped && all(slices.Concat(t.rows[0].cells, t.rows[1].cells), draft.IsWhole)
}

func (t *table) readIndex() error {
	t.Format = "edge-index"
	t.Reading = "an edge in each column, from row 1 to row 2"
	width := len(t.rows[0].cells)
	if len(t.rows) < 2 || len(t.rows) > 3 || !all(t.rows, func(r row) bool { return len(r.cells) == width }) {
		return errors.New("an edge index is 2 rows of one length, or 3 with the weights")
	}
	return t.AddIndexed(width, len(t.rows), func(edge, part int) float64 {
		if value, ok := draft.Point.Parse([]byte(t.rows[part].cells[edge])); ok {
			return value
		}
		return math.NaN()
	})
}

// listed returns the names in a cell.
func listed(word, separator string) (names []string) {
	if separator == "" {
		return []string{word}
	}
	for name := range strings.SplitSeq(strings.Trim(word, "[]{}"), separator) {
		if name := strings.Trim(name, ` '"`); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// listSeparator returns what divides some cell of a column into names that all stand in the first, or "".
func listSeparator(rows []row, k int) string {
	nodes := setOf(column(rows, 0))
	for _, separator := range []string{";", "|", ","} {
		isList := func(word string) bool {
			names := listed(word, separator)
			return len(names) > 1 && draft.AllDiffer(names) && !nodes[word] && all(names, func(name string) bool { return nodes[name] }) && !isNumber(word)
		}
		if slices.ContainsFunc(column(rows, k), isList) {
			return separator
		}
	}
	return ""
}

// readLists reads a node and then its neighbours on each row, as NetworkX's write_adjlist has them. They may also share one cell.
func (t *table) readLists() error {
	var header row
	top := t.rows[0]
	looksHeaded := namedHeader(t.rows) == 0 || listsName.Names(top.at(1))
	if t.isHeaded(looksHeaded) {
		header = top
	}
	t.Format = "adjlist"
	t.Reading = "lists of neighbours, each after its node" + header.account()
	const usualName = len("123 ")
	if err := memory.Check(store.EdgeBytes*float64(len(t.data)/usualName), "the lists of neighbours"); err != nil {
		return err
	}
	separator := listSeparator(t.rows, 1)
	names := draft.NewNamer(len(t.data))
	s := t.start.from(header.line + 1)
	for s.line = 0; s.next(); {
		if slices.ContainsFunc(s.cells, func(word []byte) bool { return len(word) == 0 || word[0] == '{' && separator == "" }) {
			return s.wrap(draft.Foreign("a multiline adjacency list, or one with an empty name", "save it with NetworkX's write_edgelist"))
		}
		node := names.Node(bytes.TrimSuffix(s.cells[0], []byte{':'}))
		for _, word := range s.cells[1:] {
			for _, name := range listed(string(word), separator) {
				t.Add(node, names.Node([]byte(name)), 1)
			}
		}
	}
	t.setLabels(names)
	return t.finish(s)
}

// setLabels gives the draft the names that have been read.
func (t *table) setLabels(names *draft.Namer) {
	if merged, to := names.MergeWholeNumbers(); merged != nil {
		t.Edges.Renumber(to)
		names = merged
		t.Guess("node ids: whole numbers, some written as floats")
	}
	t.Nodes, t.Labels = int(names.Count), names.Labels
	if k := slices.IndexFunc(t.Labels.Names, isMissing); k >= 0 {
		t.Note("%q is read as a node; if it stands for a missing value, delete its rows", t.Labels.Names[k])
	}
	t.noteLookAlikes(t.Labels.Names, "nodes")
	t.OrderByNumber()
}
