package walk

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
)

const (
	// batchWalkers walkers advance together: enough to overlap their cache
	// misses to the end, and few enough to stay in the cache.
	batchWalkers = 512
	batchSteps   = 1 << 15
	// maxDrawnSteps is far beyond what a geometric law reaches from within
	// maxNodeSteps.
	maxDrawnSteps = 1<<31 - 1
)

// worker is one thread's scratch space. It samples a batch of rows in three
// passes: draw the lengths, walk in lockstep, merge each row's deposits.
type worker struct {
	*Engine

	lengths []int
	alive   []int32
	source  random.Stream
	rng     *rand.Rand // over source, for couplings from outside the package

	walkers []walker
	batch             // being walked
	walked  batch     // being merged
	weights []float64 // fₖ/m

	out    *rows.Writer
	nodeOf func(row int) int
	exact  expansion
	repel  repeller
	uses   edgeUses
}

// batch is the deposits of consecutive rows, walk after walk. Its row r has
// those from rowEnd[r] to rowEnd[r+1].
type batch struct {
	firstRow, merged int
	deposits         rows.Entries
	rowEnd           []uint32
}

func (s *Engine) borrowWorker() *worker {
	if w, ok := s.workers.Get().(*worker); ok {
		return w
	}
	w := &worker{Engine: s, lengths: make([]int, s.Walks), alive: make([]int32, s.Walks)}
	w.rng = rand.New(&w.source)
	w.exact.series = s.Kernel.Terms(s.hops + 1)
	return w
}

// weight returns what a unit load deposits after the given number of steps.
func (w *worker) weight(step int) float64 {
	if step <= w.hops {
		return 0
	}
	if w.geometric {
		return w.exact.series[0] / float64(w.Walks)
	}
	if step >= len(w.weights) {
		w.weights = w.Kernel.Terms(2*step + 16)
		for k := range w.weights {
			w.weights[k] /= float64(w.Walks)
		}
	}
	return w.weights[step]
}

func (w *worker) drawLengths(from random.Stream) {
	if w.coupling.Custom == nil {
		w.law.draw(w.lengths, w.alive, from)
		return
	}
	w.source = from
	clear(w.lengths)
	p := w.lengthsLaw.CouplingHalt()
	w.coupling.Custom(w.lengths, p, w.rng)
	if w.lengthsLaw.Tabulated() {
		w.law.carryOver(w.lengths, p, w.source.Child(0))
	}
}

func (w *worker) sample(root random.Stream, lo, hi int) error {
	for lo < hi {
		if err := w.launch(root, lo, hi); err != nil {
			return err
		}
		w.advance(w)
		if w.abandoned() {
			return context.Canceled
		}
		lo += len(w.rowEnd) - 1
		w.mergeRows(len(w.walked.rowEnd))
		w.batch, w.walked = w.walked, w.batch
	}
	w.mergeRows(len(w.walked.rowEnd))
	return nil
}

// abandoned reports whether the batch is long, and its rows are no longer wanted. A usual
// batch is over too soon to be worth asking.
func (w *worker) abandoned() bool {
	return len(w.deposits.Node) > 2*batchSteps && w.out.Stop.Err() != nil
}

// launch fills a batch with the walkers of rows from lo on.
func (w *worker) launch(root random.Stream, lo, hi int) error {
	w.walkers = memory.Grow(w.walkers[:0], min(batchWalkers, (hi-lo)*w.Walks)+w.Walks)[:0]
	w.firstRow, w.merged, w.rowEnd = lo, 0, append(w.rowEnd[:0], 0)
	slots := uint32(0)
	for row := lo; row < hi && len(w.walkers) < batchWalkers && slots < batchSteps; row++ {
		if i := w.nodeOf(row); w.adjacency.Degree(i) > 0 {
			lengths, directions := root.Node(i)
			w.drawLengths(lengths)
			if w.needsLimit {
				if err := w.limitLengths(); err != nil {
					return err
				}
			}
			slots = w.enlist(int32(i), directions, slots)
		}
		w.rowEnd = append(w.rowEnd, slots)
	}
	w.deposits.Resize(int(slots))
	w.out.Steps += int64(slots)
	return nil
}

// limitLengths turns the drawn lengths into the steps to take. It adds the exact
// hops, drops the steps past the end of a finite series, which would deposit
// nothing, and refuses lengths that no slot can number.
func (w *worker) limitLengths() error {
	total := int64(0)
	for k, length := range w.lengths {
		steps := min(length, w.longest, maxDrawnSteps)
		steps += w.hops * int(random.Bit(steps > 0))
		total += int64(steps)
		if length < 0 || steps < 0 || total >= maxDrawnSteps {
			return fmt.Errorf("coupling %v drew the length %d; a node's lengths must be at least 0 and sum to less than %d",
				w.coupling.Name, length, maxDrawnSteps)
		}
		w.lengths[k] = steps
	}
	return nil
}

// enlist adds the walkers of one node that take any step, and returns the next
// free slot.
func (w *worker) enlist(node int32, directions random.Stream, slot uint32) uint32 {
	all, count := w.walkers[:cap(w.walkers)], len(w.walkers)
	origin := directions.Skip(1 - uint64(slot))
	// Walkers of length 0 are overwritten, because a branch would often miss.
	for _, length := range w.lengths {
		x := &all[count]
		x.origin, x.node, x.slot = origin, node, slot
		slot += uint32(length)
		x.end = slot
		count -= -length >> (bits.UintSize - 1)
	}
	w.walkers = w.walkers[:count]
	return slot
}

// mergeRows moves up to count more rows of the walked batch into the output.
func (w *worker) mergeRows(count int) {
	b, out := &w.walked, w.out
	for last := min(b.merged+count, len(b.rowEnd)-1); b.merged < last; b.merged++ {
		row := b.firstRow + b.merged
		i := int32(w.nodeOf(row))
		lo, hi := b.rowEnd[b.merged], b.rowEnd[b.merged+1]
		scale := 1.0
		if w.rescales {
			scale = 1 / w.scale(i)
		}
		if w.hops > 0 {
			w.expand(i)
		}
		out.Begin(min(1+len(w.exact.terms.Node)+int(hi-lo), w.nodes))
		out.Seed(i, w.exact.series[0])
		if w.hops > 0 {
			out.Add(&w.exact.terms, 0, uint32(len(w.exact.terms.Node)), 1)
		}
		out.Add(&b.deposits, lo, hi, scale)
		if w.Reach > 0 {
			out.DropZeros()
		}
		out.End(row)
	}
}
