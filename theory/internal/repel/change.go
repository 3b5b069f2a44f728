package repel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"

	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// This file applies the Δ to vectors, and gives it to the figures of the series.

// cutSeries is the part of f that the walkers deposit, cut where the rest cannot matter.
type cutSeries struct {
	f     []float64 // with zeros for the exact hops
	steps int       // the number of aₛ that matter
	Left  float64   // bounds the spectral norm of the terms of Δ that are left out
}

// cut returns a series that makes Δ accurate to tol, relative to its first term,
// and has at least the given depth.
//
// Let tₛ be the sum of |fₖ|·ρ(|U|)ᵏ over k > s. Step s adds at most 2·tₛ² to the norm of Δ.
func (m *Repulsion) cut(tol float64, depth int) (cutSeries, error) {
	for terms := max(32, 2*m.Walks.ExactHops, 2*depth); terms <= 4*variance.MaxDepth; terms *= 2 {
		f := m.Spec.Terms(terms)
		clear(f[:m.Walks.ExactHops+1])
		tails := make([]float64, terms)
		for k := terms - 1; k > 0; k-- {
			tails[k-1] = tails[k] + math.Abs(f[k])*math.Pow(m.RhoAbs, float64(k))
		}
		// If the later half of the terms is negligible, then so are those beyond it.
		cutShort := m.Spec.Degree() >= terms && (m.Spec.Degree() < math.MaxInt || tails[terms/2] > tol*tails[0])
		if cutShort {
			continue
		}
		last := max(depth, slices.IndexFunc(tails, func(t float64) bool { return t <= tol*tails[0] }), 1)
		s := cutSeries{f: f[:last+1], steps: 1, Left: 4 * tails[0] * tails[last] * float64(last)}
		if m.FirstOnly {
			return s, nil
		}
		s.steps = max(depth, slices.IndexFunc(tails, func(t float64) bool { return t <= math.Sqrt(tol)*tails[0] }), 1)
		s.Left += 2 * floats.Dot(tails[s.steps:], tails[s.steps:])
		return s, nil
	}
	return cutSeries{}, variance.ErrTooDeep
}

// NewWorker returns one for n nodes. Without a Repulsion it has only its block.
func (m *Repulsion) NewWorker(n int) *Worker {
	return &Worker{Repulsion: m, Block: walkers.NewBlock(n)}
}

// Worker is one thread's scratch space for products with S and Δ.
type Worker struct {
	*Repulsion
	Block   *walkers.Block
	blocks  [][]float64
	squares linalg.Sparse // U, squared entry by entry
	decks   [2][]float64
}

// scratch returns some blocks, with whatever their last use left in them.
func (r *Worker) scratch(count int) [][]float64 {
	for len(r.blocks) < count {
		r.blocks = append(r.blocks, make([]float64, r.U.Len()*width))
	}
	return r.blocks[:count]
}

// subtractDecksTimes takes S(a)·v from dst. With w = a/(d − 1), that is
// (U²·(d·w))∘v − U·(w∘(U·v)), where U² is squared entry by entry.
func (r *Worker) subtractDecksTimes(dst, a, v []float64) {
	if r.decks[0] == nil {
		r.squares = r.U.Map(func(_, _ int, u float64) float64 { return u * u })
		r.decks = [2][]float64{make([]float64, len(v)), make([]float64, len(v))}
	}
	weighted, product := r.decks[0], r.decks[1]
	r.U.MulBlock(product, v)
	r.timesDeckWeights(weighted, a, func(degree float64) float64 { return 1 / (degree - 1) })
	floats.Mul(weighted, product)
	r.U.MulBlock(product, weighted)
	floats.Add(dst, product)

	r.timesDeckWeights(weighted, a, func(degree float64) float64 { return degree / (degree - 1) })
	r.squares.MulBlock(product, weighted)
	floats.Mul(product, v)
	floats.Sub(dst, product)
}

// timesDeckWeights sets dst to a times a function of the degree, or 0 where there is no choice of arc.
func (r *Worker) timesDeckWeights(dst, a []float64, weight func(degree float64) float64) {
	for x := range r.U.Len() {
		scale := 0.0
		if degree := r.Graph.Degree(x); degree > 1 {
			scale = weight(float64(degree))
		}
		for at := x * width; at < (x+1)*width; at++ {
			dst[at] = scale * a[at]
		}
	}
}

