package apps

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/qgrf"
)

const (
	// trivialJob is the cost below which a result is computed exactly with no look at sampling. It is about
	// a tenth of a second, which reading a large graph takes anyway.
	trivialJob = 1e8
	// fineBlock is the cost below which an exact block is summed to every digit.
	fineBlock = 1e9
	// exactMargin is how far within the error asked for the exact route stays, in size. Each
	// factor of 10 costs it only a few more products.
	exactMargin, leastMargin = 100, 1.5
	// Where the exact route was asked for, or costs next to nothing, it cuts its series for the first
	// relative error. Rounding, whose bound is a worst case, may take up to the second.
	fineAccuracy, fineRounding = 1e-9, 1e-6
	// fineGuess is the first error of such a block, over the kernel's greatest eigenvalue.
	fineGuess = 1e-12
)

func exactKernel(ctx context.Context, p qgrf.Problem) (*spectral.Function, error) {
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	return graph.Kernel(p.Kernel), nil
}

// exactAccuracy returns the relative error that the exact route allows, and the share of it for the terms left out.
func (p Precision) exactAccuracy(fine bool) (accuracy, margin float64) {
	accuracy = math.Sqrt(p.RelMSE) / exactMargin
	if !fine {
		return accuracy, 1
	}
	return min(accuracy, fineRounding), min(accuracy, fineAccuracy) / min(accuracy, fineRounding)
}

// exactBlock is a block that is summed by sparse products. K is symmetric, so they start from
// whichever side has fewer nodes.
type exactBlock struct {
	*blockJob
	kernel   *spectral.Function
	request  spectral.Request
	sinks    []int
	accuracy float64
	bounds   []float64 // on the norm of each column's error
	repeats  float64   // the root of the most times that a sink is listed, each with the same error
	cost     float64
}

func newExactBlock(ctx context.Context, p qgrf.Problem, b *blockJob) (e *exactBlock, err error) {
	e = &exactBlock{blockJob: b, sinks: b.Rows}
	e.request = spectral.Request{Sources: b.Columns, Take: e.take, Shared: e.allowed}
	if len(b.Rows) < len(b.Columns) {
		e.request.Sources, e.sinks = b.Rows, b.Columns
	}
	if e.kernel, err = exactKernel(ctx, p); err != nil {
		return nil, err
	}
	if err := e.plan(ctx, true); err != nil || b.Route == Exact || e.cost <= fineBlock {
		return e, err
	}
	return e, e.plan(ctx, false)
}

// plan finds the cost of the block, to every digit or to the error asked for.
func (e *exactBlock) plan(ctx context.Context, fine bool) (err error) {
	e.accuracy, e.request.Margin = e.exactAccuracy(fine)
	if !fine && !e.ForMachine { // Only a kernel machine needs the whole margin.
		const roughest = 0.1 // A bound near the block's own norm would say nothing.
		e.accuracy = min(e.accuracy*exactMargin/leastMargin, roughest)
	}
	// The error is small beside a typical eigenvalue, and not only beside the greatest.
	guess := e.accuracy * max(e.kernel.Typical(), leastRidge*leastRidge*e.kernel.Size())
	if fine {
		guess = fineGuess * e.kernel.Size() / e.request.Margin
	}
	e.request.Guess, e.request.LowGuess = guess, guess
	e.cost, err = e.kernel.Cost(ctx, e.request, trivialJob/500)
	return err
}

func (e *exactBlock) run(ctx context.Context) (*Block, error) {
	e.k = mat.NewDense(len(e.Rows), len(e.Columns), nil)
	e.bounds = make([]float64, len(e.request.Sources))
	listed := map[int]float64{}
	for _, i := range e.sinks {
		listed[i]++
		e.repeats = max(e.repeats, math.Sqrt(listed[i]))
	}
	if err := e.kernel.Columns(ctx, e.request); err != nil {
		return nil, err
	}
	if e.square() {
		symmetrise(e.k)
	}
	block := &Block{e.k, Effort{Route: Exact}}
	block.conclude(e.relMSE(), e.RelMSE, false)
	return block, nil
}

// take stores a column. Its error must be small beside its own node's entry, which can be far below
// those of the other nodes.
func (e *exactBlock) take(source int, column spectral.Column) (allowed float64) {
	sizes := make([]float64, len(e.sinks))
	for sink, i := range e.sinks {
		var value float64
		value, sizes[sink] = column.At(i)
		if len(e.Rows) < len(e.Columns) {
			e.k.Set(source, sink, value)
		} else {
			e.k.Set(sink, source, value)
		}
	}
	e.bounds[source] = column.Bound(floats.Norm(sizes, 2)) * e.repeats
	own, _ := column.At(e.request.Sources[source])
	return e.accuracy * math.Abs(own)
}

// allowed returns the error of each column at which the whole block is accurate.
func (e *exactBlock) allowed() float64 {
	norm := e.k.Norm(2)
	if norm == 0 && e.apart() {
		return math.Inf(1)
	}
	return e.accuracy * norm / math.Sqrt(float64(len(e.bounds))) / e.repeats
}

// relMSE bounds the relative squared error.
func (e *exactBlock) relMSE() float64 {
	norm := e.k.Norm(2)
	miss := floats.Norm(e.bounds, 2)
	switch {
	case norm > miss:
		return math.Pow(miss/(norm-miss), 2)
	case miss == 0 || e.apart():
		return 0
	}
	return math.NaN()
}
