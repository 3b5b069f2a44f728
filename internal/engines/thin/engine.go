// Package thin is the tuned engine behind qgrf.Thinned, whose comment has the
// method.
//
// Two parts matter at long range. A geometric series has no memory, so mass from different steps is merged too. And once
// the particles fill under half of their arcs, merging costs more than it saves, so they go on alone and share the mass
// of those that halt.
package thin

import (
	"context"
	"math"
	"sync"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// Engine draws rows on one graph, with any quota. It is safe for concurrent use.
type Engine struct {
	*chain
	spec    kernel.Spec
	law     kernel.Lengths
	terms   *kernel.Sequence // wₖ = fₖ·rateᵏ, the series in F
	ahead   []float64        // at k, the mean steps of a particle that takes step k + 1
	workers sync.Pool
}

// New takes time linear in the graph.
func New(ctx context.Context, a store.Adjacency, k kernel.Spec, threads int) (_ *Engine, err error) {
	if k, err = k.On(ctx, a, threads); err != nil {
		return nil, err
	}
	e := &Engine{spec: k}
	if e.chain, err = newChain(ctx, a, k, threads); err != nil {
		return nil, err
	}
	if e.law, err = k.MatchedLengths(e.rate, 0); err != nil {
		return nil, err
	}
	e.terms = kernel.NewSequence(func(n int) []float64 {
		w := k.Terms(n)
		for j := range w {
			if w[j] != 0 { // Past the end of a finite series the power may overflow.
				w[j] *= math.Pow(e.rate, float64(j))
			}
		}
		return w
	})
	survival := e.law.Table(0)
	e.ahead = make([]float64, len(survival)-1)
	// The table's end stands for all later steps.
	steps := min(1/max(e.law.Halt(len(survival)), 1e-300), 4*float64(len(survival)))
	for j := len(e.ahead) - 1; j >= 0; j-- {
		e.ahead[j], steps = steps, 1+steps*(1-e.law.Halt(j+1))
	}
	return e, nil
}

func (e *Engine) stepsAhead(step int) float64 { return e.ahead[min(step, len(e.ahead)-1)] }

// MeanLength returns the mean number of steps of a particle.
func (e *Engine) MeanLength() float64 { return e.ahead[0] }

// FallsAsPower reports whether the lengths do, and not exponentially.
func (e *Engine) FallsAsPower() bool { return e.law.Late() < 1e-9 }

// Stable reports whether the variance is finite.
func (e *Engine) Stable() bool {
	return !e.grows && (kernel.Stability{Kernel: e.spec, Graph: e.Adjacency, Lengths: e.law, Steps: e.rate * e.rate}).Finite()
}

// Row draws the row of node i with a quota of arcs, and hands it to use, with the
// number of arcs crossed. Its nodes all differ, and it lasts until use returns.
func (e *Engine) Row(i int, quota float64, s random.Stream, stop rows.Stop, use func(row rows.Entries, arcs int)) error {
	w, ok := e.workers.Get().(*worker)
	if !ok {
		w = &worker{Engine: e}
	}
	defer e.workers.Put(w)
	w.stream, w.stop, w.quota, w.crossed = s, stop, quota, 0
	w.deposits.Resize(0)
	if e.Degree(i) == 0 {
		w.deposits.Push(int32(i), e.terms.At(0))
		use(w.deposits, 0)
		return nil
	}
	if err := w.propagate(int32(i)); err != nil {
		return err
	}
	row := w.merger.Merge(&w.deposits, e.Len())
	e.unscale(int32(i), row)
	use(row, w.crossed)
	return nil
}
