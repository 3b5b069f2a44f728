package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// This file has the Polynomial family, whose f is given term by term, and the
// kernels whose U is W itself.

// MaxTerms is the most terms that a given series may have. The kernel then has
// degree 998, and theory sums the variance of an entry to degree 1000.
const MaxTerms = 500

// Variances hold the fourth power of f, and their sums need room beyond it in a float64.
const leastSize, greatestSize = 1e-60, 1e60

// NewPolynomial returns the kernel f(U)² with f(U) = Σ terms[k]·Uᵏ.
func NewPolynomial(terms []float64) Spec {
	for len(terms) > 1 && terms[len(terms)-1] == 0 {
		terms = terms[:len(terms)-1]
	}
	words := make([]string, len(terms))
	for k, term := range terms {
		words[k] = strconv.FormatFloat(term, 'g', -1, 64)
	}
	return Spec{family: Polynomial, order: len(terms) - 1, param: 1, terms: strings.Join(words, ",")}
}

func parseTerms(text string) (terms []float64, err error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the series is empty; give its terms, as in series:1,0.5,0.25")
	}
	for word := range strings.SplitSeq(text, ",") {
		term, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			return nil, fmt.Errorf("term %d of the series is %q, and must be a finite number; write out every term", len(terms), word)
		}
		terms = append(terms, term)
	}
	return terms, nil
}

// givenTerms returns the terms of a Polynomial.
func (k Spec) givenTerms() []float64 {
	terms, _ := parseTerms(k.terms) // NewPolynomial wrote them, and validateTerms refuses none at all.
	return terms
}

func (k Spec) validateTerms() error {
	terms, err := parseTerms(k.terms)
	if err != nil {
		return err
	}
	if len(terms) > MaxTerms {
		return fmt.Errorf("the series has %d terms, and may have at most %d", len(terms), MaxTerms)
	}
	for j, term := range terms {
		if math.IsNaN(term) || math.IsInf(term, 0) {
			return fmt.Errorf("term %d of the series is %v, and must be finite", j, term)
		}
	}
	if floats.Norm(terms, 1) == 0 {
		return errors.New("every term of the series is 0, so there is no kernel to estimate")
	}
	if k.raw && !k.bound {
		return nil // The size depends on the graph, so On checks it.
	}
	size := Evaluate(absolute(terms), k.Gain())
	if !(size >= leastSize && size <= greatestSize) {
		return fmt.Errorf("the sizes of the series' terms add up to %.3g, which is outside [%g, %g]: "+
			"rescale the terms or the weights",
			size, leastSize, greatestSize)
	}
	return nil
}

func absolute(values []float64) []float64 {
	sizes := make([]float64, len(values))
	for k, v := range values {
		sizes[k] = math.Abs(v)
	}
	return sizes
}

// Evaluate returns Σ terms[k]·xᵏ, by Horner's rule.
func Evaluate(terms []float64, x float64) (sum float64) {
	for _, term := range slices.Backward(terms) {
		sum = sum*x + term
	}
	return sum
}

// withGain returns the Polynomial f(gain·U).
func (k Spec) withGain(gain float64) Spec {
	terms := k.givenTerms()
	for j := range terms {
		terms[j] *= math.Pow(gain, float64(j))
	}
	scaled := NewPolynomial(terms)
	scaled.raw = k.raw
	return scaled
}

// KernelSeries returns the first n terms of K = f(U)² itself, for n ≥ 1.
func (k Spec) KernelSeries(n int) []float64 {
	if k.family != Polynomial {
		return k.Power(2).Terms(n)
	}
	f := k.givenTerms()
	square := make([]float64, n)
	for a := range f {
		for b := 0; b < len(f) && a+b < n; b++ {
			square[a+b] += f[a] * f[b]
		}
	}
	return square
}

// WithRawWeights returns the kernel whose U is W as the graph has it. A Resolvent
// then has no ρ to choose.
func (k Spec) WithRawWeights() Spec {
	k.raw = true
	if k.family == Resolvent {
		k.param = defaults[Resolvent].param
	}
	return k
}

// RawWeights reports whether U is W as the graph has it.
func (k Spec) RawWeights() bool { return k.raw }

// Normalised reports whether U is a multiple of D^(−1/2)·W·D^(−1/2). Otherwise it
// is a multiple of W.
func (k Spec) Normalised() bool { return k.family != Resolvent && !k.raw }

// Takes returns an error if a law of steps is not for the kernel.
func (k Spec) Takes(law walkmat.StepLaw) error {
	if law == walkmat.Natural && !k.Normalised() {
		return fmt.Errorf("natural steps keep the loads even only where the weights are normalised, and those of kernel %v are not: "+
			"use [qgrf.Weighted], or [qgrf.Thinned]", k)
	}
	return nil
}

// On returns the kernel with the Gain that it has on a graph. Only raw weights make
// that depend on the graph. It is an error if the series then diverges or overflows.
func (k Spec) On(ctx context.Context, a store.Adjacency, threads int) (Spec, error) {
	if !k.raw || k.bound {
		return k, nil
	}
	radius, _, err := walkmat.RawRadius(ctx, a, threads)
	if err != nil {
		return k, err
	}
	if k.family == Resolvent && !walkmat.Converges(radius) {
		return k, fmt.Errorf("the resolvent's series diverges with raw weights: their spectral radius is %.6g, and must be below 1. "+
			"Scale the weights down, or take [qgrf.Resolvent] without raw weights", radius)
	}
	k.bound = true
	if radius > 0 { // With no edges, any gain gives the same U.
		k.param = radius
	}
	return k, k.Validate()
}

// Unbound undoes On.
func (k Spec) Unbound() Spec {
	if k.bound {
		k.bound = false
		k.param = defaults[k.family].param
	}
	return k
}

// Steps returns the kernel whose terms from first to last are 1, on which those steps of an
// estimator can be looked at alone.
func Steps(first, last int) Spec {
	// This stands for 0 before them, since an estimator may take a term of 0 for the end of the series.
	const faint = 1e-3
	terms := slices.Repeat([]float64{faint}, last+1)
	for k := first; k <= last; k++ {
		terms[k] = 1
	}
	return NewPolynomial(terms)
}
