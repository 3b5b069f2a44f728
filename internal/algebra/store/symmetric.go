package store

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/random"
)

// Whole hands over every edge at once, as compressed rows, which it keeps. That is many times quicker than Add. It does
// nothing, and returns false, unless they are already a graph's: sorted and symmetric, with no loop, zero or repeat.
// There is a weight for each entry, or none if they are all 1.
func (b *Builder) Whole(start, nodes []int32, weights []float64) bool {
	n := len(start) - 1
	ordered := n > 0 && start[0] == 0 && slices.IsSorted(start) && int(start[n]) == len(nodes)
	if !ordered || b.Sum {
		return false
	}
	// The hashes of an entry and its mirror image cancel. No file can foresee the key, so others do with a chance of 2⁻⁶⁴.
	key := random.Stream(rand.Uint64())
	var unmatched uint64
	total, weighted := 0.0, false
	for i := range int32(n) {
		before := int32(-1)
		for arc := start[i]; arc < start[i+1]; arc++ {
			j, w := nodes[arc], 1.0
			if weights != nil {
				w = weights[arc]
			}
			if j <= before || int(j) >= n || j == i || w == 0 {
				return false
			}
			pair := uint64(min(i, j))<<32 | uint64(max(i, j))
			hash := random.Stream(key.Skip(pair).Value() ^ math.Float64bits(w)).Value()
			unmatched += hash * uint64(1|int64(j-i)>>63) // That is ±1, with no branch.
			before = j
			total += math.Abs(w)
			weighted = weighted || w != 1
		}
	}
	if finite := total <= math.MaxFloat64; unmatched != 0 || !finite {
		return false
	}
	b.whole = &Adjacency{Start: make([]uint32, n+1), Node: nodes}
	for i, first := range start {
		b.whole.Start[i] = uint32(first)
	}
	if weighted {
		b.whole.Weight = weights
	}
	return true
}
