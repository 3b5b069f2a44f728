package declared_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"html"
	"maps"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func writeNPZ(g *graphs.Graph) string {
	start, index, data := []int64{0}, []int32{}, []float64{}
	for i := range g.NumNodes() {
		for j, w := range g.Neighbours(i) {
			index, data = append(index, int32(j)), append(data, w)
		}
		start = append(start, int64(len(index)))
	}
	var b bytes.Buffer
	z, list := zip.NewWriter(&b), func(n int) string { return fmt.Sprintf("(%d,)", n) }
	tu.Must(0, errors.Join(
		binary.Write(tu.Must(npz.Begin(z, "format", "|S3", "()")), binary.BigEndian, []byte("csc")),
		binary.Write(tu.Must(npz.Begin(z, "shape", "<u2", list(2))), binary.LittleEndian, []uint16{uint16(g.NumNodes()), uint16(g.NumNodes())}),
		binary.Write(tu.Must(npz.Begin(z, "indptr", "<i8", list(len(start)))), binary.LittleEndian, start),
		binary.Write(tu.Must(npz.Begin(z, "indices", ">i4", list(len(index)))), binary.BigEndian, index),
		binary.Write(tu.Must(npz.Begin(z, "data", ">f8", list(len(data)))), binary.BigEndian, data), z.Close()))
	return b.String()
}

// markup writes the nodes and the edges by two patterns.
func markup(g *graphs.Graph, node, edge string) (text string) {
	label := func(i int) string { return html.EscapeString(g.Label(i)) }
	for e := range g.Edges() {
		text += fmt.Sprintf(edge, label(e.From), label(e.To), e.Weight)
	}
	for i := range g.NumNodes() {
		text += fmt.Sprintf(node, label(i))
	}
	return text
}

// writers have numbered set if their format names nodes by number, from 0 or 1.
var writers = map[string]struct {
	write    func(*graphs.Graph) string
	numbered string
}{
	"gml": {write: func(g *graphs.Graph) string {
		return "graph [\n" + markup(g, "node [ id \"%s\" ]\n", "edge [ source \"%s\" target \"%s\" weight %v ]\n") + "]"
	}},
	"graphml": {write: func(g *graphs.Graph) string {
		return graphML(`<key id="d" attr.name="weight"/><graph>` + markup(g, `<node id="%s"/>`, `<edge source="%s" target="%s"><data key="d">%v</data></edge>`) + "</graph>")
	}},
	"coordinate": {numbered: "1", write: func(g *graphs.Graph) string {
		text := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real symmetric\n%d %[1]d %d\n", g.NumNodes(), g.NumEdges())
		for e := range g.Edges() {
			text += fmt.Sprintln(e.To+1, e.From+1, e.Weight)
		}
		return text
	}},
	"array": {numbered: "1", write: func(g *graphs.Graph) string {
		text := fmt.Sprintf("%%%%MatrixMarket matrix array real general\n%d %[1]d\n", g.NumNodes())
		for _, w := range slices.Concat(readtest.Dense(g)...) {
			text += fmt.Sprintln(w)
		}
		return text
	}},
	"npz": {numbered: "0", write: writeNPZ},
}

func TestRoundTrip(t *testing.T) {
	for name, w := range writers {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			g := readtest.Labelled.Draw(t, "graph")
			label, text := g.Label, w.write(g)
			if base, err := strconv.Atoi(w.numbered); err == nil {
				label = func(i int) string { return strconv.Itoa(base + i) }
			}
			r, err := readtest.Read(text, graphio.Options{})
			if err != nil {
				t.Fatalf("%q: %v", text, err)
			}
			if got := readtest.EdgeSet(r.Graph, r.Graph.Label); !maps.Equal(got, readtest.EdgeSet(g, label)) || r.Graph.NumNodes() != g.NumNodes() {
				t.Fatalf("%q is read as %#v", text, got)
			}
		}))
	}
}

// TestTruncationIsRefused covers the formats that mark their own end.
func TestTruncationIsRefused(t *testing.T) {
	for _, format := range []string{"gml", "graphml", "npz"} {
		readtest.RefusesEveryCut(t, "x."+format, writers[format].write(graphtest.Named("kite")))
	}
}
