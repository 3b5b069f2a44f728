package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Cost is the error, time and memory of one way to multiply by the kernel.
type Cost struct {
	Method string `json:"method"`
	// Walks is 0 for a baseline. An estimator with no walks has its work in a row,
	// which is the number of the paper's walks that would cost as much.
	Walks      int              `json:"walks"`
	Parameters *qgrf.Parameters `json:"parameters"` // nil for a baseline
	Series     Series           `json:"-"`          // of a baseline
	// Unbiased is true if that is proved, or if BiasTest finds the estimator consistent. BiasTest
	// is nil for a baseline and for a built-in estimator.
	Unbiased bool      `json:"unbiased"`
	BiasTest *BiasTest `json:"bias_test"`
	// Work is nil for a baseline. ErrorSteps is the relative squared error times its Steps, which
	// does not depend on how well the code is tuned. It is nil if either is not known, or if the estimator is biased.
	Work             *Work    `json:"work"`
	ErrorSteps       *float64 `json:"error_x_steps"`
	ErrorStepsStdErr *float64 `json:"error_x_steps_stderr"`
	RelMSE           Accuracy `json:"rel_mse"`
	// Setup is the time from the graph to an operator, and Apply that of one
	// K·x. Each is the least of a few runs.
	Setup float64 `json:"setup_seconds"`
	Apply float64 `json:"apply_seconds"`
	// Bytes is what the operator stores and works in, beyond the graph.
	Bytes int `json:"bytes"`
	// ErrorTime is the relative squared error times Setup + Apply.
	ErrorTime *float64 `json:"error_x_time"`
	// ErrorTimeStdErr is from the error alone, and nil if that is exact.
	ErrorTimeStdErr  *float64 `json:"error_x_time_stderr"`
	InfiniteVariance bool     `json:"infinite_variance"`
	// BeatenBy names the most accurate baseline that has no more error and takes
	// no more time for Setup + Apply, if there is one. Errors that are not exact
	// must be four standard errors apart.
	BeatenBy string `json:"beaten_by"`
	// BreakEven is the number of products K·x after which the features have taken
	// less time than every baseline with no more error, and BreakEvenWith the last
	// that they pass. If they never do, it is nil and that names one they never pass.
	BreakEven     *float64 `json:"break_even"`
	BreakEvenWith string   `json:"break_even_with"`
	// Floor is nil for a baseline.
	Floor *FloorRatio `json:"floor"`
}

// Seconds returns the time to the first product.
func (c Cost) Seconds() float64 { return c.Setup + c.Apply }

func (c *Cost) setWork(ctx context.Context, sampler *qgrf.Sampler) error {
	work, err := MeasureWork(ctx, sampler)
	c.Work = &work
	if !c.BiasTest.Found() {
		c.ErrorSteps, c.ErrorStepsStdErr = c.RelMSE.Best().Times(work.figure()).Nullable()
	}
	return err
}

func (c *Cost) setError(ctx context.Context, gauge *Gauge, sampler *qgrf.Sampler, trials int) error {
	defer c.setErrorTime()
	moments, errMoments := gauge.theory.Analyse(ctx, sampler.Estimator())
	t, errTails := sampler.TrialTails(ctx)
	if err := cmp.Or(errMoments, errTails); err != nil {
		return err
	}
	var err error
	if c.BiasTest, err = gauge.TestBias(ctx, sampler); err != nil {
		return err
	}
	c.Unbiased = c.BiasTest == nil || c.BiasTest.Verdict == Consistent
	if c.RelMSE, err = theoryOf(ctx, moments, 5*theory.Quick); err != nil && !theory.Unavailable(err) {
		return err
	}
	c.InfiniteVariance = t.Infinite
	switch {
	case t.Infinite:
		c.RelMSE.Reason = "the variance is infinite"
	case trials == 0 && err != nil:
		c.RelMSE.Reason = fmt.Sprintf("there is no exact figure (%v), and sampling was not asked for", err)
	case trials > 0 || trials == Auto && c.RelMSE.Exact == nil:
		if trials == Auto { // There are many rows to fill.
			trials = max(8, gauge.autoTrials(sampler)/4)
		}
		measured, err := gauge.Measure(ctx, trials, sampler)
		if err != nil {
			return err
		}
		c.RelMSE.setMeasured(measured[0])
	}
	return nil
}

func (c *Cost) setErrorTime() {
	if !c.BiasTest.Found() { // A biased estimator gets no rank.
		c.ErrorTime, c.ErrorTimeStdErr = c.RelMSE.Best().Scale(c.Seconds()).Nullable()
	}
}

// time sets Setup and Apply.
func (c *Cost) time(ctx context.Context, setup func() (qgrf.Operator, error)) error {
	var op qgrf.Operator
	var errSetup, errApply error
	c.Setup, errSetup = fastest(func() (err error) { op, err = setup(); return err })
	if errSetup == nil {
		n, _ := op.Dims()
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i] = math.Sin(float64(i + 1))
		}
		c.Apply, errApply = fastest(func() error { return op.Apply(ctx, y, x) })
	}
	return errors.Join(errSetup, errApply)
}

// timingPeriod is long enough for the least of many short runs to be steady. Tests shorten it.
var timingPeriod = 20 * time.Millisecond

// fastest repeats work at least twice, and for the timing period.
func fastest(work func() error) (float64, error) {
	least := math.Inf(1)
	began := time.Now()
	for runs := 0; runs < 2 || time.Since(began) < timingPeriod; runs++ {
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		least = min(least, time.Since(start).Seconds())
	}
	return least, nil
}
