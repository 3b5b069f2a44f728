package qgrf

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/engines/walk"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Walks is the paper's Estimator, and its variants. From node i, m walkers set out
// with load 1. At each step a walker halts with probability p, or moves from x to
// y with probability P(x,y) and multiplies its load by
//
//	U(x,y) / ((1−p)·P(x,y)).
//
// After k steps it deposits fₖ times its load where it stands, and φ(i) is the
// mean deposit. A path's probability cancels against its load, so φ(i) is
// unbiased however the walkers depend on each other.
type Walks struct {
	Halt       float64 // p, in (0, 1)
	Count      int     // m
	Coupling   Coupling
	Transition Transition // P

	// Repel makes walkers from one start that stand on one node at one step
	// choose neighbours without replacement. Each keeps its marginal law.
	Repel bool
	// ExactHops is H. The terms of f(U) up to Uᴴ are computed exactly; walkers
	// take H steps without halting, and deposit only after those.
	ExactHops int
	// AutoHalt replaces Halt by a law of lengths that is matched to the kernel.
	// Step k is taken with a probability in proportion to the greatest of the
	// series' terms from k on, and a deposit is divided by that. The variance is then
	// finite wherever that of any law is.
	AutoHalt bool
	// Law, unless it is nil, replaces Halt by a law of lengths of your own.
	Law LengthLaw
	// Reach, unless it is 0, makes a seed give the same walks for every series up to that degree, and leaves out
	// deposits of 0. See ByLength.
	Reach int

	// OpenLengths and OpenSteps let the sampler replace the paper's p = 0.5, and its uniform steps, where
	// their tails would be heavy. It then takes AutoHalt, and Natural or Weighted steps. Any other Halt or
	// Transition is kept. Sampler.Estimator returns what was taken.
	OpenLengths, OpenSteps bool
}

const paperHalt = 0.5

// PaperWalks returns the paper's estimator: eight walkers in antithetic pairs, with
// p = 0.5 and uniform steps. Its variance is infinite at long range.
func PaperWalks() Walks { return Walks{Halt: paperHalt, Count: 8, Coupling: Antithetic{}} }

// DefaultWalks returns PaperWalks with both laws open, so that their variance is finite at any range.
// To reach a given error, let study.Choose pick the estimator and its work.
func DefaultWalks() Walks {
	w := PaperWalks()
	w.OpenLengths = true
	w.OpenSteps = true
	return w
}

const (
	maxWalks     = 1 << 24
	maxExactHops = 64
)

// Validate returns an error that names the first value outside its range.
func (w Walks) Validate() error {
	switch {
	case w.Geometric() && !(w.Halt > 0 && w.Halt < 1):
		return fmt.Errorf("the halting probability p is %v, and must be in (0, 1)", w.Halt)
	case w.Count < 1 || w.Count > maxWalks:
		return fmt.Errorf("the number of walks m is %d, and must be from 1 to %d", w.Count, maxWalks)
	case w.Coupling == nil:
		return errors.New("no coupling is set; start from DefaultWalks")
	case w.AutoHalt && w.Law != nil:
		return fmt.Errorf("AutoHalt and the law %v both choose the lengths; set one", w.Law)
	case w.Transition < Uniform || w.Transition > Natural:
		return fmt.Errorf("the transition is %d, and must be Uniform, Weighted, Reinforced or Natural", int(w.Transition))
	case w.Repel && w.Transition == Reinforced:
		return errors.New("repelling walkers move together and reinforced ones in turn: " +
			"use uniform, weighted or natural transitions with repel")
	case w.Reach < 0 || w.Reach > MaxReach:
		return fmt.Errorf("the longest length is %d, and must be from 0 to %d", w.Reach, MaxReach)
	case w.ExactHops < 0 || w.ExactHops > maxExactHops:
		return fmt.Errorf("the number of exact hops is %d, and must be from 0 to %d", w.ExactHops, maxExactHops)
	}
	if o, ok := w.Coupling.(Offset); ok {
		return o.validate()
	}
	return nil
}

