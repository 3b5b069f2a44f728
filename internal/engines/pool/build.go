package pool

import (
	"context"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Build returns the features for the forest of a stream.
func (e *Engine) Build(ctx context.Context, stream random.Stream) (rows.Matrix, error) {
	if err := memory.Check(e.bytes(), "the features"); err != nil {
		return rows.Matrix{}, err
	}
	t, err := e.grow(ctx, e.shape.Tau, stream)
	if err != nil {
		return rows.Matrix{}, err
	}
	kept := newLargest(e.graph.Len(), e.width())
	scales := e.leadingScales(e.shape, e.rest)
	for _, i := range e.large {
		for k, scale := range scales {
			column, value := e.leadingEntry(k, i)
			kept.reserve(i, column, scale*value)
		}
	}
	steps, err := e.pushTrees(ctx, t, kept)
	if err != nil {
		return rows.Matrix{}, err
	}
	m := kept.matrix(2*e.graph.Len() + len(scales))
	m.Steps = steps
	return m, nil
}

// pushTrees offers the column of each tree to the rows, and returns the arcs that were crossed.
func (e *Engine) pushTrees(ctx context.Context, t *trees, kept *largest) (int64, error) {
	const nodesPerJob = 64 // Near trees then find each other's rows in the cache.
	n := e.graph.Len()
	jobs := (n + nodesPerJob - 1) / nodesPerJob
	pushers := e.graph.NewPushers(jobs)
	var steps atomic.Int64
	err := parallel.For(ctx, len(pushers), jobs, func(worker, job int) error {
		var tree sparse
		for i := job * nodesPerJob; i < min(n, (job+1)*nodesPerJob); i++ {
			series, threshold := e.rest, e.threshold
			if e.small[i] {
				series, threshold = e.exact, 0
			} else if int(t.first[i]) != i {
				continue
			}
			tree = t.columnAt(i, tree)
			column, err := pushers[worker].Push(ctx, tree.nodes, tree.values, threshold, series)
			if err != nil {
				return err
			}
			kept.offerColumn(int32(i), column)
			steps.Add(int64(column.Arcs) * int64(series.Len()-1))
		}
		return nil
	})
	return steps.Load(), err
}
