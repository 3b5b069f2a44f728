package qgrf

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// Estimator is a way to draw random rows φ(i) whose mean is row i of f(U), or else
// whole estimates of K through a [KernelDrawer]. The paper's is [Walks]. Whatever
// takes an Estimator takes one of your own too: docs/your-estimator.md shows how.
//
// It may also implement theory.Analysed, to claim an exact variance, or
// theory.Bounded, to declare a bound on it.
type Estimator interface {
	// Name is one word for reports and files. Estimators that give a seed
	// different rows must have different names, unless they are built in.
	Name() string
	// Prepare does the work that all rows share. The problem is valid. An estimator
	// that is right for only some kernels or graphs returns an error for the others.
	Prepare(ctx context.Context, p Problem) (Drawer, error)
}

// Drawer draws the rows of one Problem. It may also be a [Warner], a [Coster] and
// a [KernelDrawer].
type Drawer interface {
	// Draw adds the deposits of row.Node() to the row. It is called from many
	// goroutines, and must take its random numbers from row.Rand() alone.
	Draw(row *Row) error
}

// DrawFunc is a function as a Drawer.
type DrawFunc func(row *Row) error

// Draw calls f.
func (f DrawFunc) Draw(row *Row) error { return f(row) }

// Warner is a Drawer that has something to say in Sampler.Warnings.
type Warner interface {
	Warnings(ctx context.Context) ([]string, error)
}

// Coster is a Drawer that knows what its rows cost. That of any other is
// estimated from a few rows.
type Coster interface {
	Cost() Cost
}

// Cost is the mean cost of a row, roughly and from above. It decides how work and
// memory are shared out, and changes no result.
type Cost struct {
	Entries float64
	Work    float64 // in steps of a walker
}

// batchDrawer is a Drawer that is faster for many rows at once.
type batchDrawer interface {
	Fill(w *rows.Writer, root random.Stream, nodeOf func(row int) int, lo, hi int) error
}

var errNoEstimator = errors.New("no estimator is set")

func prepareDrawer(ctx context.Context, p Problem, e Estimator) (Drawer, error) {
	drawer, err := e.Prepare(ctx, p)
	if err == nil && drawer == nil {
		err = fmt.Errorf("estimator %s prepared no Drawer", e.Name())
	}
	return drawer, err
}

func warningsOf(ctx context.Context, d Drawer) ([]string, error) {
	if w, ok := d.(Warner); ok {
		return w.Warnings(ctx)
	}
	return nil, nil
}

// pilotNode returns the k-th of some nodes that are spread evenly.
func pilotNode(k, nodes int) int { return int(random.Below(uint64(k+1)*random.Golden, uint32(nodes))) }

// costOf returns a cost that is at least 1 in both parts, whatever the drawer says.
func costOf(d Drawer, nodes int, stop rows.Stop) Cost {
	var c Cost
	if coster, ok := d.(Coster); ok {
		c = coster.Cost()
	} else if checkScratch(d, 0, 1) != nil { // Not even a pilot row fits.
		c = Cost{Entries: float64(nodes), Work: scratchOf(d) / scratchPerStep}
	} else {
		c = pilotCost(d, nodes, stop)
	}
	within := func(v, most float64) float64 {
		if v >= 1 {
			return min(v, most)
		}
		return 1
	}
	return Cost{within(c.Entries, float64(nodes)), within(c.Work, math.MaxInt32)}
}

// pilotCost returns the mean cost of a few rows. Long rows vary little, so it ends early
// after about a tenth of a second's work.
func pilotCost(d Drawer, nodes int, stop rows.Stop) Cost {
	const pilots, enoughWork = 16, 1 << 23
	var sum Cost
	row := newRow(nodes, stop)
	count := 0
	for ; count < pilots && sum.Work < enoughWork; count++ {
		_ = row.draw(d, random.Ensemble(0, uint64(count)), pilotNode(count, nodes)) // Sampling will report a failure.
		sum.Work += max(float64(row.tally.Steps), float64(len(row.deposits.Node)))
		sum.Entries += float64(len(row.merged().Node))
	}
	return Cost{sum.Entries / float64(count), sum.Work / float64(count)}
}
