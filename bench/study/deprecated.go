package study

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// This file has the names that newer ones replace. They keep working.

// Check sets the walks of cfg beside independent ones.
//
// Deprecated: Use [CheckWith].
func Check(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, trials int, pairs ...[2]int) (*Report, error) {
	p, walks := cfg.Split(g)
	return CheckWith(ctx, p, walks, trials, pairs...)
}

// Compare compares the built-in estimators, with the kernel and the p of cfg.
//
// Deprecated: Use [CompareWith] and [Rivals].
func Compare(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, walks []int, trials int, progress Progress) (*Comparison, error) {
	p, w := cfg.Split(g)
	lineup, err := Rivals(w, w, walks)
	if err != nil {
		return nil, err
	}
	return CompareWith(ctx, p, lineup, trials, progress)
}

// Advise finds the cheapest estimator for the kernel of cfg. It is an error unless Best is walks.
//
// Deprecated: Use [AdviseFor].
func Advise(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, target float64, trials int, progress Progress) (*Advice, error) {
	p, _ := cfg.Split(g)
	advice, err := AdviseFor(ctx, p, Goal{RelMSE: target, Trials: trials}, progress)
	if err == nil && advice.Best.Walks == 0 {
		return nil, fmt.Errorf("no walks with finite variance are known to reach a relative squared error of %g, but %s does",
			target, advice.Best.Flags)
	}
	return advice, err
}

// NewGauge returns the gauge for the kernel, seed and threads of cfg.
//
// Deprecated: Use [NewGaugeFor].
func NewGauge(ctx context.Context, g *graphs.Graph, cfg qgrf.Config) (*Gauge, error) {
	p, _ := cfg.Split(g)
	return NewGaugeFor(ctx, p)
}

// Measure returns the errors of the walks of some configs.
//
// Deprecated: Use [Gauge.MeasureEstimators].
func (g *Gauge) Measure(ctx context.Context, trials int, configs ...qgrf.Config) (_ []Measurement, err error) {
	samplers := make([]*qgrf.Sampler, len(configs))
	for k, cfg := range configs {
		if samplers[k], err = qgrf.NewSampler(ctx, g.problem.Graph, cfg); err != nil {
			return nil, err
		}
	}
	return g.MeasureSamplers(ctx, trials, samplers...)
}

// Sweep maps the saving of the walks of cfg.
//
// Deprecated: Use [SweepWith].
func Sweep(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, progress Progress) (*Map, error) {
	p, walks := cfg.Split(g)
	return SweepWith(ctx, p, walks, progress)
}

// Lineup returns the estimators to compare with the one that the settings choose.
//
// Deprecated: Use [Rivals].
func Lineup(base qgrf.Walks, s qgrf.Settings, walks []int) (lineup []qgrf.Estimator, err error) {
	if len(walks) == 0 {
		return nil, nil
	}
	own, err := s.Estimator()
	if err != nil {
		return nil, err
	}
	return Rivals(base, own, walks)
}

// fillDeprecated sets the field that programs from before Choice.Use read.
func (c *Choice) fillDeprecated(p qgrf.Problem) {
	if walks, ok := c.Use.(qgrf.Walks); ok {
		c.Config = p.Config(walks)
	}
}
