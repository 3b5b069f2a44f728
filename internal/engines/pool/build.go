package pool

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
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
	pushers := make([]*spectral.Pusher, parallel.Workers(e.graph.Threads, jobs))
	for k := range pushers {
		pushers[k] = e.graph.NewPusher()
	}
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
			if e.graph.Degree(i) == 0 { // Its entry can be far below the rounding of a series.
				column.Values[0] = e.graph.Spec.RootAtGap(1)
			}
			for place, row := range column.Nodes {
				kept.offer(int(row), int32(i), column.Values[place])
			}
			steps.Add(int64(column.Arcs) * int64(series.Len()-1))
		}
		return nil
	})
	return steps.Load(), err
}

// largest keeps the largest entries of each row. What it ends with does not depend on the order of the offers.
type largest struct {
	rows.Entries // with the same room for each row
	width        int
	rows         []keptRow
}

type keptRow struct {
	mu sync.Mutex
	// least has the bits of the size below which an offer is sure to lose.
	least atomic.Uint64
	// The first entries are reserved. Once the row is full, weakest is the place of the next to go.
	reserved, count, weakest int32
}

func newLargest(count, width int) *largest {
	l := &largest{width: width, rows: make([]keptRow, count)}
	l.Node, l.Value = memory.Make[int32](count*width), memory.Make[float64](count*width)
	return l
}

func (l *largest) row(i int) ([]int32, []float64) {
	return l.Node[i*l.width:][:l.width], l.Value[i*l.width:][:l.width]
}

// reserve gives a row an entry that no offer displaces. It must come before any offer, and if it fills the row they must all be 0.
func (l *largest) reserve(i int, column int32, value float64) {
	if value == 0 {
		return
	}
	r := &l.rows[i]
	columns, values := l.row(i)
	columns[r.count], values[r.count] = column, value
	r.count++
	r.reserved++
}

func (l *largest) offer(i int, column int32, value float64) {
	r := &l.rows[i]
	if value == 0 || math.Float64bits(math.Abs(value)) < r.least.Load() {
		return
	}
	columns, values := l.row(i)
	losesTo := func(k int32, column int32, value float64) bool {
		own, other := math.Abs(values[k]), math.Abs(value)
		return own < other || own == other && columns[k] > column
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	place := r.count
	if int(place) < l.width {
		r.count++
	} else if place = r.weakest; !losesTo(place, column, value) {
		return
	}
	columns[place], values[place] = column, value
	if int(r.count) < l.width {
		return
	}
	r.weakest = r.reserved
	for k := r.reserved + 1; k < r.count; k++ {
		if losesTo(k, columns[r.weakest], values[r.weakest]) {
			r.weakest = k
		}
	}
	r.least.Store(math.Float64bits(math.Abs(values[r.weakest])))
}

// matrix packs the rows in place, each in the order of its columns. Of so many columns, it drops those that are empty.
func (l *largest) matrix(columns int) rows.Matrix {
	number := make([]int32, columns)
	for i := range l.rows {
		used, _ := l.row(i)
		for _, column := range used[:l.rows[i].count] {
			number[column] = 1
		}
	}
	total := int32(0)
	for column, used := range number {
		number[column] = total
		total += used
	}
	start := make([]int, len(l.rows)+1)
	var sorted []rows.Scored
	for i := range l.rows {
		columns, values := l.row(i)
		sorted = sorted[:0]
		for k, column := range columns[:l.rows[i].count] {
			sorted = append(sorted, rows.Scored{Node: number[column], Value: values[k]})
		}
		slices.SortFunc(sorted, func(a, b rows.Scored) int { return cmp.Compare(a.Node, b.Node) })
		for k, entry := range sorted {
			l.Node[start[i]+k], l.Value[start[i]+k] = entry.Node, entry.Value
		}
		start[i+1] = start[i] + len(sorted)
	}
	return rows.Compressed(int(max(total, 1)), start, l.Entries)
}
