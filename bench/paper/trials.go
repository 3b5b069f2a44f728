package paper

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/version"
	"github.com/graphrf/qgrf/qgrf"
)

// outcome is what one trial gives. A NaN value is left out of the mean.
type outcome struct {
	value    float64
	unlinked int
}

// trial scores one estimate.
type trial func(ctx context.Context, number uint64, estimate *qgrf.Estimate) (outcome, error)

// estimators adds a row for each of the experiment's methods. One of the user's that declines the
// problem is left out, with a warning.
func (r *run) estimators(ctx context.Context, s subject, kernel qgrf.Kernel, count int, score trial) error {
	problem := qgrf.Problem{Graph: s.Graph, Kernel: kernel, Seed: r.Seed, Threads: 1}
	for k, method := range r.methods {
		r.Progress.Tell(fmt.Sprintf("%s: %s", r.Experiment, s.name), len(r.Rows), len(r.subjects)*len(r.methods)*len(r.walks))
		sampler, err := qgrf.Prepare(ctx, problem, method.With(count))
		if isUsers := k >= len(r.methods)-len(r.Methods); err != nil && isUsers && ctx.Err() == nil {
			r.warn(fmt.Sprintf("%s is left out of %s on %s: %v.", method.Name, r.Experiment, s.name, err))
			continue
		} else if err != nil {
			return err
		}
		row := r.newRow(s, sampler, method.Name, count)
		if k < len(pair) && k < len(s.printed) {
			row.Paper = new(s.printed[k])
		}
		if k < len(pair) && k+len(pair) < len(s.printed) {
			row.PaperStdErr = new(s.printed[k+len(pair)])
		}
		// Each row has ensembles of its own, so that the rows' errors are independent.
		first := uint64(count)<<40 | uint64(k)<<32
		if err := r.repeat(ctx, sampler, first, score, &row); err != nil {
			return fmt.Errorf("%s: %w", method.Name, err)
		}
		if err := r.unmeasurable(ctx, sampler, &row); err != nil {
			return err
		}
		r.Rows = append(r.Rows, row)
	}
	return nil
}

func (r *run) warn(text string) {
	if !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}

func (r *run) newRow(s subject, sampler *qgrf.Sampler, name string, count int) Row {
	row := Row{
		Experiment: r.Experiment,
		Graph:      s.name,
		Nodes:      s.Graph.NumNodes(),
		Estimator:  name,
		Walks:      count,
		Parameters: qgrf.ParametersOf(sampler.Problem(), sampler.Estimator()),
		Seed:       r.Seed,
		GraphSeed:  r.Catalog.Seed,
		Version:    version.String(),
	}
	if r.Experiment == Clustering {
		row.Start = r.start().Name
	}
	return row
}

// estimateOf returns the paper's ΦΦᵀ, unless the estimator makes its own estimate.
func estimateOf(ctx context.Context, s *qgrf.Sampler, number uint64) (*qgrf.Estimate, error) {
	if s.DrawsKernel() {
		return s.Estimate(ctx, number)
	}
	features, err := s.Features(ctx, number)
	if err != nil {
		return nil, err
	}
	return features.Squared(), nil
}

func (r *run) repeat(ctx context.Context, sampler *qgrf.Sampler, first uint64, score trial, row *Row) error {
	outcomes := make([]outcome, r.count())
	var work atomic.Int64
	err := parallel.Each(ctx, r.Threads, len(outcomes), func(k int) error {
		estimate, err := estimateOf(ctx, sampler, first+uint64(k))
		if err != nil {
			return err
		}
		work.Add(estimate.Work())
		outcomes[k], err = score(ctx, uint64(k), estimate)
		return err
	})
	if err != nil {
		return err
	}
	if work.Load() > 0 {
		row.Steps = new(float64(work.Load()) / float64(len(outcomes)) / float64(row.Nodes))
	}
	var values []float64
	for _, o := range outcomes {
		row.Unlinked += o.unlinked
		if !math.IsNaN(o.value) {
			values = append(values, o.value)
		}
	}
	if len(values) == 0 {
		return errors.New("no trial linked a test node to a training node")
	}
	mean := evidence.MeanOf(values)
	row.Mean, row.StdErr = mean.Value, evidence.Finite(mean.StdErr)
	row.Trials = len(values)
	return nil
}

// unmeasurable withdraws a row's standard error if the estimator's tails are too heavy for it, as `qgrf check` would say.
func (r *run) unmeasurable(ctx context.Context, sampler *qgrf.Sampler, row *Row) error {
	if r.bounded {
		return nil
	}
	t, err := sampler.TrialTails(ctx)
	row.Unmeasurable = t.Unmeasurable(float64(r.count()))
	if row.Unmeasurable != "" {
		row.StdErr = nil
	}
	return err
}
