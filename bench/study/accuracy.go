package study

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/theory"
)

// Accuracy is a relative mean squared error, from theory and from sampling.
type Accuracy struct {
	Exact *float64 `json:"exact"`
	// ExactStdErr is set if the graph is so large that Exact is an estimate, from
	// a sample of the columns of the closed form.
	ExactStdErr *float64 `json:"exact_stderr"`
	// AtMost is a proved upper bound, where there is one and Exact is nil. AtMostStdErr is
	// to it what ExactStdErr is to Exact.
	AtMost       *float64 `json:"at_most"`
	AtMostStdErr *float64 `json:"at_most_stderr"`
	// Measured and StdErr are nil where sampling cannot support them, and Agrees
	// where it cannot tell. Reason then says why. A measurement agrees with a bound
	// unless it is clearly above it.
	Measured *float64 `json:"measured"`
	StdErr   *float64 `json:"stderr"`
	Agrees   *bool    `json:"agrees"`
	Reason   string   `json:"reason,omitempty"`
}

func exactAccuracy(r theory.RelMSE) (iid, coupled Accuracy) {
	iid.Exact = evidence.Finite(r.IID)
	coupled.Exact = evidence.Finite(r.Coupled)
	if r.Sampled > 0 {
		iid.ExactStdErr = evidence.Finite(r.IIDStdErr)
		coupled.ExactStdErr = evidence.Finite(r.CoupledStdErr)
	}
	return iid, coupled
}

// boundOf returns the upper bound that theory has for repelling walks.
func boundOf(ctx context.Context, moments theory.Moments, budget float64) (Accuracy, error) {
	model, isWalks := moments.(*theory.Model)
	if !isWalks {
		return Accuracy{}, theory.ErrNoClosedForm
	}
	bound, err := model.AtMost()
	if err != nil {
		return Accuracy{}, err
	}
	r, err := bound.RelMSE(ctx, budget)
	if err != nil {
		return Accuracy{}, err
	}
	_, f := exactAccuracy(r)
	return Accuracy{AtMost: f.Exact, AtMostStdErr: f.ExactStdErr}, nil
}

// theoryOf returns an estimator's exact error, or else a bound on it. If there is
// neither, the error says why there is no exact one.
func theoryOf(ctx context.Context, moments theory.Moments, budget float64) (Accuracy, error) {
	r, whyNot := moments.RelMSE(ctx, budget)
	if whyNot == nil {
		_, f := exactAccuracy(r)
		return f, nil
	}
	bound, err := boundOf(ctx, moments, budget)
	if theory.Unavailable(err) {
		return Accuracy{}, whyNot
	}
	return bound, err
}

// claim returns the exact value or the bound with its standard error, or nil.
func (f Accuracy) claim() (value *float64, stdErr float64) {
	if e := cmp.Or(f.ExactStdErr, f.AtMostStdErr); e != nil {
		stdErr = *e
	}
	return cmp.Or(f.Exact, f.AtMost), stdErr
}

func (f *Accuracy) setMeasured(m Measurement) {
	f.Reason = m.Unmeasurable
	if m.Unmeasurable == "" {
		f.Measured = evidence.Finite(m.Mean)
		f.StdErr = evidence.Finite(m.StdErr)
	}
	claimed, stdErr := f.claim()
	if claimed == nil {
		return
	}
	f.Agrees, f.Reason = m.Judge(*claimed, stdErr)
	if f.Agrees == nil {
		return
	}
	if m.Unmeasurable != "" {
		f.Reason = fmt.Sprintf("the trials put the error above %.3g, however heavy its tails", m.AtLeast)
	} else if f.Exact == nil && m.Mean <= *claimed {
		f.Agrees = new(true)
	}
}

// Best returns the exact value, or else the measured one, or else NaN.
func (f Accuracy) Best() float64 {
	for _, v := range []*float64{f.Exact, f.Measured} {
		if v != nil {
			return *v
		}
	}
	return math.NaN()
}

// BestStdErr returns the standard error of Best: 0 if that is exact, and NaN if it
// is not known.
func (f Accuracy) BestStdErr() float64 {
	switch {
	case f.ExactStdErr != nil:
		return *f.ExactStdErr
	case f.Exact != nil:
		return 0
	case f.StdErr != nil:
		return *f.StdErr
	}
	return math.NaN()
}
