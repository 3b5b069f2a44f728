package study

import (
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Series is a way to multiply by the kernel with nothing left to chance.
type Series struct {
	// Products is the number of sparse ones that it takes. It is 0 for the identity and the solver.
	Products  int
	Chebyshev bool
	Of        func(*theory.Exact) qgrf.Operator

	name    string
	vectors int // that it works in
}

// The names of the baselines that need no matrix, and that have no error.
const identity, solver = "identity", "solver"

func baselines() []Series {
	list := []Series{{name: identity, Of: func(e *theory.Exact) qgrf.Operator { return e.Truncated(0) }}}
	for _, order := range []int{1, 2, 4, 8} { // It is that of the kernel's root, taken twice.
		taylor := func(e *theory.Exact) qgrf.Operator { return e.Truncated(order) }
		list = append(list, Series{name: fmt.Sprint("series", order), vectors: 3, Products: 2 * order, Of: taylor})
	}
	for _, degree := range []int{2, 4, 8, 16, 32, 64} {
		chebyshev := func(e *theory.Exact) qgrf.Operator { return e.Chebyshev(degree) }
		list = append(list, Series{name: fmt.Sprint("chebyshev", degree), vectors: 3, Products: degree, Chebyshev: true, Of: chebyshev})
	}
	return append(list, Series{name: solver, vectors: 5, Of: func(e *theory.Exact) qgrf.Operator { return e }})
}

// asGoodAsExact is ten digits. A series that has them needs no longer one beside it.
const asGoodAsExact = 1e-20

// Baselines returns the costs of the identity, truncated Taylor and Chebyshev series,
// and the sparse solver.
func (g *Gauge) Baselines(ctx context.Context) (costs []Cost, err error) {
	p := g.problem
	for _, b := range baselines() {
		last := len(costs) - 1
		higherDegree := b.Chebyshev && costs[last].Series.Chebyshev
		if higherDegree && costs[last].RelMSE.Best().Value < asGoodAsExact {
			continue // A longer one would add only rounding.
		}
		cost := Cost{Method: b.name, Unbiased: b.name == solver, Series: b}
		err := cost.time(ctx, func() (qgrf.Operator, error) {
			if b.name == identity {
				return b.Of(g.exact), nil
			}
			cost.Bytes = 8 * (2*p.Graph.NumEdges() + b.vectors*g.nodes)
			exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
			if err != nil {
				return nil, err
			}
			return b.Of(exact), nil
		})
		if err != nil {
			return nil, err
		}
		if cost.RelMSE, err = g.fixedError(ctx, b.Of(g.exact)); err != nil {
			return nil, err
		}
		cost.setErrorTime()
		costs = append(costs, cost)
	}
	return costs, nil
}

// judge sets the estimator's cost beside those of the baselines that are at least as accurate.
func (c *Cost) judge(baselines []Cost) {
	least, latest := math.Inf(1), -1.0
	for _, b := range baselines {
		const clearly = 4 // standard errors
		if asGood := c.InfiniteVariance || b.RelMSE.Best().Minus(c.RelMSE.Best()).Plus(clearly) <= 0; !asGood {
			continue
		}
		if b.Seconds() <= c.Seconds() && b.RelMSE.Best().Value <= least {
			c.BeatenBy, least = b.Method, b.RelMSE.Best().Value
		}
		products := math.Inf(1)
		if c.Apply < b.Apply {
			products = max(1, math.Ceil((c.Setup-b.Setup)/(b.Apply-c.Apply)))
		}
		if products > latest {
			c.BreakEven = evidence.Finite(products)
			c.BreakEvenWith = b.Method
			latest = products
		}
	}
}

// fixedError returns the error of an operator that is not random. It is exact
// where the gauge sums every entry.
func (g *Gauge) fixedError(ctx context.Context, op qgrf.Operator) (f Accuracy, err error) {
	if op == g.exact {
		return Accuracy{Exact: new(0.0)}, nil
	}
	trials := 4
	if g.dense != nil {
		trials = 1
	}
	measured, err := g.measure(ctx, trials, draw{next: func(context.Context, uint64) (qgrf.Operator, error) { return op, nil }})
	if err == nil && g.dense != nil {
		f.Exact = evidence.Finite(measured[0].Mean)
	} else if err == nil {
		f.setMeasured(measured[0])
	}
	return f, err
}
