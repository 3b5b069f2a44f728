package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestShrinkIsTheBayesEstimate has logarithms with the variance 0.01 around their trend, and a
// noise of the variance 0.02 in the mean of the halves. The best estimate keeps a third of a
// residual, and has the variance 0.02/3.
func TestShrinkIsTheBayesEstimate(t *testing.T) {
	const n, spread, noise = 40_000, 0.1, 0.2
	rng := rand.New(rand.NewPCG(1, 1))
	terms := mat.NewDense(n, 2, nil)
	truth := make([]float64, n)
	halves := [2][]float64{make([]float64, n), make([]float64, n)}
	for i := range truth {
		x := rng.Float64()
		terms.SetRow(i, []float64{1, x})
		truth[i] = 1e9 * math.Exp(3*x+spread*rng.NormFloat64())
		for _, half := range halves {
			half[i] = truth[i] * (1 + noise*math.Sqrt(3)*(2*rng.Float64()-1))
		}
	}
	const odd = 7
	halves[0][odd], halves[1][odd] = 1e20, 1e20

	got, stated := shrink(halves, terms)
	tu.Near(t, "how far an odd node moves", math.Log(1e20/got[odd]), 2.5*math.Sqrt(0.02), 0.05)
	misses := make([]float64, n)
	for i := range misses {
		misses[i] = math.Log(got[i] / truth[i])
	}
	bias, miss := stat.MeanStdDev(slices.Delete(misses, odd, odd+1), nil)
	tu.Near(t, "the error of the logarithms", miss, math.Sqrt(0.02/3), 0.03)
	tu.Near(t, "the stated error of their roots", stated, miss/2, 0.05)
	// What noise is kept still lowers a logarithm, by a third of half its variance.
	if want := -0.02 / 6; math.Abs(bias-want) > 0.002 {
		t.Errorf("the logarithms have the bias %.4f, want %.4f", bias, want)
	}

	// An error that all nodes share cannot be shrunk away.
	same := [2][]float64{slices.Repeat([]float64{11}, n), slices.Repeat([]float64{9}, n)}
	_, stated = shrink(same, terms)
	tu.Near(t, "a common error", stated, 0.05, 1e-6)
}

func twoComponents(t *testing.T, k qgrf.Kernel) *exactRoute {
	t.Helper()
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 3}, {3, 4, 2}, {4, 5, 2}, {3, 5, 7}})
	return tu.Must((&process{Problem: qgrf.Problem{Graph: g, Kernel: k}}).route(t.Context())).(*exactRoute)
}

// TestLeadingTermIsExact has a kernel that is all but its leading term, so the draws add nothing.
func TestLeadingTermIsExact(t *testing.T) {
	r := twoComponents(t, qgrf.Resolvent(0.5, 2))
	if r.graph.Leading().Entries != nil {
		t.Error("the leading vector of raw weights is not known")
	}
	r = twoComponents(t, qgrf.RandomWalk(2, 80))
	r.budget = 0
	got, _, err := r.sampledDiagonal(t.Context(), r.graph.Spec)
	want := tu.Kernel(r.Graph, r.Kernel)
	for i, v := range tu.Must(got, err) {
		tu.Near(t, "the diagonal", v, want.At(i, i), 1e-6)
	}
}

func TestTrendTerms(t *testing.T) {
	// Node 1 has two neighbours, both of which lead only back to it.
	want := []float64{1, math.Log(3), math.Log(3) * math.Log(3), math.Log(1.001)}
	if got := twoComponents(t, qgrf.Diffusion(1)).trendTerms([]int{4, 1}).RawRowView(1); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestProbesTakeHalfTheBudget(t *testing.T) {
	r := twoComponents(t, qgrf.Diffusion(1))
	perBlock := r.graph.ColumnsCost(width, tu.Must(r.newProbes(r.graph.Spec, 2)).root)
	for affordable, want := range map[float64]int{1: 2, 23: 10, 1000: 64} {
		r.budget = affordable * perBlock
		if got := tu.Must(r.newProbes(r.graph.Spec, 2)).blocks; got != want {
			t.Errorf("a budget of %v blocks takes %d, want %d", affordable, got, want)
		}
	}
}
