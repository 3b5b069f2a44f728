package table_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// outline is a small graph as a matrix, with no isolated node.
type outline struct {
	w         [][]float64
	name      func(int) string
	delimiter string
}

func (s outline) table(rows [][]string) (text string) {
	for _, row := range rows {
		text += strings.Join(row, s.delimiter) + "\n"
	}
	return text
}

func (s outline) edges(cells func(i, j int) []string) (rows [][]string) {
	for i := range s.w {
		for j := range i {
			if s.w[i][j] != 0 {
				rows = append(rows, cells(j, i))
			}
		}
	}
	return rows
}

// matrix has a header and labels on the left unless their functions are nil.
func (s outline) matrix(top, left func(int) string, diagonal float64) string {
	rows := make([][]string, 1+len(s.w))
	if top != nil && left != nil && s.delimiter != " " {
		rows[0] = []string{""}
	}
	for i, row := range s.w {
		if top != nil {
			rows[0] = append(rows[0], top(i))
		}
		if left != nil {
			rows[1+i] = []string{left(i)}
		}
		for j, w := range row {
			if i == j {
				w = diagonal
			}
			rows[1+i] = append(rows[1+i], fmt.Sprint(w))
		}
	}
	return strings.TrimPrefix(s.table(rows), "\n")
}

func (s outline) lists(first func(int) []string, name func(int) string, all bool) (text string) {
	for i, row := range s.w {
		cells := first(i)
		for j, w := range row {
			if w != 0 && (all || j > i) {
				cells = append(cells, name(j))
			}
		}
		text += strings.Join(cells, " ") + "\n"
	}
	return text
}

func (s outline) pairs() [][]string {
	return s.edges(func(i, j int) []string { return []string{strconv.Itoa(i), strconv.Itoa(j)} })
}

func (s outline) index() [][]string {
	rows := make([][]string, 2)
	for _, pair := range s.pairs() {
		rows[0], rows[1] = append(rows[0], pair[0]), append(rows[1], pair[1])
	}
	return rows
}

func array(rows [][]string) string {
	m := mat.NewDense(len(rows), len(rows[0]), nil)
	m.Apply(func(i, j int, _ float64) float64 { return tu.Must(strconv.ParseFloat(rows[i][j], 64)) }, m)
	var b strings.Builder
	tu.Must(0, npz.WriteDense(&b, m))
	return b.String()
}

func fromOne(i int) string { return strconv.Itoa(i + 1) }

// shapes are the ways that a table is saved, each with whether it keeps the weights.
var shapes = map[string]struct {
	weighted bool
	write    func(outline) string
}{
	"labels on top": {true, func(s outline) string { return s.matrix(s.name, nil, 0) }},
	"R":             {true, func(s outline) string { return s.matrix(func(i int) string { return "V" + fromOne(i) }, fromOne, 0) }},
	"stack": {true, func(s outline) string {
		s.delimiter = ","
		return ",,0\n" + s.table(s.edges(func(i, j int) []string { return []string{s.name(i), s.name(j), fmt.Sprint(s.w[i][j])} }))
	}},
	"default header": {true, func(s outline) string {
		s.delimiter = ","
		// Above numbered nodes it would be an edge like any other.
		return "0,1,2\n" + s.table(s.edges(func(i, j int) []string { return []string{"v" + s.name(i), "v" + s.name(j), fmt.Sprint(s.w[i][j])} }))
	}},
	"pairs":       {false, func(s outline) string { return s.table(s.pairs()) }},
	"edge index":  {false, func(s outline) string { return s.table(s.index()) }},
	"array pairs": {false, func(s outline) string { return array(s.pairs()) }},
	"array index": {false, func(s outline) string { return array(s.index()) }},
	"triples": {false, func(s outline) string {
		return s.table(s.edges(func(i, j int) []string { return []string{s.name(i), "binds", s.name(j)} }))
	}},
	"tuples": {false, func(s outline) string {
		return s.table(s.edges(func(i, j int) []string {
			return []string{fmt.Sprintf("(%d, 'x')", i), fmt.Sprintf("(%d, 'x')", j), "{}"}
		}))
	}},
	"METIS": {false, func(s outline) string {
		return fmt.Sprintln(len(s.w), len(s.pairs())) + s.lists(func(int) []string { return nil }, fromOne, true)
	}},
	"adjlist": {false, func(s outline) string {
		return s.lists(func(i int) []string { return []string{s.name(i)} }, s.name, false)
	}},
	"full lists": {false, func(s outline) string {
		return s.lists(func(i int) []string { return []string{s.name(i)} }, s.name, true)
	}},
	"DL": {true, func(s outline) string { return fmt.Sprintf("dl n=%d\ndata:\n", len(s.w)) + s.matrix(nil, nil, 0) }},
}

// fingerprint lists the sorted weights at each node, which no naming changes.
func fingerprint(w [][]float64, weighted bool) string {
	var nodes []string
	for _, row := range w {
		row = slices.DeleteFunc(slices.Sorted(slices.Values(row)), func(v float64) bool { return v == 0 })
		if !weighted {
			row = slices.Repeat([]float64{1}, len(row))
		}
		nodes = append(nodes, fmt.Sprint(row))
	}
	slices.Sort(nodes)
	return fmt.Sprint(nodes)
}

// TestNoShapeIsSilentlyDifferent asks for the graph, or an error with a flag that gives it. Smaller tables can be
// the very same text in two shapes. Only DL, which is refused by name, may do without.
func TestNoShapeIsSilentlyDifferent(t *testing.T) {
	for name, shape := range shapes {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			n, prefix := rapid.IntRange(6, 9).Draw(t, "nodes"), rapid.SampledFrom([]string{"", "n"}).Draw(t, "prefix")
			base := rapid.IntRange(0, 1).Draw(t, "base")
			s := outline{make([][]float64, n), func(i int) string { return prefix + strconv.Itoa(i+base) }, rapid.SampledFrom([]string{" ", ",", "\t"}).Draw(t, "delimiter")}
			for i := range n {
				s.w[i] = make([]float64, n)
				for k := 0; i > 0 && k < 3; k++ {
					j, w := rapid.IntRange(0, i-1).Draw(t, "earlier"), rapid.SampledFrom([]float64{1, 2, 3, 0.5}).Draw(t, "weight")
					s.w[i][j], s.w[j][i] = w, w
				}
			}
			text := shape.write(s)
			right := func(opts graphio.Options) bool {
				r, err := readtest.Read(text, opts)
				return err == nil && fingerprint(readtest.Dense(r.Graph), true) == fingerprint(s.w, shape.weighted)
			}
			said := fmt.Sprint(tu.Second(readtest.Read(text, graphio.Options{})))
			if !right(graphio.Options{}) && !slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), right) && !strings.Contains(said, "UCINET") {
				t.Fatalf("%q is not read, and the reader says %q", text, said)
			}
		}))
	}
}
