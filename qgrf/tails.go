package qgrf

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Tails says how much of an estimator's error lies in events that a run seldom sees.
type Tails = tails.Kind

// The kinds of tails, from the best to the worst.
const (
	LightTails       = tails.Light    // a few thousand rows show the variance
	HeavyTails       = tails.Heavy    // the variance is finite, but rare walks carry it
	InfiniteVariance = tails.Infinite // no number of draws brings the mean squared error down
)

// tailed is a Drawer that knows its tails.
type tailed interface {
	tails(ctx context.Context) (Tails, error)
	trialTails(ctx context.Context) (tails.Trial, error)
}

// Tails returns those of a built-in estimator, usually after one pass over the graph. Nothing is known
// against any other, so its tails count as light.
func (s *Sampler) Tails(ctx context.Context) (Tails, error) { return tailsOf(ctx, s.drawer) }

func tailsOf(ctx context.Context, d Drawer) (Tails, error) {
	if t, ok := d.(tailed); ok {
		return t.tails(ctx)
	}
	return LightTails, nil
}

// TrialTails says how many trials it takes to measure the estimator's error. A built-in one knows, after some sparse
// products. Of any other, some rows are drawn to see how their deposits grow.
func (s *Sampler) TrialTails(ctx context.Context) (t tails.Trial, err error) {
	if known := s.trialTails.Load(); known != nil {
		return *known, nil
	}
	if d, ok := s.drawer.(tailed); ok && Describe(s.estimator).Custom == "" {
		t, err = d.trialTails(ctx)
	} else {
		t.Doubt, err = s.probe(ctx)
	}
	if err == nil {
		s.trialTails.Store(&t)
	}
	return t, err
}

func (s *Sampler) probe(ctx context.Context) (doubt string, err error) {
	p := s.problem
	spec, err := p.Kernel.On(ctx, p.Graph.Adjacency(), p.Threads)
	if err != nil {
		return "", err
	}
	doubt = tails.Probe(spec, func(step int, steps float64) []float64 { return stepTotals(ctx, p, s.estimator, step, steps) })
	return doubt, ctx.Err()
}

// stepTotals is tails.Totals for an estimator.
func stepTotals(ctx context.Context, problem Problem, e Estimator, step int, steps float64) (totals []float64) {
	problem.Kernel = kernel.Steps(step, step)
	s, err := Prepare(ctx, problem, e)
	if err != nil || !s.HasRows() || problem.Graph.NumEdges() == 0 {
		return nil
	}
	adjacency := problem.Graph.Adjacency()
	rows := tails.Rows(steps, s.Cost().Work)
	nodes := rand.New(rand.NewPCG(problem.Seed, 0x70726f6265)).Perm(adjacency.Len())
	nodes = slices.DeleteFunc(nodes, func(i int) bool { return adjacency.Degree(i) == 0 })
	nodes = nodes[:min(len(nodes), rows)]
	roots := adjacency.RootStrengths()
	for ensemble := uint64(0); len(totals) < rows; ensemble++ {
		f, err := s.RowsAt(ctx, ensemble, nodes)
		if err != nil {
			return nil
		}
		for k, node := range nodes {
			visited, values := f.Row(k)
			total := 0.0
			for at, x := range visited {
				total += math.Abs(values[at]) * roots[x]
			}
			totals = append(totals, total/roots[node])
		}
	}
	return totals
}
