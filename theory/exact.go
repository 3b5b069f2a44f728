package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// Exact is the kernel itself as a qgrf.Operator, in memory linear in the graph. It is safe for
// concurrent use.
type Exact struct {
	graph        *spectral.Graph
	kernel, root *spectral.Function
	radius       float64 // ρ(U) over the kernel's gain
	entrywise    float64 // the budget of such a product, or 0 for the usual ones
}

// NewExact returns the kernel k on g. Its products use the given number of
// threads, or every core for 0.
func NewExact(ctx context.Context, g *graphs.Graph, k qgrf.Kernel, threads int) (*Exact, error) {
	if err := cmp.Or(checkGraph(g), k.Validate()); err != nil {
		return nil, err
	}
	graph, err := spectral.New(ctx, g, k, threads)
	if err != nil {
		return nil, err
	}
	e := &Exact{graph: graph, kernel: graph.Kernel(k), root: graph.Root(k), radius: 1}
	if g.NumEdges() == 0 || g.Signed() && k.Normalised() {
		e.radius, err = linalg.Radius(ctx, graph.Whole())
	}
	return e, err
}

func checkGraph(g *graphs.Graph) error {
	if g == nil || g.NumNodes() == 0 {
		return errors.New("the graph has no nodes")
	}
	return nil
}

// Entrywise returns the kernel with products that are accurate in every entry,
// however small, and not only relative to the largest. They take at least as
// many sparse products as the farthest node is hops away. Past σ = 110 an inverse
// would take too many, and is only as accurate as without this.
func (e *Exact) Entrywise() *Exact { return e.EntrywiseWithin(entrywiseBudget) }

// EntrywiseWithin is Entrywise, with products that fail once they pass a budget. A second is about 1e9.
func (e *Exact) EntrywiseWithin(budget float64) *Exact {
	entrywise := *e
	entrywise.entrywise = budget
	return &entrywise
}

// Dims returns N twice.
func (e *Exact) Dims() (r, c int) { return e.graph.Len(), e.graph.Len() }

// Apply implements qgrf.Operator, to within rounding.
func (e *Exact) Apply(ctx context.Context, dst, x []float64) error {
	if err := e.copyTo(dst, x); err != nil {
		return err
	}
	return e.ApplyAll(ctx, [][]float64{dst})
}

// ApplyAll replaces each vector by its product with the kernel. Eight at once cost about as much as two.
func (e *Exact) ApplyAll(ctx context.Context, vectors [][]float64) error {
	for _, x := range vectors {
		if err := e.copyTo(x, x); err != nil {
			return err
		}
		if size := floats.Norm(x, 1); math.IsNaN(size) || math.IsInf(size, 0) {
			return fmt.Errorf("the vector's entries sum to %v, and must be finite", size)
		}
	}
	spec := e.graph.Spec
	if spec.Family() == kernel.Polynomial { // Its given terms cancel less than those of their square.
		return e.truncated(spec.Degree()).applyAll(ctx, vectors...)
	}
	return e.multiply(ctx, e.kernel, e.entrywise, vectors...)
}

// entrywiseBudget is some minutes of products.
const entrywiseBudget = 2e11

func (e *Exact) multiply(ctx context.Context, f *spectral.Function, entrywise float64, vectors ...[]float64) error {
	if entrywise > 0 && f.HasPowers() {
		return tooLarge(f.Entrywise(ctx, entrywise, vectors...))
	}
	return tooLarge(f.Apply(ctx, vectors...))
}

// tooLarge gives a series that is too long the cause ErrTooLarge.
func tooLarge(err error) error {
	if errors.Is(err, spectral.ErrTooFar) {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return err
}

// Root sets dst to f(U)·x, the mean of Φ·x, as accurately as Entrywise would. They may be the
// same slice.
func (e *Exact) Root(ctx context.Context, dst, x []float64) error {
	if err := e.copyTo(dst, x); err != nil {
		return err
	}
	if e.graph.Spec.BranchesAtMinusOne() && !e.root.HasPowers() {
		return fmt.Errorf("%w: the terms of the features' series fall too slowly", ErrTooLarge)
	}
	return e.multiply(ctx, e.root, entrywiseBudget, dst)
}

func (e *Exact) copyTo(dst, x []float64) error {
	if n := e.graph.Len(); len(dst) != n || len(x) != n {
		return fmt.Errorf("the vectors have lengths %d and %d, and the kernel has %d nodes", len(dst), len(x), n)
	}
	copy(dst, x)
	return nil
}

// Dense returns every entry. It is an error if they cannot fit in memory.
func (e *Exact) Dense(ctx context.Context) (*mat.Dense, error) {
	n := e.graph.Len()
	if err := memory.Check(8*float64(n)*float64(n), fmt.Sprintf("a dense kernel on %d nodes", n)); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	k := mat.NewDense(n, n, nil)
	columns := make([][]float64, n)
	for j := range columns {
		k.Set(j, j, 1)
		columns[j] = k.RawRowView(j)
	}
	if err := e.ApplyAll(ctx, columns); err != nil {
		return nil, err
	}
	return k, nil
}

// Truncated returns the baseline (f₀ + f₁·U + ⋯ + fₙ·Uⁿ)², which is the features
// with no walks at all. It is biased, and a product with it is 2n sparse ones.
// With n ≤ 0 it is a multiple of the identity.
func (e *Exact) Truncated(n int) qgrf.Operator { return e.truncated(max(n, 0)) }

func (e *Exact) truncated(n int) baseline {
	return baseline{e, spectral.Powers(e.graph.Spec.Terms(n+1), e.graph.Spec.Gain()), 2}
}

// Chebyshev returns the baseline that a numerical analyst would pick: the kernel's
// expansion in Chebyshev polynomials of U, cut at the given degree. A product with
// it is that many sparse ones. It is biased, and near the best of its degree.
func (e *Exact) Chebyshev(degree int) qgrf.Operator {
	return baseline{e, spectral.Chebyshev(e.graph.Spec.AtGap, e.radius, max(degree, 0)), 1}
}

// baseline is a power of a polynomial.
type baseline struct {
	exact  *Exact
	series spectral.Series
	power  int
}

func (b baseline) Dims() (r, c int) { return b.exact.Dims() }

func (b baseline) Apply(ctx context.Context, dst, x []float64) error {
	if err := b.exact.copyTo(dst, x); err != nil {
		return err
	}
	return b.applyAll(ctx, dst)
}

func (b baseline) applyAll(ctx context.Context, vectors ...[]float64) error {
	for range b.power {
		if err := b.exact.graph.Apply(ctx, b.series, vectors...); err != nil {
			return err
		}
	}
	return nil
}
