package theory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
)

// Root sets dst to f(U)·x, the mean of Φ·x, by f's own series. Each entry is
// accurate to about 1e-16 of the largest term after the first. They may be the
// same slice.
func (e *Exact) Root(ctx context.Context, dst, x []float64) error {
	if err := e.checkLengths(dst, x); err != nil {
		return err
	}
	power := slices.Clone(x)
	spare := make([]float64, len(x))
	f := kernel.NewSequence(e.spec.Series)
	clear(dst)
	limit, largest := int(min(1<<22, 1+1e11/float64(len(e.u.Val)+4*len(x)))), 0.0
	for k := 0; k <= e.spec.Degree(); k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		floats.AddScaled(dst, f.At(k), power)
		size := floats.Norm(power, math.Inf(1))
		if k > 0 {
			largest = max(largest, math.Abs(f.At(k))*size)
		}
		// The first terms of a signed series can be near 0 before later ones.
		ratio := e.rho * math.Abs(f.At(k+1)/f.At(k))
		underflowed := f.At(k) == 0 && k > 40+e.spec.Order()
		falling := k > e.spec.Order()+8 && ratio < 1
		negligible := falling && math.Abs(f.At(k))*size <= 1e-17*largest*(1-ratio)
		if size == 0 || underflowed || negligible {
			return nil
		}
		if k > limit {
			return fmt.Errorf("%w: the features' power series needs over %d terms", ErrTooLarge, limit)
		}
		e.u.MulVec(spare, power)
		power, spare = spare, power
	}
	return nil
}
