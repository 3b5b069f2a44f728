// Package pool builds features of a given size. See "Features of a given size" in docs/theory.md.
//
// A few leading eigenvectors are columns of their own. The rest of f(U) is pooled over the trees of one spanning forest: a column
// is a series applied to one tree, by local push. Each row keeps its largest entries.
//
// [Engine.Choose] tries a few numbers of vectors and a ladder of scales on some sampled pairs of nodes. It weighs the kernel's
// error, and that after scaling to a unit diagonal, which is nearer to what a model feels. It searches for eigenvectors only
// if they can hold half of the kernel's norm, which on a large graph they seldom can. A component that fits in a row is exact.
package pool

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
)

// Shape is one member of the family.
type Shape struct {
	// Leading is r, the entries of a row that eigenvectors take. The first serves every component at once.
	Leading int
	// Tau is the scale of the forest. At 0 every node is a tree.
	Tau float64
}

// Engine builds features on one graph. Once it has a shape, it is safe for concurrent use.
type Engine struct {
	graph *spectral.Graph
	size  int // S, or 0 to keep every entry
	// A component that fits in a row is small, and gets the columns of the exact root.
	small []bool
	large []int // the other nodes
	exact spectral.Series
	// reach is the terms that the root needs for two digits, and degree the most that any series takes.
	reach, degree int
	eigen

	shape     Shape
	rest      spectral.Series
	threshold float64
}

const (
	// exactShare is the share of the root's norm that an exact series may leave out.
	exactShare = 1e-10
	// arcsPerEntry is the arcs that a push may reach for each entry of a row. With more, the error on a grid hardly falls.
	arcsPerEntry = 32
	// freeArcs are allowed in all on a small graph, where they take a fraction of a second.
	freeArcs = 2.4e7
	// arcsPerNode is what a node counts for, since reaching one misses the cache.
	arcsPerNode = 4
)

// New returns an engine for rows of a size. It needs Choose or Take before it can build.
func New(ctx context.Context, g *graphs.Graph, spec kernel.Spec, size, threads int) (e *Engine, err error) {
	e = &Engine{size: size, small: make([]bool, g.NumNodes())}
	if e.graph, err = spectral.New(ctx, g, spec, threads); err != nil {
		return nil, err
	}
	root := e.graph.Root(spec)
	if e.exact, err = root.Within(math.Inf(1), exactShare*root.Size(), 0); err != nil {
		return nil, err
	}
	// The terms of a root with a branch point never get small, so they end where any other root's would have.
	const twoDigits, longest, leastDegree = 1e-2, 16, 64
	e.reach = e.exact.Cut(twoDigits * root.Size()).Len()
	e.degree = max(min(e.exact.Len(), longest*e.reach), leastDegree)
	component, sizes := g.Components()
	for i, c := range component {
		e.small[i] = sizes[c] <= max(size, 1)
		if !e.small[i] {
			e.large = append(e.large, i)
		}
	}
	e.lead = e.graph.Leading()
	return e, memory.Check(e.bytes(), "the features")
}

// width returns the most entries of a row.
func (e *Engine) width() int { return min(cmp.Or(e.size, math.MaxInt), e.graph.Len()+e.shape.Leading) }

func (e *Engine) bytes() float64 {
	const besideARow = 100 // for its tree, its lock, and its place in each ball
	return float64(e.graph.Len()) * (rows.EntryBytes*float64(e.width()) + besideARow)
}

// Take sets the shape. It is an error if the kernel or the graph has no such member.
func (e *Engine) Take(ctx context.Context, shape Shape) (err error) {
	switch {
	case shape.Tau > 0 && !e.graph.Spec.Normalised():
		return fmt.Errorf("a forest pools only kernels of the normalised weights, and %v is not one", e.graph.Spec)
	case shape.Leading > 0 && e.graph.Spec.Family() == kernel.Polynomial:
		return errors.New("a given series need not be greatest at the leading eigenvectors, so it takes none")
	}
	if err := e.require(ctx, shape.Leading); err != nil {
		return err
	}
	e.shape = shape
	if e.size == 0 || len(e.large) == 0 {
		const smoothDegree = 1024 // The terms of a levelled root fall as k⁻⁴, and are then near rounding.
		e.degree = max(e.degree, smoothDegree)
		e.rest = spectral.Expansion(e.pooledRoot(shape), e.degree).Cut(exactShare * e.exact.Size())
		return nil
	}
	t, err := e.grow(ctx, shape.Tau, pilotStream)
	if err != nil {
		return err
	}
	arcs := max(arcsPerEntry*float64(e.size), freeArcs/float64(len(e.large)))
	const finest = 1e-8 // No error is measured as low as its square.
	e.threshold, err = e.thresholdFor(ctx, shape, t, arcs, finest)
	e.rest = e.seriesOf(shape, e.threshold)
	return err
}

