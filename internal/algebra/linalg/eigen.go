package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// gonum's Dsterf (v0.17) panics when it has to rescale a block of the tridiagonal
// matrix whose norm is below about 1e-122, which tiny weights and the rounding in
// a matrix of low rank both produce. So a matrix is scaled to norm at most 1 and
// shifted, after which no block is tiny. The accuracy stays relative to the norm.
const shift = 2

var errNoConvergence = errors.New("the eigendecomposition did not converge")

// Eigen returns the eigenvalues of a in increasing order, and sets vectors unless
// it is nil. It overwrites a.
func Eigen(a *mat.SymDense, vectors *mat.Dense) ([]float64, error) {
	size := max(a.Norm(1), 1e-300)
	a.ScaleSym(1/size, a)
	for i := range a.SymmetricDim() {
		a.SetSym(i, i, a.At(i, i)+shift)
	}
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return nil, errNoConvergence
	}
	if vectors == nil && a.SymmetricDim() <= unblocked {
		values, err := smallEigenvalues(a)
		return unshift(values, size), err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(a, vectors != nil) {
		return nil, errNoConvergence
	}
	if vectors != nil {
		eigen.VectorsTo(vectors)
	}
	return unshift(eigen.RawValues(), size), nil
}

// unblocked is the size up to which LAPACK reduces a matrix row by row.
const unblocked = 32

// smallEigenvalues does what EigenSym would, without the copies and queries that cost as much at this size.
func smallEigenvalues(a *mat.SymDense) ([]float64, error) {
	raw := a.RawSymmetric()
	n := raw.N
	work := make([]float64, 3*n)
	diagonal, beside := work[:n:n], work[n:2*n]
	gonum.Implementation{}.Dsytd2(raw.Uplo, n, raw.Data, raw.Stride, diagonal, beside, work[2*n:])
	if !(gonum.Implementation{}).Dsterf(n, diagonal, beside) {
		return nil, errNoConvergence
	}
	return diagonal, nil
}

func unshift(values []float64, size float64) []float64 {
	floats.AddConst(-shift, values)
	floats.Scale(size, values)
	return values
}

// tridiagonal is Eigen for a tridiagonal matrix, which it leaves alone.
func tridiagonal(diagonal, beside []float64) ([]float64, error) {
	size := max(floats.Norm(diagonal, math.Inf(1))+2*floats.Norm(beside, math.Inf(1)), 1e-300)
	d := floats.ScaleTo(make([]float64, len(diagonal)), 1/size, diagonal)
	floats.AddConst(shift, d)
	if math.IsNaN(size) || math.IsInf(size, 0) || !(gonum.Implementation{}).Dsterf(len(d), d, floats.ScaleTo(make([]float64, len(beside)), 1/size, beside)) {
		return nil, errNoConvergence
	}
	return unshift(d, size), nil
}
