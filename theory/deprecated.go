package theory

import (
	"cmp"
	"context"
	"fmt"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// This file has the names that newer ones replace. They keep working.

// NewModel prepares the theory of cfg on g.
//
// Deprecated: Use [ModelOf], or [Analyse] for an estimator of any kind.
func NewModel(ctx context.Context, g *graphs.Graph, cfg qgrf.Config) (*Model, error) {
	p, walks := cfg.Split(g)
	return ModelOf(ctx, p, walks)
}

// With returns the model of another estimator on the same graph.
//
// Deprecated: Use [Model.Vary].
func (m *Model) With(ctx context.Context, cfg qgrf.Config) (*Model, error) {
	_, walks := cfg.Split(nil)
	reseeded := *m
	reseeded.problem.Seed, reseeded.problem.Threads = cfg.Seed, cfg.Threads
	return reseeded.Vary(ctx, cfg.Kernel, walks)
}

func (s *Spectrum) momentsOf(cfg qgrf.Config) (Moments, error) {
	if kernel.Spec(cfg.Kernel) != s.spectrum.Spec.Unbound() {
		return nil, fmt.Errorf("the spectrum is that of kernel %v, not of %v", s.spectrum.Spec, cfg.Kernel)
	}
	_, walks := cfg.Split(nil)
	return s.Moments(context.Background(), walks)
}

// Entry returns K(i,j) and its variances, for order 2 and no exact hops.
//
// Deprecated: Use [Spectrum.Moments].
func (s *Spectrum) Entry(cfg qgrf.Config, i, j int) (Entry, error) {
	moments, err := s.momentsOf(cfg)
	if err != nil {
		return Entry{}, err
	}
	return moments.Entry(context.Background(), i, j)
}

// DiagonalBias returns the bias of ΦΦᵀ at node i, for order 2 and no exact hops.
//
// Deprecated: Use [Spectrum.Moments].
func (s *Spectrum) DiagonalBias(cfg qgrf.Config, i int) (float64, error) {
	moments, err := s.momentsOf(cfg)
	if err != nil {
		return 0, err
	}
	return moments.DiagonalBias(context.Background(), i)
}

// RelMSE returns the error of the whole kernel, for order 2 and no exact hops.
//
// Deprecated: Use [Spectrum.Moments].
func (s *Spectrum) RelMSE(cfg qgrf.Config) (RelMSE, error) {
	moments, err := s.momentsOf(cfg)
	if err != nil {
		return RelMSE{}, err
	}
	return moments.RelMSE(context.Background(), Thorough)
}

// maxExactRows is the most nodes for which ExactRows will give dense rows.
const maxExactRows = 100_000

// ExactRows returns a function that gives the rows of f(U) for any nodes, to about 1e-7 of
// f(ρ(U)). Each row is dense within its component. It is an error past 100,000 nodes.
//
// Deprecated: Package gp is exact without it. For a row of f(U), use [Exact.Root].
func ExactRows(ctx context.Context, p qgrf.Problem) (func(ctx context.Context, nodes []int) (*qgrf.Features, error), error) {
	e, err := NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	n := p.Graph.NumNodes()
	if n > maxExactRows {
		return nil, fmt.Errorf("%w: exact rows are limited to %d nodes, and the graph has %d", ErrTooLarge, maxExactRows, n)
	}
	root, err := e.roughRoot(1e-7)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, nodes []int) (*qgrf.Features, error) {
		if err := cmp.Or(checkNodes(p.Graph, nodes...), variance.CheckVectors(4*len(nodes), n)); err != nil {
			return nil, err
		}
		found := make([]rows.Entries, len(nodes))
		err := e.graph.EachColumn(ctx, root, nodes, func(k int, row []float64) error {
			for x, v := range row {
				if v != 0 {
					found[k].Push(int32(x), v)
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		all := rows.Entries{}
		start := []int{0}
		for _, row := range found {
			all.Node, all.Value = append(all.Node, row.Node...), append(all.Value, row.Value...)
			start = append(start, len(all.Node))
		}
		return qgrf.NewFeatures(n, start, all.Node, all.Value)
	}, nil
}
