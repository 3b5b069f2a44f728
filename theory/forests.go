package theory

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/eigen"
)

// forestMoments has the error of qgrf.Forests. Its IID and Coupled are the same.
type forestMoments struct {
	unknown  // the variance of an entry is not a function of the spectrum
	curve    *eigen.Curve
	spectrum *eigen.Spectrum
}

// forestsOf rests on a forest's estimate being a projector. Its second moment is then its mean φ = (I + σ²L)⁻¹, so the
// mean of m has t = φ·(1 − φ)/m.
func forestsOf(p qgrf.Problem, f qgrf.Forests, spectrum *eigen.Spectrum) (Moments, error) {
	if err := f.Suits(p); err != nil {
		return nil, err
	}
	spec := p.Kernel
	if spec.Order() > 2 {
		return unknown{fmt.Errorf("%w of forests beyond order 2", ErrNoClosedForm)}, nil
	}
	at := func(gap float64) (iid, coupled float64) {
		x := spec.Param() * spec.Param() * gap
		t := x / ((1 + x) * (1 + x) * float64(f.Count))
		return t, t
	}
	return forestMoments{
		unknown:  unknown{fmt.Errorf("%w of one entry of forests", ErrNoClosedForm)},
		curve:    &eigen.Curve{Spec: spec, At: at, Cost: 1, Single: spec.Order() == 1},
		spectrum: spectrum,
	}, nil
}

func (f forestMoments) RelMSE(ctx context.Context, budget float64) (RelMSE, error) {
	return f.spectrum.RelMSE(ctx, f.curve, budget)
}

// forestBound declares a bound only at a range so short that a run may never see two nodes share a tree. Elsewhere its trials
// show how large those events are, and the bound is far looser than their spread.
//
// Each mean has a norm of at most 1, so it adds at most the greatest t to the squared error of a row. A sum of the row with
// weights from −1 to 1 has at most N times that.
func forestBound(p qgrf.Problem, f qgrf.Forests) (*float64, error) {
	const rarely = 0.1 // joins in a trial, so that the shortest run sees twenty
	if err := f.Suits(p); err != nil {
		return nil, err
	}
	spec := p.Kernel
	count, order := float64(f.Count), float64(spec.Order())
	linked := min(p.Graph.NumNodes(), 2*p.Graph.NumEdges())
	if order*count*float64(linked)*spec.Gain() >= rarely {
		return nil, nil
	}
	greatest := 2 * spec.Param() * spec.Param() / count
	return new(order * float64(linked) * greatest), nil
}
