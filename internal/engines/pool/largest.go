package pool

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
)

// largest keeps the largest entries of each row. What it ends with does not depend on the order of the offers.
type largest struct {
	rows.Entries // with the same room for each row
	width        int
	rows         []keptRow
	// least has, by row, the upper bits of the size below which an offer is sure to lose. Most do, so it is kept small.
	least []atomic.Uint32
}

type keptRow struct {
	mu sync.Mutex
	// The first entries are reserved. Once the row is full, weakest is the place of the next to go.
	reserved, count, weakest int32
}

func newLargest(count, width int) *largest {
	l := &largest{width: width, rows: make([]keptRow, count), least: make([]atomic.Uint32, count)}
	l.Node = memory.Make[int32](count * width)
	l.Value = memory.Make[float64](count * width)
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

// upperBits rise with the size of a number.
func upperBits(value float64) uint32 { return uint32(math.Float64bits(math.Abs(value)) >> 32) }

// offerColumn offers each row its entry of a column.
func (l *largest) offerColumn(column int32, entries spectral.Pushed) {
	for place, row := range entries.Nodes {
		if value := entries.Values[place]; value != 0 && upperBits(value) >= l.least[row].Load() {
			l.offer(int(row), column, value)
		}
	}
}

func (l *largest) offer(i int, column int32, value float64) {
	r := &l.rows[i]
	columns, values := l.row(i)
	r.mu.Lock()
	defer r.mu.Unlock()
	place := r.weakest
	if int(r.count) < l.width {
		place = r.count
		r.count++
	} else if !weaker(columns[place], values[place], column, value) {
		return
	}
	columns[place], values[place] = column, value
	if int(r.count) < l.width {
		return
	}
	weakest := r.reserved
	least := math.Abs(values[weakest])
	for k := weakest + 1; k < r.count; k++ {
		if size := math.Abs(values[k]); size <= least && weaker(columns[k], size, columns[weakest], least) {
			weakest, least = k, size
		}
	}
	r.weakest = weakest
	l.least[i].Store(upperBits(least))
}

// weaker reports whether an entry gives way to another. Of equal ones, the earlier column stays.
func weaker(column int32, value float64, otherColumn int32, otherValue float64) bool {
	size := math.Abs(value)
	otherSize := math.Abs(otherValue)
	return size < otherSize || size == otherSize && column > otherColumn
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
