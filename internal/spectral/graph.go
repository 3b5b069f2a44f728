package spectral

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/store"
	"github.com/graphrf/qgrf/internal/walkmat"
)

// Width is the number of vectors that are multiplied at once. A block holds them by rows.
const Width = linalg.Width

// Graph is the matrix A of a kernel on a graph, with A(x,y) = scale(x)·W(x,y)·scale(y). It
// builds no table until the whole of A is asked for. It is safe for concurrent use.
type Graph struct {
	store.Adjacency
	Spec    kernel.Spec // with its gain on this graph
	Threads int

	common float64 // the scale of every node, or 0 if the weights are normalised
	whole  func() linalg.Sparse
}

// New takes some sparse products if the weights are not normalised, and no time otherwise.
func New(ctx context.Context, a store.Adjacency, spec kernel.Spec, threads int) (g *Graph, err error) {
	g = &Graph{Adjacency: a, Threads: threads}
	if g.Spec, err = spec.On(ctx, a, threads); err != nil {
		return nil, err
	}
	g.whole = sync.OnceValue(g.build)
	if spec.Normalised() {
		return g, nil
	}
	radius := g.Spec.Gain()
	if !spec.RawWeights() {
		radius, err = walkmat.RawRadius(ctx, a, threads)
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

// BlockCost returns the cost of multiplying a block by a matrix of some size. Costs here are
// in about nanoseconds of one core, but are counted and never timed, so that every machine
// makes the same choices. A row costs as much as four arcs.
func BlockCost(nodes, arcs int) float64 { return 2 * (float64(arcs) + 4*float64(nodes)) }

// ColumnsCost returns the cost of some columns of an expansion, over the whole graph.
func (g *Graph) ColumnsCost(columns int, c Expansion) float64 {
	return float64(Blocks(columns)) * float64(len(c)) * BlockCost(g.Len(), len(g.Node))
}

// Blocks returns the number of blocks that hold some vectors.
func Blocks(vectors int) int { return (vectors + Width - 1) / Width }

// Operator returns the kernel with the methods of a qgrf.Operator, and one for many vectors at once.
func (g *Graph) Operator(c Expansion) Operator { return Operator{g, c} }

// Operator is an expansion on a graph.
type Operator struct {
	graph *Graph
	terms Expansion
}

// Dims returns N twice.
func (o Operator) Dims() (r, c int) { return o.graph.Len(), o.graph.Len() }

// Apply sets dst to the product with x.
func (o Operator) Apply(ctx context.Context, dst, x []float64) error {
	copy(dst, x)
	return o.ApplyAll(ctx, [][]float64{dst})
}

// ApplyAll replaces each vector by its product. They must all have length N.
func (o Operator) ApplyAll(ctx context.Context, vectors [][]float64) error {
	return EachBlock(ctx, o.graph.Whole(), Blocks(len(vectors)), func(w *Worker, job int) error {
		some := vectors[job*Width : min(len(vectors), (job+1)*Width)]
		x := w.Input()
		for lane, vector := range some {
			for i, v := range vector {
				x[i*Width+lane] = v
			}
		}
		product, err := w.Apply(ctx, o.terms, x)
		for lane, vector := range some {
			for i := 0; err == nil && i < len(vector); i++ {
				vector[i] = product[i*Width+lane]
			}
		}
		return err
	})
}
