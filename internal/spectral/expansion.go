// Package spectral multiplies by functions of a graph's matrix, such as a kernel or its root,
// with no sampling. It expands the function in Chebyshev polynomials, and sums those by
// sparse products: over the whole graph with a [Worker], or around some nodes with a [Ball].
//
// The matrix A is the kernel's U over its gain, so its eigenvalues lie in [−1, 1].
package spectral

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
)

// Expansion has the coefficients cₖ of Σ cₖ·Tₖ(A), where Tₖ is the k-th Chebyshev polynomial.
type Expansion []float64

const (
	// Finest is the least tolerance that the rounding of the coefficients allows.
	Finest = 1e-12
	// maxDegree reaches a σ of some thousands.
	maxDegree = 1 << 17
	// branchDegree is where a root is cut that has a branch point on the spectrum's edge.
	// Its terms fall as k⁻², so a thousandth is then left.
	branchDegree = 1 << 10
)

// Coefficients returns those of f on [−1, 1], up to a degree.
func Coefficients(f func(x float64) float64, degree int) Expansion {
	points := max(1<<bits.Len(uint(4*degree)), 128) // What is folded back from beyond is then far below what is cut.
	values := make([]float64, points+1)
	for j := range values {
		values[j] = f(math.Cos(math.Pi*float64(j)/float64(points))) / float64(points)
	}
	c := fourier.NewDCT(points+1).Transform(nil, values)[:degree+1]
	c[0] /= 2
	return c
}

// Tails returns, for each k, the sum of the sizes of the terms after the k-th. No entry of
// Tₖ(A) exceeds 1, so that bounds the error of stopping there.
func Tails(terms []float64) []float64 {
	tails := make([]float64, len(terms))
	for k := len(terms) - 1; k > 0; k-- {
		tails[k-1] = tails[k] + math.Abs(terms[k])
	}
	return tails
}

// expand returns f to within tol of its greatest size, and whether a degree below most was enough.
func expand(f func(x float64) float64, tol float64, least, most int) (Expansion, bool) {
	for degree := least; ; degree *= 2 {
		c := Coefficients(f, degree)
		allowed := tol * floats.Norm(c, 1)
		last := slices.IndexFunc(Tails(c), func(tail float64) bool { return tail <= allowed })
		if last >= 0 && last < degree*3/4 {
			return c[:last+1], true
		}
		if degree >= most {
			return c, false
		}
	}
}

// Of returns a function of U's eigenvalue, to within tol of its greatest size. It is an error
// if the kernel reaches too far for that.
func Of(spec kernel.Spec, f func(lambda float64) float64, tol float64) (Expansion, error) {
	gain := spec.Gain()
	ofA := func(x float64) float64 { return f(gain * x) }
	tol = max(tol, Finest)
	least := 31
	switch spec.Family() {
	case kernel.Laplacian, kernel.Resolvent: // Near the pole, the rounding of λ is magnified.
		tol = max(tol, 1e-14/(1-gain))
	case kernel.Polynomial:
		least = max(least, 3*spec.Degree())
	}
	most := maxDegree
	if spec.BranchesAtMinusOne() {
		most = branchDegree
	}
	c, enough := expand(ofA, tol, least, most)
	if !enough && !spec.BranchesAtMinusOne() {
		return nil, fmt.Errorf("kernel %v reaches too far: it would take over %d sparse products", spec, maxDegree)
	}
	return c, nil
}

// Kernel returns K, to within tol of its greatest eigenvalue.
func Kernel(spec kernel.Spec, tol float64) (Expansion, error) { return Of(spec, spec.At, tol) }

// Root returns the f(U) whose square is K.
func Root(spec kernel.Spec, tol float64) (Expansion, error) { return Of(spec, spec.RootAt, tol) }
