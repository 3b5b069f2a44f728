package thin

import (
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/memory"
)

// maxDeposits is far beyond what a walk reaches, unless its series falls as a power.
const maxDeposits = 1 << 28

// longRow is the number of deposits, about a millisecond of work, from which a row asks at each
// step whether it is still wanted.
const longRow = 1 << 17

// scatter ends a row with particles that no longer merge. About count of them take
// the step after the given one, and share the front's mass, whose size is total.
//
// Fewer take each later step, as the law of lengths has it. Their order is random,
// so those that go on are a fair sample, and they share the whole mass again. Only
// the last one halts by chance.
func (w *worker) scatter(step int, count, total float64) error {
	// The last particle lives while the count that is due stays above this.
	luck := 1 - random.Unit(w.stream.Uint64())
	if count < luck {
		return nil
	}
	alive := max(1, int(count+0.5))
	w.deal(alive, total)
	survival := w.law.Table(step + 1)
	terms := w.terms.Upto(step + 1)
	for perShare := count / survival[step+1]; ; {
		step++
		nodes, values := w.deposits.Extend(alive)
		w.cross(nodes, values, terms[step]*total/(float64(alive)*min(count, 1)))
		if step+1 >= min(len(survival), len(terms)) {
			survival = w.law.Table(step + 1)
			terms = w.terms.Upto(step + 1)
		}
		count = perShare * survival[step+1]
		if count < luck {
			return nil
		}
		if len(w.deposits.Node) > maxDeposits {
			return fmt.Errorf("a walk went on for over %d steps", step)
		}
		if len(w.deposits.Node) > longRow && w.stop.Err() != nil {
			return w.stop.Err()
		}
		alive = min(alive, max(1, int(count+0.5)))
		w.choose(nodes[:alive])
	}
}

// deal puts particles on the arcs that leave the front, systematically. It orders
// them by a stride near the golden ratio from a random place, so that each is a
// fair draw and those in front are spread evenly too.
func (w *worker) deal(count int, total float64) {
	w.arcs = memory.Grow(w.arcs[:0], count)
	w.loads = memory.Grow(w.loads[:0], count)
	stride := int(float64(count)/math.Phi + 0.5)
	for gcd(stride, count) != 1 {
		stride++
	}
	at, dealt := int(random.Below(w.stream.Uint64(), uint32(count))), 0
	owed := random.Unit(w.stream.Uint64())
	density := float64(count) / total
	for k, leaving := range w.leaving {
		owed += leaving * density
		whole := min(int(owed), count) - dealt
		if k == len(w.leaving)-1 { // Rounding may have left one out.
			whole = count - dealt
		}
		if whole == 0 {
			continue
		}
		start := random.Unit(w.stream.Uint64())
		gap := 1 / float64(whole)
		for j := range whole {
			w.arcs[at] = w.pick(w.first[k], w.degree[k], (start+float64(j))*gap)
			w.loads[at] = math.Copysign(1, w.front.Value[k])
			at += stride
			if at >= count {
				at -= count
			}
		}
		dealt += whole
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// cross moves the particles over their arcs, and writes their deposits.
func (w *worker) cross(nodes []int32, values []float64, weight float64) {
	arcs, heads := w.arcs[:len(nodes)], w.Node
	values = values[:len(arcs)]
	fetch(w.chain, heads, arcs)
	w.crossed += len(arcs)
	if w.flow == nil {
		for k, arc := range arcs {
			nodes[k], values[k] = heads[arc], weight
		}
		return
	}
	fetch(w.chain, w.flow, arcs)
	for k, arc := range arcs {
		w.loads[k] = w.signed(w.loads[k], arc)
		nodes[k], values[k] = heads[arc], weight*w.loads[k]
	}
}

// choose picks the next arcs of the particles on some nodes.
func (w *worker) choose(nodes []int32) {
	arcs, start, s := w.arcs[:len(nodes)], w.Start, w.stream
	fetch(w.chain, start, nodes)
	if w.flow == nil {
		for k, x := range nodes {
			s += random.Gamma
			first := start[x]
			arcs[k] = first + random.Below(s.Value(), start[x+1]-first)
		}
		w.stream = s
		return
	}
	for k, x := range nodes {
		first, degree := w.Arcs(x)
		arcs[k] = w.pick(first, degree, random.Unit(w.stream.Uint64()))
		w.loads[k] *= w.outflow(first, degree)
	}
}
