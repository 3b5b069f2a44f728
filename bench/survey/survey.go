// Package survey gives the verdict and the exact saving of some walks on many graphs, in constant memory.
//
// Start with [Run]. It takes graphs from [Sources.Named] or from a sequence of your own, and hands
// over one [Row] for each graph and [Setting]. [WriteCSV] and [WriteJSON] write those as they come.
package survey

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// Setting is a kernel, and the walks that estimate it.
type Setting struct {
	Kernel qgrf.Kernel
	Walks  qgrf.Walks
}

// Survey says what to find on each graph.
type Survey struct {
	Settings []Setting
	// Definiteness adds whether the paper's E, F and J are negative semidefinite, which takes far longer.
	Definiteness bool
	// Seed is for the figures of graphs that are so large that they are estimated.
	Seed    uint64
	Threads int // 0 means all
	// Reword, unless it is nil, is applied to each row's reason and notes.
	Reword func(string) string
	// Progress is told the number of graphs so far, and −1 for their total.
	Progress study.Progress
}

// Validate returns an error that names a value outside its range.
func (s Survey) Validate() (err error) {
	if len(s.Settings) == 0 {
		return errors.New("the survey has no settings")
	}
	for _, setting := range s.Settings {
		problem := qgrf.Problem{Kernel: setting.Kernel, Threads: s.Threads}
		err = cmp.Or(err, problem.ValidateSettings(), setting.Walks.Validate())
	}
	return err
}

// Run visits the rows in the order of the graphs, and for each graph in that of the settings. A graph that cannot be
// read has one row, with the verdict [Failed], and spoils no other. The error is that of visit, of ctx or of a setting.
func Run(ctx context.Context, s Survey, graphs iter.Seq[Graph], visit func(Row) error) (*Summary, error) {
	judge, err := newJudge(ctx, s)
	if err != nil {
		return nil, err
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	// Every batch goes to a worker, and to a short queue that keeps their order.
	count := parallel.Workers(s.Threads, mostWorkers)
	jobs, ordered := make(chan *batch), make(chan *batch, queuedPerWorker*count)
	go deal(ctx, graphs, ordered, jobs) // It may be left waiting for a pipe.
	for range count {
		workers.Go(func() {
			for b, ok := receive(ctx, jobs); ok; b, ok = receive(ctx, jobs) {
				b.rows <- judge.rows(ctx, b.graphs)
			}
		})
	}

	summary := newSummary(judge.settings)
	for b, ok := receive(ctx, ordered); ok; b, ok = receive(ctx, ordered) {
		rows, _ := receive(ctx, b.rows)
		if ctx.Err() != nil { // The rows may have failed for that reason alone.
			break
		}
		summary.Graphs += len(b.graphs)
		s.Progress.Tell("graphs", summary.Graphs, -1)
		for _, row := range rows {
			summary.add(row)
			if err := visit(row); err != nil {
				return nil, err
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return summary, nil
}

const (
	mostWorkers = 1 << 10
	// queuedPerWorker lets the others go on for a while behind one slow graph.
	queuedPerWorker = 4
	// graphsPerBatch hides the cost of handing over graphs that take microseconds. With more, the rows that wait
	// would set the pace of the collector, and the peak of memory would creep up over a long stream.
	graphsPerBatch = 64
)

// batch is some graphs, and the place for their rows.
type batch struct {
	graphs []Graph
	rows   chan []Row
}

// deal sends each batch to both channels. A batch has many tiny graphs, and ends at any other.
func deal(ctx context.Context, graphs iter.Seq[Graph], ordered, jobs chan<- *batch) {
	defer close(ordered)
	defer close(jobs)
	var waiting []Graph
	flush := func() bool {
		b := &batch{waiting, make(chan []Row, 1)}
		waiting = nil
		return send(ctx, ordered, b) && send(ctx, jobs, b)
	}
	for g := range graphs {
		waiting = append(waiting, g)
		if full := !g.tiny || len(waiting) == graphsPerBatch; full && !flush() {
			return
		}
	}
	flush()
}

func send(ctx context.Context, to chan<- *batch, b *batch) bool {
	select {
	case to <- b:
		return true
	case <-ctx.Done():
		return false
	}
}

// receive returns false once the channel is closed, or ctx has ended.
func receive[T any](ctx context.Context, from <-chan T) (value T, ok bool) {
	select {
	case value, ok = <-from:
	case <-ctx.Done():
	}
	return value, ok
}