// Independent returns the estimator that w is judged against: the same, but with
// walkers whose lengths and directions are independent.
func (w Walks) Independent() Walks {
	w.Coupling, w.Repel = IID{}, false
	if w.Transition == Reinforced {
		w.Transition = Uniform
	}
	return w
}

// Name implements Estimator, with a word such as stratified+repel+hops1.
func (w Walks) Name() string {
	name := fmt.Sprint(w.Coupling)
	if w.Transition != Uniform {
		name += "+" + w.Transition.String()
	}
	if w.Repel {
		name += "+repel"
	}
	if w.ExactHops > 0 {
		name += fmt.Sprintf("+hops%d", w.ExactHops)
	}
	if w.AutoHalt {
		name += "+auto"
	}
	if w.Law != nil {
		name += "+" + w.Law.String()
	}
	return name
}

// Prepare implements Estimator, in time linear in the graph. It is an error if w
// is invalid, if one node's walks cannot fit in memory, if the exact hops would
// make the features dense, or if no choice of the open laws has a finite variance.
func (w Walks) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	if err := cmp.Or(p.Validate(), w.Validate()); err != nil {
		return nil, err
	}
	if w.OpenLengths || w.OpenSteps {
		return w.prepareOpen(ctx, p)
	}
	return w.prepareFixed(ctx, p)
}

func (w Walks) prepareFixed(ctx context.Context, p Problem) (walkDrawer, error) {
	engine, err := walk.New(ctx, p.Graph.Adjacency(), walk.Params{
		Kernel: p.Kernel, Walks: w.Count, Hops: w.ExactHops, Reach: w.Reach, Threads: p.Threads,
		Law:      kernel.Choice{Halt: w.Halt, Matched: w.AutoHalt, Given: w.Law},
		Coupling: func(p float64) walk.Coupling { return pattern(w.Coupling, p) },
		Steps:    walkmat.StepLaw(w.Transition), Repel: w.Repel,
	})
	return walkDrawer{engine, w}, err
}

type walkDrawer struct {
	*walk.Engine
	walks Walks
}

func (d walkDrawer) settled() Estimator { return d.walks }

func (d walkDrawer) tails(ctx context.Context) (Tails, error) {
	kind, err := d.Tails(ctx)
	if d.walks.Transition == Reinforced { // Its loads have no bound.
		kind = max(kind, HeavyTails)
	}
	return kind, err
}

func (d walkDrawer) trialTails(ctx context.Context) (tails.Trial, error) { return d.TrialTails(ctx) }

func (d walkDrawer) Cost() Cost { return Cost{d.RowSize(), d.RowWork()} }

func (d walkDrawer) Draw(row *Row) error {
	// A drawer of someone else's may call this twice for a row, and needs new walks then.
	root := row.root
	row.root = root.Child(1 << 63)
	row.merger.Tally = rows.Tally{}
	if err := d.Fill(&row.merger, root, ownNumber, row.node, row.node+1); err != nil {
		return err
	}
	row.tally.Include(row.merger.Tally)
	row.extend(row.merger.Row())
	return nil
}

func (d walkDrawer) scratch() float64 { return scratchPerStep * d.Cost().Work }

// LengthLaw is a law of your own for the number of steps that a walker takes, after any exact
// hops. Set it as Walks.Law. A deposit after k steps is divided by Survival(k), so the features
// are unbiased. Package theory gives their exact variance, or says that it is infinite.
type LengthLaw interface {
	// Survival returns Pr(length ≥ k), for k ≥ 1. It must never rise, and must fall to 0, but may
	// reach 0 only after the last term of the kernel's series. It is called from many goroutines.
	Survival(k int) float64
	// String names the law in reports and files.
	String() string
}

// Geometric reports whether every walker halts with the probability Halt at each step. It does
// not if the lengths are matched to the kernel, or have a law of your own.
func (w Walks) Geometric() bool { return !w.AutoHalt && w.Law == nil }
