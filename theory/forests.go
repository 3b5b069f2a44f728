package theory

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/internal/kernel"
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
	spec := kernel.Spec(p.Kernel)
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
	r, err := f.spectrum.RelMSE(ctx, f.curve, budget)
	return RelMSE(r), err
}
