package thin

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// chain writes U as rate·H·F·H⁻¹, with H diagonal, so that no row of |F| sums to over 1.
// Mass that follows F then never grows. For the Laplacian's kernels, H holds the
// roots of the degrees and F is the usual random walk, with the weights' signs.
type chain struct {
	store.Adjacency
	rate  float64
	grows bool // no such H has a rate below 1, so F is left to grow

	// These are nil on an unweighted graph, where F is 1 over the degree.
	scale      []float64 // H
	flow       []float64 // F, by arc
	cumulative []float64 // |F| summed along each row
}

func newChain(ctx context.Context, a store.Adjacency, k kernel.Spec, threads int) (*chain, error) {
	c := &chain{Adjacency: a, rate: k.Gain()}
	switch {
	case !k.Normalised():
		if err := c.balance(ctx, k, threads); err != nil {
			return nil, err
		}
	case a.Weight != nil:
		c.scale = a.RootStrengths()
		c.flow = linalg.OnArcs(a, threads, func(i, _ int, arc uint32) float64 { return a.Weight[arc] / c.scale[i] / c.scale[i] }).Val
	default:
		return c, nil
	}
	c.cumulative = memory.Make[float64](len(c.flow))
	parallel.Ranges(threads, a.Len(), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			sum := 0.0
			for arc := a.Start[i]; arc < a.Start[i+1]; arc++ {
				sum += math.Abs(c.flow[arc])
				c.cumulative[arc] = sum
			}
		}
	})
	return c, nil
}

// balance finds H for a U that is not normalised. With h = (I − |U|/rate)⁻¹·1, for
// any rate above the radius of |U|, row x of |F| sums to 1 − 1/h(x).
func (c *chain) balance(ctx context.Context, k kernel.Spec, threads int) error {
	u, err := k.Matrix(ctx, c.Adjacency, threads)
	if err != nil {
		return err
	}
	abs, radius := u.Map(func(_, _ int, v float64) float64 { return math.Abs(v) / c.rate }), 1.0
	if slices.ContainsFunc(u.Val, math.Signbit) {
		if radius, err = linalg.Radius(ctx, abs); err != nil {
			return err
		}
	}
	// A rate near the radius keeps walks short, and the margin keeps the solve easy.
	above := radius * 1.1
	c.grows = !k.Entire() && !walkmat.Converges(radius*c.rate)
	if !c.grows && !k.Entire() {
		above = min(above, radius+max((1/c.rate-radius)/4, 0))
	}
	floats.Scale(1/max(above, radius*1.001), abs.Val)
	ones := slices.Repeat([]float64{1}, c.Len())
	if c.scale, err = abs.SolveShifted(ctx, 1, ones, 1e-9, abs.UsualSteps()); err != nil {
		return err
	}
	if !c.grows {
		c.rate *= above
	}
	c.flow = u.Map(func(i, j int, v float64) float64 { return v / c.rate * max(c.scale[j], 1) / max(c.scale[i], 1) }).Val
	for i, h := range c.scale {
		c.scale[i] = max(h, 1)
	}
	return nil
}

// outflow returns the sum of a row of |F|.
func (c *chain) outflow(first, degree uint32) float64 {
	if c.cumulative == nil {
		return 1
	}
	return c.cumulative[first+degree-1]
}

// pick returns the arc at a point in [0, 1) of a row of |F|.
func (c *chain) pick(first, degree uint32, point float64) uint32 {
	if c.cumulative == nil {
		return first + min(uint32(point*float64(degree)), degree-1)
	}
	target := point * c.cumulative[first+degree-1]
	for degree > 1 {
		half := degree / 2
		first += half * random.Bit(c.cumulative[first+half-1] <= target)
		degree -= half
	}
	return first
}

// signed returns the size with the sign of F on an arc.
func (c *chain) signed(size float64, arc uint32) float64 {
	if c.flow != nil && c.flow[arc] < 0 {
		return -size
	}
	return size
}

// unscale turns row i of a series in F into that of the series in U.
func (c *chain) unscale(i int32, row rows.Entries) {
	values := row.Value[:len(row.Node)]
	if c.scale != nil {
		for k, x := range row.Node {
			values[k] *= c.scale[i] / c.scale[x]
		}
		return
	}
	own := math.Sqrt(float64(c.Degree(int(i))))
	for k, x := range row.Node {
		_, degree := c.Arcs(x)
		values[k] *= own * walkmat.InverseRoot(degree)
	}
}

// fetch prefetches the elements of a table, if the graph is too large for the cache.
func fetch[T any, I int32 | uint32](c *chain, table []T, at []I) {
	if table != nil && len(at) > 1 && len(c.Node) >= prefetch.CachedArcs {
		prefetch.At(table, at)
	}
}
