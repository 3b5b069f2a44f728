package props

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func TestPooledWithNoCutIsUnbiased(t *testing.T) {
	t.Parallel()
	parts := graphtest.FromTriples([][3]float64{{0, 1, 1}, {0, 2, 50}, {0, 3, 0.1}, {2, 3, 1}, {3, 4, 2}, {6, 7, 1}, {7, 8, 3}})
	for _, c := range []struct {
		kernel qgrf.Kernel
		pooled qgrf.Pooled
	}{{qgrf.Laplacian(3, 2), qgrf.Pooled{Tau: 1}}, {qgrf.Diffusion(2), qgrf.Pooled{Leading: 2, Tau: 0.7}}} {
		unbiased := CaseOf(qgrf.Problem{Graph: parts, Kernel: c.kernel, Seed: 1}, c.pooled)
		unbiased.Samples = DefaultSamples / 10
		if err := Unbiased(t.Context(), unbiased); err != nil {
			t.Errorf("%s: %v", c.pooled.Name(), err)
		}
	}
	cut := CaseOf(qgrf.Problem{Graph: parts, Kernel: qgrf.Laplacian(3, 2)}, qgrf.Pooled{Size: 1, Tau: 1})
	cut.Samples = DefaultSamples / 10
	tu.WantError(t, Unbiased(t.Context(), cut), "whole estimates")
}

// TestPooledKeepsItsBound has rel_mse ≤ τ²·Σk²λ/Σk², where the sums are tr(K·L·K) and tr(K²). The wanted errors on karate
// are from dense algebra in another program, with the standard errors that it gave.
func TestPooledKeepsItsBound(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		graph               *graphs.Graph
		kernel              qgrf.Kernel
		square, want, slack float64
	}{
		{graphs.Karate(), qgrf.Laplacian(3, 2), 0.5, 0.00252, 0.00002},
		{graphs.Karate(), qgrf.Laplacian(3, 2), 2, 0.01339, 0.00008},
		{graph: graphtest.Named("star:9"), kernel: qgrf.Laplacian(0.5, 1), square: 0.1},
		{graph: graphtest.Named("path:30"), kernel: qgrf.Diffusion(30), square: 4},
		{graph: graphtest.Named("kite"), kernel: qgrf.Laplacian(10, 2), square: 9},
	} {
		k := tu.Kernel(c.graph, c.kernel)
		var kak, miss mat.Dense
		kak.Product(k, tu.Normalised(c.graph), k)
		norm := math.Pow(k.Norm(2), 2)
		bound := c.square * (norm - kak.Trace()) / norm
		sampler := tu.Must(qgrf.Prepare(t.Context(), qgrf.Problem{Graph: c.graph, Kernel: c.kernel, Threads: 1}, qgrf.Pooled{Tau: math.Sqrt(c.square)}))
		errs := make([]float64, 1000)
		for trial := range errs {
			miss.Sub(tu.Must(tu.Must(sampler.Estimate(t.Context(), uint64(trial))).Dense(t.Context(), 1)), k)
			errs[trial] = math.Pow(miss.Norm(2), 2) / norm
		}
		mean, deviation := stat.MeanStdDev(errs, nil)
		margin := 5 * math.Hypot(stat.StdErr(deviation, float64(len(errs))), c.slack)
		if mean-margin > bound || c.want > 0 && math.Abs(mean-c.want) > margin {
			t.Errorf("%v at τ² = %v has the error %.4g ± %.2g, with the bound %.4g; want %v", c.kernel, c.square, mean, margin, bound, c.want)
		}
	}
}
