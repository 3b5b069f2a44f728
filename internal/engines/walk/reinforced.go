package walk

import (
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/random"
)

// edgeUses counts how often the walks from one start have crossed each edge.
type edgeUses struct {
	count   []uint32 // by arc
	touched []uint32
	odds    []float64
}

// walkReinforced takes the walks one after another, because each step depends
// on all before it.
func (w *worker) walkReinforced() {
	u := &w.uses
	if u.count == nil {
		u.count = make([]uint32, len(w.adjacency.Node))
	}
	for _, x := range w.walkers {
		for step, load := 1, 1.0; x.slot < x.end && !w.abandoned(); step++ {
			first, degree := w.adjacency.Arcs(x.node)
			choice, probability := u.choose(u.count[first:first+degree], random.Unit(x.draw()))
			arc := first + choice
			next := w.adjacency.Node[arc]
			back, _ := slices.BinarySearch(w.adjacency.Neighbours(int(next)), x.node)
			u.use(arc)
			u.use(w.adjacency.Start[next] + uint32(back))
			load *= w.entry(w.scale(x.node), arc) * w.boost(step) / probability
			w.deposits.Node[x.slot], w.deposits.Value[x.slot] = next, load*w.weight(step)
			x.node, x.slot = next, x.slot+1
		}
		if _, endsItsRow := slices.BinarySearch(w.rowEnd, x.end); endsItsRow {
			for _, arc := range u.touched {
				u.count[arc] = 0
			}
			u.touched = u.touched[:0]
		}
	}
}

func (u *edgeUses) use(arc uint32) {
	u.count[arc]++
	u.touched = append(u.touched, arc)
}

// choose inverts the law ∝ exp(−count) at t. Counting from the least used arc
// keeps the odds from all underflowing.
func (u *edgeUses) choose(count []uint32, t float64) (choice uint32, probability float64) {
	least, total := slices.Min(count), 0.0
	u.odds = u.odds[:0]
	for _, c := range count {
		odds := 1.0
		if c > least {
			odds = math.Exp(-float64(c - least))
		}
		u.odds = append(u.odds, odds)
		total += odds
	}
	sum := 0.0
	for k, odds := range u.odds {
		if odds > 0 && sum <= t*total {
			choice = uint32(k)
		}
		sum += odds
	}
	return choice, u.odds[choice] / total
}
