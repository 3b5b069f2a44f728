package table_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func (s sketch) graph() *graphs.Graph {
	var edges []graphs.Edge
	for i := 1; i < len(s.Names); i++ {
		edges = append(edges, graphs.Edge{From: i - 1, To: i, Weight: 1})
	}
	g, _, err := graphs.NewLabelled(s.Names, edges)
	return tu.Must(g, err)
}

// someNodes returns at least two nodes, in any order.
func (s sketch) someNodes() []int {
	return rapid.SliceOfNDistinct(rapid.IntRange(0, len(s.Names)-1), 2, len(s.Names), rapid.ID).Draw(s.T, "listed")
}

// settles reports whether a file is read rightly, or with a remedy that its error offers.
func settles(read func(graphio.Options) (right bool, notes []string, err error)) (bool, string) {
	right, notes, err := read(graphio.Options{})
	said := fmt.Sprint(notes, err)
	if err == nil {
		return right, said
	}
	return slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), func(o graphio.Options) bool {
		right, _, _ := read(o)
		return right
	}), said
}

func TestValuesCrossProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sketch{readtest.DrawSketch(t)}
		spelling := s.Pick("cells", "numbers", "whole", "percent", "unit", "classes", "codes")
		layout := s.Pick("layout", "node first", "node last", "indexed", "by row")
		heading := s.Pick("heading", "", "node", "paper_id", "Name")
		blank := s.Pick("unknown", "NA", "")
		if s.Delimiter == " " && layout != "by row" {
			blank = "NA"
		}
		if heading == "" && layout != "by row" {
			layout = "node first"
		}
		nodes := s.someNodes()
		if layout == "by row" {
			nodes = []int{0, 1, 2, 3, 4, 5, 6, 7, 8}[:len(s.Names)]
		}
		classes := spelling == "classes" || spelling == "codes"
		want := make([]string, len(s.Names))
		var rows [][]string
		addRow := func(index, node, value string) {
			if s.Delimiter == " " && index == "" {
				index = "index"
			}
			rows = append(rows, map[string][]string{
				"node first": {node, value}, "node last": {value, node}, "indexed": {index, node, value}, "by row": {value},
			}[layout])
		}
		if heading != "" {
			addRow("", heading, s.Pick("values' heading", "y", "label", "score"))
		}
		for k, i := range nodes {
			v := float64(rapid.IntRange(0, 3).Draw(t, "value"))
			cell := map[string]string{
				"numbers": s.Number(v + 0.25), "whole": s.Number(v), "percent": s.Number(100*v) + "%", "unit": s.Number(v) + "kg",
				"classes": []string{"red", "blue", "green", "grey"}[int(v)], "codes": s.Number(v),
			}[spelling]
			want[i] = map[string]string{"numbers": fmt.Sprint(v + 0.25), "classes": cell}[spelling]
			want[i] = cmp.Or(want[i], fmt.Sprint(v))
			if k > 0 && s.Toss("not known") {
				cell, want[i] = blank, ""
			}
			addRow(fmt.Sprint(k), s.Names[i], cell)
		}
		text := s.Text(rows, layout != "by row")
		read := func(o graphio.Options) (bool, []string, error) {
			o.ByRow = layout == "by row"
			v, err := graphio.ReadLabelled(strings.NewReader(text), "input", s.graph(), o, spelling == "codes")
			if err != nil {
				return false, nil, err
			}
			got := v.Classes
			for i := 0; v.Classes == nil && i < len(v.Known); i++ {
				got = append(got, map[bool]string{true: fmt.Sprint(v.Columns[0][i])}[v.Known[i]])
			}
			return slices.Equal(got, want) && classes == (v.Classes != nil) && len(v.Names) == 1, append(v.Notes, v.Reading), nil
		}
		if ok, said := settles(read); !ok {
			t.Fatalf("\n%sis not read as %q, and the reader says:\n%s", text, want, said)
		}
	})
}

func TestNodeListCrossProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sketch{readtest.DrawSketch(t)}
		if s.Names[0] == readtest.Trees[0] && s.Toss("two words") {
			s.Names[1] += " tree"
		}
		want := s.someNodes()
		g := s.graph()
		layout := s.Pick("layout", "lines", "headed", "one line", "brackets", "table", "indexed")
		misspelt := s.Names[0] == readtest.Trees[0] && s.Toss("misspelt")
		if misspelt {
			s.Names[rapid.SampledFrom(want).Draw(t, "which")] += "h"
		}
		quote := s.Pick("quote", "", `"`)
		if s.Delimiter == " " && layout != "lines" && layout != "headed" && strings.Contains(s.Names[1], " ") {
			s.Delimiter = ","
		}
		rows := map[string][][]string{"headed": {{"node"}}, "table": {{"id", "y"}}, "indexed": {{"index", "node"}}}[layout]
		var names []string
		for k, i := range want {
			name := quote + s.Names[i] + quote
			names = append(names, name)
			row := map[string][]string{"table": {name, "2.5"}, "indexed": {fmt.Sprint(k), name}}[layout]
			if row == nil {
				row = []string{name}
			}
			rows = append(rows, row)
		}
		text := s.Text(rows, false)
		switch layout {
		case "one line":
			text = s.Text([][]string{names}, false)
		case "brackets":
			text = "[" + strings.Join(names, ", ") + "]\n"
		}
		read := func(o graphio.Options) (bool, []string, error) {
			list, err := graphio.ReadNodes(strings.NewReader(text), "input", g, o)
			if err != nil {
				return false, nil, err
			}
			return slices.Equal(list.Nodes, want), append(list.Notes, list.Reading), nil
		}
		if _, notes, err := read(graphio.Options{}); misspelt && (err == nil || !strings.Contains(err.Error(), `h", but it has`)) {
			t.Fatalf("\n%shas a misspelt name, and the reader says %q and %v", text, notes, err)
		} else if ok, said := settles(read); !misspelt && !ok {
			t.Fatalf("\n%sis not read, and the reader says:\n%s", text, said)
		}
	})
}
