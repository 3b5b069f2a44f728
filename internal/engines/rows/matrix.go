// Package rows stores sparse rows, and builds them on many threads. A row's
// deposits are merged straight into the place where it stays.
package rows

import (
	"math"

	"github.com/graphrf/qgrf/internal/memory"
)

// EntryBytes is the size of an entry.
const EntryBytes = 12

// Matrix is sparse rows, in chunks.
type Matrix struct {
	Cols   int
	Tally  // of drawing them
	spans  []span
	chunks []Entries
}

// Tally counts the arcs that some rows crossed.
type Tally struct {
	Steps    int64 // by walkers, or by thinned propagation
	HopsArcs int64 // by the exact hops of walks
}

// Include adds another tally.
func (t *Tally) Include(other Tally) {
	t.Steps += other.Steps
	t.HopsArcs += other.HopsArcs
}

// Work returns all the arcs that were crossed.
func (t Tally) Work() int64 { return t.Steps + t.HopsArcs }

// span is where a row is stored.
type span struct{ chunk, lo, hi uint32 }

// Compressed returns the matrix whose row i has the entries from start[i] up to
// start[i+1], which it keeps.
func Compressed(cols int, start []int, all Entries) Matrix {
	return compressed(cols, len(start)-1, func(i int) int { return start[i] }, all)
}

func compressed(cols, count int, start func(i int) int, all Entries) Matrix {
	m, base := Matrix{Cols: cols, spans: memory.Make[span](count)}, 0
	for i, lo := 0, start(0); i < count; i++ {
		hi := start(i + 1)
		if i == 0 || hi-base > math.MaxInt32 {
			base = lo
			m.chunks = append(m.chunks, Entries{all.Node[base:], all.Value[base:]})
		}
		m.spans[i] = span{uint32(len(m.chunks) - 1), uint32(lo - base), uint32(hi - base)}
		lo = hi
	}
	return m
}

// Len returns the number of rows.
func (m *Matrix) Len() int { return len(m.spans) }

// Row returns row i, to be read only.
func (m *Matrix) Row(i int) (nodes []int32, values []float64) {
	s := m.spans[i]
	c := &m.chunks[s.chunk]
	return c.Node[s.lo:s.hi:s.hi], c.Value[s.lo:s.hi:s.hi]
}

// NNZ returns the number of entries.
func (m *Matrix) NNZ() (count int) {
	for _, s := range m.spans {
		count += int(s.hi - s.lo)
	}
	return count
}

// EqualRows is Compressed for some rows that all have the same number of entries.
func EqualRows(cols, count int, all Entries) Matrix {
	size := len(all.Node) / count
	return compressed(cols, count, func(i int) int { return i * size }, all)
}
