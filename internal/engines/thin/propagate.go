package thin

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/engines/prefetch"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
)

// negligible is the share of the series' largest term that rounding would lose.
const negligible = 1e-17

// worker is one thread's scratch space.
type worker struct {
	*Engine
	stream  random.Stream
	quota   float64 // of arcs, still to spend
	crossed int
	stop    rows.Stop

	front    rows.Entries // the mass that is on its way, by node
	next     rows.Entries // where it goes, arc by arc
	deposits rows.Entries
	merger   rows.Writer // holds the front, and at last the row

	first, degree []uint32  // of the front's nodes
	leaving       []float64 // the size of the mass that leaves each
	arcs          []uint32
	loads         []float64
}

// propagate gathers the deposits of node i.
func (w *worker) propagate(i int32) error {
	w.next.Resize(0)
	w.next.Push(i, 1)
	w.arrive()
	for more := w.spec.Geometric(); more && w.stop.Err() == nil; {
		more = w.push()
	}
	for step := 0; ; step++ {
		if err := w.stop.Err(); err != nil {
			return err
		}
		w.deposit(w.terms.At(step))
		total := w.survey()
		if total*w.law.Survival(step+1)*w.stepsAhead(step) <= negligible {
			return nil
		}
		count := w.quota / w.stepsAhead(step)
		switch {
		case w.flow != nil && w.affords(count):
			w.crossFront()
		case w.crowded(count / total):
			w.thin(count / total)
		default:
			return w.scatter(step, count, total)
		}
	}
}

// arrive merges what meets at a node.
func (w *worker) arrive() { w.front = w.merger.Merge(&w.next, w.Len()) }

func (w *worker) deposit(weight float64) {
	nodes, values := w.deposits.Extend(len(w.front.Node))
	copy(nodes, w.front.Node)
	floats.ScaleTo(values, weight, w.front.Value)
}

// survey looks up the arcs of the front, and returns the size of the mass that leaves it.
func (w *worker) survey() (total float64) {
	n := len(w.front.Node)
	w.first = memory.Grow(w.first[:0], n)
	w.degree = memory.Grow(w.degree[:0], n)
	w.leaving = memory.Grow(w.leaving[:0], n)
	fetch(w.chain, w.Start, w.front.Node)
	for k, x := range w.front.Node {
		first, degree := w.Arcs(x)
		leaving := math.Abs(w.front.Value[k]) * w.outflow(first, degree)
		w.first[k], w.degree[k], w.leaving[k] = first, degree, leaving
		total += leaving
	}
	return total
}

// crossAll sends mass over every arc of the front's k-th node.
func (w *worker) crossAll(k int, mass float64) {
	first, degree := w.first[k], w.degree[k]
	nodes, values := w.next.Extend(int(degree))
	heads := w.Node[first:][:len(nodes)]
	w.crossed += len(nodes)
	if w.flow == nil {
		share := mass / float64(degree)
		for j, y := range heads {
			nodes[j], values[j] = y, share
		}
		return
	}
	for j, f := range w.flow[first:][:len(nodes)] {
		nodes[j], values[j] = heads[j], mass*f
	}
}

// affords reports whether the front has at most so many arcs. Where flows are uneven it
// is then crossed whole, since sampling would hardly ever follow the lightest mass.
func (w *worker) affords(arcs float64) bool {
	for _, degree := range w.degree {
		arcs -= float64(degree)
	}
	return arcs > 0
}

// crossFront takes one exact step.
func (w *worker) crossFront() {
	w.next.Resize(0)
	for k, mass := range w.front.Value {
		w.quota -= float64(w.degree[k])
		w.crossAll(k, mass)
	}
	w.arrive()
}

// push takes an exact step from each node whose particles would outnumber its arcs,
// and lets the other mass wait. A geometric series has no memory, so mass that has
// come different numbers of steps can be merged. It reports whether to go on.
func (w *worker) push() bool {
	total, before := w.survey(), w.crossed
	if total*w.stepsAhead(0) <= negligible {
		return false
	}
	density := w.quota / w.stepsAhead(0) / total
	first := w.terms.At(0)
	w.next.Resize(0)
	w.fetchWhole(density)
	for k, x := range w.front.Node {
		if mass := w.front.Value[k]; w.leaving[k]*density >= float64(w.degree[k]) {
			w.deposits.Push(x, first*mass)
			w.crossAll(k, mass*w.rate)
		} else {
			w.next.Push(x, mass)
		}
	}
	spent := w.crossed - before
	w.quota -= float64(spent)
	if spent > 0 {
		w.arrive()
	}
	return 4*spent > len(w.front.Node) // A round looks at every node that waits.
}

// fetchWhole prefetches the arcs of the nodes that will be crossed exactly.
func (w *worker) fetchWhole(density float64) {
	if len(w.Node) < prefetch.CachedArcs {
		return
	}
	w.arcs = w.arcs[:0]
	for k, leaving := range w.leaving {
		if leaving*density >= float64(w.degree[k]) {
			w.arcs = append(w.arcs, w.first[k], w.first[k]+w.degree[k]-1)
		}
	}
	fetch(w.chain, w.Node, w.arcs)
	fetch(w.chain, w.flow, w.arcs)
}

// crowded reports whether the particles, at the given number for a unit of mass,
// would fill over half of their nodes' arcs. With fewer, merging them
// costs more time than it saves error.
func (w *worker) crowded(density float64) bool {
	var filled, all float64
	for k, leaving := range w.leaving {
		count := leaving * density
		filled += count * min(max(count-1, 0)/float64(w.degree[k]), 1)
		all += count
	}
	return filled > all/2
}

// thin takes one step. A node whose particles would outnumber its arcs is crossed
// exactly. The others share the particles systematically, and each spaces its own
// evenly over its arcs.
func (w *worker) thin(density float64) {
	w.next.Resize(0)
	w.fetchWhole(density)
	owed := random.Unit(w.stream.Uint64())
	size := 1 / density
	for k, leaving := range w.leaving {
		first, degree, count := w.first[k], w.degree[k], leaving*density
		if count >= float64(degree) {
			w.quota -= float64(degree)
			w.crossAll(k, w.front.Value[k])
			continue
		}
		w.quota -= count
		owed += count
		whole := int(owed)
		mass := math.Copysign(size, w.front.Value[k])
		if count >= 1 { // The node is sure of a particle, so its mass need not be rounded.
			mass *= count / float64(whole)
		}
		owed -= float64(whole)
		start := random.Unit(w.stream.Uint64())
		for j := range whole {
			arc := w.pick(first, degree, (start+float64(j))/float64(whole))
			w.next.Push(w.Node[arc], w.signed(mass, arc))
		}
		w.crossed += whole
	}
	w.quota = max(w.quota, 1e-300) // The last step can use it all, to within rounding.
	w.arrive()
}
