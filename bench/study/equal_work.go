package study

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// This file gives the baseline of an estimator that is not plain walks the same work as that has.

// mostWalkers is the most that a baseline is sampled with, which is the limit of qgrf.Walks.
const mostWalkers = 1<<24 - 1

// matchBaseline takes the fair rival for the estimator's work. If that is not known, it has the work of the paper's walks.
func (c *checker) matchBaseline(ctx context.Context) error {
	sampler, err := c.sampler()
	if err != nil {
		return err
	}
	if c.Work.Coupled, err = MeasureWork(ctx, sampler); err != nil {
		return err
	}
	work := float64(qgrf.PaperWalks().Count) // Each takes one step.
	if steps := c.Work.Coupled.Steps; steps != nil {
		work = *steps
	}
	rival, err := NewRivalry(c.problem).At(ctx, work)
	if errors.Is(err, ErrNoRival) { // The report then says that the baseline has no figure.
		rival.Walks = qgrf.Walks{AutoHalt: true, Count: 1, Coupling: qgrf.IID{}, Transition: qgrf.EvenSteps(c.problem)}
		rival.Count = 1
		rival.model, err = theory.ModelOf(ctx, c.problem, rival.Walks)
	}
	c.baseline, c.BaselineWalks, c.model = rival.Walks, rival.Count, rival.model
	c.Work.IID = Work{Steps: &work, StdErr: new(0.0)}
	return err
}

// workIsMatched reports whether the estimator and its baseline are known to do the same work.
// Walks do by their definition.
func (c *checker) workIsMatched() bool {
	return c.walks || c.Work.Coupled.Steps != nil
}

// workError returns the relative standard error of the baseline's error, from counting the work. That
// error is a/m + b/m², so it moves at most twice as much as m does.
func (c *checker) workError() float64 {
	if c.walks || !c.workIsMatched() {
		return 0
	}
	work := c.Work.Coupled.figure()
	return 2 * work.StdErr / work.Value
}

// matchedReason says what the estimator is set beside.
func (c *checker) matchedReason() string {
	const start = "the theorems are about walks, so %s is only set beside "
	lengths := "matched lengths"
	if !c.baseline.AutoHalt {
		lengths = fmt.Sprint("p = ", c.baseline.Halt)
	}
	if !c.workIsMatched() {
		return fmt.Sprintf(start+"%d independent ones, and it is not known which does more work", c.Estimator, c.baseline.Count)
	}
	return fmt.Sprintf(start+"its fair rival: the best independent ones that do the same work, with m = %.4g and %s",
		c.Estimator, c.BaselineWalks, lengths)
}

// bracket returns the baseline at the whole numbers of walkers next to its own, and the weights that
// turn their errors into its error. Since m times the error is linear in 1/m, that is exact.
// It returns none if no whole number lies on one side.
func (c *checker) bracket() (walks []qgrf.Walks, weights []float64) {
	m := c.BaselineWalks
	lower := math.Floor(m)
	upper := math.Floor(m) + 1
	if lower < 1 || m > mostWalkers {
		return nil, nil
	}
	share := (1/lower - 1/m) / (1/lower - 1/upper) // of the upper
	for k, count := range []float64{lower, upper} {
		if weight := []float64{1 - share, share}[k] * count / m; weight > 0 {
			whole := c.baseline
			whole.Count = int(count)
			walks, weights = append(walks, whole), append(weights, weight)
		}
	}
	return walks, weights
}

// mix returns a weighted sum of measurements. Their trials share random numbers, so their
// standard errors add.
func mix(measured []Measurement, weights []float64) (sum Measurement) {
	for k, m := range measured {
		sum.Mean += weights[k] * m.Mean
		sum.StdErr += weights[k] * m.StdErr
		sum.AtLeast += weights[k] * m.AtLeast
		sum.skewness = max(sum.skewness, m.skewness)
		sum.Trials = m.Trials
		if m.Unmeasurable != "" {
			sum.Unmeasurable = m.Unmeasurable
		}
	}
	return sum
}
