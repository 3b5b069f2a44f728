package rows

import (
	"context"
	"sync"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// A matrix is allocated in chunks of about this many entries. Touching fresh memory can cost
// as much as the sampling itself. So a small matrix takes small chunks, which can reuse what
// reading the graph left free, and one of at least hugeEntries takes huge pages.
const minChunk, maxChunk, hugeEntries = 1 << 12, 1 << 20, 1 << 18

// chunkSize returns the entries in a chunk of a matrix that some threads fill.
func chunkSize(entries float64, threads int) int {
	const spare, smallChunks = 1.05, 32
	if entries >= hugeEntries {
		return int(min(max(spare*entries/float64(threads), hugeEntries), maxChunk))
	}
	return int(max(entries/smallChunks, min(spare*entries, minChunk)))
}

// Plan says which rows to build.
type Plan struct {
	Lo, Hi, Cols    int
	RowSize         float64 // about the mean number of entries
	PerJob, Threads int
}

// Filler writes the rows from lo up to hi.
type Filler func(w *Writer, lo, hi int) error

// Builder builds matrices, and keeps its scratch space between them.
type Builder struct{ writers sync.Pool }

// Build shares the rows among threads. Row Lo is the matrix's first.
func (b *Builder) Build(ctx context.Context, p Plan, fill Filler) (Matrix, error) {
	jobs := (p.Hi - p.Lo + p.PerJob - 1) / p.PerJob
	threads := parallel.Workers(p.Threads, jobs)
	out := &output{firstRow: p.Lo, chunkSize: chunkSize(float64(p.Hi-p.Lo)*p.RowSize, threads)}
	out.Matrix = Matrix{Cols: p.Cols, spans: memory.Make[span](p.Hi - p.Lo), chunks: out.firstChunk[:0]}
	err := ctx.Err()
	if jobs != 1 {
		err = b.share(ctx, p, fill, out, threads, jobs)
	} else if err == nil { // Property tests build millions of single rows, and sharing costs as much as one.
		w := b.borrow(ctx, out)
		err = fill(w, p.Lo, p.Hi)
		b.giveBack(w)
	}
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return out.Matrix, err
}

// share fills the output job by job, with a writer for each thread.
func (b *Builder) share(ctx context.Context, p Plan, fill Filler, out *output, threads, jobs int) error {
	writers := make([]*Writer, threads)
	for k := range writers {
		writers[k] = b.borrow(ctx, out)
	}
	err := parallel.For(ctx, threads, jobs, func(w, job int) error {
		from := p.Lo + job*p.PerJob
		return fill(writers[w], from, min(p.Hi, from+p.PerJob))
	})
	for _, w := range writers {
		b.giveBack(w)
	}
	return err
}

func (b *Builder) borrow(ctx context.Context, out *output) *Writer {
	w, ok := b.writers.Get().(*Writer)
	if !ok {
		w = new(Writer)
	}
	w.out, w.Stop = out, ctx.Done()
	return w
}

// giveBack counts a writer's steps, and keeps only its scratch space.
func (b *Builder) giveBack(w *Writer) {
	w.out.Include(w.Tally)
	*w = Writer{merger: w.merger}
	b.writers.Put(w)
}

// output hands out the chunks of a matrix.
type output struct {
	Matrix
	firstRow, chunkSize int
	firstChunk          [1]Entries // Most small matrices need no longer list.
	mu                  sync.Mutex
}

func (o *output) newChunk(atLeast int) (e Entries, chunk uint32) {
	const fewestRows = 8 // The end of a chunk goes unused, so it should be a small part.
	size := max(o.chunkSize+atLeast, min(min(fewestRows, o.Len())*atLeast, maxChunk))
	if o.chunkSize >= hugeEntries {
		e.Value, e.Node = memory.MakePair(size)
	} else {
		e.Resize(size)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.chunks = append(o.chunks, e)
	return e, uint32(len(o.chunks) - 1)
}
