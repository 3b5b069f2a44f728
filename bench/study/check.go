package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// CheckWith answers whether an estimator improves on independent walkers, by how
// much, and whether sampling agrees. Walks are set beside their Independent, and
// any other estimator beside its fair [Rival]. Trials may be Auto, or 0 for
// no sampling. Pairs are entries to report, by node number.
func CheckWith(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, trials int, pairs ...[2]int) (*Report, error) {
	c, err := newChecker(ctx, p, qgrf.Fixed(e))
	if err != nil {
		return nil, err
	}
	// The spectrum takes one core, so the rest goes on beside it.
	var whyNoMatrices string
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel.Workers(p.Threads, 2))
	group.Go(func() (err error) {
		whyNoMatrices, err = c.matrices(ctx)
		return err
	})
	group.Go(func() error { return c.variances(ctx, trials, pairs) })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if whyNoMatrices != "" {
		c.Notes = append(c.Notes, NoMatrices+whyNoMatrices)
	}
	if c.WorseThanNone() {
		c.Notes = append(c.Notes, WorseThanNone)
	}
	return new(c.Report), nil
}

type checker struct {
	Report
	problem   qgrf.Problem
	estimator qgrf.Estimator
	sampler   func() (*qgrf.Sampler, error) // of the estimator
	baseline  qgrf.Walks
	// The estimator's moments are the model if it is walks. Otherwise the model is
	// the baseline's.
	moments theory.Moments
	model   *theory.Model
	walks   bool
}

func newChecker(ctx context.Context, p qgrf.Problem, e qgrf.Estimator) (_ *checker, err error) {
	c := &checker{
		Report:    Report{Pairs: []Entry{}, Notes: []string{}, Warnings: []string{}},
		problem:   p,
		estimator: e,
		sampler:   sync.OnceValues(func() (*qgrf.Sampler, error) { return qgrf.Prepare(ctx, p, e) }),
	}
	if c.moments, err = theory.Analyse(ctx, p, e); err != nil {
		return nil, err
	}
	c.baseline, c.walks = e.(qgrf.Walks)
	if c.walks {
		c.baseline, c.model = c.baseline.Independent(), c.moments.(*theory.Model)
		c.BaselineWalks = float64(c.baseline.Count)
		c.Work.IID.Reason = "sampling was not asked for"
		c.Work.Coupled = c.Work.IID
	} else if err := c.matchBaseline(ctx); err != nil {
		return nil, err
	}
	c.Graph = Size{p.Graph.NumNodes(), p.Graph.NumEdges()}
	c.Parameters = qgrf.ParametersOf(p, e)
	c.Estimator = e.Name()
	c.Baseline = c.baseline.Name()
	c.RhoU = c.model.RhoU()
	c.RhoLoad = c.model.RhoLoad()
	c.FiniteVariance = c.model.FiniteVariance() || !c.walks
	if ratio, ok := c.model.C(); ok && c.walks {
		c.C = &ratio
	}
	if c.walks {
		c.SetShortRange(c.model, theory.ReturnProbability(p.Graph))
	}
	return c, nil
}

// noteUnavailable drops an error that only means that a figure is missing,
// and notes it unless the verdict has.
func (c *checker) noteUnavailable(what string, err error) error {
	if errors.Is(err, theory.ErrTooLarge) {
		c.Notes = append(c.Notes, fmt.Sprintf("%s is %v", what, err))
	}
	if theory.Unavailable(err) {
		return nil
	}
	return err
}

func (c *checker) verdict(ctx context.Context) error {
	if !c.walks {
		c.Verdict, c.Reason = theory.Undecided, c.matchedReason()
		return nil
	}
	verdict, err := c.model.Verdict(ctx)
	c.Verdict, c.Reason = verdict.Outcome, verdict.Reason
	if e, label := verdict.Worse, c.problem.Graph.Label; e != nil {
		c.Worse = &Entry{label(e.I), label(e.J), e.Kernel, evidence.Finite(e.IID.Total), evidence.Finite(e.Coupled.Total)}
	}
	return err
}

// both asks theory one question about the estimator and about the baseline. A nil
// answer does not exist. One model of walks answers for both at once.
func both[T theory.RelMSE | theory.Entry](
	ctx context.Context,
	c *checker,
	what string,
	ask func(theory.Moments) (T, error),
) (own, baseline *T, err error) {
	answer := func(m theory.Moments) (*T, error) {
		v, err := ask(m)
		if err != nil {
			return nil, err
		}
		return &v, nil
	}
	own, err = answer(c.moments)
	// If repelling puts the answer out of reach, the baseline may still have one.
	failedAlone := errors.Is(err, theory.ErrNoClosedForm) || err != nil && c.Parameters.Repel
	if c.walks && !failedAlone {
		return own, own, c.noteUnavailable(what, err)
	}
	if err := c.noteUnavailable(what, err); err != nil {
		return nil, nil, err
	}
	model, err := c.model.WithWalkers(ctx, c.BaselineWalks)
	if err == nil {
		baseline, err = answer(model)
	}
	return own, baseline, c.noteUnavailable(what, err)
}

