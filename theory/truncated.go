package theory

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/qgrf"
)

// Truncated returns the baseline (f₀ + f₁·U + ⋯ + fₙ·Uⁿ)², which is the features
// with no walks at all. It is biased, and a product with it is 2n sparse ones.
// With n ≤ 0 it is a multiple of the identity.
func (e *Exact) Truncated(n int) qgrf.Operator { return truncated{e, e.spec.Series(max(n, 0) + 1)} }

type truncated struct {
	*Exact
	series []float64
}

func (t truncated) Apply(ctx context.Context, dst, x []float64) error {
	if err := t.checkLengths(dst, x); err != nil {
		return err
	}
	last := len(t.series) - 1
	spare := make([]float64, len(x))
	for range 2 {
		x = slices.Clone(x)
		floats.ScaleTo(dst, t.series[last], x)
		for _, f := range slices.Backward(t.series[:last]) {
			if err := ctx.Err(); err != nil {
				return err
			}
			t.u.MulVec(spare, dst)
			floats.AddScaledTo(dst, spare, f, x)
		}
		x = dst
	}
	return ctx.Err()
}
