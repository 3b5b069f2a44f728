package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Comparison is the result of CompareWith.
type Comparison struct {
	Graph    Size     `json:"graph"`
	Kernel   string   `json:"kernel"`
	Halt     float64  `json:"halt"`
	Seed     uint64   `json:"seed"`
	Costs    []Cost   `json:"rows"`
	Warnings []string `json:"warnings"`
}

// CompareWith sets the estimators beside what a user might pick instead: a multiple
// of the identity, Taylor and Chebyshev series, and the sparse solver. Trials may be
// Auto. Sampling is used only where theory has no exact error, unless trials is
// positive. Times are only meaningful on an idle machine.
func CompareWith(ctx context.Context, p qgrf.Problem, lineup []qgrf.Estimator, trials int, progress Progress) (*Comparison, error) {
	gauge, err := NewGauge(ctx, p)
	if err != nil {
		return nil, err
	}
	c := &Comparison{
		Graph:    Size{p.Graph.NumNodes(), p.Graph.NumEdges()},
		Kernel:   p.Kernel.String(),
		Seed:     p.Seed,
		Warnings: []string{},
	}
	var samplers []*qgrf.Sampler
	methods := methodNames(lineup)
	for k, e := range lineup {
		progress.Tell("compare", k, len(lineup)+1)
		sampler, err := c.addEstimator(ctx, gauge, qgrf.Fixed(e), methods[k], trials)
		if err != nil {
			return nil, err
		}
		if sampler != nil {
			samplers = append(samplers, sampler)
		}
	}
	floors, err := gauge.FloorRatios(ctx, 5*theory.Quick, samplers...)
	if theory.Unavailable(err) {
		c.warn(fmt.Sprintf("the floor is %v", err))
	} else if err != nil {
		return nil, err
	}
	for k := range floors {
		c.setFloor(&c.Costs[k], floors[k])
	}
	baselines, err := gauge.Baselines(ctx)
	for k := range c.Costs {
		c.Costs[k].judge(baselines)
	}
	c.Costs = append(c.Costs, baselines...)
	return c, err
}

func (c *Comparison) setFloor(cost *Cost, floor FloorRatio) {
	cost.Floor = &floor
	if !floor.BelowFloor() {
		return
	}
	c.warn(fmt.Sprintf("%s has %.3g times the least error that unbiased rows of its size can have. "+
		"So it is biased, or its error lies in events too rare for these draws", cost.Method, *floor.Ratio))
	if cost.BiasTest != nil && cost.BiasTest.Verdict == Consistent {
		cost.Unbiased = false
		*cost.BiasTest = BiasTest{Verdict: Inconclusive, Reason: "the trials show no bias, but the error is below the floor", Trials: cost.BiasTest.Trials}
	}
}

func (c *Comparison) warn(text string) {
	if text != "" && !slices.Contains(c.Warnings, text) {
		c.Warnings = append(c.Warnings, text)
	}
}

// addEstimator returns the sampler, or nil if the estimator is left out.
func (c *Comparison) addEstimator(ctx context.Context, gauge *Gauge, e qgrf.Estimator, method string, trials int) (sampler *qgrf.Sampler, err error) {
	if e == nil {
		return nil, errors.New("no estimator is set")
	}
	parameters := qgrf.ParametersOf(gauge.problem, e)
	c.Halt = cmp.Or(c.Halt, parameters.Halt)
	cost := Cost{Method: method, Parameters: &parameters}
	err = cost.time(ctx, func() (_ qgrf.Operator, err error) {
		if sampler, err = qgrf.Prepare(ctx, gauge.problem, e); err != nil {
			return nil, err
		}
		estimate, err := sampler.Estimate(ctx, 0)
		if err == nil {
			cost.Bytes = 8 * gauge.nodes
			for _, f := range slices.Compact(estimate.Factors()) { // BBᵀ holds B once.
				height, _ := f.Dims()
				cost.Bytes += rows.EntryBytes * (f.NNZ() + height)
			}
		}
		return estimate, err
	})
	if err != nil { // It does not fit, or ctx has ended.
		c.warn(fmt.Sprintf("%s is left out: %v", cost.Method, err))
		return nil, ctx.Err()
	}
	cost.Walks = cmp.Or(parameters.Walks, int(sampler.Cost().Work))
	warnings, err := sampler.Warnings(ctx)
	for _, text := range warnings {
		c.warn(text)
	}
	if err == nil {
		err = cost.setError(ctx, gauge, sampler, trials)
	}
	if err == nil {
		err = cost.setWork(ctx, sampler)
	}
	c.warn(cost.BiasTest.warning(method))
	c.Costs = append(c.Costs, cost)
	return sampler, err
}
