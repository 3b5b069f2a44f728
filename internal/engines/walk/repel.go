package walk

import (
	"slices"

	"github.com/graphrf/qgrf/internal/engines/random"
)

// repeller is the scratch space of chooseApart.
type repeller struct {
	order []uint64 // a walker's node, then its index
	deck  []uint32 // the identity between calls
	drawn []uint32
}

// chooseApart picks the arcs of walkers that share a start and a node together.
func (w *worker) chooseApart(walkers []walker) {
	for row := 1; len(walkers) > 0; row++ {
		count := 0
		for count < len(walkers) && walkers[count].end <= w.rowEnd[row] {
			count++
		}
		same := walkers[:count]
		walkers = walkers[count:]
		order := w.repel.order[:0]
		for k := range same {
			order = append(order, uint64(same[k].node)<<32|uint64(k))
		}
		slices.Sort(order)
		w.repel.order = order
		for lo, hi := 0, 0; lo < count; lo = hi {
			for hi < count && order[hi]>>32 == order[lo]>>32 {
				hi++
			}
			if w.cumulative != nil {
				w.chooseSystematic(same, order[lo:hi])
			} else if hi-lo > 1 {
				w.chooseDistinct(same, order[lo:hi])
			}
		}
	}
}

// chooseDistinct deals the arcs like cards, and shuffles again when they run
// out. Every card of a shuffled deck is uniform by itself.
func (w *worker) chooseDistinct(walkers []walker, group []uint64) {
	first, degree := w.adjacency.Arcs(int32(group[0] >> 32))
	r := &w.repel
	for uint32(len(r.deck)) < degree {
		r.deck = append(r.deck, uint32(len(r.deck)))
	}
	for hand := range slices.Chunk(group, int(degree)) {
		r.drawn = r.drawn[:0]
		for dealt, key := range hand {
			x := &walkers[uint32(key)]
			pick := uint32(dealt) + random.Below(x.draw(), degree-uint32(dealt))
			x.arc = first + r.deck[pick]
			r.deck[pick] = r.deck[dealt]
			r.drawn = append(r.drawn, pick)
		}
		for _, pick := range r.drawn {
			r.deck[pick] = pick
		}
	}
}

// chooseSystematic spaces the walkers evenly on the circle, from a uniform
// start, and inverts the law of the step at each.
func (w *worker) chooseSystematic(walkers []walker, group []uint64) {
	first, degree := w.adjacency.Arcs(int32(group[0] >> 32))
	cumulative := w.cumulative[first : first+degree-1]
	point := walkers[uint32(group[0])].draw()
	gap := ^uint64(0) / uint64(len(group))
	for _, key := range group {
		choice, _ := slices.BinarySearch(cumulative, random.Unit(point))
		walkers[uint32(key)].arc = first + uint32(choice)
		point += gap
	}
}
