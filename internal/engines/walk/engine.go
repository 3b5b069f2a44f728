// Package walk is the tuned engine behind qgrf.Walks. Its plain twin, which reads
// like the definition, is in the tests of package qgrf. These make it fast:
//
//   - Lengths come first, from a table, so no branch depends on a coin toss.
//   - About 512 walkers advance in lockstep. What their next step reads is prefetched as soon as it is known, so
//     the misses overlap the arithmetic. A loop of plain loads overlaps only about three misses.
//   - The load telescopes. On an unweighted graph all walkers share one load, and a deposit needs only its node's
//     degree, which the next step reads anyway. So one loop crosses an arc, deposits, and picks the next arc.
//   - Rows merge in a small hash table, straight into the output.
//   - Random numbers hash a counter keyed by seed, ensemble and node, so any order of work gives the same bits.
//
// On amd64, the prefetch and the inner loops are in assembly. -tags purego gives the same bits in Go, and is what
// other architectures use.
package walk

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// maxNodeSteps bounds the expected steps from one node, which are held in memory
// at once.
const maxNodeSteps = 1 << 26

// Params describe some walks. The caller has checked that they are in range.
type Params struct {
	Kernel               kernel.Spec
	Law                  kernel.Choice
	Walks, Hops, Threads int
	Reach                int // if the series ends sooner, the walks still go so far
	Coupling             func(typicalHalt float64) Coupling
	Steps                walkmat.StepLaw
	Repel                bool
}

// Engine draws rows on one graph. It is safe for concurrent use.
type Engine struct {
	Params
	*tables
	lengthsLaw kernel.Lengths
	coupling   Coupling
	law        *lengthLaw
	hops       int     // Hops, but no more than the series has terms
	longest    int     // steps after the hops beyond which every deposit is zero
	ball       float64 // mean number of nodes within the exact hops
	workers    sync.Pool
	tails      atomic.Pointer[tails.Kind] // nil until they are first asked for

	// The rule for directions: advance takes a batch of walks to their ends, and
	// steer, unless it is nil, revises a uniform choice of arcs.
	advance func(*worker)
	steer   func(*worker, []walker)

	geometric  bool // every term of the series is the same
	needsLimit bool // the drawn lengths are not always the steps to take
	signed     bool // natural steps meet negative weights
	rescales   bool // deposits lack the factor scale(end)/scale(start); see walk
}

// New takes time linear in the graph. It is an error if one node's walks cannot
// fit in memory, or if the exact hops would make the features dense.
func New(ctx context.Context, a store.Adjacency, p Params) (_ *Engine, err error) {
	if p.Kernel, err = p.Kernel.On(ctx, a, p.Threads); err != nil {
		return nil, err
	}
	if err := p.Kernel.Takes(p.Steps); err != nil {
		return nil, err
	}
	p.Steps = p.Steps.On(a)
	walked := p.Kernel // the series that the lengths follow
	if p.Reach > 0 && p.Kernel.Degree() <= p.Reach {
		walked = kernel.Steps(0, p.Reach)
	}
	degree := walked.Degree()
	s := &Engine{Params: p, hops: min(p.Hops, degree), advance: (*worker).walk}
	s.geometric = p.Kernel.Geometric()
	s.longest = degree - s.hops
	if s.tables, err = newTables(ctx, a, p); err != nil {
		return nil, err
	}
	loadRadius := func() (float64, error) { return s.loadRadius(ctx) }
	if s.lengthsLaw, err = walked.Lengths(p.Law, s.hops, loadRadius); err != nil {
		return nil, err
	}
	if steps := s.nodeSteps(); steps > maxNodeSteps {
		return nil, fmt.Errorf("%d walks with halting probability %.3g take about %.3g steps from each node, "+
			"and the memory limit is %d: halt more often or take fewer walks",
			p.Walks, s.lengthsLaw.Typical(), steps, maxNodeSteps)
	}
	s.coupling = p.Coupling(s.lengthsLaw.Typical())
	s.law = newLengthLaw(s.coupling, s.lengthsLaw)
	switch {
	case p.Steps == walkmat.Reinforced:
		s.advance = (*worker).walkReinforced
	case p.Repel:
		s.steer = (*worker).chooseApart
	case p.Steps != walkmat.Uniform:
		s.steer = (*worker).chooseByAlias
	}
	// With p above 1e-3, even 2⁻⁶⁴ of the geometric law is within maxDrawnSteps.
	s.needsLimit = s.coupling.Custom != nil || s.hops > 0 || degree < math.MaxInt || s.lengthsLaw.Tabulated() || p.Law.Halt <= 1e-3
	s.rescales = (p.Steps == walkmat.Uniform || p.Steps == walkmat.Natural) && s.common == 0
	if s.rescales && s.scalesByDegree() {
		s.advance = (*worker).walkUnweighted
	}
	s.signed = p.Steps == walkmat.Natural && slices.ContainsFunc(a.Weight, math.Signbit)
	if s.ball, err = meanBall(ctx, a, s.hops); err != nil {
		return nil, err
	}
	return s, nil
}

// nodeSteps bounds the expected number of steps from one node.
func (s *Engine) nodeSteps() float64 {
	return float64(s.Walks) * (s.lengthsLaw.Mean() + s.lengthsLaw.Survival(1)*float64(s.hops))
}

// RowSize bounds the mean number of entries in a row.
func (s *Engine) RowSize() float64 {
	steps := float64(s.Walks) * min(s.lengthsLaw.Mean(), float64(s.longest))
	return min(s.ball+steps, float64(s.nodes))
}

// RowWork counts a row's steps and exact entries, and a quarter for each walker.
func (s *Engine) RowWork() float64 { return s.nodeSteps() + s.ball + float64(s.Walks)/4 }

// Fill writes the rows from lo up to hi, each that of some node in the ensemble with the given stream.
func (s *Engine) Fill(out *rows.Writer, root random.Stream, nodeOf func(row int) int, lo, hi int) error {
	w := s.borrowWorker()
	w.out, w.nodeOf = out, nodeOf
	err := w.sample(root, lo, hi)
	w.out, w.nodeOf = nil, nil
	if err == nil { // After a failure it can hold rows that are not merged.
		s.workers.Put(w)
	}
	return err
}

// Lengths returns the lengths that a node draws.
func (s *Engine) Lengths(root random.Stream, node int) []int {
	w := s.borrowWorker()
	defer s.workers.Put(w)
	from, _ := root.Node(node)
	w.drawLengths(from)
	return slices.Clone(w.lengths)
}
