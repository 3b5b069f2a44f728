package study

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// BestSteps returns the law of steps that suits a problem: uniform ones on an unweighted graph, where they are
// the natural ones too. Uneven weights would make those a straw man. It then takes weighted or natural ones,
// whichever has less error for its work under Walks.AutoHalt. Weighted ones win only at short range.
func BestSteps(ctx context.Context, p qgrf.Problem) (qgrf.Transition, error) {
	if err := p.Validate(); err != nil || !p.Graph.Weighted() {
		return qgrf.Uniform, err
	}
	if !kernel.Spec(p.Kernel).Normalised() {
		return qgrf.Weighted, nil
	}
	best, least := qgrf.Natural, math.Inf(1)
	for _, steps := range []qgrf.Transition{qgrf.Natural, qgrf.Weighted} {
		walks := qgrf.PaperWalks().Independent()
		walks.AutoHalt, walks.Transition = true, steps
		model, err := theory.ModelOf(ctx, p, walks)
		if err != nil {
			continue // Its lengths reach too far.
		}
		r, err := model.RelMSE(ctx, theory.Quick)
		if cost := r.IID * model.MeanLength(); err == nil && cost < least {
			best, least = steps, cost
		}
	}
	return best, ctx.Err()
}
