package table_test

import (
	"encoding/csv"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	"github.com/graphrf/qgrf/internal/files/sheet"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func writeCSV(rows [][]string, delimiter rune) string {
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma = delimiter
	tu.Must(0, w.WriteAll(rows))
	return b.String()
}

// quoted writes every cell in quotes, as R does with text.
func quoted(rows [][]string, delimiter string) string {
	var b strings.Builder
	for _, row := range rows {
		for k, cell := range row {
			row[k] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		b.WriteString(strings.Join(row, delimiter) + "\r\n")
	}
	return b.String()
}

func edgeRows(g *graphs.Graph) [][]string {
	rows := [][]string{{"Source", "Target", "Weight"}}
	for e := range g.Edges() {
		rows = append(rows, []string{g.Label(e.From), g.Label(e.To), sheet.Number(e.Weight)})
	}
	return rows
}

// TestValuesRoundTrip reads back the CSV that the applications write.
func TestValuesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := readtest.Labelled.Draw(t, "graph")
		want := rapid.SliceOfN(readtest.Weights, g.NumNodes(), g.NumNodes()).Draw(t, "values")
		var rows [][]string
		for i, v := range want {
			rows = append(rows, []string{g.Label(i), sheet.Number(v)})
		}
		var b strings.Builder
		tu.Must(0, sheet.Write(&b, []string{"node", "value"}, slices.Values(rows)))
		if got, err := graphio.ReadValues(strings.NewReader(b.String()), "input", g, graphio.Options{}); err != nil || !slices.Equal(got.Columns[0], want) {
			t.Fatalf("%q is read as %v, %v", b.String(), got, err)
		}
	})
}

func matrixRows(g *graphs.Graph) [][]string {
	rows := [][]string{{""}}
	for i, values := range readtest.Dense(g) {
		rows[0] = append(rows[0], g.Label(i))
		rows = append(rows, []string{g.Label(i)})
		for _, w := range values {
			rows[i+1] = append(rows[i+1], sheet.Number(w))
		}
	}
	return rows
}

// TestRoundTrip has labels with quotes, delimiters and line breaks in them.
func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := readtest.Labelled.Draw(t, "graph")
		for _, text := range []string{
			writeCSV(edgeRows(g), ','), writeCSV(edgeRows(g), '\t'), quoted(edgeRows(g), ";"), quoted(edgeRows(g), " "), quoted(matrixRows(g), ","),
		} {
			r, err := readtest.Read(text, graphio.Options{})
			if err != nil && strings.Contains(err.Error(), "[Options.Decimal] point") { // A lone 2.125 can be read two ways.
				r, err = readtest.Read(text, graphio.Options{Decimal: "point"})
			}
			if err != nil {
				t.Fatalf("%q: %v", text, err)
			}
			if got := readtest.EdgeSet(r.Graph, r.Graph.Label); !maps.Equal(got, readtest.EdgeSet(g, g.Label)) || r.Graph.NumNodes() != g.NumNodes() {
				t.Fatalf("%q is read as %#v", text, got)
			}
		}
	})
}
