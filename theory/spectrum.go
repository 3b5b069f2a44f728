package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/spectrum"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// MaxSpectrum is the most nodes for which U is factorised, which is 2000. The time grows as N³.
const MaxSpectrum = variance.MaxDense

// Spectrum is the factorisation U = V·Λ·Vᵀ, computed once and asked many
// questions. Its answers are closed forms that stay cheap however near ρ(Q) is
// to 1, but their rounding is relative to the largest entry; a Model's is not.
type Spectrum struct{ spectrum *spectrum.Spectrum }

// Factorize returns the spectrum of U. It is an error if the graph has more than
// MaxSpectrum nodes.
func Factorize(ctx context.Context, g *graphs.Graph, k qgrf.Kernel) (*Spectrum, error) {
	if err := checkGraph(g); err != nil {
		return nil, err
	}
	matrix, err := walkers.NewMatrix(ctx, g, k, 0)
	if err != nil {
		return nil, err
	}
	s, err := spectrum.Of(ctx, matrix)
	if err != nil {
		return nil, err
	}
	return &Spectrum{s}, nil
}

// Eigenvalues returns the eigenvalues of U in increasing order, several times
// faster than Factorize. It is an error if the graph has more than MaxSpectrum
// nodes.
func (m *Model) Eigenvalues(ctx context.Context) ([]float64, error) {
	lazy := m.spectrum
	lazy.valuesMu.Lock()
	defer lazy.valuesMu.Unlock()
	var err error
	if lazy.values == nil {
		lazy.values, err = spectrum.Eigen(ctx, m.walkers.Matrix, nil)
	}
	return slices.Clone(lazy.values), err
}

// Kernel returns the kernel from its definition as a function of L or U.
func (s *Spectrum) Kernel() *mat.Dense {
	return s.spectrum.Function(s.spectrum.Spec.At)
}

// Root returns f(U), the square root of the kernel that the features estimate. It serves where
// the series of Exact.Root is too slow. If the kernel is singular, its rounding is 1e-8.
func (s *Spectrum) Root() *mat.Dense {
	return s.spectrum.Function(s.spectrum.Spec.RootAt)
}

// Moments returns the second moments of some walks in closed form. They cover kernels
// of order 2, with no exact hops and no repelling. For other walks each of their methods
// returns ErrNoClosedForm.
func (s *Spectrum) Moments(ctx context.Context, walks qgrf.Walks) (Moments, error) {
	model, err := ModelOf(ctx, qgrf.Problem{Graph: s.spectrum.Graph, Kernel: s.spectrum.Spec.Unbound()}, walks)
	if err != nil {
		return nil, err
	}
	return spectralMoments{s.spectrum, model}, nil
}

type spectralMoments struct {
	spectrum *spectrum.Spectrum
	model    *Model
}

// check returns an error unless the nodes exist, and the spectrum covers the walks.
func (s spectralMoments) check(nodes ...int) error {
	return cmp.Or(s.spectrum.Graph.CheckNodes(nodes...), s.model.hasVariance(), s.model.spectralForm())
}

func (s spectralMoments) Entry(_ context.Context, i, j int) (Entry, error) {
	if err := s.check(i, j); err != nil {
		return Entry{}, err
	}
	return s.spectrum.Entry(s.model.walkers, i, j)
}

func (s spectralMoments) DiagonalBias(_ context.Context, i int) (float64, error) {
	if err := s.check(i); err != nil {
		return 0, err
	}
	return s.spectrum.DiagonalBias(s.model.walkers, i)
}

func (s spectralMoments) RelMSE(context.Context, float64) (RelMSE, error) {
	if err := s.check(); err != nil {
		return RelMSE{}, err
	}
	return s.spectrum.RelMSE(s.model.walkers)
}

// spectralForm returns an error unless the spectrum covers the estimator.
func (m *Model) spectralForm() error {
	if w := m.walkers; !w.Spec.Geometric() || w.Walks.ExactHops > 0 || m.repulsion != nil || w.Lengths.Given() {
		return fmt.Errorf("%w by the spectrum, which covers order 2 with no exact hops, no repelling and a built-in law of lengths; "+
			"a Model covers the rest", ErrNoClosedForm)
	}
	return nil
}

// lazySpectrum is factorised only if a series is too long, and then once.
type lazySpectrum struct {
	mu    sync.Mutex
	value *spectrum.Spectrum

	// The eigenvalues alone can be found beside that.
	valuesMu sync.Mutex
	values   []float64
}

// fallback returns the spectrum if it can answer where the series gave err, and
// otherwise an error.
func (m *Model) fallback(ctx context.Context, err error) (*spectrum.Spectrum, error) {
	if !errors.Is(err, ErrTooLarge) || m.problem.Graph.NumNodes() > MaxSpectrum || m.spectralForm() != nil {
		return nil, err
	}
	lazy := m.spectrum
	lazy.mu.Lock()
	defer lazy.mu.Unlock()
	if lazy.value != nil {
		return lazy.value, nil
	}
	lazy.value, err = spectrum.Of(ctx, m.walkers.Matrix)
	return lazy.value, err
}
