package graphio_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/encoding/graph6"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func edgesOf(g *graphs.Graph) string {
	text := fmt.Sprint(g.NumNodes(), ":")
	for e := range g.Edges() {
		text += fmt.Sprintf(" %s-%s", g.Label(e.From), g.Label(e.To))
	}
	return text
}

// TestGraph6Examples has those of nauty's formats.txt, and lines that its copyg wrote.
func TestGraph6Examples(t *testing.T) {
	for text, want := range map[string]string{
		"DQc\n": "5: 0-2 0-4 1-3 3-4", ">>graph6<<DQc": "5: 0-2 0-4 1-3 3-4", "\uFEFFDQc\r\n\r\n": "5: 0-2 0-4 1-3 3-4", "@": "1:",
		":Fa@x^\n": "7: 0-1 0-2 1-2 5-6", ">>sparse6<<:An\n": "2: 0-1", ":CoJ": "4: 0-2 1-2", ":~~???~??": "258048:",
	} {
		if got := edgesOf(tu.Must(graphio.Read(strings.NewReader(text), "input", graphio.Options{})).Graph); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
	for text, want := range map[string]string{
		"DQ": "this line has 1", "DQcc": "this line has 3", "DQd": "last character", "D Q": `" " is not`, "~?": "ends before", "?": "no nodes",
		"&DI?AO?": "digraph6", ";An": "incremental", "A_\nA?\n": "2 graphs", ":~~~~~~~~": "more than the limit", "\nDQ": "line 2",
	} {
		tu.WantError(t, tu.Second(graphio.Read(strings.NewReader(text), "x.g6", graphio.Options{})), "x.g6", want)
	}
}

// TestEachReadsWhatGonumWrites has sizes on both sides of the longer form of the number of nodes.
func TestEachReadsWhatGonumWrites(t *testing.T) {
	var text bytes.Buffer
	var want []string
	for _, n := range []int{400, 2, 3, 9, 62, 63, 64} {
		density := min(0.3, 4/float64(n)) // gonum takes a pass over the whole line for each edge.
		g, copied := tu.Must(graphs.Generate(fmt.Sprintf("er:%d:%v", n, density), 1)), simple.NewUndirectedGraph()
		for i := range n {
			copied.AddNode(simple.Node(i))
		}
		for e := range g.Edges() {
			copied.SetEdge(simple.Edge{F: simple.Node(e.From), T: simple.Node(e.To)})
		}
		fmt.Fprintln(&text, string(graph6.Encode(copied)))
		want = append(want, edgesOf(g))
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	tu.Must(packer.Write(text.Bytes()))
	tu.Must(0, packer.Close())
	for _, data := range [][]byte{text.Bytes(), packed.Bytes()} {
		var got []string
		for item := range graphio.Each(bytes.NewReader(data), "input", graphio.Options{}) {
			got = append(got, edgesOf(tu.Must(item.Read()).Graph))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d of %d graphs were read, or one differs", len(got), len(want))
		}
	}
	cut := slices.Collect(graphio.Each(bytes.NewReader(packed.Bytes()[:packed.Len()-4]), "input", graphio.Options{}))
	tu.WantError(t, tu.Second(cut[len(cut)-1].Read()), "input: after line 7")
}

func FuzzEach(f *testing.F) {
	f.Add("DQc\n:Fa@x^\n")
	f.Fuzz(func(t *testing.T, text string) {
		for item := range graphio.Each(strings.NewReader(text), "x.g6", graphio.Options{}) {
			if strings.HasPrefix(item.Name, ":~~") { // It may be millions of nodes with no edge.
				continue
			}
			if r, err := item.Read(); err == nil && r.Graph.NumNodes() < 1 {
				t.Errorf("%q has no nodes", item.Name)
			}
		}
	})
}
