package audit

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

const (
	// classes are the hop distances from 0 to 11, and all greater ones together.
	classes = 13
	// orders is the most terms of the series whose bias is fitted one by one.
	orders = 6
)

// reference is what is known of the problem, by entry.
type reference struct {
	root, kernel, mean []float64 // the mean is one of the other two
	class              []uint8
	norms              [classes]float64 // squared, of the mean
	// The product of dual k with a residual is the relative bias of order k of the series.
	// The last is for all the higher orders together.
	duals [][]float64
	u     *qgrf.Matrix
	f     *kernel.Sequence
}

func newReference(ctx context.Context, p qgrf.Problem, of Target) (*reference, error) {
	n, spec := p.Graph.NumNodes(), kernel.Spec(p.Kernel)
	r := &reference{root: make([]float64, n*n), kernel: make([]float64, n*n), class: slices.Repeat([]uint8{classes - 1}, n*n), f: kernel.NewSequence(spec.Series)}
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, 1)
	if err != nil {
		return nil, err
	}
	// Near its branch point the root's terms fall too slowly to be summed.
	slow := spec.BranchesAtMinusOne() && math.Abs(r.f.At(500))*math.Pow(spec.Gain(), 500) > 1e-16*r.f.At(0)
	if slow {
		spectrum, err := theory.Factorize(ctx, p.Graph, p.Kernel)
		if err != nil {
			return nil, err
		}
		r.root = spectrum.Root().RawMatrix().Data
	}
	err = parallel.Each(ctx, p.Threads, n, func(i int) error {
		hops(p.Graph, i, r.class[i*n:][:n])
		unit := make([]float64, n)
		unit[i] = 1
		if err := exact.Entrywise().Apply(ctx, r.kernel[i*n:][:n], unit); err != nil || slow {
			return err
		}
		return exact.Root(ctx, r.root[i*n:][:n], unit)
	})
	if err != nil {
		return nil, err
	}
	if r.mean = r.root; of == Kernel {
		r.mean = r.kernel
	}
	for k, v := range r.mean {
		r.norms[r.class[k]] += v * v
	}
	if r.u, err = p.U(ctx); err != nil {
		return nil, err
	}
	series := spec.Series(orders + 1)
	if of == Kernel {
		series = spec.KernelSeries(orders + 1)
	}
	r.findDuals(series, n)
	return r, nil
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
func (r *reference) powers(n int) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		power, next := make([]float64, n*n), make([]float64, n*n)
		for i := range n {
			power[i*n+i] = 1
		}
		for k := 0; yield(k, power); k++ {
			clear(next)
			for i := range n {
				nodes, values := r.u.Row(i)
				for at, j := range nodes {
					floats.AddScaled(next[i*n:][:n], values[at], power[int(j)*n:][:n])
				}
			}
			power, next = next, power
		}
	}
}

// findDuals sets up least squares on the series' terms, with each hop distance weighted
// by its own size. It takes fewer terms if the graph cannot tell more apart.
func (r *reference) findDuals(series []float64, n int) {
	var terms [][]float64
	for k, power := range r.powers(n) {
		if k == orders || series[k] == 0 {
			break
		}
		terms = append(terms, floats.ScaleTo(make([]float64, n*n), series[k], power))
	}
	weigh := func(term []float64) []float64 {
		weighted := make([]float64, len(term))
		for k, v := range term {
			if norm := r.norms[r.class[k]]; norm > negligible*negligible*r.norms[0] {
				weighted[k] = math.Ldexp(v/norm, -int(r.class[k]))
			}
		}
		return weighted
	}
	for ; len(terms) > 0; terms = terms[:len(terms)-1] {
		basis := append(slices.Clone(terms), slices.Clone(r.mean))
		for _, term := range terms {
			floats.Sub(basis[len(terms)], term)
		}
		if floats.Norm(basis[len(terms)], 2) < 1e-9*math.Sqrt(r.norms[0]) {
			continue
		}
		weighted, gram, sizes := make([][]float64, len(basis)), mat.NewSymDense(len(basis), nil), make([]float64, len(basis))
		for k, term := range basis {
			weighted[k] = weigh(term)
			sizes[k] = math.Sqrt(floats.Dot(weighted[k], term))
			for l := range k + 1 {
				gram.SetSym(k, l, floats.Dot(weighted[k], basis[l])/(sizes[k]*sizes[l]))
			}
		}
		var cholesky mat.Cholesky
		var inverse mat.SymDense
		if !cholesky.Factorize(gram) || !(cholesky.Cond() < 1e5) || cholesky.InverseTo(&inverse) != nil {
			continue
		}
		for k := range basis {
			r.duals = append(r.duals, make([]float64, n*n))
			for l := range basis {
				floats.AddScaled(r.duals[k], inverse.At(k, l)/(sizes[k]*sizes[l]), weighted[l])
			}
		}
		return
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
