package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	tu "github.com/graphrf/qgrf/internal/testutil"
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
