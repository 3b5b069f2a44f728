package audit

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// classes are the hop distances from 0 to 11, and all greater ones together.
const classes = 13

// reference is what is known of the problem, by entry.
type reference struct {
	root, kernel, mean []float64 // the mean is one of the other two
	class              []uint8
	norms              [classes]float64 // squared, of the mean
	// These are nil if the mean was given as a matrix.
	u *qgrf.Matrix
	f *kernel.Sequence
}

// given reports whether the mean came as a matrix, and not from a kernel.
func (r *reference) given() bool { return r.u == nil }

// matters reports whether the mean at a hop distance is large enough to test.
func (r *reference) matters(class int) bool {
	return r.norms[class] > negligible*negligible*floats.Max(r.norms[:])
}

func (r *reference) setMean(of Target) {
	r.mean = r.root
	if of == Kernel {
		r.mean = r.kernel
	}
	for k, v := range r.mean {
		r.norms[r.class[k]] += v * v
	}
}

func givenReference(mean *mat.Dense, class []uint8, of Target) *reference {
	r := &reference{kernel: mean.RawMatrix().Data, class: class}
	if of == Features {
		var square mat.Dense
		square.Mul(mean, mean.T())
		r.root, r.kernel = mean.RawMatrix().Data, square.RawMatrix().Data
	}
	r.setMean(of)
	return r
}

func newReference(ctx context.Context, p qgrf.Problem, of Target) (r *reference, err error) {
	n := p.Graph.NumNodes()
	r = &reference{class: slices.Repeat([]uint8{classes - 1}, n*n), f: kernel.NewSequence(p.Kernel.Terms)}
	for i := range n {
		hops(p.Graph, i, r.class[i*n:][:n])
	}
	if r.root, err = exactMean(ctx, p, Features); err != nil {
		return nil, err
	}
	if r.kernel, err = exactMean(ctx, p, Kernel); err != nil {
		return nil, err
	}
	r.setMean(of)
	if floats.Max(r.norms[:]) == 0 {
		return nil, fmt.Errorf("kernel %v is zero on this graph, so there is no mean to test", p.Kernel)
	}
	r.u, err = p.U(ctx)
	return r, err
}

// exactMean returns f(U) or the kernel, by rows.
func exactMean(ctx context.Context, p qgrf.Problem, of Target) ([]float64, error) {
	n := p.Graph.NumNodes()
	spec := p.Kernel
	// Near its branch point the root's terms fall too slowly to be summed.
	const late = 500
	f := spec.Terms(late + 1)
	if of == Features && spec.BranchesAtMinusOne() && math.Abs(f[late])*math.Pow(spec.Gain(), late) > 1e-16*f[0] {
		spectrum, err := theory.Factorize(ctx, p.Graph, p.Kernel)
		if err != nil {
			return nil, err
		}
		return spectrum.Root().RawMatrix().Data, nil
	}
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, 1)
	if err != nil {
		return nil, err
	}
	apply := exact.Root
	if of == Kernel {
		apply = exact.Entrywise().Apply
	}
	mean := make([]float64, n*n)
	return mean, parallel.Each(ctx, p.Threads, n, func(i int) error {
		row := mean[i*n:][:n]
		row[i] = 1
		return apply(ctx, row, row)
	})
}

// hops sets the class of each node that is near the source.
func hops(g *graphs.Graph, source int, class []uint8) {
	class[source] = 0
	for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
		for y := range g.Neighbours(queue[0]) {
			if next := class[queue[0]] + 1; next < class[y] {
				class[y], queue = next, append(queue, y)
			}
		}
	}
}

// powers yields Uᵏ for k from 0, as long as it is asked to. Each lasts until the next.
func powers(u *qgrf.Matrix) iter.Seq2[int, []float64] {
	n, _ := u.Dims()
	return func(yield func(int, []float64) bool) {
		power, next := make([]float64, n*n), make([]float64, n*n)
		for i := range n {
			power[i*n+i] = 1
		}
		for k := 0; yield(k, power); k++ {
			clear(next)
			for i := range n {
				nodes, values := u.Row(i)
				for at, j := range nodes {
					floats.AddScaled(next[i*n:][:n], values[at], power[int(j)*n:][:n])
				}
			}
			power, next = next, power
		}
	}
}

// geodesics returns, by hop distance, how many entries of a row of the features m
// uniform walks are sure to fill on average, summed over the rows. It counts only
// those that take a shortest path.
func (r *reference) geodesics(g *graphs.Graph, m int, survival func(steps int) float64) (filled [classes]float64) {
	n := g.NumNodes()
	chance := make([]float64, n)
	for i := range n {
		clear(chance)
		chance[i] = 1
		for class, queue := r.class[i*n:][:n], []int{i}; len(queue) > 0; queue = queue[1:] {
			x := queue[0]
			filled[class[x]] += 1 - math.Pow(1-chance[x]*survival(int(class[x])), float64(m))
			for y := range g.Neighbours(x) {
				if class[y] == class[x]+1 && class[y] < classes-1 {
					if chance[y] == 0 {
						queue = append(queue, y)
					}
					chance[y] += chance[x] / float64(g.Degree(x))
				}
			}
		}
	}
	return filled
}
