package walk

import (
	"math"

	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// walker is a walk under way.
type walker struct {
	origin    random.Stream // where its node's stream would be at slot 0
	slot, end uint32        // its deposits still to come, one for each step
	node      int32         // where it stands
	arc       uint32        // what it crosses next
	load      float64       // unused where the load is the same for every walker
}

// draw returns the number that chooses the walker's next arc.
func (x *walker) draw() uint64 { return x.origin.Skip(uint64(x.slot)).Value() }

// boost returns 1/Pr(a walker takes this step, given the one before).
func (s *Engine) boost(step int) float64 {
	if step <= s.hops {
		return 1
	}
	return s.lengthsLaw.InverseSurvival(step - s.hops)
}

// walk advances every walker of the batch by one step at a time, so that what
// the next step reads can be fetched for all of them at once.
//
// With uniform steps the load along x₀, …, xₜ telescopes:
//
//	Π U/P = scale(xₜ)/scale(x₀) · Π gain·degree(xₖ)·scale(xₖ)²·W(xₖ,xₖ₊₁)
//
// A deposit gets scale(xₜ) by itself, and its row gets 1/scale(x₀) when it is merged. With natural
// steps each factor of that product is only ±gain, so a step reads no scale, and no weight unless some are negative.
func (w *worker) walk() {
	walkers := w.walkers
	for k := range walkers {
		walkers[k].load = 1
	}
	scales, weights := w.scales, w.adjacency.Weight
	if w.Steps == walkmat.Natural {
		scales = nil
		if !w.signed {
			weights = nil
		}
	}
	for step := 1; len(walkers) > 0 && !w.abandoned(); step++ {
		if step > 1 { // The first step reads the graph in order.
			fetchAtNodes(w, w.adjacency.Start, walkers)
			fetchAtNodes(w, scales, walkers)
			fetchAtNodes(w, w.mass, walkers)
		}
		chooseUniform(walkers, w.adjacency.Start, w.adjacency.Node)
		if w.steer != nil {
			w.steer(w, walkers)
		}
		if step > 1 {
			fetchAtArcs(w, w.adjacency.Node, walkers)
			fetchAtArcs(w, weights, walkers)
		}
		w.multiplyLoads(walkers, w.boost(step))
		walkers = walkers[:crossLoaded(walkers, w.adjacency.Node, &w.deposits, w.weight(step))]
	}
	if w.rescales && !w.abandoned() {
		w.scaleDeposits()
	}
}

// walkUnweighted is walk for uniform steps on an unweighted graph. The product is then
// gainᵗ for every walker, so all share one load.
func (w *worker) walkUnweighted() {
	walkers, load := w.walkers, 1.0
	start, heads := w.adjacency.Start, w.adjacency.Node
	chooseUniform(walkers, start, heads)
	for step := 1; len(walkers) > 0 && !w.abandoned(); step++ {
		if w.steer != nil {
			w.steer(w, walkers)
		}
		askedFor := loopsPrefetch && w.steer == nil
		if step > 1 && !askedFor { // The first step reads the graph in order.
			fetchAtArcs(w, heads, walkers)
		}
		load *= w.gain * w.boost(step)
		walkers = walkers[:stepShared(walkers, start, heads, &w.deposits, load*w.weight(step))]
	}
}

// chooseByAlias turns each uniform choice into a weighted one.
func (w *worker) chooseByAlias(walkers []walker) {
	alias := w.alias
	fetchAtArcs(w, alias, walkers)
	for k := range walkers {
		x := &walkers[k]
		// The top bits chose the arc, so the bottom ones are fresh.
		x.arc = alias[x.arc].Pick(x.arc, uint32(x.draw()))
	}
}

func (w *worker) multiplyLoads(walkers []walker, boost float64) {
	if w.Steps == walkmat.Natural {
		for k := range walkers {
			x := &walkers[k]
			x.load *= w.gain * boost
			if w.signed && w.adjacency.Weight[x.arc] < 0 {
				x.load = -x.load
			}
		}
		return
	}
	if w.mass != nil {
		for k := range walkers {
			x := &walkers[k]
			x.load *= math.Copysign(w.mass[x.node]*boost, w.adjacency.WeightOf(x.arc))
		}
		return
	}
	for k := range walkers {
		x := &walkers[k]
		_, degree := w.adjacency.Arcs(x.node)
		scale := w.common
		if w.scales != nil {
			scale = w.scales[x.node]
		}
		x.load *= w.adjacency.WeightOf(x.arc) * scale * scale * (float64(degree) * w.gain * boost)
	}
}

// crossLoaded moves each walker over its arc, and deposits its load times the weight. It
// moves those that go on to the front, and counts them.
func crossLoaded(walkers []walker, heads []int32, deposits *rows.Entries, weight float64) (kept int) {
	for k := range walkers {
		x := walkers[k]
		x.node = heads[x.arc]
		deposits.Node[x.slot], deposits.Value[x.slot] = x.node, x.load*weight
		x.slot++
		walkers[kept] = x
		kept += int(random.Bit(x.slot < x.end))
	}
	return kept
}

func (w *worker) scaleDeposits() {
	fetchAtDeposits(w, w.scales, w.deposits.Node)
	for k, x := range w.deposits.Node {
		w.deposits.Value[k] *= w.scales[x]
	}
}
