package spectral_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func kernelOn(t *testing.T, g *graphs.Graph, k qgrf.Kernel) *spectral.Function {
	t.Helper()
	graph := tu.Must(spectral.New(t.Context(), g, k, 0))
	return graph.Kernel(graph.Spec)
}

// threeComponents has no edge at node 3.
func threeComponents() *graphs.Graph {
	return graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 3}, {6, 4, 2}, {4, 5, 2}, {6, 5, 7}})
}

// TestLeadingTermIsExact has a kernel that is all but its leading term, so the draws add nothing.
func TestLeadingTermIsExact(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.RandomWalk(2, 80), qgrf.Diffusion(30)} {
		got, _, err := kernelOn(t, threeComponents(), k).SampledDiagonal(t.Context(), 0, 1)
		want := tu.PreciseKernel(threeComponents(), k)
		for i, v := range tu.Must(got, err) {
			tu.Near(t, "the diagonal", v, want.At(i, i), 1e-6)
		}
	}
}

// TestSampledDiagonal has a graph whose nodes are all alike, where noise must not pass for signal,
// and one whose nodes are not.
func TestSampledDiagonal(t *testing.T) {
	unshrunk := math.Sqrt(2.0/spectral.Width) / 2 // the error of the root of a mean of squares
	for graph, most := range map[string]float64{"cycle:400": unshrunk / 3, "ba:400:1": unshrunk * 2 / 3} {
		g, k := graphtest.Named(graph), qgrf.Laplacian(3, 2)
		want := tu.Kernel(g, k)
		diagonal, stated, err := kernelOn(t, g, k).SampledDiagonal(t.Context(), 0, 1)
		for i := range diagonal {
			diagonal[i] = math.Log(diagonal[i]/want.At(i, i)) / 2
		}
		bias, spread := stat.MeanStdDev(diagonal, nil)
		if err != nil || spread > most || math.Abs(bias) > unshrunk/6 || spread > 1.5*stated+0.02 || stated > unshrunk {
			t.Errorf("%s: the scales have the bias %.3f and the spread %.3f; %.3f is stated; %v", graph, bias, spread, stated, err)
		}
	}
}

func TestProbesSpendTheirBudget(t *testing.T) {
	f := kernelOn(t, threeComponents(), qgrf.Diffusion(1))
	perBlock := f.Graph.ColumnsCost(spectral.Width, tu.Must(f.Probes(0, 2)).Root)
	for affordable, want := range map[float64]int{1: 2, 11.5: 11, 1000: 64} {
		if got := tu.Must(f.Probes(affordable*perBlock, 2)).Blocks; got != want {
			t.Errorf("a budget of %v blocks takes %d, want %d", affordable, got, want)
		}
	}
}
