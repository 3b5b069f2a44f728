package table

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
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/internal/memory"
)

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
	return isMissing(class) && class != "-" && !strings.EqualFold(class, "none")
}

// valuesPass is the pass over the rows of a table of values.
type valuesPass struct {
	nodeTable
	wanted Wanted

	rowLabels []string // if the rows go by their place
	chosen    []int    // the columns of values
	numbers   []numbers
	values    Values

	vertices        map[int]int // how many rows each welded node has had, beyond its first
	skipped, merged int
	extra           int   // rows whose node is not in the graph
	firstExtra      error // names the first of those
}

// ReadValues reads a table with values at some of a graph's nodes.
func ReadValues(d *draft.Draft, data []byte, g *graphs.Graph, wanted Wanted) (Values, error) {
	t, err := open(d, data)
	if err != nil {
		return Values{}, err
	}
	v := &valuesPass{nodeTable: nodeTable{table: t, finder: newFinder(g)}, wanted: wanted}
	if err := v.layOut(); err != nil {
		return Values{}, err
	}
	err = v.readRows()
	return v.values, err
}

func (v *valuesPass) layOut() (err error) {
	if v.Options.ByRow {
		v.rowLabels, err = v.byRow()
	} else {
		err = v.findHeader(false)
	}
	for option := range strings.FieldsFuncSeq(v.Options.Weight, func(r rune) bool { return r == ',' }) {
		k, errFind := v.header.find(option, v.width)
		if err = cmp.Or(err, errFind); err == nil && slices.Contains(v.chosen, k) {
			err = fmt.Errorf("%s is chosen twice", v.header.name(k))
		}
		v.chosen = append(v.chosen, k)
	}
	if err == nil && !v.Options.ByRow {
		err = v.findNodeColumn(v.chosen, false)
	}
	if v.lacksNames() {
		return refusal("the table has no column of node names", "[Options.ByRow] reads row i as node i")
	} else if err != nil {
		return err
	}
	return v.chooseColumns()
}

// lacksNames reports whether a table has one column, or a row of numbers for each node and nothing to say which.
func (v *valuesPass) lacksNames() bool {
	if v.Options.ByRow || v.Options.Source != "" {
		return false
	}
	if all(v.rows, func(r row) bool { return len(r.cells) == 1 }) {
		return share(column(v.rows, 0), func(name string) bool { return isWord(name) && v.isNode(name) }) == 0
	}
	labels := v.column(v.node)
	named := nodeName.Names(v.header.at(v.node)) || draft.AllDiffer(labels) && all(labels, draft.IsWhole)
	return !named && len(v.rows) >= min(v.graph.NumNodes(), sampleRows) && all(labels, isNumber)
}

// chooseColumns settles which columns hold the values, and whether those are classes.
func (v *valuesPass) chooseColumns() error {
	candidates := v.chosen
	if candidates == nil {
		candidates = slices.DeleteFunc(unused(v.width, v.node), func(k int) bool {
			return k == 0 && v.width > 1 && v.startsWithIndex() || all(v.column(k), isMissing) && v.width > 2
		})
	}
	numeric := slices.DeleteFunc(slices.Clone(candidates), func(k int) bool { return share(v.column(k), isWord) > 0.5 })
	if len(numeric) == 0 && v.wanted == Numbers {
		return errors.New("no column holds numbers; if the text is classes, qgrf gp predicts them")
	} else if len(numeric) == 0 {
		v.wanted = Classes
	}
	if v.chosen == nil && v.wanted != Classes {
		candidates = numeric
	}
	v.chosen = candidates
	if len(v.chosen) == 0 {
		return errors.New("no column holds values")
	} else if v.wanted == Classes && len(v.chosen) > 1 {
		return refusal("classes come from one column, and there are several", v.takeColumn(v.chosen[0]), v.takeColumn(v.chosen[len(v.chosen)-1]))
	}
	return nil
}

func (v *valuesPass) takeColumn(k int) string {
	return fmt.Sprintf("[Options.Weight] %d takes %s", k+1, v.header.name(k))
}

func (v *valuesPass) readRows() error {
	s := v.start.from(v.body[0].line)
	if v.Options.ByRow {
		s = v.start.from(v.header.line + 1)
	}
	if err := v.allocate(*s); err != nil {
		return err
	}
	for place := 0; s.next(); place++ {
		if err := v.readRow(s, place); err != nil {
			return s.wrap(err)
		}
	}
	if v.extra > 0 && v.Options.Extra != "skip" {
		return fmt.Errorf("%w; rows with such nodes: %d; [Options.Extra] skip passes over them", v.firstExtra, v.extra)
	} else if s.err == nil && !slices.Contains(v.values.Known, true) {
		return errors.New("no node has a value")
	}
	v.report()
	return v.finish(s)
}

