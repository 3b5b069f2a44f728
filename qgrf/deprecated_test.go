package qgrf_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// TestDeprecatedTwins holds the older names here, and in the packages beneath, to those that replace them.
func TestDeprecatedTwins(t *testing.T) {
	ctx, g := t.Context(), graphtest.Named("kite")
	cfg := qgrf.Config{Kernel: qgrf.Diffusion(2), Halt: 0.3, Walks: 5, Coupling: qgrf.Mirrored{}, Transition: qgrf.Weighted, Repel: true, ExactHops: 1, Seed: 7, Threads: 1, AutoHalt: true}
	p := qgrf.Problem{Graph: g, Kernel: qgrf.Diffusion(2), Seed: 7, Threads: 1}
	walks := qgrf.Walks{Halt: 0.3, Count: 5, Coupling: qgrf.Mirrored{}, Transition: qgrf.Weighted, Repel: true, ExactHops: 1, AutoHalt: true}
	same := func(what string, equal bool) {
		t.Helper()
		if !equal {
			t.Errorf("%s differs from its replacement", what)
		}
	}
	same("Config", p.Config(walks) == cfg && cfg.Validate() == nil && qgrf.Config{}.Validate() != nil)
	same("Independent", cfg.Independent() == p.Config(walks.Independent()) && cfg.Estimator() == walks.Name())
	same("DefaultConfig", qgrf.DefaultConfig() == qgrf.Config{Kernel: qgrf.Laplacian(0.1, 2), Halt: 0.5, Walks: 8, Coupling: qgrf.Antithetic{}, Seed: 1})
	same("NewSampler", mat.Equal(tu.Must(tu.Must(qgrf.NewSampler(ctx, g, cfg)).Features(ctx, 0)), tu.Must(tu.Must(qgrf.Prepare(ctx, p, walks)).Features(ctx, 0))))

	same("ClusterConfig", apps.ClusterConfig() == qgrf.Config{Kernel: qgrf.Laplacian(1, 2), Halt: 0.5, Walks: 16, Coupling: qgrf.Antithetic{}, Seed: 1})
	old, now, heat := make([]float64, g.NumNodes()), make([]float64, g.NumNodes()), apps.Diffusion{Time: 1, Method: apps.Direct}
	old[0], now[0] = 1, 1
	tu.Must(apps.Diffuse(ctx, g, cfg, heat, [][]float64{old}))
	tu.Must(apps.DiffuseWith(ctx, p, walks, heat, [][]float64{now}))
	same("Diffuse", slices.Equal(old, now))

	header := tu.Must(featureio.SampleWith(ctx, p, walks)).Header
	same("Sample", tu.Must(featureio.Sample(ctx, g, cfg)).Header == header && tu.Must(featureio.Stream(ctx, g, cfg, header.Shard)).Header == header)
	same("ParametersOf", featureio.ParametersOf(cfg) == header.Parameters)
	same("Parameters.Config", tu.Must(featureio.ParametersOf(qgrf.DefaultConfig()).Config()) == qgrf.DefaultConfig())
	same("NewEstimator", *qgrfflag.NewEstimator(cfg) == *qgrfflag.New(p.Kernel, walks))
}
