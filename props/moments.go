package props

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/qgrf"
)

// These bounds are for walks, and hold for any coupling.

// distanceNorm bounds the L4 norm of Σₓ |w(x)|·|φ(i) − Eφ(i)|(x).
func (s *subject) distanceNorm(i int, w []float64) float64 {
	return s.norms.Of(4, i, w) + s.norms.Of(1, i, w)
}

// fourthMoment bounds the fourth central moment of ⟨w, one walker's deposits⟩. If
// X and its mean μ have one sign, then (X − μ)⁴ ≤ X⁴ + μ⁴.
func (s *subject) fourthMoment(i int, w []float64) float64 {
	if s.Graph.Signed() || floats.Min(s.series) < 0 || floats.Min(w) < 0 {
		return math.Pow(s.distanceNorm(i, w), 4)
	}
	return math.Pow(s.norms.Of(4, i, w), 4) + math.Pow(s.norms.Of(1, i, w), 4)
}

// independentShare returns the factor by which the variance of a mean of walkers
// is known to be below that of one, because groups are independent.
func (s *subject) independentShare() float64 {
	if s.walks.Repel {
		return 1
	}
	return float64(groupSize(s.walks)) / float64(s.walks.Count)
}

// groupSize returns how many consecutive walkers may have lengths that depend on each other.
func groupSize(walks qgrf.Walks) int {
	o, ok := qgrf.AsOffset(walks.Coupling, walks.Halt)
	if _, quantile := walks.Coupling.(qgrf.Quantile); quantile || (walks.Coupling == qgrf.Mirrored{}) {
		o.Group, ok = 2, true
	}
	matchedEnsemble := !walks.Geometric() && walks.Coupling == qgrf.Ensemble{}
	if !ok || matchedEnsemble {
		return walks.Count
	}
	return min(o.Group, walks.Count)
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// errorNorm bounds the L4 norm of the error of K̂(i,j), which is
// ⟨δᵢ, gⱼ⟩ + ⟨gᵢ, δⱼ⟩ + ⟨δᵢ, δⱼ⟩. The first two are a sum over independent groups,
// whose fourth moment is at most the sum of theirs plus three times its squared
// variance.
func (s *subject) errorNorm(i, j int, gi, gj []float64, variance float64) float64 {
	groups := (s.fourthMoment(i, gj) + s.fourthMoment(j, gi)) * math.Pow(s.independentShare(), 3)
	all := ones(len(gi))
	return math.Pow(groups+3*variance*variance, 0.25) + s.distanceNorm(i, all)*s.distanceNorm(j, all)
}