// apply sets dst to Δ·z for a block z.
func (r *Worker) apply(ctx context.Context, dst []float64, f []float64, met meetings, z []float64) error {
	blocks := r.scratch(len(met) + 2)
	middle, sum, spare := blocks[:len(met)], blocks[len(met)], blocks[len(met)+1]

	// Hₛ·z = fₛ·z + U·Hₛ₊₁·z, so one pass from the last term gives each middle[s] = −S(aₛ)·Hₛ₊₁·z.
	for _, b := range blocks {
		clear(b)
	}
	for s := len(f) - 1; s >= 1; s-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.U.MulBlock(spare, sum)
		floats.AddScaledTo(sum, spare, f[s], z)
		if s <= len(met) {
			r.subtractDecksTimes(middle[s-1], met[s-1], sum)
		}
	}

	// Σₛ Hₛ₊₁·middle[s] = Σⱼ Uʲ·Σₛ f_{s+1+j}·middle[s], by Horner's rule.
	clear(dst)
	for j := len(f) - 2; j >= 0; j-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.U.MulBlock(spare, dst)
		copy(dst, spare)
		for s, b := range middle[:min(len(middle), len(f)-1-j)] {
			floats.AddScaled(dst, f[s+1+j], b)
		}
	}
	return nil
}

// Error adds Δ, summed over the rows, to the columns of the error.
type Error struct {
	cutSeries
	first []float64
	exact meetings // nil if each sample estimates them
}

// productsPerAxpy is about how many sums of two blocks take as long as a sparse product of one.
const productsPerAxpy = 4

// products returns about how many sparse products Δ takes for one column, and how many
// more it takes to find the aₛ by columns.
func (s cutSeries) products() (apply, meet float64) {
	steps, terms := float64(s.steps), float64(len(s.f))
	return 2*terms + 3*steps + steps*terms/productsPerAxpy, 2.5 * steps * (steps - 1)
}

// ColumnProducts returns about how many sparse products a column of Δ takes, to some tolerance.
func (m *Repulsion) ColumnProducts(tol float64) (float64, error) {
	s, err := m.cut(tol, 0)
	apply, meet := s.products()
	if m.U.Len() > maxDenseMeetings {
		apply += meet
	}
	return apply, err
}

// NewError finds the aₛ, unless the columns are to be sampled.
func (m *Repulsion) NewError(ctx context.Context, tol float64, sampled bool) (_ *Error, err error) {
	e := &Error{first: m.firstMeetings()}
	if e.cutSeries, err = m.cut(tol, 0); err != nil {
		return nil, err
	}
	n := m.U.Len()
	if err := variance.CheckVectors(width*(2*e.steps+8)*parallel.Workers(m.Threads, n), n); err != nil {
		return nil, err
	}
	switch {
	case e.steps == 1 || n <= maxDenseMeetings:
		e.exact, err = m.denseMeetings(ctx, e.first, e.steps)
	case !sampled:
		e.exact, err = m.columnMeetings(ctx, e.first, e.steps)
	}
	return e, err
}

// Add adds Δ·z to change. If the aₛ are estimated, the square of their noise would pass for
// error. So it takes the mean of two estimates, and returns that square by lane.
func (e *Error) Add(ctx context.Context, r *Worker, change, z []float64, rng *rand.Rand) (noise [width]float64, err error) {
	estimates := [][]float64{make([]float64, len(z))}
	if e.exact == nil {
		estimates = append(estimates, make([]float64, len(z)))
	}
	for _, estimate := range estimates {
		met := e.exact
		if met == nil {
			if met, err = r.sampledMeetings(ctx, e.first, e.steps, rng); err != nil {
				return noise, err
			}
		}
		if err := r.apply(ctx, estimate, e.f, met, z); err != nil {
			return noise, err
		}
		floats.AddScaled(change, 1/float64(len(estimates)), estimate)
	}
	for at, last := range estimates[len(estimates)-1] {
		half := (estimates[0][at] - last) / 2
		noise[at%width] += half * half
	}
	return noise, nil
}

// RowChange returns Δ for row i, as a dense matrix with terms to at least the given depth.
func (m *Repulsion) RowChange(ctx context.Context, i, depth int) (*mat.Dense, error) {
	n := m.U.Len()
	s, err := m.cut(1e-14, min(depth, m.Spec.Degree()))
	if err != nil {
		return nil, err
	}
	products, _ := s.products()
	if n > variance.MaxDense || products*float64(n)*m.U.Cost() > variance.EntryBudget {
		return nil, fmt.Errorf("%w: for repelling walks it takes a dense covariance, from %.0f sparse products a column",
			variance.ErrTooLarge, products)
	}
	first := make([]float64, n)
	first[i] = m.firstMeetings()[i]
	met, err := m.denseMeetings(ctx, first, s.steps)
	if err != nil {
		return nil, err
	}
	change := mat.NewDense(n, n, nil)
	r := m.NewWorker(n)
	b := r.Block
	for job := 0; job*width < n; job++ {
		columns := walkers.ColumnsOf(job, n)
		b.Reset(columns)
		if err := r.apply(ctx, b.Sums[0], s.f, met, b.Power); err != nil {
			return nil, err
		}
		for y := range n {
			copy(change.RawRowView(y)[job*width:], b.Sums[0][y*width:][:len(columns)])
		}
	}
	return change, nil
}
