package linalg

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// ConjugateGradients solves a positive definite system, for one vector or for a block. A lone
// vector is lane 0, and takes no preconditioner or weights.
type ConjugateGradients struct {
	// Multiply sets dst to the system's matrix times x.
	Multiply func(ctx context.Context, dst, x []float64) error
	// Inverse is that of a diagonal preconditioner, by row. It may be nil.
	Inverse []float64
	// Precondition, unless it is nil, takes the place of that. Its result need only last until Multiply is called.
	Precondition func(ctx context.Context, residual []float64) ([]float64, error)
	Threads      int

	// X is the solution after that many Steps.
	X     []float64
	Steps int

	residual, direction, product []float64

	ones        []float64
	lanes       int
	size, first Lanes // the residual's squared norm, now and at the start
}

// Start takes the right-hand sides, which it overwrites. Lanes is 1 or Width.
func (g *ConjugateGradients) Start(b []float64, lanes int) {
	g.lanes = lanes
	g.ones = slices.Repeat([]float64{1}, len(b)/lanes)
	if g.Inverse == nil {
		g.Inverse = g.ones
	}
	g.residual = b
	for _, block := range []*[]float64{&g.X, &g.direction, &g.product} {
		*block = memory.Make[float64](len(b))
	}
	g.combine(g.direction, b, new(Lanes), EveryLane(1), g.Inverse)
	g.addDots(&g.size, b, b, g.Inverse)
	g.first = g.size
}

// rows returns those of a block from lo up to hi.
func (g *ConjugateGradients) rows(block []float64, lo, hi int) []float64 {
	return block[lo*g.lanes : hi*g.lanes]
}

func (g *ConjugateGradients) combine(dst, src []float64, keep, add *Lanes, byRow []float64) {
	if g.lanes == Width {
		Combine(dst, src, keep, add, byRow)
		return
	}
	if keep[0] != 1 {
		floats.Scale(keep[0], dst)
	}
	floats.AddScaled(dst, add[0], src)
}

func (g *ConjugateGradients) addDots(sums *Lanes, a, b, byRow []float64) {
	if g.lanes == Width {
		AddDots(sums, a, b, byRow)
		return
	}
	sums[0] += floats.Dot(a, b)
}

