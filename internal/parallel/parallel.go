// Package parallel shares numbered jobs among threads.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns how many workers For starts: threads, or every core if
// threads is 0, but never more than there are cores or jobs.
func Workers(threads, jobs int) int {
	if threads == 1 || jobs <= 1 { // Asking for the cores takes a lock of the scheduler.
		return 1
	}
	if cores := runtime.GOMAXPROCS(0); threads <= 0 || threads > cores {
		threads = cores
	}
	return min(threads, jobs)
}

// For calls do for each job in [0, jobs), from workers numbered from 0 to
// below the given count, which comes from Workers. It stops at the first error
// or when ctx ends.
func For(ctx context.Context, workers, jobs int, do func(worker, job int) error) error {
	if workers <= 1 {
		for job := range jobs {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(0, job); err != nil {
				return err
			}
		}
		return nil
	}
	var next atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error {
			for running.Err() == nil {
				job := int(next.Add(1)) - 1
				if job >= jobs {
					return nil
				}
				if err := do(worker, job); err != nil {
					return err
				}
			}
			return running.Err()
		})
	}
	return group.Wait()
}

// Each is For for jobs that keep no state of a worker's own.
func Each(ctx context.Context, threads, jobs int, do func(job int) error) error {
	return For(ctx, Workers(threads, jobs), jobs, func(_, job int) error { return do(job) })
}

// RangeSize is the length of each range but the last. It is some tens of microseconds of work.
const RangeSize = 1 << 14

// Ranges calls do on consecutive ranges that cover [0, n). The ranges do not
// depend on the number of threads.
func Ranges(threads, n int, do func(lo, hi int)) {
	const size = RangeSize
	if n <= size {
		do(0, n)
		return
	}
	// Neither the context nor the job can fail.
	_ = Each(context.Background(), threads, (n+size-1)/size, func(job int) error {
		do(job*size, min(n, (job+1)*size))
		return nil
	})
}

// Abandon waits for work that takes no context, such as a factorisation or a read
// from a pipe. If ctx ends first, it leaves the work to finish alone.
func Abandon[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return none, ctx.Err()
	case err := <-done:
		return value, err
	}
}

// With is Each for jobs that need scratch space. A thread makes its own when it takes its first job.
func With[T any](ctx context.Context, threads, jobs int, newScratch func() *T, do func(scratch *T, job int) error) error {
	scratch := make([]*T, Workers(threads, jobs))
	return For(ctx, len(scratch), jobs, func(worker, job int) error {
		if scratch[worker] == nil {
			scratch[worker] = newScratch()
		}
		return do(scratch[worker], job)
	})
}

// Progress is told how much of a named task is done. It may be nil.
type Progress func(task string, done, total int)

// Tell calls p, unless it is nil.
func (p Progress) Tell(task string, done, total int) {
	if p != nil {
		p(task, done, total)
	}
}
