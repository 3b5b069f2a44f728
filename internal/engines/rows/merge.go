package rows

import (
	"math/bits"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/memory"
)

// Entries is a list of values at nodes.
type Entries struct {
	Node  []int32
	Value []float64
}

// Resize does not keep the contents.
func (e *Entries) Resize(n int) {
	e.Node = memory.Grow(e.Node[:0], n)
	e.Value = memory.Grow(e.Value[:0], n)
}

// Push appends an entry.
func (e *Entries) Push(node int32, value float64) {
	e.Node, e.Value = append(e.Node, node), append(e.Value, value)
}

// Extend makes room for n more entries, and returns it.
func (e *Entries) Extend(n int) ([]int32, []float64) {
	lo := len(e.Node)
	if hi := lo + n; hi <= cap(e.Node) && hi <= cap(e.Value) {
		e.Node, e.Value = e.Node[:hi], e.Value[:hi]
	} else {
		e.Node = memory.Grow(e.Node, hi)
		e.Value = memory.Grow(e.Value, hi)
	}
	return e.Node[lo:], e.Value[lo:]
}

// merger sums the values at each node, in order of first appearance. Its hash
// table is small enough to stay in the cache, which an array over all nodes is
// not, and sparse enough that probing is rare.
type merger struct {
	// A bucket holds base + an index in the row. Earlier rows had lower bases,
	// so the table is not cleared between rows.
	table      []uint32
	mask, base uint32

	// The row is the first used entries of dst from start on.
	dst         *Entries
	start, used uint32

	// repeats is above 0 if, of late, over one entry in repeatShare has been of a node already seen.
	repeats int
}

// repeatShare is where a branch on a node being new starts to be mispredicted too often.
const repeatShare = 4

// add merges some entries, by whichever loop suits the last few rows. Both give the same bits.
func (m *merger) add(src *Entries, lo, hi uint32, scale float64) {
	before := m.used
	if m.repeats > 0 {
		mergeInto(m, src, lo, hi, scale)
	} else {
		mergeMostlyNew(m, src, lo, hi, scale)
	}
	const memory = 16 // rows
	repeated := int(hi-lo) - int(m.used-before)
	m.repeats += repeatShare*repeated - int(hi-lo) - m.repeats/memory
}

// begin starts a row of at most the given number of nodes. dst has room for one
// more than that.
func (m *merger) begin(dst *Entries, start uint32, most int) {
	m.base += m.used
	if 32*most > int(m.mask) || m.base >= 1<<31 {
		m.grow(most)
	}
	m.dst, m.start, m.used = dst, start, 0
}

// grow keeps the table 32 times the row while that fits the first cache, and at
// least twice the row beyond.
func (m *merger) grow(most int) {
	size := bits.Len(uint(most))
	size = 1 << max(size+1, min(size+5, 11), min(size+3, 15))
	if size > len(m.table) || m.base >= 1<<31 {
		m.table = make([]uint32, size)
		m.mask = uint32(size - 1)
		m.base = 1
	}
}

const golden = random.Golden // The assembly sees only this package.

func hash(node int32) uint32 { return uint32(uint64(uint32(node)) * golden >> 32) }
