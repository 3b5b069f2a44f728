package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/tails"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/eigen"
	"github.com/graphrf/qgrf/theory/internal/lengths"
	"github.com/graphrf/qgrf/theory/internal/repel"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// Model is the theory of one estimator on one graph. Each answer comes for the
// estimator ("coupled") and for its Walks.Independent ("iid"). It is safe for
// concurrent use.
type Model struct {
	problem   qgrf.Problem
	walkers   *walkers.Walkers
	repulsion *repel.Repulsion // nil unless they repel
	noForm    error            // why the variance has no closed form
	spectrum  *lazySpectrum
	eigen     *eigen.Spectrum // which Vary always keeps
	bySeries  bool
}

// ModelOf prepares the theory of some walks on a problem, with a few sparse products.
// For an estimator of any kind, use [Analyse].
func ModelOf(ctx context.Context, p qgrf.Problem, walks qgrf.Walks) (*Model, error) {
	return NewAnalyser(p).Model(ctx, walks)
}

// Vary returns the model of another kernel or other walks on the same graph. It is
// quicker than ModelOf, since it keeps what the two have in common, such as the eigenvalues or their moments.
func (m *Model) Vary(ctx context.Context, k qgrf.Kernel, walks qgrf.Walks) (*Model, error) {
	p := m.problem
	p.Kernel = k
	err := cmp.Or(p.ValidateSettings(), walks.Validate(), checkGraph(p.Graph))
	if err != nil {
		return nil, err
	}
	next := &Model{problem: p, spectrum: m.spectrum, eigen: m.eigen, bySeries: m.bySeries}
	if next.walkers, err = m.walkers.Vary(ctx, p, walks); err != nil {
		return nil, err
	}
	if next.walkers.Matrix != m.walkers.Matrix {
		next.spectrum = new(lazySpectrum)
	}
	next.repulsion, next.noForm = repel.Of(next.walkers), next.walkers.NoLaw
	if next.repulsion != nil {
		next.noForm = cmp.Or(next.repulsion.NoForm(), next.noForm)
	}
	return next, nil
}

// WithWalkers returns the model of Walks.Independent with any positive number of walkers. Their
// covariance is that of one over m, which does not need m to be whole. So they can be given
// exactly the work of another estimator.
func (m *Model) WithWalkers(ctx context.Context, count float64) (*Model, error) {
	if !(count > 0) || math.IsInf(count, 1) {
		return nil, fmt.Errorf("the number of walkers is %v, and must be positive and finite", count)
	}
	next, err := m.Vary(ctx, m.problem.Kernel, m.walkers.Walks.Independent())
	if err != nil {
		return nil, err
	}
	next.walkers.Count = count
	return next, nil
}

// AtMost returns a model whose Coupled figures are upper bounds for repelling walks: on
// the error, on the variance of each entry, and on each covariance in the Loewner order.
// It counts the repelling of the first step alone, so it costs little more than a model
// of independent walkers.
//
// The error wraps ErrNoClosedForm unless the walkers repel with uniform steps, no weight
// is negative, and the lengths are iid or antithetic at p = 1/2.
func (m *Model) AtMost() (*Model, error) {
	if !m.repulsion.Proved() {
		return nil, fmt.Errorf("%w, and no bound, unless the theorem on repelling walks applies", ErrNoClosedForm)
	}
	bound := *m
	bound.repulsion = new(*m.repulsion)
	bound.repulsion.FirstOnly = true
	bound.noForm = nil
	return &bound, nil
}

// RhoU returns the spectral radius of U.
func (m *Model) RhoU() float64 { return m.walkers.Rho }

// RhoLoad returns ρ(Q), where Q(x,y) = U(x,y)²/((1−p)·P(x,y)) is the factor by
// which a step multiplies the mean square of the load. For reinforced walks it
// is that of uniform ones, and only a guide. With AutoHalt it is that of late
// steps, or √((1−p)·ρ(Q)) for a series that converges everywhere. With a law
// of your own it is that of late steps too.
func (m *Model) RhoLoad() float64 { return m.walkers.Stability().RhoLoad() }

// FiniteVariance reports whether ρ(Q) < 1, or the kernel's series converges
// everywhere. With AutoHalt, some kernels also have one at ρ(Q) = 1. A law of
// your own is judged by its trend, as far out as a float64 can follow it.
func (m *Model) FiniteVariance() bool { return m.walkers.Stability().Finite() }

// C returns the paper's c for two neighbours in a group, and whether the
// coupling has groups. It is 1 for a group of one. Unless the lengths are geometric there is no one c.
func (m *Model) C() (float64, bool) {
	if !m.walkers.Walks.Geometric() {
		return 1, false
	}
	o, ok := qgrf.AsOffset(m.walkers.Walks.Coupling, m.walkers.Walks.Halt)
	if !ok || min(o.Group, m.walkers.Walks.Count) == 1 {
		return 1, ok
	}
	_, _, excess := lengths.Step(m.walkers.Walks.Halt, o.Delta)
	return 1 + excess, true
}

// hasVariance returns why no exact variance can be given, or nil.
func (m *Model) hasVariance() error {
	if !m.FiniteVariance() {
		if m.walkers.Lengths.Given() {
			return fmt.Errorf("%w: the law %v falls too fast for this kernel", ErrInfiniteVariance, m.walkers.Walks.Law)
		}
		return fmt.Errorf("%w: rho(Q) is %.4g", ErrInfiniteVariance, m.RhoLoad())
	}
	return m.noForm
}

// Skewness returns roughly the skewness of the squared size of one walk's deposits,
// which is +Inf if they have no sixth moment. A measured squared error is a sum of
// such squares, and is near normal only if their number is far above its square.
//
// It is E Z⁶/(E Z⁴)^(3/2), where Z sums the sizes of the deposits of a walk from a
// random node. How a load grows is taken not to depend on what it has reached.
func (m *Model) Skewness(ctx context.Context) (float64, error) {
	if !m.FiniteVariance() {
		return math.Inf(1), nil
	}
	return m.walkers.Tails().Skewness(ctx)
}

// Norms returns proved bounds on the moments of one walker's deposits, for the tests of package props.
func (m *Model) Norms(series []float64) *tails.Norms { return m.walkers.Tails().Norms(series) }
