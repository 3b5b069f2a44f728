package gp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// lanes has a number for each of the systems that are solved together.
type lanes = linalg.Lanes

// gradients is conjugate gradients for a block of right-hand sides, with a diagonal preconditioner.
type gradients struct {
	// multiply sets dst to the system's matrix times x.
	multiply func(ctx context.Context, dst, x []float64) error
	inverse  []float64 // of the preconditioner, by row
	ones     []float64
	threads  int

	x, residual, direction, product []float64

	size, first lanes // the residual's squared norm, now and at the start
	steps       int
}

// gradientBlocks is the number of blocks that a solve holds, with those of its matrix.
const gradientBlocks = 8

// start takes the right-hand sides, which it overwrites.
func (g *gradients) start(b []float64) {
	g.ones = slices.Repeat([]float64{1}, len(b)/width)
	if g.inverse == nil {
		g.inverse = g.ones
	}
	g.residual = b
	for _, block := range []*[]float64{&g.x, &g.direction, &g.product} {
		*block = memory.Make[float64](len(b))
	}
	linalg.Combine(g.direction, b, new(lanes), linalg.EveryLane(1), g.inverse)
	linalg.AddDots(&g.size, b, b, g.inverse)
	g.first = g.size
}

// sum calls add on short runs of rows, so that what one pass reads is in the cache for the
// next. The sums do not depend on the threads.
func (g *gradients) sum(add func(sums *lanes, lo, hi int)) (total lanes) {
	const run = 256
	rows := len(g.ones)
	parts := make([]lanes, rows/parallel.RangeSize+1)
	parallel.Ranges(g.threads, rows, func(lo, hi int) {
		var sums lanes
		for from := lo; from < hi; from += run {
			add(&sums, from, min(from+run, hi))
		}
		parts[lo/parallel.RangeSize] = sums
	})
	for _, part := range parts {
		floats.Add(total[:], part[:])
	}
	return total
}

// quotients divides lane by lane. A lane that has been solved gets 0, and so stays as it is.
func quotients(a, b lanes, sign float64) (q *lanes) {
	q = new(lanes)
	for k := range q {
		if b[k] > 1e-290 {
			q[k] = sign * a[k] / b[k]
		}
	}
	return q
}

func (g *gradients) step(ctx context.Context) error {
	if err := cmp.Or(ctx.Err(), g.multiply(ctx, g.product, g.direction)); err != nil {
		return err
	}
	curvature := g.sum(func(sums *lanes, lo, hi int) {
		linalg.AddDots(sums, g.direction[lo*width:], g.product[lo*width:], g.ones[lo:hi])
	})
	one := linalg.EveryLane(1)
	forwards, backwards := quotients(g.size, curvature, 1), quotients(g.size, curvature, -1)
	size := g.sum(func(sums *lanes, lo, hi int) {
		residual := g.residual[lo*width:]
		linalg.Combine(residual, g.product[lo*width:], one, backwards, g.ones[lo:hi])
		linalg.AddDots(sums, residual, residual, g.inverse[lo:hi])
	})
	turn := quotients(size, g.size, 1)
	g.sum(func(_ *lanes, lo, hi int) {
		direction := g.direction[lo*width:]
		linalg.Combine(g.x[lo*width:], direction, one, forwards, g.ones[lo:hi])
		linalg.Combine(direction, g.residual[lo*width:], turn, one, g.inverse[lo:hi])
	})
	g.size = size
	g.steps++
	return nil
}

// excess returns by how many times the worst lane's share of some squares is over its tolerance.
func excess(part, whole lanes, tolerance *lanes) (worst float64) {
	for k, share := range quotients(part, whole, 1) {
		worst = max(worst, math.Sqrt(share)/tolerance[k])
	}
	return worst
}

// untilResidual steps until each relative residual is within its tolerance, and reports whether they are.
func (g *gradients) untilResidual(ctx context.Context, tolerance *lanes, most int) (bool, error) {
	for excess(g.size, g.first, tolerance) > 1 {
		if g.steps == most {
			return false, nil
		}
		if err := g.step(ctx); err != nil {
			return false, err
		}
	}
	return true, nil
}

// untilSettled steps until the last fifth of the steps has changed each solution by less than
// its tolerance, in the norm with the given weights. For a precision matrix a small residual
// is no guide, since a smooth error far from the known nodes leaves next to none.
func (g *gradients) untilSettled(ctx context.Context, weights []float64, tolerance *lanes, most int) (bool, error) {
	earlier := memory.Make[float64](len(g.x))
	for g.steps < most {
		for until := g.steps + g.steps/4 + 8; g.steps < until; {
			if err := g.step(ctx); err != nil {
				return false, err
			}
		}
		var change, size lanes
		floats.Sub(earlier, g.x)
		linalg.AddDots(&change, earlier, earlier, weights)
		linalg.AddDots(&size, g.x, g.x, weights)
		if excess(change, size, tolerance) <= 1 {
			return true, nil
		}
		copy(earlier, g.x)
	}
	return false, nil
}
