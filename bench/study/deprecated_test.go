package study_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestDeprecatedTwins holds each older name to the one that replaces it.
func TestDeprecatedTwins(t *testing.T) {
	ctx, g, cfg := t.Context(), graphtest.Named("kite"), qgrf.DefaultConfig()
	cfg.Seed, cfg.Walks = 7, 4
	p := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(0.1, 2), Seed: 7}
	walks := qgrf.Walks{Halt: 0.5, Count: 4, Coupling: qgrf.Antithetic{}}
	same := func(what string, equal bool) {
		t.Helper()
		if !equal {
			t.Errorf("%s differs from its replacement", what)
		}
	}
	same("Check", reflect.DeepEqual(tu.Must(study.Check(ctx, g, cfg, 9)), tu.Must(study.CheckWith(ctx, p, walks, 9))))
	same("Sweep", reflect.DeepEqual(tu.Must(study.Sweep(ctx, g, cfg, nil)), tu.Must(study.SweepWith(ctx, p, walks, nil))))
	measured := tu.Must(tu.Must(study.NewGauge(ctx, g, cfg)).Measure(ctx, 9, cfg))
	same("Measure", slices.Equal(measured, tu.Must(tu.Must(study.NewGaugeFor(ctx, p)).MeasureEstimators(ctx, 9, walks))))
	rivals := tu.Must(study.Rivals(walks, walks, []int{2}))
	same("Lineup", slices.Equal(tu.Must(study.Lineup(walks, qgrf.Settings{Walks: walks}, []int{2})), rivals))
	same("Compare", tu.Must(study.Compare(ctx, g, cfg, []int{2}, 0, nil)).Costs[len(rivals)-1].Method == rivals[len(rivals)-1].Name())
	best := tu.Must(study.Advise(ctx, g, cfg, 1e-5, 0, nil)).Best
	same("Advise", best.Config == p.Config(best.Use.(qgrf.Walks)) && *best.RelMSE.Exact <= 1e-5)
}
