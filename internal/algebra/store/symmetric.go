package store

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/parallel"
)

// safeWeight is so large that no sum of a graph's weights below it overflows.
const safeWeight = 1e290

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
	var unmatched atomic.Uint64
	var flawed atomic.Bool
	parallel.Ranges(0, n, func(lo, hi int) {
		sum := uint64(0)
		for i := int32(lo); i < int32(hi); i++ {
			before := int32(-1)
			for arc := start[i]; arc < start[i+1]; arc++ {
				j, w := nodes[arc], 1.0
				if weights != nil {
					w = weights[arc]
				}
				if usable := w != 0 && math.Abs(w) <= safeWeight; j <= before || int(j) >= n || j == i || !usable {
					flawed.Store(true)
					return
				}
				pair := uint64(min(i, j))<<32 | uint64(max(i, j))
				hash := random.Stream(key.Skip(pair).Value() ^ math.Float64bits(w)).Value()
				sum += hash * uint64(1|int64(j-i)>>63) // That is ±1, with no branch.
				before = j
			}
		}
		unmatched.Add(sum)
	})
	if flawed.Load() || unmatched.Load() != 0 {
		return false
	}
	b.whole = &Adjacency{Start: make([]uint32, n+1), Node: nodes}
	for i, first := range start {
		b.whole.Start[i] = uint32(first)
	}
	if slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
		b.whole.Weight = weights
	}
	return true
}
