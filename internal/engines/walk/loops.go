//go:build !amd64 || purego

package walk

import (
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// These two loops, and that of package rows, take most of the time. On amd64
// they are in assembly, unless the build has the tag purego, and
// TestBitsArePinned holds both to the same bits.

const loopsPrefetch = false

// chooseUniform picks each walker's next arc.
func chooseUniform(walkers []walker, start []uint32, _ []int32) {
	for k := range walkers {
		x := &walkers[k]
		end, first := start[x.node+1], start[x.node]
		x.arc = first + random.Below(x.draw(), end-first)
	}
}

// stepShared moves each walker over its arc, deposits the value over the root of the degree
// there, and picks the next arc. It moves the walkers that go on to the front, and counts them.
func stepShared(walkers []walker, start []uint32, heads []int32, deposits *rows.Entries, value float64) (kept int) {
	for _, x := range walkers {
		x.node = heads[x.arc]
		first := start[x.node]
		degree := start[x.node+1] - first
		deposits.Node[x.slot] = x.node
		deposits.Value[x.slot] = value * walkmat.InverseRoot(degree)
		x.slot++
		x.arc = first + random.Below(x.draw(), degree)
		walkers[kept] = x
		kept += int(random.Bit(x.slot < x.end))
	}
	return kept
}
