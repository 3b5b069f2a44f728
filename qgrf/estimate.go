package qgrf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Operator is a kernel that can be applied to a vector. Both an [Estimate] and
// the exact kernel of package theory are one.
type Operator interface {
	// Dims returns N twice.
	Dims() (r, c int)
	// Apply sets dst to K·x. They may be the same slice. It is an error if
	// either does not have length N.
	Apply(ctx context.Context, dst, x []float64) error
}

// Estimate is a kernel held as the product Φ₁·Φ₂ᵀ·Φ₃·Φ₄ᵀ⋯ of sparse factors. It
// is an Operator and a mat.Matrix, and is safe for concurrent use.
type Estimate struct {
	factors []*Features
	work    int64
}

// scratch holds the vectors that Apply works in. A pool inside an Estimate would
// keep its factors alive for two more collections.
var scratch sync.Pool

// NewProduct returns the product A·Bᵀ·C·Dᵀ⋯ of factors of any shape. With independent factors it is unbiased.
// It is an error unless the shapes fit, and the product is square.
func NewProduct(factors ...*Features) (*Estimate, error) {
	if len(factors) == 0 || slices.Contains(factors, nil) {
		return nil, errors.New("an estimate needs at least one factor, and none may be nil")
	}
	n, _ := factors[0].Dims()
	columns := n // of the product so far
	for k, f := range factors {
		r, c := shapeInProduct(f, k)
		if r != columns {
			return nil, fmt.Errorf("factor %d enters the product as %d × %d, and must have %d rows: every second factor is transposed",
				k+1, r, c, columns)
		}
		columns = c
	}
	if columns != n || n == 0 {
		return nil, fmt.Errorf("the product is %d × %d, and must be square and not empty", n, columns)
	}
	return &Estimate{factors: slices.Clone(factors), work: workOf(factors)}, nil
}

// Squared returns the paper's ΦΦᵀ. For rows of f(U) it is positive semidefinite, but too large on the diagonal.
func (f *Features) Squared() *Estimate { return &Estimate{factors: []*Features{f, f}, work: f.Work()} }

// shapeInProduct returns the shape that a factor has at place k, from 0.
func shapeInProduct(f *Features, k int) (r, c int) {
	r, c = f.Dims()
	if k%2 == 1 {
		return c, r
	}
	return r, c
}

// workOf counts a matrix that is listed twice only once.
func workOf(factors []*Features) (work int64) {
	counted := make(map[*Features]bool, len(factors))
	for _, f := range factors {
		if !counted[f] {
			work += f.Work()
		}
		counted[f] = true
	}
	return work
}

// Work returns the number of arcs that were crossed to draw the estimate, on both sides together.
func (e *Estimate) Work() int64 { return e.work }

// Factors returns the factors, in order.
func (e *Estimate) Factors() []*Features { return slices.Clone(e.factors) }

// Dims returns N twice.
func (e *Estimate) Dims() (r, c int) {
	n := e.factors[0].m.Len()
	return n, n
}

// T returns the transpose, without a copy.
func (e *Estimate) T() mat.Matrix { return mat.Transpose{Matrix: e} }

// At returns one entry. With two factors it reads two rows; with more it costs
// as much as Apply.
func (e *Estimate) At(i, j int) float64 {
	switch len(e.factors) {
	case 1:
		return e.factors[0].At(i, j)
	case 2:
		return dotRows(e.factors[0], i, e.factors[1], j)
	}
	x := make([]float64, e.factors[0].m.Len())
	x[j] = 1
	_ = e.Apply(context.Background(), x, x) // The lengths are right, and the context never ends.
	return x[i]
}

// Dense returns every entry, on so many threads or for 0 on every core.
func (e *Estimate) Dense(ctx context.Context, threads int) (*mat.Dense, error) {
	if len(e.factors) == 2 {
		return rows.Product(ctx, e.factors[0], e.factors[1], threads)
	}
	n, _ := e.Dims()
	dense := mat.NewDense(n, n, nil)
	return dense, parallel.Each(ctx, threads, n, func(j int) error {
		column := linalg.Unit(n, j)
		err := e.Apply(ctx, column, column)
		dense.SetCol(j, column)
		return err
	})
}

func dotRows(a *Features, i int, b *Features, j int) float64 {
	nodesA, valuesA := a.Row(i)
	nodesB, valuesB := b.Row(j)
	find := func(node int32) int { return slices.Index(nodesB, node) }
	if min(len(nodesA), len(nodesB)) > 64 {
		place := make(map[int32]int, len(nodesB))
		for k, node := range nodesB {
			place[node] = k + 1
		}
		find = func(node int32) int { return place[node] - 1 }
	}
	sum := 0.0
	for k, node := range nodesA {
		if l := find(node); l >= 0 {
			sum += valuesA[k] * valuesB[l]
		}
	}
	return sum
}

// Apply implements Operator, in time linear in the entries of the factors.
func (e *Estimate) Apply(ctx context.Context, dst, x []float64) error {
	n, _ := e.Dims()
	if len(dst) != n || len(x) != n {
		return fmt.Errorf("the vectors have lengths %d and %d, and the kernel has %d nodes", len(dst), len(x), n)
	}
	longest := n
	for _, f := range e.factors {
		longest = max(longest, f.m.Len(), f.m.Cols)
	}
	spare, ok := scratch.Get().(*[2][]float64)
	if !ok {
		spare = new([2][]float64)
	}
	defer scratch.Put(spare)
	from := x
	for k, f := range slices.Backward(e.factors) {
		if err := ctx.Err(); err != nil {
			return err
		}
		length, _ := shapeInProduct(f, k)
		to := dst // The last product goes straight there, unless it also reads x.
		if k > 0 || len(e.factors) == 1 {
			spare[k%2] = slices.Grow(spare[k%2][:0], longest)
			to = spare[k%2][:length]
		}
		f.MulVecTo(to, k%2 == 1, from)
		from = to
	}
	copy(dst, from)
	return nil
}
