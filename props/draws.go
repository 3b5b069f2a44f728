package props

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/qgrf"
)

// draws is the source of a case's rows and estimates.
type draws struct {
	Case
	own     *qgrf.Sampler // the estimator's
	sampler Sampler       // that, or the case's
	merger  rows.Writer   // for the rows of the case's
	// rootStrengths returns the square root of each node's strength.
	rootStrengths func() []float64
}

func newDraws(ctx context.Context, c Case) (*draws, error) {
	own, err := qgrf.Prepare(ctx, c.Problem, c.Estimator)
	if err != nil {
		return nil, err
	}
	rootStrengths := sync.OnceValue(c.Graph.Adjacency().RootStrengths)
	return &draws{Case: c, own: own, sampler: cmp.Or[Sampler](c.Sampler, production{own}), rootStrengths: rootStrengths}, nil
}

func (s *draws) hasRows() bool { return s.Sampler != nil || s.own.HasRows() }

// drawsKernel reports whether an estimate of K is anything but the product of two ensembles of rows.
func (s *draws) drawsKernel() bool { return s.Sampler == nil && s.own.DrawsKernel() }

// thrifty returns how many rows are drawn in place of so many usual ones.
func (s *draws) thrifty(usualRows int) int {
	// usualWork is the steps in a row of the paper's estimator. A dearer row has less
	// variance, and is drawn less often by the root of its cost, up to mostThrift times.
	const usualWork, mostThrift = 16, 8
	thrift := min(math.Sqrt(max(1, s.own.Cost().Work/usualWork)), mostThrift)
	return int(math.Ceil(float64(usualRows) / thrift))
}

// rowObserver is given the row of the k-th of some nodes, which names no node twice.
type rowObserver func(k int, nodes []int32, values []float64)

// drawEnsemble observes the rows that one ensemble has for some nodes.
func (s *draws) drawEnsemble(ctx context.Context, ensemble uint64, nodes []int, observe rowObserver) error {
	if s.Sampler != nil {
		return s.drawForeignRows(ctx, func(int) uint64 { return ensemble }, nodes, observe)
	}
	f, err := s.own.RowsAt(ctx, ensemble, nodes)
	if err != nil {
		return err
	}
	for k := range nodes {
		visited, values := f.Row(k)
		observe(k, visited, values)
	}
	return nil
}

// drawForeignRows observes rows of the Case.Sampler.
func (s *draws) drawForeignRows(ctx context.Context, ensembleOf func(node int) uint64, nodes []int, observe rowObserver) error {
	n := s.Graph.NumNodes()
	for k, node := range nodes {
		visited, values, err := s.Sampler.Row(ctx, ensembleOf(node), node)
		if err != nil {
			return err
		}
		outside := func(x int32) bool { return x < 0 || int(x) >= n }
		if len(visited) != len(values) || slices.ContainsFunc(visited, outside) {
			return fmt.Errorf("row %d must have a value for each node, and only nodes in [0, %d)", node, n)
		}
		merged := s.merger.Merge(&rows.Entries{Node: visited, Value: values}, n)
		observe(k, merged.Node, merged.Value)
	}
	return ctx.Err()
}

// estimate returns the estimate of K of one trial.
func (s *draws) estimate(ctx context.Context, trial uint64) (*qgrf.Estimate, error) {
	if s.Sampler == nil {
		return s.own.Estimate(ctx, trial)
	}
	nodes := linalg.UpTo(s.Graph.NumNodes())
	var sides [2]*qgrf.Features
	for side := range sides {
		start := []int{0}
		all := rows.Entries{}
		err := s.drawEnsemble(ctx, 2*trial+uint64(side), nodes, func(_ int, visited []int32, values []float64) {
			all.Node = append(all.Node, visited...)
			all.Value = append(all.Value, values...)
			start = append(start, len(all.Node))
		})
		if err == nil {
			sides[side], err = qgrf.NewFeatures(len(nodes), start, all.Node, all.Value)
		}
		if err != nil {
			return nil, err
		}
	}
	return qgrf.NewProduct(sides[:]...)
}
