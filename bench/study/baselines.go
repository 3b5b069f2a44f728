package study

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// baseline is a way to multiply by the kernel with nothing left to chance.
type baseline struct {
	name    string
	vectors int // that it works in
	pick    func(*theory.Exact) qgrf.Operator
}

// The names of the baselines that need no matrix, and that have no error.
const identity, solver = "identity", "solver"

func baselines() []baseline {
	list := []baseline{{identity, 0, func(e *theory.Exact) qgrf.Operator { return e.Truncated(0) }}}
	for _, order := range []int{1, 2, 4, 8} {
		list = append(list, baseline{
			fmt.Sprint("series", order),
			3,
			func(e *theory.Exact) qgrf.Operator { return e.Truncated(order) },
		})
	}
	for _, degree := range []int{2, 4, 8, 16, 32, 64} {
		list = append(list, baseline{
			fmt.Sprint("chebyshev", degree),
			3,
			func(e *theory.Exact) qgrf.Operator { return e.Chebyshev(degree) },
		})
	}
	return append(list, baseline{solver, 5, func(e *theory.Exact) qgrf.Operator { return e }})
}

// asGoodAsExact is ten digits. A series that has them needs no longer one beside it.
const asGoodAsExact = 1e-20

// Baselines returns the costs of the identity, truncated Taylor and Chebyshev series,
// and the sparse solver.
func (g *Gauge) Baselines(ctx context.Context) (costs []Cost, err error) {
	p := g.problem
	for _, b := range baselines() {
		last := len(costs) - 1
		higherDegree := strings.HasPrefix(b.name, "cheb") && strings.HasPrefix(costs[last].Method, "cheb")
		if higherDegree && costs[last].RelMSE.Best().Value < asGoodAsExact {
			continue // A longer one would add only rounding.
		}
		cost := Cost{Method: b.name, Unbiased: b.name == solver}
		err := cost.time(ctx, func() (qgrf.Operator, error) {
			if b.name == identity {
				return b.pick(g.exact), nil
			}
			cost.Bytes = 8 * (2*p.Graph.NumEdges() + b.vectors*g.nodes)
			exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
			if err != nil {
				return nil, err
			}
			return b.pick(exact), nil
		})
		if err != nil {
			return nil, err
		}
		if cost.RelMSE, err = g.fixedError(ctx, b.pick(g.exact)); err != nil {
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