// sum calls add on short runs of rows, so that what one pass reads is in the cache for the
// next. The sums do not depend on the threads.
func (g *ConjugateGradients) sum(add func(sums *Lanes, lo, hi int)) (total Lanes) {
	if g.lanes == 1 {
		add(&total, 0, len(g.ones))
		return total
	}
	const run = 256
	parts := make([]Lanes, len(g.ones)/parallel.RangeSize+1)
	parallel.Ranges(g.Threads, len(g.ones), func(lo, hi int) {
		var sums Lanes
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
func quotients(a, b Lanes, sign float64) (q *Lanes) {
	q = new(Lanes)
	for k := range q {
		if b[k] > 1e-290 {
			q[k] = sign * a[k] / b[k]
		}
	}
	return q
}

// turn sets the next direction from the residual, by way of Precondition.
func (g *ConjugateGradients) turn(ctx context.Context) error {
	guess, err := g.Precondition(ctx, g.residual)
	if err != nil {
		return err
	}
	size := g.sum(func(sums *Lanes, lo, hi int) {
		g.addDots(sums, g.rows(g.residual, lo, hi), g.rows(guess, lo, hi), g.ones[lo:hi])
	})
	keep := quotients(size, g.size, 1)
	if g.Steps == 0 {
		keep, g.first = new(Lanes), size
	}
	g.sum(func(_ *Lanes, lo, hi int) {
		g.combine(g.rows(g.direction, lo, hi), g.rows(guess, lo, hi), keep, EveryLane(1), g.ones[lo:hi])
	})
	g.size = size
	return nil
}

func (g *ConjugateGradients) step(ctx context.Context) error {
	if g.Precondition != nil {
		if err := g.turn(ctx); err != nil {
			return err
		}
	}
	if err := cmp.Or(ctx.Err(), g.Multiply(ctx, g.product, g.direction)); err != nil {
		return err
	}
	g.Steps++
	curvature := g.sum(func(sums *Lanes, lo, hi int) {
		g.addDots(sums, g.rows(g.direction, lo, hi), g.rows(g.product, lo, hi), g.ones[lo:hi])
	})
	one := EveryLane(1)
	forwards, backwards := quotients(g.size, curvature, 1), quotients(g.size, curvature, -1)
	if g.Precondition != nil {
		g.sum(func(_ *Lanes, lo, hi int) {
			g.combine(g.rows(g.residual, lo, hi), g.rows(g.product, lo, hi), one, backwards, g.ones[lo:hi])
			g.combine(g.rows(g.X, lo, hi), g.rows(g.direction, lo, hi), one, forwards, g.ones[lo:hi])
		})
		return nil
	}
	size := g.sum(func(sums *Lanes, lo, hi int) {
		residual := g.rows(g.residual, lo, hi)
		g.combine(residual, g.rows(g.product, lo, hi), one, backwards, g.ones[lo:hi])
		g.addDots(sums, residual, residual, g.Inverse[lo:hi])
	})
	turn := quotients(size, g.size, 1)
	g.sum(func(_ *Lanes, lo, hi int) {
		direction := g.rows(g.direction, lo, hi)
		g.combine(g.rows(g.X, lo, hi), direction, one, forwards, g.ones[lo:hi])
		g.combine(direction, g.rows(g.residual, lo, hi), turn, one, g.Inverse[lo:hi])
	})
	g.size = size
	return nil
}

// within reports whether the root of each lane's share of some squares is within its tolerance.
func within(part, whole Lanes, tolerance *Lanes) bool {
	for k, share := range quotients(part, whole, 1) {
		if !(math.Sqrt(share) <= tolerance[k]) {
			return false
		}
	}
	return true
}

// UntilResidual steps until each relative residual is within its tolerance, and reports whether they are.
func (g *ConjugateGradients) UntilResidual(ctx context.Context, tolerance *Lanes, most int) (bool, error) {
	for !within(g.size, g.first, tolerance) {
		if g.Steps >= most {
			return false, nil
		}
		if err := g.step(ctx); err != nil {
			return false, err
		}
	}
	return true, nil
}

// UntilSettled steps until the last fifth of the steps has changed each solution by less than
// its tolerance, in the norm with the given weights. For a precision matrix a small residual
// is no guide, since a smooth error far from the known nodes leaves next to none.
func (g *ConjugateGradients) UntilSettled(ctx context.Context, weights []float64, tolerance *Lanes, most int) (bool, error) {
	earlier := memory.Make[float64](len(g.X))
	growth, leastRun := 4, 8 // Fewer plain steps may change little, far from the end.
	if g.Precondition != nil {
		growth, leastRun = 8, 1
	}
	for g.Steps < most {
		for until := g.Steps + g.Steps/growth + leastRun; g.Steps < until; {
			if err := g.step(ctx); err != nil {
				return false, err
			}
		}
		var change, size Lanes
		g.combine(earlier, g.X, EveryLane(1), EveryLane(-1), g.ones)
		g.addDots(&change, earlier, earlier, weights)
		g.addDots(&size, g.X, g.X, weights)
		if within(change, size, tolerance) {
			return true, nil
		}
		copy(earlier, g.X)
	}
	return false, nil
}

// ErrNotConverged is the cause when SolveShifted runs out of steps.
var ErrNotConverged = errors.New("the sparse solver did not converge: the spectral radius is too close to 1")

// UsualSteps is the most steps of SolveShifted that can be of use. Without rounding, one for each row would do.
func (s Sparse) UsualSteps() int { return 10*s.Len() + 1000 }

// SolveShifted solves (I − gain·S)x = b, for a symmetric S whose eigenvalues are below 1/gain.
// The residual is at most tol·‖b‖.
func (s Sparse) SolveShifted(ctx context.Context, gain float64, b []float64, tol float64, steps int) ([]float64, error) {
	g := ConjugateGradients{Threads: s.Threads, Multiply: func(_ context.Context, dst, x []float64) error {
		s.Recur(dst, x, x, -gain, 0, 1)
		return nil
	}}
	size := floats.Norm(b, 2)
	unit := make([]float64, len(b))
	if size == 0 {
		return unit, nil
	}
	for i, v := range b { // Its squares then neither underflow nor overflow.
		unit[i] = v / size
	}
	g.Start(unit, 1)
	g.size[0], g.first[0] = 1, 1 // Thinned features depend on the last bits of the solution, and keep those of every release.
	converged, err := g.UntilResidual(ctx, EveryLane(tol), steps)
	if err == nil && !converged {
		err = ErrNotConverged
	}
	floats.Scale(size, g.X)
	return g.X, err
}
