package qgrf

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/engines/thin"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Thinned is an Estimator that carries a vector of mass where Walks carries walkers,
// and spends a quota of arcs on each row. It has no p to choose. Its loads are
// bounded, and its cost depends neither on N nor on the degrees.
//
// Write f(U) as Σ wₖ·Fᵏ, up to a scaling of the nodes, where F moves mass along the
// edges and makes none. Step k deposits wₖ times the mass, and has a share of the
// quota in proportion to the terms still to come. That buys some particles of equal
// mass. A node that would get a particle for each of its arcs is crossed exactly,
// and what that saves is left for later steps. The rest is sampled systematically,
// and what meets at a node is merged, until the particles are too far apart to
// meet. With uneven weights, a step whose share covers all its arcs is exact. Each step
// is right on average given those before it, so the row is unbiased.
type Thinned struct {
	Work int // W, the mean number of arcs that a row may cross
}

const maxWork = 1 << 26

// Validate returns an error if the work is outside its range.
func (t Thinned) Validate() error { return checkCount("the work W", t.Work, maxWork) }

// Name implements Estimator, with a word such as work2000.
func (t Thinned) Name() string { return fmt.Sprint("work", t.Work) }

// Prepare implements Estimator. On an unweighted graph it builds no table, unless
// the kernel is a Resolvent.
func (t Thinned) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	if err := cmp.Or(p.Validate(), t.Validate()); err != nil {
		return nil, err
	}
	engine, err := thin.New(ctx, p.Graph.Adjacency(), p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	return thinnedDrawer{engine, t.Work}, nil
}

// WithWork returns the sampler with another quota, and with no new pass over the graph.
// It is an error unless its estimator is Thinned.
func (s *Sampler) WithWork(work int) (*Sampler, error) {
	d, ok := s.drawer.(thinnedDrawer)
	if !ok {
		return nil, fmt.Errorf("estimator %s has no quota of work", s.estimator.Name())
	}
	if err := (Thinned{work}).Validate(); err != nil {
		return nil, err
	}
	d.work = work
	return newSampler(s.problem, Thinned{work}, d), nil
}

type thinnedDrawer struct {
	engine *thin.Engine
	work   int
}

func (d thinnedDrawer) Draw(row *Row) error {
	return d.engine.Row(row.node, float64(d.work), random.Stream(row.source.Uint64()), row.merger.Stop, func(e rows.Entries, arcs int) {
		row.extend(e)
		row.Step(arcs)
	})
}

func (d thinnedDrawer) tails(ctx context.Context) (Tails, error) {
	if d.engine.Stable() {
		return LightTails, ctx.Err()
	}
	return InfiniteVariance, ctx.Err()
}

// trialTails rests on bounded loads.
func (d thinnedDrawer) trialTails(ctx context.Context) (tails.Trial, error) {
	t := tails.Trial{Infinite: !d.engine.Stable(), Known: float64(d.work) >= d.engine.MeanLength()}
	if d.engine.FallsAsPower() {
		t.Skewness, t.Remedy = math.Inf(1), "the exact kernel"
	}
	return t, ctx.Err()
}

func (d thinnedDrawer) Warnings(context.Context) ([]string, error) {
	if d.engine.Stable() {
		return nil, nil
	}
	return []string{"the variance is infinite with any work, and with [Walks.AutoHalt], " +
		"because the kernel's series barely converges on this graph once signs are dropped: " +
		"move the kernel's parameter from the end of its range"}, nil
}

// scratch allows for a row that ends, exact, before its quota is spent.
func (d thinnedDrawer) scratch() float64 {
	return scratchPerStep * min(float64(d.work), 40*d.engine.MeanLength()*float64(d.engine.Len())+float64(len(d.engine.Node)))
}
