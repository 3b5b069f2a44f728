package qgrf

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// Features is the sparse matrix Φ, or some consecutive rows of it. It is
// immutable and a mat.Matrix. As in gonum, an index out of range or a vector of
// the wrong length panics.
type Features struct{ m rows.Matrix }

// NewFeatures returns the matrix with the given number of columns whose row i
// has the entries start[i] to start[i+1]−1 of nodes and values, which it keeps.
// It is an error if a row names a node twice or out of range.
func NewFeatures(columns int, start []int, nodes []int32, values []float64) (*Features, error) {
	if columns < 1 || columns > store.MaxNodes {
		return nil, fmt.Errorf("the number of columns is %d, and must be from 1 to %d", columns, store.MaxNodes)
	}
	if len(start) == 0 || start[0] != 0 || !slices.IsSorted(start) || start[len(start)-1] != len(nodes) || len(nodes) != len(values) {
		return nil, errors.New("the row starts must rise from 0 to the number of nodes and values")
	}
	var sorted []int32
	for i := range len(start) - 1 {
		sorted = append(sorted[:0], nodes[start[i]:start[i+1]]...)
		slices.Sort(sorted)
		for k, node := range sorted {
			repeated := k > 0 && node == sorted[k-1]
			if node < 0 || int(node) >= columns || repeated {
				return nil, fmt.Errorf("row %d has column %d twice, or outside [0, %d)", i, node, columns)
			}
		}
	}
	return &Features{rows.Compressed(columns, start, rows.Entries{Node: nodes, Value: values})}, nil
}

// Dims returns the numbers of rows and columns.
func (f *Features) Dims() (r, c int) { return f.m.Len(), f.m.Cols }

// Row returns the nodes at which row i has entries, in order of first visit,
// and the entries. The caller must not change them.
func (f *Features) Row(i int) (nodes []int32, values []float64) { return f.m.Row(i) }

// At returns Φ(i,j).
func (f *Features) At(i, j int) float64 {
	if j < 0 || j >= f.m.Cols {
		panic(mat.ErrColAccess)
	}
	nodes, values := f.Row(i)
	if k := slices.Index(nodes, int32(j)); k >= 0 {
		return values[k]
	}
	return 0
}

// T returns the transpose, without a copy.
func (f *Features) T() mat.Matrix { return mat.Transpose{Matrix: f} }

// NNZ returns the number of stored entries.
func (f *Features) NNZ() int { return f.m.NNZ() }

// Steps returns the number of steps walked, which is 0 after NewFeatures.
func (f *Features) Steps() int64 { return f.m.Steps }

// Work returns the number of arcs that were crossed: the Steps, and those of any exact hops.
func (f *Features) Work() int64 { return f.m.Work() }

// MulVecTo sets dst to Φ·x, or to Φᵀ·x if trans is true. They must not overlap.
func (f *Features) MulVecTo(dst []float64, trans bool, x []float64) {
	r, c := f.Dims()
	if trans {
		r, c = c, r
	}
	if len(dst) != r || len(x) != c {
		panic(mat.ErrShape)
	}
	if !trans {
		for i := range dst {
			nodes, values := f.Row(i)
			dst[i] = linalg.Gather(nodes, values, x)
		}
		return
	}
	clear(dst)
	for i, scale := range x {
		if scale == 0 {
			continue
		}
		nodes, values := f.Row(i)
		values = values[:len(nodes)]
		for k, j := range nodes {
			dst[j] += scale * values[k]
		}
	}
}
