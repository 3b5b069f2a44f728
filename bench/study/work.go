package study

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// Work is what an estimator costs, by one rule for all: the mean number of arcs that are crossed
// for each node, on one side of an estimate. It is what Row.Step and Trial.Step count.
type Work struct {
	// Steps and StdErr are nil if the work is not known, and Reason then says why.
	Steps  *float64 `json:"steps"`
	StdErr *float64 `json:"stderr"`
	Reason string   `json:"reason,omitempty"`
}

func (w Work) figure() evidence.Figure { return evidence.FigureOf(w.Steps, w.StdErr) }

const (
	// countedSteps give the work of the paper's walks to about 2 parts in 1000, in some 20 ms.
	countedSteps = 1 << 20
	// shownSteps give it to 1 part in 200, which is enough where no other figure rests on it.
	shownSteps = countedSteps / 8
	// leastBatches give a usable standard error.
	leastBatches = 16
	// mostBatches keeps the overhead of each from counting on a tiny graph.
	mostBatches = 4096
)

// MeasureWork counts the work of some of a sampler's draws.
func MeasureWork(ctx context.Context, s *qgrf.Sampler) (Work, error) {
	return countWork(ctx, s, countedSteps)
}

// countWork is MeasureWork on draws that take about so many steps in all.
func countWork(ctx context.Context, s *qgrf.Sampler, inAll float64) (Work, error) {
	n := s.Problem().Graph.NumNodes()
	rows := 2 * n // in a batch
	if !s.DrawsKernel() {
		rows = int(min(max(inAll/leastBatches/s.EstimateWork(), 1), float64(n)))
	}
	batches := int(min(max(inAll/s.EstimateWork()/float64(rows), leastBatches), mostBatches))
	steps, reached := make([]float64, batches), 0.0
	rng := rand.New(rand.NewPCG(s.Problem().Seed, 0x776f726b))
	for batch := range steps {
		work, others, err := countBatch(ctx, s, uint64(batch), rows, rng)
		if err != nil {
			return Work{}, err
		}
		steps[batch] = float64(work) / float64(rows)
		reached += float64(others) / float64(rows*batches)
	}
	mean, deviation := stat.MeanStdDev(steps, nil)
	switch {
	case mean == 0 && s.Problem().Graph.NumEdges() == 0:
		return Work{Reason: "the graph has no arc to cross"}, nil
	case mean == 0:
		return Work{Reason: "the estimator counts no steps: it can call Row.Step for each arc that it crosses"}, nil
	case mean < reached*(1-exactDigits):
		return Work{Reason: "the estimator counts fewer steps than the nodes that it reaches: " +
			"it can call Row.Step for each arc that it crosses"}, nil
	}
	return Work{Steps: &mean, StdErr: new(stat.StdErr(deviation, float64(batches)))}, nil
}

// countBatch returns the work of an estimate or of some rows. For rows it also returns how many
// entries they have beyond one each, which cannot be more.
func countBatch(ctx context.Context, s *qgrf.Sampler, batch uint64, rows int, rng *rand.Rand) (work int64, others int, err error) {
	if s.DrawsKernel() {
		estimate, err := s.Estimate(ctx, batch)
		if err != nil {
			return 0, 0, err
		}
		return estimate.Work(), 0, nil
	}
	f, err := someRows(ctx, s, batch, rows, rng)
	if err != nil {
		return 0, 0, err
	}
	return f.Work(), f.NNZ() - rows, nil
}

// someRows returns all rows of an ensemble, or so many at random.
func someRows(ctx context.Context, s *qgrf.Sampler, ensemble uint64, rows int, rng *rand.Rand) (*qgrf.Features, error) {
	n := s.Problem().Graph.NumNodes()
	if rows == n {
		return s.Features(ctx, ensemble)
	}
	nodes := make([]int, rows)
	for k := range nodes {
		nodes[k] = rng.IntN(n)
	}
	return s.RowsAt(ctx, ensemble, nodes)
}
