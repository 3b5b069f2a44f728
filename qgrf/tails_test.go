package qgrf_test

import (
	"math"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestOpenLawsAreThePapersWhereTailsAreLight rests on the fourth moment, which for the paper's walks ends at σ = 1.21.
func TestOpenLawsAreThePapersWhereTailsAreLight(t *testing.T) {
	withHalt := qgrf.DefaultWalks()
	withHalt.Halt = 0.4
	withSteps := qgrf.DefaultWalks()
	withSteps.OpenSteps = false
	for _, c := range []struct {
		graph, kernel string
		estimator     qgrf.Estimator
		name          string
		tails         qgrf.Tails
	}{
		{"karate", "laplacian:2:1.15", qgrf.DefaultWalks(), "antithetic", qgrf.LightTails},
		{"karate", "laplacian:2:1.25", qgrf.DefaultWalks(), "antithetic+auto", qgrf.LightTails},
		{"karate", "laplacian:2:1.25", qgrf.PaperWalks(), "antithetic", qgrf.HeavyTails},
		{"karate", "laplacian:2:1.6", qgrf.Fixed(qgrf.DefaultWalks()), "antithetic", qgrf.InfiniteVariance},
		{"karate", "diffusion:5", qgrf.DefaultWalks(), "antithetic", qgrf.LightTails},
		{"karate", "diffusion:20", qgrf.DefaultWalks(), "antithetic+auto", qgrf.LightTails},
		{"karate", "series:1,0,0,0,0,0,1", qgrf.DefaultWalks(), "antithetic+auto", qgrf.LightTails},
		{"karate", "cosine", qgrf.DefaultWalks(), "antithetic+auto", qgrf.LightTails},
		{"karate", "resolvent:2:0.5", qgrf.DefaultWalks(), "antithetic+weighted+auto", qgrf.LightTails},
		{"kite", "laplacian:2:0.1", qgrf.DefaultWalks(), "antithetic", qgrf.LightTails},
		{"kite", "laplacian:2:1.15", qgrf.DefaultWalks(), "antithetic+natural", qgrf.LightTails},
		{"kite", "laplacian:2:10", qgrf.DefaultWalks(), "antithetic+natural+auto", qgrf.LightTails},
		{"kite", "laplacian:2:10", withHalt, "antithetic+natural", qgrf.InfiniteVariance},
		{"kite", "laplacian:2:10", withSteps, "antithetic+auto", qgrf.InfiniteVariance},
		{"kite", "laplacian:2:10", qgrf.Sparse{Nonzeros: 3, Of: qgrf.Stitched{Degree: 2, Of: qgrf.DefaultWalks()}},
			"antithetic+natural+auto+stitch2+nonzeros3", qgrf.LightTails},
	} {
		p := qgrf.Problem{Graph: graphtest.Named(c.graph), Kernel: tu.Must(qgrf.ParseKernel(c.kernel))}
		s := tu.Must(qgrf.Prepare(t.Context(), p, c.estimator))
		tails, warnings := tu.Must(s.Tails(t.Context())), tu.Must(s.Warnings(t.Context()))
		if s.Estimator().Name() != c.name || tails != c.tails || (warnings != nil) != (c.tails == qgrf.InfiniteVariance) {
			t.Errorf("%s with %s has %s, the tails %v and %q", c.graph, c.kernel, s.Estimator().Name(), tails, warnings)
		}
		again := tu.Must(qgrf.Prepare(t.Context(), p, s.Estimator()))
		tu.Close(t, "the settled estimator's features", tu.Must(again.Features(t.Context(), 0)), tu.Must(s.Features(t.Context(), 0)), 0)
	}
}

func TestOpenLawsAreRefusedWhereNothingIsFinite(t *testing.T) {
	for graph, kernel := range map[string]qgrf.Kernel{"grid:3:3": qgrf.Cosine(math.Pi / 4), "karate": qgrf.Resolvent(0.99, 2)} {
		_, err := qgrf.Prepare(t.Context(), qgrf.Problem{Graph: graphtest.Named(graph), Kernel: kernel}, qgrf.DefaultWalks())
		tu.WantError(t, err, "no walks can estimate", "the variance is infinite")
	}
}
