package spectral

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// sharedRows is the number of nodes from which threads share the rows of each product.
// Below it a product is too short for that, and each thread takes blocks of its own.
const sharedRows = 200_000

// Worker multiplies by series. It takes blocks or lone vectors, but not both. Each result lasts
// until its next call.
type Worker struct {
	A linalg.Sparse // its Threads are those of one product

	input, now, before []float64
}

// workerBlocks is the number of blocks that a Worker holds.
const workerBlocks = 3

// SharesRows reports whether EachBlock runs one job at a time.
func (g *Graph) SharesRows() bool { return g.Len() >= sharedRows }

// EachBlock runs some jobs on the graph's threads. No result depends on their number.
func (g *Graph) EachBlock(ctx context.Context, jobs int, do func(w *Worker, job int) error) error {
	if err := memory.Check(8*float64(len(g.Node)), "the graph's matrix"); err != nil {
		return err
	}
	return eachBlock(ctx, g.Whole(), jobs, do)
}

func eachBlock(ctx context.Context, a linalg.Sparse, jobs int, do func(w *Worker, job int) error) error {
	count := 1
	if a.Len() < sharedRows && jobs > 1 {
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

// zeroed returns zeros, in the given memory if there is any.
func zeroed(block []float64, length int) []float64 {
	if block == nil {
		return memory.Make[float64](length)
	}
	clear(block)
	return block
}

// Input returns a block of zeros, which Apply leaves alone.
func (w *Worker) Input() []float64 {
	w.input = zeroed(w.input, w.A.Len()*Width)
	return w.input
}

// Units is Input with a 1 in each lane, at some nodes.
func (w *Worker) Units(nodes []int) []float64 {
	x := w.Input()
	for lane, i := range nodes {
		x[i*Width+lane] = 1
	}
	return x
}

// Signs is Input with a random sign in each place. They are white, and their squares vary less than those of normal numbers.
func (w *Worker) Signs(rng *rand.Rand) []float64 {
	x := w.Input()
	random.Signs(x, rng)
	return x
}

// Apply returns the product with x. It sums from the last term down, which is Horner's rule for
// powers and Clenshaw's for Chebyshev's polynomials.
func (w *Worker) Apply(ctx context.Context, s Series, x []float64) ([]float64, error) {
	last := s.Len() - 1
	w.before = zeroed(w.before, len(x))
	w.now = floats.ScaleTo(zeroed(w.now, len(x)), s.terms[last], x)
	for k, term := range slices.Backward(s.terms[:last]) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		gain, keep := s.step(k + 1)
		w.A.Recur(w.before, w.now, x, gain, keep, term)
		w.now, w.before = w.before, w.now
	}
	// A node with no edge can have far less than the sum's rounding, and is known exactly.
	lanes := len(x) / w.A.Len()
	for i := range w.A.Len() {
		if w.A.Start[i] == w.A.Start[i+1] {
			floats.ScaleTo(w.now[i*lanes:][:lanes], s.atZero, x[i*lanes:][:lanes])
		}
	}
	return w.now, ctx.Err()
}

// polynomials visits each of the series' polynomials times x, until it is told that this is enough.
func (w *Worker) polynomials(ctx context.Context, s Series, x []float64, visit func(k int, product []float64) (enough bool)) error {
	w.before = zeroed(w.before, len(x))
	w.now = zeroed(w.now, len(x))
	copy(w.now, x)
	for k := 0; !visit(k, w.now) && k+1 < s.Len(); k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		gain, keep := s.step(k + 1)
		w.A.Recur(w.before, w.now, w.now, gain, keep, 0)
		w.now, w.before = w.before, w.now
	}
	return nil
}
