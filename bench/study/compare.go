package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/theory"
)

// Cost is the error, time and memory of one way to multiply by the kernel.
type Cost struct {
	Method string `json:"method"`
	// Walks is 0 for a baseline. An estimator with no walks has its work in a row,
	// which is the number of the paper's walks that would cost as much.
	Walks      int                   `json:"walks"`
	Parameters *featureio.Parameters `json:"parameters"` // nil for a baseline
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

// Comparison is the result of CompareWith.
type Comparison struct {
	Graph    Size     `json:"graph"`
	Kernel   string   `json:"kernel"`
	Halt     float64  `json:"halt"`
	Seed     uint64   `json:"seed"`
	Costs    []Cost   `json:"rows"`
	Warnings []string `json:"warnings"`
}

// Rivals returns the estimators to compare: qgrf.Estimators of base at each number of
// walks, and then own, unless it is among them. If own is built on walks, it too comes at
// each number of walks.
func Rivals(p qgrf.Problem, base qgrf.Walks, own qgrf.Estimator, counts []int) (rivals []qgrf.Estimator, err error) {
	byCount := make([][]qgrf.Estimator, len(counts))
	for k, count := range counts {
		base.Count = count
		resized, err := withCount(own, count)
		if err = cmp.Or(base.Validate(), err); err != nil {
			return nil, err
		}
		byCount[k] = append(qgrf.Estimators(p, base), resized)
	}
	seen := map[string]bool{}
	for k := 0; len(counts) > 0 && k < len(byCount[0]); k++ {
		for _, row := range byCount {
			key := fmt.Sprintf("%s %v", row[k].Name(), row[k])
			if !seen[key] {
				seen[key] = true
				rivals = append(rivals, row[k])
			}
		}
	}
	return rivals, nil
}

// withCount returns the estimator with another number of walks, if it has any.
func withCount(e qgrf.Estimator, count int) (qgrf.Estimator, error) {
	if e == nil {
		return nil, errors.New("no estimator is set")
	}
	settings, _ := qgrf.SettingsOf(e)
	if settings.Walks.Count == 0 {
		return e, nil
	}
	settings.Walks.Count = count
	return settings.Estimator()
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
		progress.tell("compare", k, len(lineup)+1)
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

// methodNames labels the estimators. Those that differ only in their number of walks share a label,
// since that has a column of its own.
func methodNames(lineup []qgrf.Estimator) []string {
	var kinds []qgrf.Estimator
	kindOf := make([]int, len(lineup))
	for k, e := range lineup {
		kind, _ := withCount(e, 1) // An estimator that is not valid is refused later.
		kindOf[k] = slices.IndexFunc(kinds, func(other qgrf.Estimator) bool { return reflect.DeepEqual(kind, other) })
		if kindOf[k] < 0 {
			kindOf[k] = len(kinds)
			kinds = append(kinds, kind)
		}
	}
	labels := qgrf.Labels(kinds...)
	names := make([]string, len(lineup))
	for k, kind := range kindOf {
		names[k] = labels[kind]
	}
	return names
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
	parameters := featureio.ParametersFor(gauge.problem, e)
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

func (c *Cost) setWork(ctx context.Context, sampler *qgrf.Sampler) error {
	work, err := MeasureWork(ctx, sampler)
	c.Work = &work
	if work.Steps != nil && !c.BiasTest.Found() {
		mse := c.RelMSE.Best()
		c.ErrorSteps = evidence.Finite(mse * *work.Steps)
		c.ErrorStepsStdErr = evidence.Finite(math.Hypot(c.RelMSE.BestStdErr()**work.Steps, mse**work.StdErr))
	}
	return err
}

func (c *Cost) setError(ctx context.Context, gauge *Gauge, sampler *qgrf.Sampler, trials int) error {
	defer c.setErrorTime()
	moments, errMoments := gauge.analyse(ctx, sampler.Estimator())
	t, errTails := gauge.tailsOfSampler(ctx, sampler)
	if err := cmp.Or(errMoments, errTails); err != nil {
		return err
	}
	var err error
	if c.BiasTest, err = gauge.testBias(ctx, sampler, t); err != nil {
		return err
	}
	c.Unbiased = c.BiasTest == nil || c.BiasTest.Verdict == Consistent
	if c.RelMSE, err = theoryOf(ctx, moments, 5*theory.Quick); err != nil && !theory.Unavailable(err) {
		return err
	}
	c.InfiniteVariance = t.infinite
	switch {
	case t.infinite:
		c.RelMSE.Reason = "the variance is infinite"
	case trials == 0 && err != nil:
		c.RelMSE.Reason = fmt.Sprintf("there is no exact figure (%v), and sampling was not asked for", err)
	case trials > 0 || trials == Auto && c.RelMSE.Exact == nil:
		if trials == Auto { // There are many rows to fill.
			trials = max(8, gauge.autoTrials(sampler)/4)
		}
		measured, err := gauge.MeasureSamplers(ctx, trials, sampler)
		if err != nil {
			return err
		}
		c.RelMSE.setMeasured(measured[0])
	}
	return nil
}

func (c *Cost) setErrorTime() {
	if c.BiasTest.Found() { // It gets no rank.
		return
	}
	c.ErrorTime = evidence.Finite(c.RelMSE.Best() * c.Seconds())
	if c.RelMSE.BestStdErr() > 0 {
		c.ErrorTimeStdErr = evidence.Finite(c.RelMSE.BestStdErr() * c.Seconds())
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
