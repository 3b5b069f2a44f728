package spectral

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// This file multiplies vectors of length N, in place.

// inBlocks replaces the vectors by their products, a block at a time where they are enough for that.
func (g *Graph) inBlocks(ctx context.Context, vectors [][]float64, multiply func(w *Worker, x []float64) ([]float64, error)) error {
	if len(vectors) <= vectorsPerBlock {
		w := &Worker{A: g.Whole()}
		for _, vector := range vectors {
			product, err := multiply(w, vector)
			if err != nil {
				return err
			}
			copy(vector, product)
		}
		return nil
	}
	return g.EachBlock(ctx, Blocks(len(vectors)), func(w *Worker, job int) error {
		some := InBlock(vectors, job)
		x := w.Input()
		for lane, vector := range some {
			for i, v := range vector {
				x[i*Width+lane] = v
			}
		}
		product, err := multiply(w, x)
		if err != nil {
			return err
		}
		for lane, vector := range some {
			for i := range vector {
				vector[i] = product[i*Width+lane]
			}
		}
		return nil
	})
}

// Apply multiplies by a series.
func (g *Graph) Apply(ctx context.Context, s Series, vectors ...[]float64) error {
	return g.inBlocks(ctx, vectors, func(w *Worker, x []float64) ([]float64, error) { return w.Apply(ctx, s, x) })
}

// EachColumn visits the column of a series for each of some nodes, from many threads. It may be changed,
// and lasts until the visit ends.
func (g *Graph) EachColumn(ctx context.Context, s Series, nodes []int, visit func(k int, column []float64) error) error {
	return g.EachBlock(ctx, Blocks(len(nodes)), func(w *Worker, job int) error {
		some := InBlock(nodes, job)
		block, err := w.Apply(ctx, s, w.Units(some))
		column := w.Input()[:g.Len()]
		for lane := 0; err == nil && lane < len(some); lane++ {
			for i := range column {
				column[i] = block[i*Width+lane]
			}
			err = visit(job*Width+lane, column)
		}
		return err
	})
}

const (
	// solverGain is that of σ = 16, from which an inverse needs some hundreds of terms.
	solverGain = 0.996
	// solverTolerance is the least residual that rounding leaves worth asking for.
	solverTolerance = 1e-15
	// productBudget is the most that one block of powers may cost. It is some seconds.
	productBudget = 8e9
	// allowedRounding is the most that the usual rounding may be of a product's size.
	allowedRounding = 1e-10
)

// Apply multiplies by the function, to within rounding of the size of each product.
func (f *Function) Apply(ctx context.Context, vectors ...[]float64) error {
	isInverse := !f.root && f.spec.Inverse()
	if isInverse && (f.spec.Gain() > solverGain || f.Graph.signed) {
		var err error
		if vectors, err = f.solveWhileQuick(ctx, vectors); err != nil || len(vectors) == 0 {
			return err
		}
	}
	first, err := f.Within(math.Inf(1), epsilon*epsilon*f.Size(), 0)
	if err != nil {
		return err
	}
	rounding := epsilon * first.sensitivity()
	return f.Graph.inBlocks(ctx, vectors, func(w *Worker, x []float64) ([]float64, error) {
		product, err := w.Apply(ctx, first, x)
		if err != nil || first.ofPowers {
			return product, err
		}
		// The vectors may have next to nothing along the eigenvectors where the function is large.
		size := max(leastGrowth(product, x, len(x)/w.A.Len())-rounding, math.Abs(f.atGap(2)))
		if rounding <= allowedRounding*size {
			return product, nil
		}
		better, err := f.Within(epsilon*size, epsilon*size, productBudget)
		if err != nil || better.Shortfall() >= rounding {
			return product, err
		}
		return w.Apply(ctx, better, x)
	})
}

// leastGrowth returns the least ratio of a lane's norm after a product to that before.
func leastGrowth(product, x []float64, lanes int) float64 {
	var after, before linalg.Lanes
	for at, v := range x {
		before[at&(lanes-1)] += v * v
		after[at&(lanes-1)] += product[at] * product[at]
	}
	least := math.Inf(1)
	for lane, square := range before {
		if ratio := math.Sqrt(after[lane] / square); ratio < least {
			least = ratio
		}
	}
	return least
}

// solveWhileQuick applies an inverse by conjugate gradients, and returns the vectors that are left.
// They need few steps at any range on a graph that is small or has hubs. On others they are given up
// after a part of what a series costs. With signed weights they go on, since the spectrum can end
// far short of where a series is large, and its rounding would then swamp the product.
func (f *Function) solveWhileQuick(ctx context.Context, vectors [][]float64) ([][]float64, error) {
	const shareOfSeries = 0.15
	a := f.Graph.Whole()
	steps := a.UsualSteps()
	if terms := -math.Log(epsilon) / math.Acosh(1/f.spec.Gain()); terms < maxDegree/2 && !f.Graph.signed {
		share := min(1, vectorsPerBlock/float64(min(len(vectors), Width)))
		steps = int(shareOfSeries * share * terms)
	}
	for k, vector := range vectors {
		x := vector
		for range f.spec.Order() {
			var err error
			x, err = a.SolveShifted(ctx, f.spec.Gain(), x, solverTolerance, steps)
			if errors.Is(err, linalg.ErrNotConverged) && steps != a.UsualSteps() {
				return vectors[k:], nil
			}
			if err != nil {
				return nil, err
			}
		}
		floats.ScaleTo(vector, f.Typical(), x)
	}
	return nil, nil
}

// Entrywise multiplies by the function, to within rounding of the terms of each entry, however small.
// That takes at least as many products as the farthest node is hops away. It is an error if they would
// cost more than a budget, and the vectors are then spoilt.
func (f *Function) Entrywise(ctx context.Context, budget float64, vectors ...[]float64) error {
	s := f.powers()
	affordable := min(budget/f.Graph.BlockCost(), mostPowers+1)
	if s.Len() == 0 || float64(s.Cut(epsilon*s.Size()).Len()) > max(affordable, 1) {
		return f.errTooFar(int(affordable))
	}
	return f.Graph.inBlocks(ctx, vectors, func(w *Worker, x []float64) ([]float64, error) {
		sum, sizes := make([]float64, len(x)), make([]float64, len(x))
		quiet, spent := 0, false
		err := w.polynomials(ctx, s, x, func(k int, power []float64) bool {
			quiet++
			if !addPower(sum, sizes, power, s.terms[k], s.tails[k]) {
				quiet = 0
			}
			spent = float64(k) > affordable
			return spent || quiet == 2 // On a bipartite graph an entry's terms vanish in turn.
		})
		if spent {
			return nil, f.errTooFar(int(affordable))
		}
		return sum, err
	})
}

// addPower adds a term to a sum, and to the sizes of its terms. It reports whether every entry would stay
// as it is, were the tail to follow with the same power.
func addPower(sum, sizes, power []float64, term, tail float64) (quiet bool) {
	floats.AddScaled(sum, term, power)
	size := math.Abs(term)
	quiet = true
	for at, v := range power {
		v = math.Abs(v)
		sizes[at] += size * v
		if (size+tail)*v > epsilon*sizes[at]+underflow {
			quiet = false
		}
	}
	return quiet && (size+tail <= underflow || slices.ContainsFunc(sizes, func(v float64) bool { return v > 0 }))
}
