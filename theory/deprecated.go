package theory

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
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
	if kernel.Spec(cfg.Kernel) != s.spec.Unbound() {
		return nil, fmt.Errorf("the spectrum is that of kernel %v, not of %v", s.spec, cfg.Kernel)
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
