// Package nodetable reads the values of nodes, and lists of nodes, from plain tables.
package nodetable

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/internal/memory"
)

type options = draft.Options

// nodeTable is a table with a row for each of some nodes.
type nodeTable struct{ *scan.Table }

// Values is a table of numbers or of classes, as graphio.Values describes it.
type Values struct {
	Names   []string
	Columns [][]float64
	Classes []string
	Known   []bool
}

// Wanted says which kinds of values a caller can use.
type Wanted int

// The kinds of values.
const (
	Numbers Wanted = iota
	Either         // classes if no column holds numbers
	Classes
)

// IsUnknown reports whether a class is missing. A dash or "none" is as likely to be a class.
func IsUnknown(class string) bool {
	return scan.IsMissing(scan.Guessed(class)) && class != "-" && !strings.EqualFold(class, "none")
}

// ReadValues reads a table with values at some of a graph's nodes.
func ReadValues(d *draft.Draft, data []byte, g *graphs.Graph, wanted Wanted) (values Values, err error) {
	f := newFinder(g)
	err = scan.Run(d, data, true, func(t *scan.Table) error {
		pass := &valuesPass{nodeTable: &nodeTable{t}, finder: f, wanted: wanted}
		err := pass.run()
		if !t.Trial {
			values = pass.values
		}
		return err
	})
	return values, err
}

// valuesPass is the pass over the rows of a table of values.
type valuesPass struct {
	*nodeTable
	*nodeColumns
	finder finder
	wanted Wanted

	rowLabels []string // if the rows go by their place
	chosen    []int    // the columns of values
	numbers   []scan.Numbers
	values    Values

	vertices        map[int]int // how many rows each welded node has had, beyond its first
	skipped, merged int
}

func (v *valuesPass) run() (err error) {
	if v.Options.ByRow {
		v.nodeColumns, v.rowLabels, err = v.byRow(v.finder)
	} else {
		v.Suggest(options{ByRow: true}, "reads row i as node i")
		v.nodeColumns, err = v.findNodeColumn(v.finder, false)
	}
	if err != nil {
		return err
	}
	if err := cmp.Or(v.checkNamed(), v.chooseColumns()); err != nil {
		return err
	}
	s := v.Start.From(v.body[0].Line)
	if v.Options.ByRow {
		s = v.Start.From(v.Line + 1)
	}
	if err := v.allocate(*s); err != nil {
		return err
	}
	for place := 0; s.Next(); place++ {
		if err := v.readRow(s, place); err != nil {
			return s.Wrap(err)
		}
	}
	if s.Err == nil && !slices.Contains(v.values.Known, true) {
		return errors.New("no node has a value")
	}
	v.report()
	return v.Finish(s)
}

// checkNamed refuses a table with a row for each node and nothing to say which. The graph's
// order of nodes need not be the order that the table's maker had in mind.
func (v *valuesPass) checkNamed() error {
	labels := v.column(v.node)
	named := nodeName.Names(v.At(v.node).Text) || scan.AllDiffer(labels) && scan.Share(labels, v.finder.isNode) > 0.5
	told := v.Options.ByRow || v.Options.Source != ""
	if told || named && v.width > 1 {
		return nil
	}
	count := 0
	for s := v.Start.From(0); s.Next(); {
		count++
	}
	spare := count - v.finder.graph.NumNodes()
	rowEach := spare == 0 || spare == len(v.Rows)-len(v.body)
	if v.width == 1 || rowEach && scan.Share(labels, scan.IsNumber) == 1 {
		return errors.New("the table has no column of node names")
	}
	return nil
}

// chooseColumns settles which columns hold the values, and whether those are classes.
func (v *valuesPass) chooseColumns() (err error) {
	if v.chosen, err = v.chosenColumns(v.nodeColumns); err != nil {
		return err
	}
	candidates := v.chosen
	if candidates == nil {
		index := -1
		corner := v.At(0).Text
		namedIndex := v.Cells != nil && (corner == "" || scan.IndexName.Names(corner) && scan.CountUp(v.column(0)))
		if v.width > 1 && (v.startsWithIndex() || namedIndex) {
			index = 0
		}
		candidates = scan.Unused(v.width, v.node, index)
	}
	isNumeric := func(k int) bool { return scan.Share(v.column(k), scan.IsQuantity) >= 0.5 }
	isUnfilled := func(k int) bool { return scan.All(v.column(k), scan.IsMissing) }
	hasText := slices.ContainsFunc(candidates, func(k int) bool { return !isUnfilled(k) })
	if hasText && !slices.ContainsFunc(candidates, isNumeric) {
		if v.wanted == Numbers {
			return errors.New("no column holds numbers; if the text is classes, qgrf gp predicts them")
		}
		v.wanted = Classes
	}
	for _, k := range candidates {
		switch {
		case v.Options.Weight != "":
		case isNumeric(k), len(candidates) == 1, v.wanted == Classes && !isUnfilled(k):
			v.chosen = append(v.chosen, k)
		default:
			v.Note("%s holds no numbers, and is ignored", v.Name(k))
		}
	}
	if len(v.chosen) == 0 {
		return errors.New("no column holds numbers")
	} else if v.wanted == Classes && len(v.chosen) > 1 {
		for _, k := range v.chosen[:min(len(v.chosen), scan.Narrow)] {
			v.Suggest(options{Weight: scan.Place(k)}, "takes "+v.Name(k))
		}
		return errors.New("classes come from one column, and there are several")
	}
	return nil
}

