// Package linalg has the sparse linear algebra that gonum lacks: products,
// extreme eigenvalues and conjugate gradients.
package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Operator sets dst to a matrix times x. The two do not overlap.
type Operator func(dst, x []float64)

// Sparse is a matrix with the pattern of a graph.
type Sparse struct {
	Start   []uint32
	Col     []int32
	Val     []float64
	Threads int // for MulVec; 0 means all
}

// OnArcs returns the matrix whose entry on each arc of a is given by value.
func OnArcs(a store.Adjacency, threads int, value func(i, j int, arc uint32) float64) Sparse {
	s := Sparse{Start: a.Start, Col: a.Node, Val: memory.Make[float64](len(a.Node)), Threads: threads}
	parallel.Ranges(threads, a.Len(), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for arc := a.Start[i]; arc < a.Start[i+1]; arc++ {
				s.Val[arc] = value(i, int(a.Node[arc]), arc)
			}
		}
	})
	return s
}

// Map is OnArcs with the pattern of s. The function is given the entry of s.
func (s Sparse) Map(value func(i, j int, v float64) float64) Sparse {
	return OnArcs(store.Adjacency{Start: s.Start, Node: s.Col}, s.Threads, func(i, j int, arc uint32) float64 {
		return value(i, j, s.Val[arc])
	})
}

// Len returns the number of rows.
func (s Sparse) Len() int { return len(s.Start) - 1 }

// ProductCost returns the cost of multiplying a vector by a matrix of some size. Costs are in
// about nanoseconds of one core. They are counted and never timed, so that every machine makes
// the same choices. A row costs as much as four entries.
func ProductCost(rows, entries int) float64 { return float64(entries) + 4*float64(rows) }

// Cost returns the ProductCost of s.
func (s Sparse) Cost() float64 { return ProductCost(s.Len(), len(s.Val)) }

// Abs returns s without its signs.
func (s Sparse) Abs() Sparse {
	return s.Map(func(_, _ int, v float64) float64 { return math.Abs(v) })
}

// Row returns the columns and values of row i.
func (s Sparse) Row(i int) ([]int32, []float64) {
	lo, hi := s.Start[i], s.Start[i+1]
	return s.Col[lo:hi], s.Val[lo:hi]
}

// MulVec is an Operator.
func (s Sparse) MulVec(dst, x []float64) {
	if s.Len() < 1<<14 { // A closure would cost as much as a tiny product.
		s.mulRows(dst, x, 0, s.Len())
		return
	}
	parallel.Ranges(s.Threads, s.Len(), func(lo, hi int) { s.mulRows(dst, x, lo, hi) })
}

func (s Sparse) mulRows(dst, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		cols, vals := s.Row(i)
		dst[i] = Gather(cols, vals, x)
	}
}

// Gather returns the dot product of a sparse row with x.
func Gather(cols []int32, vals, x []float64) float64 {
	vals = vals[:len(cols)]
	sum := 0.0
	for k, j := range cols {
		sum += vals[k] * x[j]
	}
	return sum
}

// Unit returns column i of the identity on n nodes.
func Unit(n, i int) []float64 {
	v := make([]float64, n)
	v[i] = 1
	return v
}

// Power returns sᵏ·z.
func (s Sparse) Power(z []float64, k int) []float64 {
	row := slices.Clone(z)
	spare := make([]float64, s.Len())
	for range k {
		s.MulVec(spare, row)
		row, spare = spare, row
	}
	return row
}

// UpTo returns the numbers from 0 to below n.
func UpTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// DenseOperator returns the product with a matrix.
func DenseOperator(m mat.Matrix) Operator {
	return func(dst, x []float64) { mat.NewVecDense(len(dst), dst).MulVec(m, mat.NewVecDense(len(x), x)) }
}