func (v *valuesPass) allocate(s scanner) error {
	n := v.graph.NumNodes()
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
		v.values.Names = append(v.values.Names, cmp.Or(v.header.at(k), unnamed))
	}
	if v.wanted == Classes {
		v.values.Classes = make([]string, n)
		return nil
	}
	spelling, err := v.spellingOf(s, func(column int) bool { return slices.Contains(v.chosen, column) })
	for range v.chosen {
		v.values.Columns = append(v.values.Columns, make([]float64, n))
		v.numbers = append(v.numbers, numbers{spelling: spelling})
	}
	return err
}

func (v *valuesPass) readRow(s *scanner, place int) error {
	name := string(s.at(v.node))
	if place < len(v.rowLabels) {
		name = v.rowLabels[place]
	}
	i, ok := v.index(name)
	// A caller's graph may be a part of another, and not know what it lacks.
	mayLack := v.Options.ByRow || v.Options.LargestComponent && len(v.dropped) == 0
	switch {
	case len(s.cells) == 0, s.is(v.header.cells) && !v.Options.ByRow:
	case len(s.cells) > v.width:
		return fmt.Errorf("the row has %d cells and the table %d columns", len(s.cells), v.width)
	case ok && i == outside, !ok && mayLack:
		v.skipped++
	case !ok && (isTotal(name) || name == "" && place == 0):
		v.Note("line %d, %s, has totals or units and is skipped", s.line, s.quote())
	case !ok && v.extra == 0:
		v.extra, v.firstExtra = 1, s.wrap(v.unknown(name))
	case !ok:
		v.extra++
	case v.wanted == Classes:
		return v.setClass(i, name, string(s.at(v.chosen[0])))
	default:
		return v.setNumbers(i, name, s)
	}
	return nil
}

// setNumbers gives a node its row's values. A welded node gets the mean of its vertices'.
func (v *valuesPass) setNumbers(i int, name string, s *scanner) error {
	if !slices.ContainsFunc(v.chosen, func(k int) bool { return !isMissing(string(s.at(k))) }) {
		return nil
	}
	again := v.values.Known[i]
	if again {
		v.vertices[i]++
	}
	for c, k := range v.chosen {
		value, err := v.numbers[c].read(s.at(k), "value")
		if err != nil && isMissing(string(s.at(k))) {
			filled := slices.IndexFunc(v.chosen, func(k int) bool { return !isMissing(string(s.at(k))) })
			return refusal(v.header.name(k)+" has a gap, and a row must have all its values or none", v.takeColumn(v.chosen[filled]))
		} else if err != nil {
			return fmt.Errorf("%s: %w", v.header.name(k), err)
		}
		stored := &v.values.Columns[c][i]
		if again && *stored != value && !v.welded {
			return fmt.Errorf("the node %s already has a different value", quote(name))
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
	case v.welded:
		v.merged++
	default:
		return fmt.Errorf("the node %s already has a different class", quote(name))
	}
	return nil
}

// report says how the table was read, and what in it may not be meant.
func (v *valuesPass) report() {
	kind, nodes := "numbers", "nodes in "+v.header.name(v.node)
	if v.wanted == Classes {
		kind = "classes"
	}
	if v.Options.ByRow {
		nodes = "a row for each node, from " + quote(v.rowLabels[0])
	}
	v.Reading = fmt.Sprintf("%s; %s in %s", nodes, kind, v.header.name(v.chosen...)) + v.header.account(unused(v.width, append([]int{v.node}, v.chosen...)...)...)

	v.NoteCount("rows skipped, for nodes outside the largest component or with no edges", v.skipped)
	v.NoteCount("values that differ between welded vertices, whose node takes the mean number or the first class", v.merged)
	v.NoteCount("rows skipped, for nodes that are not in the graph", v.extra)
	classes := slices.Compact(slices.Sorted(slices.Values(v.values.Classes)))
	v.noteLookAlikes(classes, "classes")
	if slices.Contains(classes, "-1") && len(classes) > 2 {
		v.Note("-1 is read as a class; if it means that a node has no label, leave those cells empty")
	}
	// Codes for classes are a few whole numbers, each of which recurs.
	cells := slices.DeleteFunc(v.column(v.chosen[0]), isMissing)
	const mostCodes = 50
	codes := len(setOf(cells))
	if v.wanted == Either && len(v.chosen) == 1 && all(cells, draft.IsWhole) && codes <= min(len(cells)/2, mostCodes) {
		v.Note("the values are a few whole numbers, and are read as amounts; if they are codes for classes, use [ReadLabelled's classes]")
	}
}
