package apps

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/internal/store"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// trivialBlock is the cost below which a block is computed exactly with no look at
	// sampling, and to every digit. It is about a second.
	trivialBlock = 1e9
	// exactMargin is how far within the error asked for the exact route stays, in size. Each
	// factor of 10 costs it only a few more products.
	exactMargin = 100
)

// exactBlock is a block that is summed by sparse products. K is symmetric, so they start from
// whichever side has fewer nodes.
type exactBlock struct {
	*blockJob
	graph          *spectral.Graph
	series         *spectral.Series
	sources, sinks []int
	terms          spectral.Expansion
	tolerance      float64 // of an entry
	cost           float64
	local          bool // each column stays in a ball, which is cheaper than the whole graph
}

func newExactBlock(ctx context.Context, p qgrf.Problem, b *blockJob) (e *exactBlock, err error) {
	e = &exactBlock{blockJob: b, sources: b.Columns, sinks: b.Rows}
	if len(b.Rows) < len(b.Columns) {
		e.sources, e.sinks = b.Rows, b.Columns
	}
	if e.graph, err = spectral.New(ctx, (*store.Graph)(p.Graph).Adjacency(), kernel.Spec(p.Kernel), p.Threads); err != nil {
		return nil, err
	}
	if e.series, err = e.graph.Series(); err != nil {
		return nil, err
	}
	if err := e.plan(spectral.Finest); err != nil || b.Route == Exact || e.cost <= trivialBlock {
		return e, err
	}
	// The error is then small beside a typical eigenvalue, and not only beside the greatest.
	typical := max(e.graph.Spec.At(0)/e.series.Size(), leastRidge*leastRidge)
	return e, e.plan(typical * math.Sqrt(b.RelMSE) / exactMargin)
}

// plan finds the cost for a tolerance that is relative to the kernel's greatest eigenvalue.
func (e *exactBlock) plan(relative float64) (err error) {
	if e.terms, err = spectral.Kernel(e.graph.Spec, relative); err != nil {
		return err
	}
	e.tolerance = max(relative, spectral.Finest) * e.series.Size()
	whole := e.graph.ColumnsCost(len(e.sources), e.terms)
	count := float64(len(e.sources))
	local := count * e.graph.NewBall().ColumnCost(e.sources[0], len(e.terms), whole/count)
	e.cost = min(whole, local)
	e.local = local < whole
	return nil
}

// set stores the entry between a source and a sink.
func (e *exactBlock) set(source, sink int, value float64) {
	if len(e.Rows) < len(e.Columns) {
		source, sink = sink, source
	}
	e.k.Set(sink, source, value)
}

func (e *exactBlock) run(ctx context.Context) (*Block, error) {
	e.k = mat.NewDense(len(e.Rows), len(e.Columns), nil)
	bounds := slices.Repeat([]float64{e.tolerance}, len(e.sources))
	var err error
	if !e.local {
		err = e.byBlocks(ctx)
	}
	// Rounding is relative to the greatest eigenvalue, so a block of far nodes needs the balls.
	if err == nil && (e.local || !(e.relMSE(bounds) <= e.RelMSE/exactMargin)) {
		err = e.byBalls(ctx, bounds)
	}
	if err != nil {
		return nil, err
	}
	if e.square() {
		symmetrise(e.k)
	}
	block := &Block{e.k, Effort{Route: Exact}}
	block.conclude(e.relMSE(bounds), e.RelMSE, false)
	return block, nil
}

// relMSE bounds the relative squared error, given a bound on the norm of each column's.
func (e *exactBlock) relMSE(bounds []float64) float64 {
	norm := e.k.Norm(2)
	switch {
	case norm > 0:
		return min(math.Pow(floats.Norm(bounds, 2)/norm, 2), math.MaxFloat64)
	case floats.Max(bounds) == 0 || e.apart():
		return 0
	}
	return math.NaN()
}

func (e *exactBlock) byBlocks(ctx context.Context) error {
	return spectral.EachBlock(ctx, e.graph.Whole(), spectral.Blocks(len(e.sources)), func(w *spectral.Worker, job int) error {
		x, some := w.Units(e.sources, job)
		columns, err := w.Apply(ctx, e.terms, x)
		if err != nil {
			return err
		}
		for sink, i := range e.sinks {
			for lane := range some {
				e.set(job*spectral.Width+lane, sink, columns[i*spectral.Width+lane])
			}
		}
		return nil
	})
}

// byBalls sums each column around its node. Unless the block so far is large enough to
// go by, it sums each until its own entries are right.
func (e *exactBlock) byBalls(ctx context.Context, bounds []float64) error {
	balls := make([]*spectral.Ball, parallel.Workers(e.threads, len(e.sources)))
	sum := func(ownEntries bool) error {
		return parallel.For(ctx, len(balls), len(e.sources), func(worker, source int) (err error) {
			if balls[worker] == nil {
				balls[worker] = e.graph.NewBall()
			}
			bounds[source], err = e.column(ctx, balls[worker], source, ownEntries)
			return err
		})
	}
	if e.local {
		if err := sum(false); err != nil || e.relMSE(bounds) <= e.RelMSE/exactMargin {
			return err
		}
	}
	return sum(true)
}

func (e *exactBlock) column(ctx context.Context, ball *spectral.Ball, source int, ownEntries bool) (bound float64, err error) {
	need := func(column []float64) float64 {
		size := 0.0
		for _, i := range e.sinks {
			if place := ball.Place(i); ownEntries && place >= 0 {
				size = max(size, math.Abs(column[place]))
			}
		}
		if !ownEntries || size == 0 && ball.Closed() {
			return math.Inf(1)
		}
		return size * min(math.Sqrt(e.RelMSE)/exactMargin, fineAccuracy*10)
	}
	column, bound, err := ball.Column(ctx, e.series, e.sources[source], e.tolerance, need)
	if err != nil {
		return 0, err
	}
	reached := false
	for sink, i := range e.sinks {
		if place := ball.Place(i); place >= 0 {
			e.set(source, sink, column[place])
			reached = true
		}
	}
	if !reached && ball.Closed() { // Its component has none of the sinks.
		return 0, nil
	}
	return bound, nil
}
