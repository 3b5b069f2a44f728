package spectral

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Moments are Σ Tₖ(λ) over some eigenvalues of A, by k, where Tₖ is Chebyshev's polynomial. They give the sum of any
// smooth function over those eigenvalues. A node with no edge is left out of them.
//
// Each product gives two, since 2·Tₖ² = T₂ₖ + T₀ and 2·Tₖ·Tₖ₋₁ = T₂ₖ₋₁ + T₁.
type Moments []float64

// Trace returns the sum of a Chebyshev series over the eigenvalues. There must be a moment for each term.
func (m Moments) Trace(s Series) float64 { return floats.Dot(s.terms, m[:s.Len()]) }

// extended adds the moments of the next product, from its dot products with itself and with the one before.
func (m Moments) extended(withItself, withLast float64) Moments {
	switch len(m) {
	case 0:
		return Moments{withItself}
	case 1:
		return append(m, withLast, 2*withItself-m[0])
	}
	return append(m, 2*withLast-m[1], 2*withItself-m[0])
}

// recurrenceFor returns a series with as many products as some number of moments takes.
func recurrenceFor(count int) Series { return Series{terms: make([]float64, count/2+1), stretch: 1} }

// Linked returns the nodes that have an edge.
func (g *Graph) Linked() (nodes []int) {
	for x := range g.Len() {
		if g.Degree(x) > 0 {
			nodes = append(nodes, x)
		}
	}
	return nodes
}

// ProbeCost returns that of some moments from one block.
func (g *Graph) ProbeCost(count int) float64 { return g.ColumnsCost(Width, recurrenceFor(count)) }

// MomentsCost returns that of some exact moments, and whether balls cost less than blocks.
func (g *Graph) MomentsCost(count int) (cost float64, inBalls bool) {
	const looks = 16 // Balls differ, but their mean need only be known roughly.
	nodes := g.Linked()
	blocks := float64(Blocks(len(nodes))) * g.ProbeCost(count)
	ball, balls := g.newBall(), 0.0
	for k := range looks {
		source := nodes[(2*k+1)*len(nodes)/(2*looks)]
		balls += ball.cost(source, recurrenceFor(count), g.ProductCost()) * float64(len(nodes)) / looks
	}
	return min(balls, blocks), balls < blocks
}

// ExactMoments returns at least some number of moments, from the column of every node.
func (g *Graph) ExactMoments(ctx context.Context, count int, inBalls bool) (Moments, error) {
	sum := g.momentsInBlocks
	if inBalls {
		sum = g.momentsInBalls
	}
	s := recurrenceFor(count)
	parts, err := sum(ctx, s, g.Linked())
	if err != nil {
		return nil, err
	}
	return total(parts), nil
}

func total(parts []Moments) Moments {
	sum := slices.Clone(parts[0])
	for _, part := range parts[1:] {
		floats.Add(sum, part)
	}
	return sum
}

func (g *Graph) momentsInBlocks(ctx context.Context, s Series, nodes []int) ([]Moments, error) {
	parts := make([]Moments, Blocks(len(nodes)))
	ones := slices.Repeat([]float64{1}, g.Len())
	return parts, g.EachBlock(ctx, len(parts), func(w *Worker, job int) error {
		lanes, err := w.moments(ctx, s, w.Units(InBlock(nodes, job)), ones)
		parts[job] = total(lanes)
		return err
	})
}

func (g *Graph) momentsInBalls(ctx context.Context, s Series, nodes []int) ([]Moments, error) {
	const nodesPerJob = 256 // enough to hide the cost of handing out a job
	jobs := slices.Collect(slices.Chunk(nodes, nodesPerJob))
	parts := make([]Moments, len(jobs))
	newColumn := func() *localColumn { return &localColumn{ball: g.newBall()} }
	return parts, parallel.With(ctx, g.Threads, len(jobs), newColumn, func(column *localColumn, job int) error {
		var each []Moments
		for _, source := range jobs[job] {
			each = append(each, column.moments(s, source))
		}
		parts[job] = total(each)
		return nil
	})
}

// moments returns what one node adds.
func (c *localColumn) moments(s Series, source int) (m Moments) {
	c.restart(source)
	for k := range s.Len() {
		if k > 0 {
			c.grow(math.MaxInt)
		}
		c.values.add(c.ball, s)
		m = m.extended(floats.Dot(c.values.now, c.values.now), floats.Dot(c.values.now, c.values.before))
	}
	return m
}

// SampledMoments returns at least some number of moments from each vector of some blocks of random signs. Each is
// unbiased for those of the eigenvalues that have no leading vector. A block's signs depend on the seed and its number.
func (g *Graph) SampledMoments(ctx context.Context, count int, lead Leading, seed uint64, blocks []int) ([][]Moments, error) {
	sampled := make([][]Moments, len(blocks))
	linked := make([]float64, g.Len())
	for _, x := range g.Linked() {
		linked[x] = 1
	}
	return sampled, g.EachBlock(ctx, len(blocks), func(w *Worker, job int) (err error) {
		x := w.Signs(rand.New(rand.NewPCG(seed, uint64(blocks[job]))))
		lead.Remove(x)
		sampled[job], err = w.moments(ctx, recurrenceFor(count), x, linked)
		return err
	})
}

// moments returns those of each vector of a block, with a weight for each node.
func (w *Worker) moments(ctx context.Context, s Series, x, byNode []float64) ([]Moments, error) {
	lanes := make([]Moments, Width)
	return lanes, w.polynomials(ctx, s, x, func(_ int, product []float64) bool {
		var withItself, withLast linalg.Lanes
		linalg.AddDots(&withItself, product, product, byNode)
		linalg.AddDots(&withLast, product, w.before, byNode)
		for lane := range lanes {
			lanes[lane] = lanes[lane].extended(withItself[lane], withLast[lane])
		}
		return false
	})
}
