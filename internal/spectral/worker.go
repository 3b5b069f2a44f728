package spectral

import (
	"context"
	"slices"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// SharedRows is the number of nodes from which threads share the rows of each product.
// Below it a product is too short for that, and each thread takes blocks of its own.
const SharedRows = 200_000

// Worker multiplies blocks by expansions. Each result lasts until its next call.
type Worker struct {
	A linalg.Sparse // its Threads are those of one product

	input, now, before []float64
}

// workerBlocks is the number of blocks that a Worker holds.
const workerBlocks = 3

// EachBlock runs some jobs on the matrix's threads. No result depends on their number.
func EachBlock(ctx context.Context, a linalg.Sparse, jobs int, do func(w *Worker, job int) error) error {
	count := 1
	if a.Len() < SharedRows && jobs > 1 {
		count = parallel.Workers(a.Threads, jobs)
		a.Threads = 1
	}
	if err := memory.Check(float64(count)*workerBlocks*8*Width*float64(a.Len()), "the exact products"); err != nil {
		return err
	}
	workers := make([]Worker, count)
	return parallel.For(ctx, count, jobs, func(k, job int) error {
		workers[k].A = a
		return do(&workers[k], job)
	})
}

// zeroed returns a block of zeros, in the given memory if there is any.
func (w *Worker) zeroed(block []float64) []float64 {
	if block == nil {
		return memory.Make[float64](w.A.Len() * Width)
	}
	clear(block)
	return block
}

// Input returns a block of zeros, which Apply leaves alone.
func (w *Worker) Input() []float64 {
	w.input = w.zeroed(w.input)
	return w.input
}

// Units is Input with a 1 in each lane, for the given block of some nodes. It returns those nodes too.
func (w *Worker) Units(nodes []int, job int) (x []float64, some []int) {
	x = w.Input()
	some = nodes[job*Width : min(len(nodes), (job+1)*Width)]
	for lane, i := range some {
		x[i*Width+lane] = 1
	}
	return x, some
}

// Recur sets the block dst to a·A·x + b·dst + c·extra.
func (w *Worker) Recur(dst, x, extra []float64, a, b, c float64) {
	parallel.Ranges(w.A.Threads, w.A.Len(), func(lo, hi int) { w.A.Recur(dst, x, extra, a, b, c, lo, hi) })
}

// Apply returns Σ cₖ·Tₖ(A)·x by Clenshaw's rule: bₖ = 2·A·bₖ₊₁ − bₖ₊₂ + cₖ·x, with A in place
// of 2·A at the last step.
func (w *Worker) Apply(ctx context.Context, c Expansion, x []float64) ([]float64, error) {
	w.now = w.zeroed(w.now)
	w.before = w.zeroed(w.before)
	for k, term := range slices.Backward(c) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.Recur(w.before, w.now, x, float64(min(k+1, 2)), -1, term)
		w.now, w.before = w.before, w.now
	}
	return w.now, nil
}

// Terms visits Tₖ(A)·x for each k below a count, by Tₖ₊₁ = 2·A·Tₖ − Tₖ₋₁.
func (w *Worker) Terms(ctx context.Context, x []float64, count int, visit func(k int, term []float64)) error {
	w.now = w.zeroed(w.now)
	w.before = w.zeroed(w.before)
	copy(w.now, x)
	for k := range count {
		if err := ctx.Err(); err != nil {
			return err
		}
		visit(k, w.now)
		w.Recur(w.before, w.now, w.now, float64(min(k+1, 2)), -1, 0)
		w.now, w.before = w.before, w.now
	}
	return nil
}
