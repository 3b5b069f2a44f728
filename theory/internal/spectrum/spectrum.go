// Package spectrum has the variance in closed form, from a dense eigendecomposition. It covers kernels of order 2,
// with no exact hops, no repelling and a built-in law of lengths. See "The routes" in docs/theory.md.
package spectrum

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// Spectrum is the factorisation U = V·Λ·Vᵀ.
type Spectrum struct {
	*walkers.Matrix
	Values  []float64 // in increasing order
	vectors mat.Dense
}

// Of returns the spectrum of a matrix.
func Of(ctx context.Context, o *walkers.Matrix) (*Spectrum, error) {
	s := &Spectrum{Matrix: o}
	var err error
	if s.Values, err = Eigen(ctx, o, &s.vectors); err != nil {
		return nil, err
	}
	return s, nil
}

// Eigen returns the eigenvalues, and sets vectors unless it is nil.
func Eigen(ctx context.Context, o *walkers.Matrix, vectors *mat.Dense) ([]float64, error) {
	n := o.U.Len()
	if n > variance.MaxDense {
		return nil, fmt.Errorf("%w: the spectrum is limited to %d nodes, and the graph has %d", variance.ErrTooLarge, variance.MaxDense, n)
	}
	u := mat.NewSymDense(n, nil)
	for i := range n {
		cols, vals := o.U.Row(i)
		for k, j := range cols {
			u.SetSym(i, int(j), vals[k])
		}
	}
	return parallel.Abandon(ctx, func() ([]float64, error) { return linalg.Eigen(u, vectors) })
}

// Function returns V·f(Λ)·Vᵀ.
func (s *Spectrum) Function(f func(lambda float64) float64) *mat.Dense {
	return s.weighted(func(k int) float64 { return f(s.Values[k]) })
}

// weighted returns V·diag(weight)·Vᵀ.
func (s *Spectrum) weighted(weight func(k int) float64) *mat.Dense {
	weights := make([]float64, len(s.Values))
	for k := range weights {
		weights[k] = weight(k)
	}
	var scaled, result mat.Dense
	scaled.Apply(func(_, k int, v float64) float64 { return v * weights[k] }, &s.vectors)
	result.Mul(&scaled, s.vectors.T())
	return &result
}
