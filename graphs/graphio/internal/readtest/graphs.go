package readtest

import (
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

var labels = rapid.StringMatching(`[a-cé=@'"&<\[0-9]([a-c ,;|\t#%"'\\{}\n]{0,4}[a-c"'>€])?`)

// Weights generates numbers of any size but zero.
var Weights = rapid.Float64Range(-1e300, 1e300).Filter(func(w float64) bool { return w != 0 })

// Labelled generates graphs with awkward labels and no isolated node.
var Labelled = rapid.Custom(func(t *rapid.T) *graphs.Graph {
	names := rapid.SliceOfNDistinct(labels, 3, 8, rapid.ID).Draw(t, "labels")
	var edges []graphs.Edge
	for i := 1; i < len(names); i++ {
		for _, j := range rapid.SliceOfN(rapid.IntRange(0, i-1), 1, 3).Draw(t, "earlier") {
			edges = append(edges, graphs.Edge{From: j, To: i, Weight: Weights.Draw(t, "weight")})
		}
	}
	g, _, err := graphs.NewLabelled(names, edges)
	return tu.Must(g, err)
})

// Dense returns the matrix of weights.
func Dense(g *graphs.Graph) [][]float64 {
	rows := make([][]float64, g.NumNodes())
	for i := range rows {
		rows[i] = make([]float64, len(rows))
		for j, w := range g.Neighbours(i) {
			rows[i][j] = w
		}
	}
	return rows
}

// EdgeSet returns the weights by the labels of their ends, the lesser first.
func EdgeSet(g *graphs.Graph, label func(int) string) map[[2]string]float64 {
	set := map[[2]string]float64{}
	for e := range g.Edges() {
		set[[2]string{min(label(e.From), label(e.To)), max(label(e.From), label(e.To))}] = e.Weight
	}
	return set
}
