// Package theory gives the exact quantities that graph random features
// estimate, and the exact variance of the estimates. It never walks. With the sampler it
// shares a kernel's series, the matrix U and the law of one walk's length, which tests hold to
// dense algebra. It shares no formula for a variance, so their agreement there is evidence.
//
// Start with [ModelOf], and ask it for [Model.RelMSE] or a [Model.Verdict]. [NewExact] gives the
// kernel itself.
//
// A [Model] answers for one graph and one estimator, by sparse power series. A
// [Spectrum] answers by a dense eigendecomposition, and the two routes check
// each other. [Pair] has the laws of two coupled walk lengths, [Terms] the
// paper's matrices C, D, E, F and J, and [Exact] the kernel itself.
//
// The package is opinionated about rounding. Variances are built from
// covariances, never as the difference of two numbers near K². Definiteness is
// never decided by a tolerance. What is estimated or out of reach says so.
//
// Variances are those of Φ₁Φ₂ᵀ, from two independent ensembles. The derivations
// are in docs/theory.md.
//
// Its parts, each of which uses only those before it, are: the laws of lengths (internal/lengths), U and the walks on
// it (internal/walkers), the paper's matrices, repelling (internal/repel), the variance by series (internal/series), by a
// dense factorisation (internal/spectrum) and by eigenvalues (internal/eigen), and last the
// choice of route and the verdict.
package theory

import (
	"errors"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

var (
	// ErrInfiniteVariance is the cause when a variance is asked for and ρ(Q) ≥ 1.
	ErrInfiniteVariance = variance.ErrInfinite
	// ErrNoClosedForm is the cause when an estimator's variance can only be measured.
	ErrNoClosedForm = variance.ErrNoClosedForm
	// ErrTooLarge is the cause when an answer would take too much time or memory.
	ErrTooLarge = variance.ErrTooLarge
)

// Unavailable reports whether an error only means that a figure does not exist
// or is out of reach.
func Unavailable(err error) bool {
	return errors.Is(err, ErrInfiniteVariance) || errors.Is(err, ErrNoClosedForm) || errors.Is(err, ErrTooLarge)
}
