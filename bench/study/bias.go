package study

import (
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/bias"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// The verdicts of a test for bias.
const (
	Consistent   = bias.Consistent
	Biased       = bias.Biased
	Inconclusive = bias.Inconclusive
)

// BiasTest says whether the estimates of an estimator that is not built in have the mean K. It is
// quick, and looks at one kernel. Package props has the full test.
type BiasTest struct {
	Verdict bias.Verdict `json:"verdict"`
	Reason  string       `json:"reason"`
	Trials  int          `json:"trials"`
	// Smallest is the bias in all of K that the test would show 9 times in 10, as a share of K without
	// the first term of its series. It is nil unless the verdict is Consistent.
	Smallest *float64 `json:"smallest_bias"`
}

// Found reports whether a test was run, and found a bias.
func (b *BiasTest) Found() bool { return b != nil && b.Verdict == Biased }

// warning returns what a user must be told of the named estimator, or nothing.
func (b *BiasTest) warning(name string) string {
	switch {
	case b == nil || b.Verdict == Consistent:
		return ""
	case b.Verdict == Biased:
		return fmt.Sprintf("%s is biased: %s", name, b.Reason)
	}
	return fmt.Sprintf("%s is not shown to be unbiased: %s", name, b.Reason)
}

// TestBias tests a sampler of the gauge's problem for bias. It returns nil for an estimator that is proved to have none.
func (g *Gauge) TestBias(ctx context.Context, s *qgrf.Sampler) (*BiasTest, error) {
	if qgrf.Describe(s.Estimator()).ProvedUnbiased() {
		return nil, nil
	}
	t, err := s.TrialTails(ctx)
	if err != nil {
		return nil, err
	}
	declared, err := theory.DeclaredBound(ctx, g.problem, s.Estimator())
	if err != nil {
		return nil, err
	}
	survey, err := bias.NewEstimates(ctx, g.problem.Graph.Adjacency(), g.problem.Kernel, g.exact)
	if err != nil {
		return nil, err
	}
	b := &BiasTest{Verdict: Inconclusive, Trials: g.autoTrials(s)}
	if err := survey.Draw(ctx, b.Trials, func(trial uint64) (bias.Operator, error) { return s.Estimate(ctx, trial) }); err != nil {
		return nil, err
	}
	spread := survey.Spread()
	bound := bias.Tails{Rare: spread.Largest, Tolerance: evidence.Rounding}
	assumes := "That assumes that no unseen event is larger than any that was seen, unless the estimator is a theory.Bounded"
	unmeasurable := t.Unmeasurable(float64(b.Trials))
	if declared != nil {
		bound.Rare, bound.Variance = 0, *declared
		assumes, unmeasurable = "That rests on the estimator's bound on its variance", ""
	} else if unmeasurable == "" && spread.HeavyTailed {
		unmeasurable = "a few trials carry most of the spread"
	}
	survey.Bound(bound)
	const level = testAlarm / bias.Families
	findings, _ := survey.Findings(level, g.problem.Graph.Label)
	smallest, _ := survey.Resolution(level, 1)
	switch {
	case unmeasurable != "":
		b.Reason = "its mean cannot be measured, since " + unmeasurable
	case findings != "":
		b.Verdict, b.Reason = Biased, fmt.Sprintf("%s, over %d trials. %s", findings, b.Trials, assumes)
	case smallest > bias.Loosest || math.IsNaN(smallest):
		b.Reason = fmt.Sprintf("%d trials could have missed a bias of a quarter", b.Trials)
	default:
		b.Verdict, b.Smallest = Consistent, &smallest
		b.Reason = fmt.Sprintf("%d trials show no bias, and would have shown one of %s", b.Trials, evidence.Percent(smallest))
	}
	return b, nil
}
