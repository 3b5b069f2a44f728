package theory_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// greatestRise returns the greatest relative rise that a model's coupling gives the variance of an entry.
func greatestRise(t *testing.T, model *theory.Model, nodes int) float64 {
	t.Helper()
	rise := math.Inf(-1)
	for at := range nodes * nodes {
		if e := tu.Must(model.Entry(t.Context(), at/nodes, at%nodes)); e.IID.Total > 0 {
			rise = max(rise, e.Coupled.Total/e.IID.Total-1)
		}
	}
	return rise
}

// TestMixedCouplingsFail has couplings that lower most terms of a variance, and raise a few.
func TestMixedCouplingsFail(t *testing.T) {
	for _, name := range []string{"signed", "frustrated", "path:6"} {
		for _, coupling := range []string{"offset:0.45:3", "offset:0.48:3", "offset:0.3:4", "offset:0.32:4", "offset:0.15:3", "offset:0.1:4", "quantile:0,2,1"} {
			for _, p := range []float64{0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5} {
				g := graphtest.Named(name)
				model := modelOf(t, g, config(qgrf.Laplacian(0.4, 2), p, 12, tu.Must(qgrf.ParseCoupling(coupling))))
				if v, rise := tu.Must(model.Verdict(t.Context())), greatestRise(t, model, g.NumNodes()); rise > 1e-5 && v.Outcome != theory.Fails {
					t.Errorf("%s, %s, p = %v: the verdict is %s, but a variance rises by %.2g", name, coupling, p, v.Outcome, rise)
				}
			}
		}
	}
}

// TestSlightRisesFail halves its way to the offset at which a variance first rises. In
// groups of four, some pairs then raise it about as much as the others lower it.
func TestSlightRisesFail(t *testing.T) {
	for _, name := range []string{"signed", "frustrated", "path:6"} {
		g, worse, better, slightest := graphtest.Named(name), 0.01, 0.25, math.Inf(1)
		for range 24 {
			offset := (worse + better) / 2
			coupling := tu.Must(qgrf.ParseCoupling(fmt.Sprintf("offset:%v:4", offset)))
			model := modelOf(t, g, config(qgrf.Laplacian(0.4, 2), 0.2, 4, coupling))
			rise := greatestRise(t, model, g.NumNodes())
			if fails := tu.Must(model.Verdict(t.Context())).Outcome == theory.Fails; math.Abs(rise) > 1e-6 && fails != (rise > 0) {
				t.Errorf("%s, %v: the greatest rise of a variance is %.2g, but failing is %v", name, coupling, rise, fails)
			}
			if rise > 1e-6 {
				worse, slightest = offset, min(slightest, rise)
			} else {
				better = offset
			}
		}
		if slightest > 1e-5 {
			t.Errorf("%s: the slightest rise that was tried is %.2g", name, slightest)
		}
	}
}

// TestBoundCoversShortSeries has so few terms that the error's own tail is most of the bound.
func TestBoundCoversShortSeries(t *testing.T) {
	t.Parallel()
	g := graphtest.Named("cycle:600")
	for _, c := range tu.Some([][2]float64{{0.1, 0.5}, {0.3, 0.95}}, 1, 2) {
		cfg := config(qgrf.Laplacian(c[0], 2), c[1], 2, qgrf.IID{})
		dense := tu.Must(tu.Must(theory.Factorize(t.Context(), g, cfg.Kernel)).Moments(t.Context(), cfg.Walks))
		want := tu.Must(dense.RelMSE(t.Context(), 0))
		cut := tu.Must(tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)).BySeries().RelMSE(t.Context(), 1e8))
		if miss := math.Abs(cut.IID - want.IID); miss > cut.Bound {
			t.Errorf("σ and p of %v: the series misses by %g, and its bound is %g", c, miss, cut.Bound)
		}
	}
}
