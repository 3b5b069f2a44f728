package walkers

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/qgrf"
)

// Matrix is U on a graph.
type Matrix struct {
	Graph  *graphs.Graph
	Spec   kernel.Spec
	U      linalg.Sparse
	Rho    float64 // ρ(U)
	AbsU   linalg.Sparse
	RhoAbs float64 // ρ(|U|), or a bound on it
}

// NewMatrix returns a kernel's U, on a graph that has some nodes.
func NewMatrix(ctx context.Context, g *graphs.Graph, k qgrf.Kernel, threads int) (*Matrix, error) {
	o := &Matrix{Graph: g, Spec: k}
	err := o.Spec.Validate()
	if err != nil {
		return nil, err
	}
	adjacency := o.Adjacency()
	if o.Spec, err = o.Spec.On(ctx, adjacency, threads); err != nil {
		return nil, err
	}
	if o.U, err = o.Spec.Matrix(ctx, adjacency, threads); err != nil {
		return nil, err
	}
	// D^(−1/2)·|W|·D^(−1/2) is similar to a stochastic matrix, so its radius is 1.
	o.AbsU = o.U
	if g.NumEdges() > 0 {
		o.Rho = o.Spec.Gain()
		o.RhoAbs = o.Spec.Gain()
	}
	if !g.Signed() {
		return o, nil
	}
	o.AbsU = o.U.Abs()
	if !o.Spec.Normalised() {
		o.RhoAbs, err = linalg.Radius(ctx, o.AbsU)
	} else {
		o.Rho, err = linalg.Radius(ctx, o.U)
	}
	return o, err
}

// Adjacency returns the graph's arrays.
func (o *Matrix) Adjacency() store.Adjacency { return o.Graph.Adjacency() }

// MulDenseRow sets row i of dst to that of U·x.
func (o *Matrix) MulDenseRow(dst, x *mat.Dense, i int) {
	clear(dst.RawRowView(i))
	nodes, entries := o.U.Row(i)
	for k, j := range nodes {
		floats.AddScaled(dst.RawRowView(i), entries[k], x.RawRowView(int(j)))
	}
}
