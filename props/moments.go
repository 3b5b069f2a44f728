package props

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/qgrf"
)

// These bounds are for walks, and hold for any coupling.

// settled is the share of a sum below which its next term ends it. The factor margin
// then covers the terms that are left, unless they fall by under a millionth a step.
const settled, margin = 1e-9, 1.001

// stepMoments returns the matrix P·|U/P|^q, by which a step that is never halted
// multiplies the q-th moment of a load. With transpose, its rows are the heads of the arcs.
func (s *subject) stepMoments(q float64, transpose bool) linalg.Sparse {
	adjacency := (*store.Graph)(s.Graph).Adjacency()
	chances := walkmat.NewChances(adjacency, s.u, walkmat.StepLaw(s.walks.Transition))
	return linalg.OnArcs(adjacency, s.u.Threads, func(x, y int, arc uint32) float64 {
		if transpose {
			x = y
		}
		u, probability := s.u.Val[arc], chances.From(x, arc)
		return probability * math.Pow(math.Abs(u)/probability, q)
	})
}

// sumSteps carries a vector of q-th moments along the steps, and calls add with each
// step's |fₜ| and moments. Add returns the sum so far. The result is false if the terms
// do not settle.
func (s *subject) sumSteps(q float64, step linalg.Sparse, moment []float64, add func(f float64, moment []float64) float64) bool {
	spare := make([]float64, len(moment))
	ends := s.last < longestSeries-1
	for t := 1; t <= s.last; t++ {
		step.MulVec(spare, moment)
		moment, spare = spare, moment
		if t <= s.walks.ExactHops {
			continue
		}
		if s.survives(t) == 0 {
			return true
		}
		floats.Scale(math.Pow(s.survives(t), 1-q), moment)
		f := math.Abs(s.series[t])
		sum := add(f, moment)
		load := math.Pow(floats.Sum(moment), 1/q)
		if load > 1e30 {
			return false
		}
		if !ends && !s.mayFallSuddenly(t, load) && f*load <= max(settled*sum, 1e-60) {
			return true
		}
	}
	return ends
}

// mayFallSuddenly reports whether a user's law could still make later terms matter, however small
// the present ones are. It is followed for as long as the loads stay in range.
func (s *subject) mayFallSuddenly(step int, load float64) bool {
	const farthest, largestLoad = 400, 1e20
	return s.walks.Law != nil && step < farthest && load < largestLoad
}

// norm bounds the Lq norm of Σₓ w(x)·(one walker's deposits at x), from node i,
// or is +Inf. By Minkowski's inequality it is at most the sum over the steps of
// each step's norm. A mean of walkers has no larger norm, however they depend.
func (s *subject) norm(q float64, i int, w []float64) float64 {
	moment := make([]float64, len(w))
	for x, v := range w {
		moment[x] = math.Pow(math.Abs(v), q)
	}
	sum := 0.0
	finite := s.sumSteps(q, s.stepMoments(q, false), moment, func(f float64, moment []float64) float64 {
		sum += f * math.Pow(moment[i], 1/q)
		return sum
	})
	if !finite {
		return math.Inf(1)
	}
	return margin*sum + 1e-50
}

// forwardNorms is norm with q = 2, for every single node and for each of some w.
func (s *subject) forwardNorms(i int, ws ...[]float64) (entries, sums []float64) {
	entries, sums = make([]float64, s.u.Len()), make([]float64, len(ws))
	start := make([]float64, s.u.Len())
	start[i] = 1
	whole := 0.0
	finite := s.sumSteps(2, s.squareSteps(), start, func(f float64, moment []float64) float64 {
		for x, square := range moment {
			entries[x] += f * math.Sqrt(square)
		}
		for k, w := range ws {
			square := 0.0
			for x := range w {
				square += w[x] * w[x] * moment[x]
			}
			sums[k] += f * math.Sqrt(square)
		}
		whole += f * math.Sqrt(floats.Sum(moment))
		return whole
	})
	// The steps that were left out may all end at one node.
	left := 1e3 * settled * whole
	if !finite {
		left = math.Inf(1)
	}
	floats.AddConst(left, entries)
	for k, w := range ws {
		sums[k] += left * max(floats.Norm(w, math.Inf(1)), 1e-300)
	}
	return entries, sums
}

// survives returns the probability of a step after the exact hops, given the one before.
func (s *subject) survives(step int) float64 {
	a := step - s.walks.ExactHops
	if s.walks.Geometric() {
		return 1 - s.walks.Halt
	}
	return s.model.Survival(a) / max(s.model.Survival(a-1), 1e-300)
}

// distanceNorm bounds the L4 norm of Σₓ |w(x)|·|φ(i) − Eφ(i)|(x).
func (s *subject) distanceNorm(i int, w []float64) float64 { return s.norm(4, i, w) + s.norm(1, i, w) }

// fourthMoment bounds the fourth central moment of ⟨w, one walker's deposits⟩. If
// X and its mean μ have one sign, then (X − μ)⁴ ≤ X⁴ + μ⁴.
func (s *subject) fourthMoment(i int, w []float64) float64 {
	if s.Graph.Signed() || floats.Min(s.series) < 0 || floats.Min(w) < 0 {
		return math.Pow(s.distanceNorm(i, w), 4)
	}
	return math.Pow(s.norm(4, i, w), 4) + math.Pow(s.norm(1, i, w), 4)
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
