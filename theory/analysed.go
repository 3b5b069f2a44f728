package theory

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/eigen"
	"github.com/graphrf/qgrf/theory/internal/walkers"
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
// props then holds it to that. qgrf.Walks and qgrf.Forests need not.
type Analysed interface {
	Moments(ctx context.Context, p qgrf.Problem) (Moments, error)
}

// Bounded is what a qgrf.Estimator implements to declare a bound on its variance.
//
// No sample can tell a rare and large correction from one that is missing. So the tests for bias
// assume that an estimator has no such events, unless it declares a bound. They then rest on that
// alone, and package props also holds the estimator to it.
type Bounded interface {
	// VarianceBound returns at least the variance of any sum of the entries of one row, with
	// weights from −1 to 1. For a mean of m independent walkers, E[(Σ |deposits of one|)²]/m will do.
	// For a qgrf.KernelDrawer it must also hold for each row and each column of an estimate of K.
	//
	// It is asked on every kernel that Prepare accepts. It may return ErrNoClosedForm.
	VarianceBound(ctx context.Context, p qgrf.Problem) (float64, error)
}

// DeclaredBound returns the bound that an estimator declares on its variance, or nil if it declares none.
func DeclaredBound(ctx context.Context, p qgrf.Problem, e qgrf.Estimator) (*float64, error) {
	if forests, ok := e.(qgrf.Forests); ok {
		return forestBound(p, forests)
	}
	bounded, ok := e.(Bounded)
	if !ok {
		return nil, nil
	}
	bound, err := bounded.VarianceBound(ctx, p)
	switch {
	case errors.Is(err, ErrNoClosedForm):
		return nil, nil
	case err != nil:
		return nil, err
	case !(bound >= 0):
		return nil, fmt.Errorf("estimator %s declares the bound %v on its variance, which must be at least 0", e.Name(), bound)
	}
	return &bound, nil
}

// Analyse returns the moments of an estimator. If it claims none, each of their
// methods returns ErrNoClosedForm.
func Analyse(ctx context.Context, p qgrf.Problem, e qgrf.Estimator) (Moments, error) {
	return NewAnalyser(p).Analyse(ctx, e)
}

// Analyser analyses many estimators on one problem, and keeps what they have in common, such as the eigenvalues
// or their moments. It is safe for concurrent use.
type Analyser struct {
	last atomic.Pointer[Model] // of any walks, or of none
}

// NewAnalyser does no work yet.
func NewAnalyser(p qgrf.Problem) *Analyser {
	a := new(Analyser)
	spectrum := &eigen.Spectrum{Graph: p.Graph, Seed: p.Seed, Threads: p.Threads}
	a.last.Store(&Model{problem: p, walkers: new(walkers.Walkers), eigen: spectrum})
	return a
}

// Model is ModelOf.
func (a *Analyser) Model(ctx context.Context, walks qgrf.Walks) (*Model, error) {
	return a.Vary(ctx, a.last.Load().problem.Kernel, walks)
}

// Vary is Model on another kernel, which is the problem's from then on.
func (a *Analyser) Vary(ctx context.Context, k qgrf.Kernel, walks qgrf.Walks) (*Model, error) {
	model, err := a.last.Load().Vary(ctx, k, walks)
	if err == nil {
		a.last.Store(model)
	}
	return model, err
}

// Analyse is the function of that name.
func (a *Analyser) Analyse(ctx context.Context, e qgrf.Estimator) (Moments, error) {
	last := a.last.Load()
	switch e := e.(type) {
	case nil:
		return nil, errors.New("no estimator is set")
	case qgrf.Walks:
		return a.Model(ctx, e)
	case qgrf.Forests:
		return forestsOf(last.problem, e, last.eigen)
	case Analysed:
		return e.Moments(ctx, last.problem)
	}
	return unknown{fmt.Errorf("%w of estimator %s", ErrNoClosedForm, e.Name())}, last.problem.Validate()
}

type unknown struct{ why error }

func (u unknown) Entry(context.Context, int, int) (Entry, error)     { return Entry{}, u.why }
func (u unknown) RelMSE(context.Context, float64) (RelMSE, error)    { return RelMSE{}, u.why }
func (u unknown) DiagonalBias(context.Context, int) (float64, error) { return 0, u.why }