// restOf returns the root of what the leading vectors leave of the kernel, as a function of the gap 1 − λ.
//
// That is f below its value h at the next eigenvalue, and about h above. It levels off smoothly, so that its series is short.
func (e *Engine) restOf(leading int) func(gap float64) float64 {
	const overshoot = 0.15 // of h; less would sharpen the bend
	f := e.graph.Spec.RootAtGap
	if leading == 0 {
		return f
	}
	h := f(e.nextGap(leading))
	return func(gap float64) float64 {
		value := f(gap)
		if value <= h {
			return value
		}
		return h * (1 + overshoot*math.Tanh((value/h-1)/overshoot))
	}
}

// pooledRoot returns the function that multiplies the forest's B, whose own covariance is (I + τ²L)⁻¹.
func (e *Engine) pooledRoot(shape Shape) func(gap float64) float64 {
	if e.size > 0 && shape.Leading == e.size { // The rest gets no entry.
		return func(float64) float64 { return 0 }
	}
	rest := e.restOf(shape.Leading)
	return func(gap float64) float64 { return rest(gap) * shape.unpooling(gap) }
}

func (s Shape) unpooling(gap float64) float64 { return math.Sqrt(1 + s.Tau*s.Tau*gap) }

// seriesOf returns the series of pooledRoot that is about as accurate as a push with some threshold.
func (e *Engine) seriesOf(shape Shape, threshold float64) spectral.Series {
	const rough = 0.04 // of the function's norm, which even the roughest push keeps
	const dropped = 20 // thresholds are about the norm of what a push drops, at the hundreds of nodes on its front
	expand := func(shape Shape) spectral.Series {
		s := spectral.Expansion(e.pooledRoot(shape), e.degree)
		return s.Cut(min(dropped*threshold, rough*s.Size()))
	}
	// The bend changes only a few eigenvalues, and is not worth more terms than the plain root takes.
	return expand(shape).First(expand(Shape{Tau: shape.Tau}).Len())
}

// thresholdFor returns about the least threshold at which pushing some trees crosses so many arcs for each of their nodes.
// It stays above the finest share of the series' norm.
func (e *Engine) thresholdFor(ctx context.Context, shape Shape, t *trees, arcs, finest float64) (float64, error) {
	// A push that is far too fine would take the whole graph, so the search only ever goes down, in ever shorter strides.
	const samples, step = 32, 1.3
	pusher := e.graph.NewPushers(1)[0]
	names := slices.DeleteFunc(slices.Clone(e.large), func(i int) bool { return int(t.first[i]) != i })
	treesPerNode := float64(len(names)) / float64(len(e.large))
	affords := func(threshold float64) bool {
		series := e.seriesOf(shape, threshold)
		crossed := 0.0
		for k := 0; k < samples && crossed <= arcs; k++ {
			tree := t.columnAt(spreadOver(names, k), sparse{})
			pushed, _ := pusher.Push(ctx, tree.nodes, tree.values, threshold, series) // Only the context can fail it.
			crossed += float64(pushed.Arcs+arcsPerNode*len(pushed.Nodes)) * treesPerNode / samples
		}
		return crossed <= arcs
	}

	size := e.seriesOf(shape, 0).Size()
	threshold := size
	for _, stride := range []float64{step * step * step, step} {
		for threshold/stride > finest*size && affords(threshold/stride) {
			threshold /= stride
		}
	}
	return threshold, ctx.Err()
}

// spreadOver returns the k-th of some nodes that are spread evenly over a list.
func spreadOver(nodes []int, k int) int {
	return nodes[random.Below(uint64(k+1)*random.Golden, uint32(len(nodes)))]
}

// pilotStream is that of no seed, so a choice is independent of the forest that it is for.
var pilotStream = random.Stream(random.Golden)
