package theory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// Exact is the kernel itself as a qgrf.Operator, in memory linear in the graph.
// Inverses are applied by conjugate gradients, and the other kernels by their
// own Taylor series. It is safe for concurrent use.
type Exact struct {
	*operator
	entrywise bool
}

// NewExact returns the kernel k on g. Its products use the given number of
// threads, or every core for 0.
func NewExact(ctx context.Context, g *graphs.Graph, k qgrf.Kernel, threads int) (*Exact, error) {
	o, err := newOperator(ctx, g, k, threads)
	if err != nil {
		return nil, err
	}
	return &Exact{operator: o}, nil
}

// Entrywise returns the kernel with products that are accurate in every entry,
// however small, and not only relative to the largest. They take at least as
// many sparse products as the farthest node is hops away. With ρ(|U|) above
// 0.999 an inverse would take too many, and stays with conjugate gradients.
func (e *Exact) Entrywise() *Exact { return &Exact{e.operator, true} }

// Dims returns N twice.
func (e *Exact) Dims() (r, c int) { return e.u.Len(), e.u.Len() }

// Apply implements qgrf.Operator, to within rounding.
func (e *Exact) Apply(ctx context.Context, dst, x []float64) error {
	if err := e.checkLengths(dst, x); err != nil {
		return err
	}
	if size := floats.Norm(x, 1); math.IsNaN(size) || math.IsInf(size, 0) {
		return fmt.Errorf("the vector's entries sum to %v, and must be finite", size)
	}
	if e.spec.Family() == kernel.Polynomial {
		return e.Truncated(e.spec.Degree()).Apply(ctx, dst, x)
	}
	inverse := e.spec.Family() == kernel.Laplacian || e.spec.Family() == kernel.Resolvent
	if !inverse || e.entrywise && e.rhoAbs <= 0.999 {
		return e.applySeries(ctx, dst, slices.Clone(x))
	}
	for range e.spec.Order() {
		var err error
		if x, _, err = linalg.SolveShifted(ctx, e.u.MulVec, x, 1e-15); err != nil {
			return err
		}
	}
	first, _ := kernelRatio(e.spec)
	floats.ScaleTo(dst, first, x)
	return nil
}

func (e *Exact) checkLengths(dst, x []float64) error {
	if n := e.u.Len(); len(dst) != n || len(x) != n {
		return fmt.Errorf("the vectors have lengths %d and %d, and the kernel has %d nodes", len(dst), len(x), n)
	}
	return nil
}

func (e *Exact) applySeries(ctx context.Context, dst, term []float64) error {
	first, ratio := kernelRatio(e.spec)
	phase := [4]float64{1, 1, 1, 1}
	if e.spec.Family() == kernel.Cosine {
		sin, cos := math.Sincos(e.spec.Param())
		phase = [4]float64{cos, sin, -cos, -sin}
	}
	floats.Scale(first, term)
	clear(dst)
	size, spare := make([]float64, len(term)), make([]float64, len(term))
	// On a bipartite graph an entry's terms vanish in turn, so it takes two
	// quiet terms to stop.
	for n, quiet := 0, 0; quiet < 2; n++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		floats.AddScaled(dst, phase[n%4], term)
		next := ratio(float64(n + 1))
		tol, floor := 1e-16*(1-next*e.rho), 1e-300
		if !e.entrywise {
			floor = max(floor, tol*floats.Norm(dst, math.Inf(1)))
		}
		quiet++
		for i, v := range term {
			size[i] += math.Abs(v)
			if tol <= 0 || math.Abs(v) > max(tol*size[i], floor) {
				quiet = 0
			}
		}
		e.u.MulVec(spare, term)
		floats.ScaleTo(term, next, spare)
	}
	return nil
}

func (e *Exact) column(ctx context.Context, j int) ([]float64, error) {
	x := unitVector(e.u.Len(), j)
	return x, e.Apply(ctx, x, x)
}

// Dense returns every entry. It is an error if they cannot fit in memory.
func (e *Exact) Dense(ctx context.Context) (*mat.Dense, error) {
	n := e.u.Len()
	if err := memory.Check(8*float64(n)*float64(n), fmt.Sprintf("a dense kernel on %d nodes", n)); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	k := mat.NewDense(n, n, nil)
	for j := range n {
		column, err := e.column(ctx, j)
		if err != nil {
			return nil, err
		}
		k.SetRow(j, column)
	}
	return k, nil
}