func (v *valuesPass) allocate(s scan.Scanner) error {
	n := v.finder.graph.NumNodes()
	if err := memory.Check(8*float64(n)*float64(len(v.chosen)), "the values"); err != nil {
		return err
	}
	v.values.Known = make([]bool, n)
	v.vertices = map[int]int{}
	for count, k := range v.chosen {
		unnamed := "value"
		if len(v.chosen) > 1 {
			unnamed += strconv.Itoa(count + 1)
		}
		v.values.Names = append(v.values.Names, cmp.Or(v.At(k).Text, unnamed))
	}
	if v.wanted == Classes {
		v.values.Classes = make([]string, n)
		return nil
	}
	spelling, err := v.SpellingOf(s, func(column int) bool { return slices.Contains(v.chosen, column) })
	for range v.chosen {
		v.values.Columns = append(v.values.Columns, make([]float64, n))
		v.numbers = append(v.numbers, scan.Numbers{Spelling: spelling})
	}
	return err
}

func (v *valuesPass) readRow(s *scan.Scanner, place int) error {
	name := string(s.Cell(v.node))
	if place < len(v.rowLabels) {
		name = v.rowLabels[place]
	}
	i, ok := v.finder.index(name)
	// A caller's graph may be a part of another, and not know what it lacks.
	mayLack := v.Options.ByRow || v.Options.LargestComponent && len(v.finder.dropped) == 0
	switch {
	case len(s.Cells) == 0, s.Is(v.Cells) && !v.Options.ByRow:
	case len(s.Cells) > v.width:
		return fmt.Errorf("the row has %d cells and the table %d columns", len(s.Cells), v.width)
	case ok && i == outside, !ok && mayLack:
		v.skipped++
	case !ok && scan.TotalName().MatchString(name):
		v.Note("line %d, %s, is a total and is skipped", s.Line, s.Quote())
	case !ok:
		return v.finder.unknown(name)
	case v.wanted == Classes:
		return v.setClass(i, name, string(s.Cell(v.chosen[0])))
	default:
		return v.setNumbers(i, name, s)
	}
	return nil
}

// setNumbers gives a node its row's values. A welded node gets the mean of its vertices'.
func (v *valuesPass) setNumbers(i int, name string, s *scan.Scanner) error {
	if !slices.ContainsFunc(v.chosen, func(k int) bool { return !scan.IsMissing(scan.Guessed(string(s.Cell(k)))) }) {
		return nil
	}
	again := v.values.Known[i]
	if again {
		v.vertices[i]++
	}
	for c, k := range v.chosen {
		value, err := v.numbers[c].Read(s.Cell(k), "value")
		if err != nil && scan.IsMissing(scan.Guessed(string(s.Cell(k)))) {
			return fmt.Errorf("%s: %w; a row must have all its values or none", v.Name(k), err)
		} else if err != nil {
			return fmt.Errorf("%s: %w", v.Name(k), err)
		}
		stored := &v.values.Columns[c][i]
		if again && *stored != value && !v.finder.welded {
			return fmt.Errorf("the node %s already has a different value", scan.Quote(name))
		} else if again && *stored != value {
			v.merged++
		}
		*stored += (value - *stored) / float64(1+v.vertices[i])
	}
	v.values.Known[i] = true
	return nil
}

// setClass gives a node its class. A welded node keeps that of its first vertex.
func (v *valuesPass) setClass(i int, name, class string) error {
	class = norm.NFC.String(class)
	if plain := sheet.Unescape(class); sheet.Escape(plain) == class {
		class = plain
	}
	switch {
	case IsUnknown(class), v.values.Classes[i] == class:
	case !v.values.Known[i]:
		v.values.Classes[i], v.values.Known[i] = class, true
	case v.finder.welded:
		v.merged++
	default:
		return fmt.Errorf("the node %s already has a different class", scan.Quote(name))
	}
	return nil
}

// report says how the table was read, and what in it may not be meant.
func (v *valuesPass) report() {
	kind, nodes := "numbers", "nodes in "+v.Name(v.node)
	if v.wanted == Classes {
		kind = "classes"
	}
	if v.Options.ByRow {
		nodes = "a row for each node, from " + scan.Quote(v.rowLabels[0])
	}
	v.Reading = fmt.Sprintf("%s; %s in %s", nodes, kind, v.List(v.chosen)) + v.Account(v.width, append([]int{v.node}, v.chosen...)...)

	v.NoteCount("rows skipped, for nodes outside the largest component or with no edges", v.skipped)
	v.NoteCount("values that differ between welded vertices, whose node takes the mean number or the first class", v.merged)
	for _, n := range v.numbers {
		v.NoteUnit(n)
	}
	classes := slices.Compact(slices.Sorted(slices.Values(v.values.Classes)))
	v.NoteLookAlikes(classes, "classes")
	if slices.Contains(classes, "-1") && len(classes) > 2 {
		v.Note("-1 is read as a class; if it means that a node has no label, leave those cells empty")
	}
	// Codes for classes are a few whole numbers, each of which recurs.
	cells := slices.DeleteFunc(v.column(v.chosen[0]), scan.IsMissing)
	const mostCodes = 50
	codes := len(scan.SetOf(cells))
	if v.wanted == Either && len(v.chosen) == 1 && scan.All(cells, scan.IsWhole) && codes <= min(len(cells)/2, mostCodes) {
		v.Note("the values are a few whole numbers, and are read as amounts; if they are codes for classes, use --classes")
	}
}
