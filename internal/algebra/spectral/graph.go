// Package spectral owns products with a function of the graph, such as a kernel or its root. It
// decides where a series is cut, whether to sum it around a node or over the whole graph, what
// that costs, and the memory that it may take.
//
// A [Graph] gives a [Function]. Ask that for [Function.Columns] to a stated error, or for its
// products with any vectors. A caller with a loop of its own takes a [Series] and a [Worker].
//
// The matrix A is the kernel's U over its gain, so its eigenvalues lie in [−1, 1]. Every bound
// covers the terms left out, rounding, and the error in the radius by which A was scaled.
package spectral

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Width is the number of vectors that are multiplied at once. A block holds them by rows.
const Width = linalg.Width

// epsilon is the greatest relative error of one operation.
const epsilon = 0x1p-53

// Graph is the matrix A of a kernel on a graph, with A(x,y) = scale(x)·W(x,y)·scale(y). It
// builds no table until the whole of A is asked for. It is safe for concurrent use.
type Graph struct {
	store.Adjacency
	Spec    kernel.Spec // with its gain on this graph
	Threads int

	common float64 // the scale of every node, or 0 if the weights are normalised
	signed bool
	// rounding is the relative error of an entry of one product, and scaleError that of common.
	rounding, scaleError float64

	whole, wholeUnsigned func() linalg.Sparse
	leastShare           func() float64
}

// New takes some sparse products if the weights are not normalised, and no time otherwise.
func New(ctx context.Context, graph *graphs.Graph, spec kernel.Spec, threads int) (g *Graph, err error) {
	a := graph.Adjacency()
	g = &Graph{Adjacency: a, Threads: threads, signed: graph.Signed()}
	if g.Spec, err = spec.On(ctx, a, threads); err != nil {
		return nil, err
	}
	g.leastShare = sync.OnceValue(g.findLeastShare)
	g.whole = sync.OnceValue(g.build)
	g.wholeUnsigned = sync.OnceValue(func() linalg.Sparse { return g.Whole().Abs() })

	// A row's sum rounds once for each arc, and so may the sum in its scale. The rest is a few operations.
	const otherOperations = 4
	g.rounding = 2 * epsilon * float64(graph.GreatestDegree()+otherOperations)
	if spec.Normalised() {
		return g, nil
	}
	radius := g.Spec.Gain() // Raw weights get it back as their gain, so its error does no harm.
	if !spec.RawWeights() {
		radius, g.scaleError, err = walkmat.RawRadius(ctx, a, threads)
	}
	g.common = 1 / math.Sqrt(cmp.Or(radius, 1))
	return g, err
}

func (g *Graph) scale(x int32) float64 {
	switch {
	case g.common != 0:
		return g.common
	case g.Weight == nil:
		return walkmat.InverseRoot(g.Start[x+1] - g.Start[x])
	}
	return 1 / math.Sqrt(g.Strength(int(x)))
}

func (g *Graph) build() linalg.Sparse {
	scales := make([]float64, g.Len())
	for x := range scales {
		scales[x] = g.scale(int32(x))
	}
	return linalg.OnArcs(g.Adjacency, g.Threads, func(x, y int, arc uint32) float64 {
		return g.WeightOf(arc) * scales[min(x, y)] * scales[max(x, y)]
	})
}

// Whole returns A.
func (g *Graph) Whole() linalg.Sparse { return g.whole() }

// HasLeadingVector reports whether each component has the eigenvalue 1, with an eigenvector in
// proportion to the root of each node's total weight.
func (g *Graph) HasLeadingVector() bool { return g.common == 0 && !g.signed }

// vectorsPerBlock is how many lone vectors cost as much to multiply as a block.
const vectorsPerBlock = 2

// ProductCost returns the cost of multiplying a vector by A, in the units of linalg.ProductCost.
func (g *Graph) ProductCost() float64 { return linalg.ProductCost(g.Len(), len(g.Node)) }

// BlockCost returns that of multiplying a block by A.
func (g *Graph) BlockCost() float64 { return vectorsPerBlock * g.ProductCost() }

// ColumnsCost returns the cost of some columns of a series, over the whole graph.
func (g *Graph) ColumnsCost(columns int, s Series) float64 {
	return float64(Blocks(columns)) * float64(s.Len()) * g.BlockCost()
}

// Blocks returns the number of blocks that hold some vectors.
func Blocks(vectors int) int { return (vectors + Width - 1) / Width }

// InBlock returns those of some things that go in one block.
func InBlock[T any](all []T, block int) []T { return all[block*Width : min(len(all), (block+1)*Width)] }
