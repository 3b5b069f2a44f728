package props

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/bias"
)

// leastTrials is the fewest whole estimates that a test takes, however large the graph. With under
// about 30, no bias could show.
const leastTrials = 200

// trialsFor returns how many whole estimates hold the given multiple of Case.Samples in rows.
func (s *draws) trialsFor(share int) int {
	return max(leastTrials, s.thrifty(share*s.samples())/(2*s.Graph.NumNodes()))
}

// kernelSurvey is many whole estimates on one kernel, set beside it.
type kernelSurvey struct {
	*bias.Estimates
	subject     *subject
	first, last int
	trials      int
}

func surveyEstimates(ctx context.Context, s *subject, first, last, share int) (sampling, error) {
	survey, err := bias.NewEstimates(ctx, s.Graph.Adjacency(), s.spec, s.exact)
	if err != nil {
		return nil, err
	}
	// A closer look must have more trials than the first, even where that had the fewest.
	trials := share * s.trialsFor(stepShare) / stepShare
	v := &kernelSurvey{Estimates: survey, subject: s, first: first, last: last, trials: trials}
	return v, survey.Draw(ctx, trials, func(trial uint64) (bias.Operator, error) { return s.own.Estimate(ctx, trial) })
}

// weightIn returns the sum of the sizes of the terms of K in which the longer side has one of the survey's steps.
func (v *kernelSurvey) weightIn(s *subject) float64 {
	added := s.weightOf(v.first, v.last)
	return added * (added + 2*s.weightOf(0, v.first-1))
}

func (v *kernelSurvey) bound(foreseen float64, unseenAfter int) (rare float64) {
	s := v.subject
	if s.declared != nil {
		v.Bound(bias.Tails{Variance: *s.declared})
		return 0
	}
	rare = max(foreseen, v.Spread().Largest, v.weightIn(s))
	tails := bias.Tails{Rare: rare}
	if unseenAfter != allSeen {
		tails.Unseen = func(z []float64) []float64 { // Either side may be the one that goes further.
			side := s.sizesAfter(z, 0)
			floats.AddScaled(side, math.Abs(s.series[0]), z)
			floats.Scale(2, side)
			return s.sizesAfter(side, unseenAfter)
		}
	}
	v.Bound(tails)
	return rare
}

func (v *kernelSurvey) findBias() (excess float64, err error) {
	comparisons.Add(bias.Families)
	findings, excess := v.Findings(FalseAlarm, v.subject.Graph.Label)
	if findings != "" {
		err = fmt.Errorf("%s, over %d whole estimates", findings, v.trials)
	}
	return excess, err
}
