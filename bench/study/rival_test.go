package study_test

import (
	"math"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestNoIndependentWalksBeatTheRival tries every law of steps, and p on a fine grid.
func TestNoIndependentWalksBeatTheRival(t *testing.T) {
	t.Parallel()
	const work = 40
	lonely := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 0, 1}, {2, 5, 1}})
	for _, p := range []qgrf.Problem{
		karate(0.8), karate(3), {Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.5, 2)}, {Graph: lonely, Kernel: qgrf.Diffusion(6)},
		{Graph: graphtest.Named("kite"), Kernel: qgrf.Resolvent(0.6, 2)}, {Graph: lonely, Kernel: qgrf.RandomWalk(2, 4)},
	} {
		rival := tu.Must(study.NewRivalry(p).At(t.Context(), work))
		stepsOf := func(w qgrf.Walks) float64 {
			w.Count = 100
			return *tu.Must(study.MeasureWork(t.Context(), tu.Must(qgrf.Prepare(t.Context(), p, w)))).Steps / 100
		}
		tu.Near(t, "the rival's work", rival.Count*stepsOf(rival.Walks), work, 0.02)
		for _, steps := range []qgrf.Transition{qgrf.Uniform, qgrf.Weighted, qgrf.Natural} {
			for halt := 0.04; halt < 0.9; halt *= 1.5 {
				w := qgrf.Walks{Halt: halt, Count: 1, Coupling: qgrf.IID{}, Transition: steps}
				model, declined := theory.ModelOf(t.Context(), p, w)
				if declined != nil || !model.FiniteVariance() {
					continue
				}
				r := tu.Must(tu.Must(model.WithWalkers(t.Context(), work/stepsOf(w))).RelMSE(t.Context(), theory.Quick))
				if r.IID < 0.97*rival.RelMSE.Best().Value {
					t.Errorf("on %v, %+v has the error %v, and the rival %+v has %v", p.Kernel, w, r.IID, rival.Walks, rival.RelMSE.Best().Value)
				}
			}
		}
	}
	tu.WantError(t, tu.Second(study.NewRivalry(karate(1)).At(t.Context(), math.Inf(1))), "positive and finite")
}
