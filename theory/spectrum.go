package theory

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
)

// MaxSpectrum is the most nodes for which U is factorised. The time grows as N³.
const MaxSpectrum = 2000

// Spectrum is the factorisation U = V·Λ·Vᵀ, computed once and asked many
// questions. Its answers are closed forms that stay cheap however near ρ(Q) is
// to 1, but their rounding is relative to the largest entry; a Model's is not.
type Spectrum struct {
	*operator
	values  []float64
	vectors mat.Dense
}

// Factorize returns the spectrum of U. It is an error if the graph has more than
// MaxSpectrum nodes.
func Factorize(ctx context.Context, g *graphs.Graph, k qgrf.Kernel) (*Spectrum, error) {
	o, err := newOperator(ctx, g, k, 0)
	if err != nil {
		return nil, err
	}
	return o.factorize(ctx)
}

func (o *operator) factorize(ctx context.Context) (*Spectrum, error) {
	s := &Spectrum{operator: o}
	var err error
	if s.values, err = o.eigen(ctx, &s.vectors); err != nil {
		return nil, err
	}
	return s, nil
}

// Eigenvalues returns the eigenvalues of U in increasing order, several times
// faster than Factorize. It is an error if the graph has more than MaxSpectrum
// nodes.
func (m *Model) Eigenvalues(ctx context.Context) ([]float64, error) {
	return m.eigen(ctx, nil)
}

func (o *operator) eigen(ctx context.Context, vectors *mat.Dense) ([]float64, error) {
	n := o.u.Len()
	if n > MaxSpectrum {
		return nil, fmt.Errorf("%w: the spectrum is limited to %d nodes, and the graph has %d", ErrTooLarge, MaxSpectrum, n)
	}
	u := mat.NewSymDense(n, nil)
	for i := range n {
		cols, vals := o.u.Row(i)
		for k, j := range cols {
			u.SetSym(i, int(j), vals[k])
		}
	}
	return parallel.Abandon(ctx, func() ([]float64, error) { return linalg.Eigen(u, vectors) })
}

// Eigenvalues returns the eigenvalues of U in increasing order.
func (s *Spectrum) Eigenvalues() []float64 { return slices.Clone(s.values) }

// function returns V·f(Λ)·Vᵀ.
func (s *Spectrum) function(f func(lambda float64) float64) *mat.Dense {
	return s.weighted(func(k int) float64 { return f(s.values[k]) })
}

// weighted returns V·diag(weight)·Vᵀ.
func (s *Spectrum) weighted(weight func(k int) float64) *mat.Dense {
	weights := make([]float64, len(s.values))
	for k := range weights {
		weights[k] = weight(k)
	}
	var scaled, result mat.Dense
	scaled.Apply(func(_, k int, v float64) float64 { return v * weights[k] }, &s.vectors)
	result.Mul(&scaled, s.vectors.T())
	return &result
}

// Kernel returns the kernel from its definition as a function of L or U.
func (s *Spectrum) Kernel() *mat.Dense {
	return s.function(s.spec.At)
}

// Root returns f(U), the square root of the kernel that the features estimate. It serves where
// the series of Exact.Root is too slow. If the kernel is singular, its rounding is 1e-8.
func (s *Spectrum) Root() *mat.Dense {
	return s.function(s.spec.RootAt)
}
