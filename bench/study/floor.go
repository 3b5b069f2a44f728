package study

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// FloorRatio sets the error of some features, E‖Φ − f(U)‖²_F / ‖f(U)‖²_F, beside the
// least that any unbiased estimate of f(U) of their size can have.
type FloorRatio struct {
	// Entries is the mean size of a row. The floor is for each row's own mean size,
	// or for S if the estimator promises at most S.
	Entries float64 `json:"entries"`
	Floor   float64 `json:"floor"`
	// Rows is the number of rows that stand for all, or 0 if all were taken.
	Rows int `json:"sampled_rows"`
	// Ratio is the measured error over Floor. If it is nil, Reason says why.
	Ratio  *float64 `json:"ratio"`
	StdErr *float64 `json:"stderr"`
	Reason string   `json:"reason,omitempty"`
}

// BelowFloor reports whether the error is clearly less than unbiased rows of their size can have.
func (f FloorRatio) BelowFloor() bool {
	// The floor rests on the rows' measured sizes, which have an error that StdErr leaves out.
	const margin = 0.95
	return f.Ratio != nil && f.StdErr != nil && *f.Ratio+sureErrors/2**f.StdErr < margin
}

// rowErrors is what the draws of one row give.
type rowErrors struct{ entries, miss, variance, floor, norm float64 }

// mostDraws of each row measure its error to about a tenth.
const mostDraws = 200

// FloorRatios measures each sampler's features on the same rows. The budget, in the
// units of theory.Thorough, is for finding those rows exactly.
func (g *Gauge) FloorRatios(ctx context.Context, budget float64, samplers ...*qgrf.Sampler) ([]FloorRatio, error) {
	if err := g.checkSamplers(samplers); err != nil {
		return nil, err
	}
	var mu sync.Mutex
	byRow := map[int][]rowErrors{}
	draws := min(max(leastTrials, rowsMeasured/g.nodes), mostDraws)
	sampled, err := g.exact.Rows(ctx, budget, g.problem.Seed, func(k, node int, row []float64) (err error) {
		errs := make([]rowErrors, len(samplers))
		for s := 0; err == nil && s < len(samplers); s++ {
			if samplers[s].HasRows() {
				errs[s], err = measureRow(ctx, samplers[s], node, row, draws)
			}
		}
		mu.Lock()
		defer mu.Unlock()
		byRow[k] = errs
		return err
	})
	if err != nil {
		return nil, err
	}
	ratios := make([]FloorRatio, len(samplers))
	for s, sampler := range samplers {
		if !sampler.HasRows() {
			ratios[s].Reason = "the floor binds only estimates of the rows of f(U), and this estimator has none"
			continue
		}
		rows := make([]rowErrors, len(byRow))
		for k := range rows {
			rows[k] = byRow[k][s]
		}
		t, err := sampler.TrialTails(ctx)
		if err != nil {
			return nil, err
		}
		// The rows that were drawn amount to this many trials.
		t.Skewness *= math.Sqrt(float64(g.nodes) / float64(len(rows)*draws))
		ratios[s] = newFloorRatio(rows, sampled, t)
	}
	return ratios, nil
}

func measureRow(ctx context.Context, s *qgrf.Sampler, node int, exact []float64, draws int) (r rowErrors, err error) {
	r.norm = floats.Dot(exact, exact)
	misses := make([]float64, draws)
	for k := range misses {
		f, err := s.RowsAt(ctx, uint64(k), []int{node})
		if err != nil {
			return r, err
		}
		nodes, values := f.Row(0)
		unseen := r.norm
		for at, x := range nodes {
			misses[k] += (values[at] - exact[x]) * (values[at] - exact[x])
			unseen -= exact[x] * exact[x]
		}
		misses[k] += max(unseen, 0)
		r.entries += float64(len(nodes)) / float64(draws)
	}
	r.miss, r.variance = stat.MeanVariance(misses, nil)
	r.variance /= float64(draws)
	r.floor = theory.RowFloor(exact, max(r.entries, float64(qgrf.Describe(s.Estimator()).Nonzeros), 1e-3))
	return r, nil
}

// roundedFloor is the relative floor that the rounding of the exact rows could make by itself.
const roundedFloor = 1e-14

func newFloorRatio(rows []rowErrors, sampled int, t tails.Trial) FloorRatio {
	var sum rowErrors
	for _, r := range rows {
		sum = rowErrors{sum.entries + r.entries, sum.miss + r.miss, sum.variance + r.variance, sum.floor + r.floor, sum.norm + r.norm}
	}
	f := FloorRatio{Entries: sum.entries / float64(len(rows)), Floor: sum.floor / sum.norm, Rows: sampled}
	switch ratio := sum.miss / sum.floor; {
	case t.Infinite || t.Skewness > tails.DoubtedSkew || t.Doubt != "":
		f.Reason = "the tails of the error are too heavy to measure"
	case f.Floor < roundedFloor:
		f.Reason = "rows of this size could be exact, to within rounding"
	default:
		if sampled > 0 { // The rows' own spread has the draws' in it.
			sum.variance = 0
			for _, r := range rows {
				sum.variance += math.Pow(r.miss-ratio*r.floor, 2) * float64(sampled) / float64(sampled-1)
			}
		}
		f.Ratio = evidence.Finite(ratio)
		f.StdErr = evidence.Finite(math.Sqrt(sum.variance) / sum.floor)
	}
	return f
}