func (c *checker) variances(ctx context.Context, trials int, pairs [][2]int) error {
	if err := c.verdict(ctx); err != nil {
		return err
	}
	own, baseline, err := both(ctx, c, "the exact error", func(m theory.Moments) (theory.RelMSE, error) {
		return m.RelMSE(ctx, theory.Thorough)
	})
	if err != nil {
		return err
	}
	if baseline != nil {
		c.TruncationBound = evidence.Finite(baseline.Bound)
		c.RelMSE.IID, _ = exactAccuracy(*baseline)
	}
	if own != nil {
		_, c.RelMSE.Coupled = exactAccuracy(*own)
	} else if c.RelMSE.Coupled, err = boundOf(ctx, c.moments, theory.Thorough); c.noteUnavailable("the bound on the error", err) != nil {
		return err
	}
	for _, at := range pairs {
		if err := c.addPair(ctx, at[0], at[1]); err != nil {
			return err
		}
	}
	if trials != 0 {
		if err := c.sample(ctx, trials); err != nil {
			return err
		}
	}
	c.setSaving(own, baseline)
	return c.setCeiling(ctx)
}

func (c *checker) setSaving(own, baseline *theory.RelMSE) {
	ratio := c.RelMSE.Coupled.Best().Over(c.RelMSE.IID.Best()).Times(evidence.Figure{Value: 1, StdErr: c.workError()})
	if own != nil && own == baseline { // Their columns were sampled together.
		ratio.StdErr = own.SavingStdErr
	}
	switch {
	case c.BiasTest.Found():
		c.Notes = append(c.Notes, "the saving is left out, since the estimator is biased")
	case c.Verdict == theory.Equal:
		c.Saving = new(0.0)
	case !c.workIsMatched():
		c.Notes = append(c.Notes, "the saving is left out, since the work is not known: "+cmp.Or(c.Work.Coupled.Reason, "walks take no step here"))
	case c.FiniteVariance && ratio.Known():
		c.Saving, c.SavingStdErr = evidence.Figure{Value: 1}.Minus(ratio).Nullable()
	case c.FiniteVariance:
		c.Notes = append(c.Notes, "the saving is left out: an error is neither exact nor measured with a standard error")
	}
}

func (c *checker) setCeiling(ctx context.Context) error {
	r, err := c.model.Ceiling(ctx, theory.Thorough)
	if err == nil {
		c.Ceiling, c.CeilingStdErr = SavingOf(r)
	}
	return c.noteUnavailable("the ceiling", err)
}

func (c *checker) addPair(ctx context.Context, i, j int) error {
	if err := c.problem.Graph.CheckNodes(i, j); err != nil {
		return err
	}
	what := fmt.Sprint("the variance of pair ", len(c.Pairs)+1)
	own, baseline, err := both(ctx, c, what, func(m theory.Moments) (theory.Entry, error) { return m.Entry(ctx, i, j) })
	if err != nil {
		return err
	}
	pair := Entry{A: c.problem.Graph.Label(i), B: c.problem.Graph.Label(j)}
	if own != nil {
		pair.VarianceCoupled = evidence.Finite(own.Coupled.Total)
	}
	if baseline == nil {
		pair.Kernel, err = theory.KernelEntry(ctx, c.problem, i, j)
	} else {
		pair.Kernel = baseline.Kernel
		pair.VarianceIID = evidence.Finite(baseline.IID.Total)
	}
	const shownDigits = 1e-6 // A smaller share would not show in the report.
	if baseline != nil && baseline.Bound > shownDigits*baseline.Coupled.Total {
		c.Notes = append(c.Notes, fmt.Sprintf("%s may be up to %.2g larger: the graph is too large to sum every term",
			what, baseline.Bound))
	}
	c.Pairs = append(c.Pairs, pair)
	return err
}

func (c *checker) sample(ctx context.Context, trials int) error {
	sampler, err := c.sampler()
	if err != nil {
		return err
	}
	warnings, err := sampler.Warnings(ctx)
	if err != nil {
		return err
	}
	gauge, err := NewGauge(ctx, c.problem)
	if err != nil {
		return err
	}
	samplers := []*qgrf.Sampler{sampler}
	bracket, weights := c.bracket()
	for _, walks := range bracket {
		baseline, err := qgrf.Prepare(ctx, c.problem, walks)
		if err != nil {
			return err
		}
		samplers = append(samplers, baseline)
	}
	measured, err := gauge.Measure(ctx, trials, samplers...)
	if err != nil {
		return err
	}
	c.Trials, c.Warnings = measured[0].Trials, append(c.Warnings, warnings...)
	c.RelMSE.Coupled.setMeasured(measured[0])
	if bracket != nil {
		c.RelMSE.IID.setMeasured(mix(measured[1:], weights))
	} else {
		c.RelMSE.IID.Reason = fmt.Sprintf("no run has %.4g walkers", c.BaselineWalks)
	}
	if c.walks {
		// Walks have a whole number of walkers, so their baseline is the one other sampler.
		var errBaseline error
		c.Work.Coupled, err = countWork(ctx, sampler, shownSteps)
		c.Work.IID, errBaseline = countWork(ctx, samplers[1], shownSteps)
		if err := cmp.Or(err, errBaseline); err != nil {
			return err
		}
	}
	return c.testForBias(ctx, gauge, sampler)
}

// testForBias tests an estimator that is not built in for bias, and says what its measured error rests on.
func (c *checker) testForBias(ctx context.Context, gauge *Gauge, sampler *qgrf.Sampler) (err error) {
	if c.BiasTest, err = gauge.TestBias(ctx, sampler); err != nil {
		return err
	}
	if warning := c.BiasTest.warning(c.Estimator); warning != "" {
		c.Warnings = append(c.Warnings, warning)
	}
	if c.Parameters.Custom != "" && c.RelMSE.Coupled.Exact == nil && c.RelMSE.Coupled.Measured != nil {
		c.Notes = append(c.Notes, fmt.Sprintf("the measured error of %s assumes that it has no rare, large events, "+
			"beyond those that its trials and the trend of its steps show", c.Estimator))
	}
	return nil
}
