package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestValues(t *testing.T) {
	g, _, err := graphs.NewLabelled([]string{"1", "2", "=x"}, nil)
	tu.Must(g, err)
	for text, want := range map[string]string{
		"1 0.5\n2 3\n":                             "[value] [[0.5 3 0]] [true true false]",
		"Heat, 2024\n\nNode;T\n2;0,5\n1;NA\n":      "[T] [[0 0.5 0]] [false true false]",
		",x,id,y\n0,1,2.0,2\n1,,1,\n":              "[x y] [[0 1 0] [0 2 0]] [false true false]",
		",0\n1,5\n2,6\n":                           "[0] [[5 6 0]] [true true false]",
		"node,v,status\n'=x,-1,known\n1,,unlinked": "[v] [[0 0 -1]] [false false true]",
		"\"x\"\n\"1\" 4\n\"2\" 5\n":                "[x] [[4 5 0]] [true true false]",
		"1,2\n9,3\n":                               `input: line 2: the graph has no node "9"`,
		"9,2\n1,3\n":                               `input: line 1: the graph has no node "9"`,
		"1,2\n1,3\n":                               `input: line 2: the node "1" already has a different value`,
		"1,2\n2,inf\n":                             `input: line 2: column 2: the value "inf"`,
		"1,2,3\n2,4\n":                             "input: line 2: column 3 has a gap",
		"node,v\n1,\n":                             "input: no node has a value",
	} {
		v, err := graphio.ReadValues(strings.NewReader(text), "input", g, graphio.Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(v.Names, v.Columns, v.Known)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestClassesThatLookAlike(t *testing.T) {
	v := tu.Must(graphio.ReadLabelled(strings.NewReader("node,side\n0,red\n1,Red\n2,blue\n"), "input", graphs.Karate(), graphio.Options{}, false))
	if !slices.Equal(v.Classes[:4], []string{"red", "Red", "blue", ""}) || len(v.Notes) != 1 || !strings.Contains(v.Notes[0], `"Red" and "red"`) {
		t.Errorf("got %q, with the notes %q", v.Classes, v.Notes)
	}
}

func FuzzValues(f *testing.F) {
	for _, text := range []string{"node,x\n1,2\n", "t\n;a;b\n0;1,5;2\n", "1 2\n2 NA\n"} {
		f.Add(text)
	}
	g := graphtest.Named("kite")
	f.Fuzz(func(t *testing.T, text string) {
		v, err := graphio.ReadValues(strings.NewReader(text), "input", g, graphio.Options{})
		if err == nil && (len(v.Names) != len(v.Columns) || len(v.Columns[0]) != g.NumNodes()) {
			t.Fatalf("got %+v", v)
		}
	})
}

func TestValuesOfOtherGraphs(t *testing.T) {
	const welded = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 0 0\nf 1 2 3\nf 1 4 3\n" // Vertex 4 is vertex 2.
	const people = "Anna Ben\nBen Cleo\nDan Eva\n"
	byRow := graphio.Options{ByRow: true}
	for _, c := range []struct {
		graph, text string
		opts        graphio.Options
		want        string
	}{
		{welded, "1,5\n2,6\n3,7\n4,9\n", graphio.Options{}, "[[5 7.5 7]]"},
		{welded, "5\n6\n7\n9\n", byRow, "[[5 7.5 7]]"},
		{welded, "a\nb\nc\nd\n", byRow, "[a b c]"},
		{"2 0\n0 1\n", "5\n6\n7\n", byRow, "[[5 6 7]]"},
		{"2 1\n1 3\n", "5\n6\n7\n", byRow, "[[5 6 7]]"},
		{"2 1\n1 3\n", "4\n5\n6\n7\n", byRow, "[[5 6 7]]"},
		{"3 0\n0 1\n", "5\n6\n7\n8\n", byRow, "[[5 6 8]]"},
		{"2 0\n0 1\n", "topic\nNeural Networks\nTheory\nCase Based\n", byRow, "[Neural Networks Theory Case Based]"},
		{"2 0\n0 1\n", "5\n6\n", byRow, "has 2 rows, and row by row the graph needs 3"},
		{"2 0\n0 1\n", "5\n6\n7\n8\n", byRow, "has 4 rows"},
		{people, "Anna,1\nDan,2\n", graphio.Options{}, "[[1 0 0]]"},
		{people, "Anna,1\nCloe,2\n", graphio.Options{LargestComponent: true}, `no node "Cloe", but it has "Cleo"`},
		{people, "Anna,1\nBen,2\nTotal,3\n", graphio.Options{}, "[[1 2 0]]"},
		{people, "Anna,1 kg\nBen,2 g\n", graphio.Options{}, `"2 g" is not in kg`},
		{people, "Zoe,red\nAnna,red\nBen,blue\n", graphio.Options{}, `no node "Zoe"; [Options.Header] yes`},
		{people, "node,a,b\nAnna,x1,y1\n", graphio.Options{}, `Options.Weight] 2 takes column 2 ("a"); [Options.Weight] 3`},
		{people, "node,y\nAnna,1\n", graphio.Options{Source: "node", Weight: "1"}, "cannot hold both"},
		{people, "node,y\nAnna,1\n", graphio.Options{Weight: "y,2"}, "chosen twice"},
	} {
		g := tu.Must(readtest.Read(c.graph, graphio.Options{LargestComponent: true})).Graph
		v, err := graphio.ReadLabelled(strings.NewReader(c.text), "input", g, c.opts, false)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(v.Columns, v.Classes)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s, want %s", c.text, got, c.want)
		}
	}
}

func TestColumnsWithNoHeaderAreNumbered(t *testing.T) {
	g := tu.Must(readtest.Read("Anna Ben\nBen Cleo\n", graphio.Options{})).Graph
	v := tu.Must(graphio.ReadValues(strings.NewReader("Anna,1.5,2\nBen,3.5,4\n"), "input", g, graphio.Options{}))
	if want := []string{"value1", "value2"}; !slices.Equal(v.Names, want) {
		t.Errorf("the columns are %q, want %q", v.Names, want)
	}
}
