package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/memory"
)

// triangle lists each edge under its smaller end. A key is twice the larger
// end, plus 1 if the edge was listed from that end.
type triangle struct {
	start  []uint32
	key    []uint32
	weight []float64
}

// burst is how many scattered writes are prepared together.
const burst = 256

// claim replaces each of some rows by the next free place in it, and prefetches
// those places. On a large graph, every one of these accesses misses the cache.
func claim[T int32 | uint32](rows, next []uint32, keys []T, weights []float64) {
	prefetch.Each(next, &rows[0], 4, len(rows))
	for k, row := range rows {
		rows[k] = next[row]
		next[row]++
	}
	prefetch.Each(keys, &rows[0], 4, len(rows))
	if weights != nil {
		prefetch.Each(weights, &rows[0], 4, len(rows))
	}
}

func (b *Builder) bucket(n int) *triangle {
	t := &triangle{start: memory.Make[uint32](n + 2), key: memory.Make[uint32](len(b.ends))}
	if b.weight != nil || b.Sum {
		t.weight = memory.Make[float64](len(b.ends))
	}
	for _, end := range b.ends {
		t.start[min(end[0], end[1])+2]++
	}
	for i := 2; i < len(t.start); i++ {
		t.start[i] += t.start[i-1]
	}
	listed := Adjacency{Weight: b.weight}
	var places [burst]uint32
	for first := 0; first < len(b.ends); first += burst {
		ends := b.ends[first:min(first+burst, len(b.ends))]
		for k, end := range ends {
			places[k] = uint32(min(end[0], end[1]))
		}
		claim(places[:len(ends)], t.start[1:], t.key, t.weight)
		for k, end := range ends {
			t.key[places[k]] = uint32(max(end[0], end[1]))<<1 | uint32(end[1]-end[0])>>31
			if t.weight != nil {
				t.weight[places[k]] = listed.WeightOf(uint32(first + k))
			}
		}
	}
	t.start = t.start[:n+1]
	b.ends, b.weight = nil, nil
	return t
}

type mergeCounts struct{ repeats, bothWays, oneWay, conflicts, summed, added, cancelled int }

type listing struct {
	key    uint32
	weight float64
}

// sorted returns the listings in [lo, hi) in an order that does not depend on
// the order of the file, so that neither does the rounding of a sum.
func (t *triangle) sorted(row []listing, lo, hi uint32) []listing {
	if t.weight == nil {
		slices.Sort(t.key[lo:hi])
		for _, key := range t.key[lo:hi] {
			row = append(row, listing{key, 1})
		}
		return row
	}
	for e := lo; e < hi; e++ {
		row = append(row, listing{t.key[e], t.weight[e]})
	}
	slices.SortFunc(row, func(a, b listing) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Compare(a.weight, b.weight)
	})
	return row
}

// merge leaves one entry for each edge, whose key is its larger end.
func (t *triangle) merge(sum, addUp bool) (c mergeCounts) {
	var row []listing
	var used uint32
	for i := range len(t.start) - 1 {
		row = t.sorted(row[:0], t.start[i], t.start[i+1])
		t.start[i] = used
		if addUp {
			row = t.addUp(row, &c)
		}
		for lo, hi := 0, 0; lo < len(row); lo = hi {
			for hi < len(row) && row[hi].key>>1 == row[lo].key>>1 {
				hi++
			}
			w := c.combine(row[lo:hi], sum)
			if w == 0 {
				c.cancelled++
				continue
			}
			t.key[used] = row[lo].key >> 1
			if t.weight != nil {
				t.weight[used] = w
			}
			used++
		}
	}
	t.start[len(t.start)-1] = used
	t.key = t.key[:used]
	if t.weight != nil {
		t.weight = t.weight[:used]
	}
	return c
}

// addUp leaves one listing for each position of the matrix.
func (t *triangle) addUp(row []listing, c *mergeCounts) []listing {
	kept := row[:0]
	for _, l := range row {
		if last := len(kept) - 1; last >= 0 && kept[last].key == l.key {
			kept[last].weight += l.weight
			c.added++
		} else {
			kept = append(kept, l)
		}
	}
	if c.added > 0 && t.weight == nil {
		t.weight = slices.Repeat([]float64{1}, len(t.key))
	}
	return kept
}

// combine returns the weight of an edge from its listings. Of w and −w, the
// largest is the positive one.
func (c *mergeCounts) combine(same []listing, sum bool) float64 {
	w, conflict := same[0].weight, false
	for _, l := range same[1:] {
		conflict = conflict || l.weight != same[0].weight
		if sum {
			w += l.weight
		} else if math.Abs(l.weight) > math.Abs(w) || l.weight == math.Abs(w) {
			w = l.weight
		}
	}
	c.repeats += len(same) - 1
	if same[0].key != same[len(same)-1].key {
		c.bothWays++
		c.repeats--
	} else {
		c.oneWay++
	}
	if conflict {
		c.conflicts++
	}
	if len(same) > 1 {
		c.summed++
	}
	return w
}

// mirror fills in the lower triangle and then the upper. Going in order of the
// smaller end leaves every row sorted.
func (t *triangle) mirror() Adjacency {
	n := len(t.start) - 1
	a := Adjacency{Start: memory.Make[uint32](n + 2), Node: memory.Make[int32](2 * len(t.key))}
	if slices.ContainsFunc(t.weight, func(w float64) bool { return w != 1 }) {
		a.Weight = memory.Make[float64](len(a.Node))
	}
	for _, j := range t.key {
		a.Start[j+2]++
	}
	for i := range n {
		a.Start[i+2] += a.Start[i+1] + t.start[i+1] - t.start[i]
	}
	next, owner := a.Start[1:], int32(0)
	var buffer [burst]uint32
	for e := uint32(0); int(e) < len(t.key); {
		places := buffer[:copy(buffer[:], t.key[e:])]
		claim(places, next, a.Node, a.Weight)
		for _, place := range places {
			for t.start[owner+1] <= e {
				owner++
			}
			a.Node[place] = owner
			if a.Weight != nil {
				a.Weight[place] = t.weight[e]
			}
			e++
		}
	}
	for i := range n {
		for e := t.start[i]; e < t.start[i+1]; e++ {
			a.Node[next[i]] = int32(t.key[e])
			if a.Weight != nil {
				a.Weight[next[i]] = t.weight[e]
			}
			next[i]++
		}
	}
	a.Start = a.Start[:n+1]
	return a
}
