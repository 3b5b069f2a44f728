package apps

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/engines/thin"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// checkedColumns give the mean of a push's errors to about a fifth.
	checkedColumns = 24
	// If under manyCarriers of them share the error, it is taken to be skewedFactor times as much: trials found up to 2.3.
	// Under leastCarriers say nothing of it.
	leastCarriers, manyCarriers, skewedFactor = 4, 10, 3
	// pushedRowCost is the most that a pushed row may cost. Sampling is cheaper from about there.
	pushedRowCost = 6e5
	// checkParticles, over the error to reach, keep the noise of a checked column well below that.
	checkParticles, mostCheckParticles = 2, 1e5
)

// pushedBlock is the exact route on a graph with hubs, where every ball is the whole graph. It multiplies rows of f(U) from which
// local push has dropped the far part. No useful bound on that is known, so particles measure it in some columns.
type pushedBlock struct {
	*exactBlock
	problem qgrf.Problem
	root    *spectral.Function
	checks  []check
	target  float64
}

// check is one column of the kernel at the sinks, without bias.
type check struct {
	source int     // its place among the sources
	weight float64 // the number of columns that it stands for
	values []float64
}

// push lowers the threshold until the block is within its error. It returns nil if that would cost too much, or cannot be shown.
func (e *exactBlock) push(ctx context.Context, p qgrf.Problem) (*Block, error) {
	// The first threshold is a share of a typical entry of the diagonal. The error falls a little faster than the threshold, and
	// the aim leaves room for a miss.
	const firstShare, power, aim, leastFall, mostFall = 0.05, 0.85, 0.7, 1.3, 8
	b := &pushedBlock{exactBlock: e, problem: p, root: e.kernel.Graph.Root(p.Kernel), target: e.RelMSE}
	allowed := min(e.cost/2, pushedRowCost*float64(len(e.request.Sources)+len(e.sinks)))
	for threshold := firstShare * math.Abs(b.root.Typical()); threshold > 0; {
		sources, sinks, cost, err := b.bothSides(ctx, threshold, allowed)
		if err != nil || sources == nil {
			return nil, err
		}
		relMSE, err := b.measure(ctx, sources, sinks)
		if err != nil || math.IsNaN(relMSE) {
			return nil, err
		}
		if relMSE <= b.target {
			block, err := b.multiply(ctx, sources, sinks, relMSE)
			if err != nil || relMSE <= b.target {
				return block, err
			}
		}
		fall := math.Pow(relMSE/b.target/aim, power)
		allowed -= cost
		if cost*fall > allowed {
			break
		}
		threshold /= min(max(fall, leastFall), mostFall)
	}
	return nil, nil
}

// bothSides returns the pushed rows and their cost, or nil if that is more than is allowed.
func (b *pushedBlock) bothSides(ctx context.Context, threshold, allowed float64) (sources, sinks *spectral.PushedRows, cost float64, err error) {
	if sources, err = b.root.PushRows(ctx, b.request.Sources, threshold, allowed); sources == nil {
		return nil, nil, 0, err
	}
	if b.square() {
		return sources, sources, sources.Cost, nil
	}
	if sinks, err = b.root.PushRows(ctx, b.sinks, threshold, allowed-sources.Cost); sinks == nil {
		return nil, nil, 0, err
	}
	return sources, sinks, sources.Cost + sinks.Cost, nil
}

// measure returns the relative squared error of the checked columns with their own noise, plus three standard errors. It is NaN if a few have
// most of the error or of the norm, since others may then have far more.
func (b *pushedBlock) measure(ctx context.Context, sources, sinks *spectral.PushedRows) (relMSE float64, err error) {
	if b.checks == nil {
		if b.checks, err = b.drawChecks(ctx, sources.Dropped); b.checks == nil {
			return math.NaN(), err
		}
	}
	var checked []int
	for _, c := range b.checks {
		checked = append(checked, c.source)
	}
	columns, err := rows.Product(ctx, sinks, sources.Some(checked), b.threads)
	if err != nil {
		return 0, err
	}
	var misses, norms []float64
	for k, c := range b.checks {
		column := mat.Col(nil, k, columns)
		misses = append(misses, c.weight*math.Pow(floats.Distance(column, c.values, 2), 2))
		norms = append(norms, c.weight*floats.Dot(column, column))
	}
	carriers := min(carriersOf(misses), carriersOf(norms))
	if floats.Sum(misses) == 0 || carriers < leastCarriers {
		return math.NaN(), nil
	}
	relMSE = evidence.RatioOf(misses, norms).Plus(3)
	if carriers < manyCarriers {
		return skewedFactor * relMSE, nil
	}
	return relMSE, nil
}

// drawChecks takes half of the columns evenly, and half in proportion to what their rows dropped. It returns none where particles
// have no finite variance.
func (b *pushedBlock) drawChecks(ctx context.Context, dropped []float64) (checks []check, err error) {
	p := squared(b.problem)
	engine, err := thin.New(ctx, p.Graph.Adjacency(), p.Kernel, p.Threads)
	if err != nil || !engine.Stable() {
		return nil, ctx.Err()
	}
	searcher := engine.NewSearcher()
	chances := floats.ScaleTo(make([]float64, len(dropped)), 0.5/cmp.Or(floats.Sum(dropped), 1), dropped)
	floats.AddConst(0.5/float64(len(chances)), chances)
	sums := floats.CumSum(make([]float64, len(chances)), chances)
	rng := rand.New(rand.NewPCG(p.Seed, 0))
	for k := range checkedColumns {
		source, _ := slices.BinarySearch(sums, (float64(k)+rng.Float64())/checkedColumns*sums[len(sums)-1])
		c, node := check{source: source, weight: 1 / chances[source]}, b.request.Sources[source]
		particles := min(checkParticles/b.target, mostCheckParticles)
		if err := searcher.Draw(ctx, node, particles, random.Ensemble(p.Seed, uint64(k))); err != nil {
			return nil, err
		}
		for _, sink := range b.sinks {
			c.values = append(c.values, searcher.At(node, sink).Value)
		}
		checks = append(checks, c)
	}
	return checks, nil
}

// multiply returns the block. A kernel machine may then lower the target.
func (b *pushedBlock) multiply(ctx context.Context, sources, sinks *spectral.PushedRows, relMSE float64) (_ *Block, err error) {
	var k *mat.Dense
	if len(b.Rows) < len(b.Columns) {
		k, err = rows.Product(ctx, sources, sinks, b.threads)
	} else {
		k, err = rows.Product(ctx, sinks, sources, b.threads)
	}
	if err != nil {
		return nil, err
	}
	if b.square() {
		symmetrise(k)
	}
	if b.ForMachine {
		b.target = min(b.target, machineError(k, b.problem.Kernel))
	}
	return &Block{k, Effort{Route: Exact, Pushed: true, RelMSE: &relMSE}}, nil
}
