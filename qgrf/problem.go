package qgrf

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// Problem is what an Estimator is asked to estimate: a kernel on a graph.
type Problem struct {
	Graph   *graphs.Graph
	Kernel  Kernel
	Seed    uint64
	Threads int // 0 means every core; no result depends on it
}

// Validate returns an error that names the first value outside its range.
func (p Problem) Validate() error {
	if p.Graph == nil || p.Graph.NumNodes() == 0 {
		return errors.New("the graph has no nodes")
	}
	return p.ValidateSettings()
}

// ValidateSettings is Validate for a problem whose graph is still to be read.
func (p Problem) ValidateSettings() error {
	if p.Threads < 0 {
		return fmt.Errorf("the number of threads is %d, and must be at least 1, or 0 for every core", p.Threads)
	}
	return p.Kernel.Validate()
}

// U returns the matrix whose powers the features estimate: E[Φ] = Σ fₖ·Uᵏ, with the
// fₖ of Kernel.Series. It takes 16 bytes an edge.
func (p Problem) U(ctx context.Context) (*Matrix, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	spec, err := p.Kernel.On(ctx, p.Graph.Adjacency(), p.Threads)
	if err != nil {
		return nil, err
	}
	u, err := spec.Matrix(ctx, p.Graph.Adjacency(), p.Threads)
	if err != nil {
		return nil, err
	}
	return &Matrix{u}, nil
}

// Matrix is a symmetric matrix with an entry for each edge. It is immutable and a
// mat.Matrix. As in gonum, an index out of range panics.
type Matrix struct{ s linalg.Sparse }

// Row returns the neighbours of node i in increasing order, and their entries.
// The caller must not change them.
func (m *Matrix) Row(i int) (nodes []int32, values []float64) { return m.s.Row(i) }

// Dims returns N twice.
func (m *Matrix) Dims() (r, c int) { return m.s.Len(), m.s.Len() }

// At returns one entry.
func (m *Matrix) At(i, j int) float64 {
	if j < 0 || j >= m.s.Len() {
		panic(mat.ErrColAccess)
	}
	nodes, values := m.s.Row(i)
	if k, found := slices.BinarySearch(nodes, int32(j)); found {
		return values[k]
	}
	return 0
}

// T returns m, which is symmetric.
func (m *Matrix) T() mat.Matrix { return m }

// checkCount returns an error unless a count is from 1 to its limit.
func checkCount(what string, count, most int) error {
	if count < 1 || count > most {
		return fmt.Errorf("%s is %d, and must be from 1 to %d", what, count, most)
	}
	return nil
}
