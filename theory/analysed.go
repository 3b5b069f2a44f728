package theory

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphrf/qgrf/qgrf"
)

// Moments are the exact second moments of an estimator on one problem. A *Model is
// one. Only the Coupled figures are read, which are the estimator's own. A method
// may return ErrNoClosedForm for a figure that it does not know.
type Moments interface {
	Entry(ctx context.Context, i, j int) (Entry, error)
	RelMSE(ctx context.Context, budget float64) (RelMSE, error)
	DiagonalBias(ctx context.Context, i int) (float64, error)
}

// Analysed is what a qgrf.Estimator implements to claim an exact variance. Package
// props then holds it to that. qgrf.Walks need not.
type Analysed interface {
	Moments(ctx context.Context, p qgrf.Problem) (Moments, error)
}

// Analyse returns the moments of an estimator. If it claims none, each of their
// methods returns ErrNoClosedForm.
func Analyse(ctx context.Context, p qgrf.Problem, e qgrf.Estimator) (Moments, error) {
	switch e := e.(type) {
	case nil:
		return nil, errors.New("no estimator is set")
	case qgrf.Walks:
		return ModelOf(ctx, p, e)
	case Analysed:
		return e.Moments(ctx, p)
	}
	return unknown{fmt.Errorf("%w of estimator %s", ErrNoClosedForm, e.Name())}, p.Validate()
}

type unknown struct{ why error }

func (u unknown) Entry(context.Context, int, int) (Entry, error)     { return Entry{}, u.why }
func (u unknown) RelMSE(context.Context, float64) (RelMSE, error)    { return RelMSE{}, u.why }
func (u unknown) DiagonalBias(context.Context, int) (float64, error) { return 0, u.why }
