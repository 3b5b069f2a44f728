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
	iid.Exact, iid.ExactStdErr = evidence.Figure{Value: r.IID, StdErr: r.IIDStdErr}.Nullable()
	coupled.Exact, coupled.ExactStdErr = evidence.Figure{Value: r.Coupled, StdErr: r.CoupledStdErr}.Nullable()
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

func (f *Accuracy) setMeasured(m Measurement) {
	f.Reason = m.Unmeasurable
	if m.Unmeasurable == "" {
		f.Measured = evidence.Finite(m.Mean)
		f.StdErr = evidence.Finite(m.StdErr)
	}
	claimed := evidence.FigureOf(cmp.Or(f.Exact, f.AtMost), cmp.Or(f.ExactStdErr, f.AtMostStdErr))
	if !claimed.Known() {
		return
	}
	f.Agrees, f.Reason = m.Judge(claimed.Value, claimed.StdErr)
	if f.Agrees == nil {
		return
	}
	if m.Unmeasurable != "" {
		f.Reason = fmt.Sprintf("the trials put the error above %.3g, however heavy its tails", m.AtLeast)
	} else if f.Exact == nil && m.Mean <= claimed.Value {
		f.Agrees = new(true)
	}
}

// Best returns the exact figure, or else the measured one.
func (f Accuracy) Best() evidence.Figure {
	if f.Exact == nil && f.Measured != nil && f.StdErr == nil { // One trial has no standard error.
		return evidence.Figure{Value: *f.Measured, StdErr: math.NaN()}
	}
	if f.Exact == nil {
		return evidence.FigureOf(f.Measured, f.StdErr)
	}
	return evidence.FigureOf(f.Exact, f.ExactStdErr)
}
