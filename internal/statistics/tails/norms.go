package tails

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// Norms bounds the moments of a walker's deposits.
type Norms struct {
	Walk
	series      []float64
	squareSteps func() linalg.Sparse // the transposed stepMoments for q = 2
}

// Norms returns the bounds for the first terms of the kernel's series. One that has not settled by their end is taken to diverge.
func (m Walk) Norms(series []float64) *Norms {
	return &Norms{m, series, sync.OnceValue(func() linalg.Sparse { return m.stepMoments(2, 1, true) })}
}

// settled is the share of a sum below which its next term ends it. The factor margin
// then covers the terms that are left, unless they fall by under a millionth a step.
const settled, margin = 1e-9, 1.001

// sumSteps carries a vector of q-th moments along the steps, and calls add with each
// step's |fₜ| and moments. Add returns the sum so far. The result is false if the terms
// do not settle.
func (s *Norms) sumSteps(q float64, step linalg.Sparse, moment []float64, add func(f float64, moment []float64) float64) bool {
	spare := make([]float64, len(moment))
	last := min(s.Kernel.Degree(), len(s.series)-1)
	ends := last < len(s.series)-1
	for t := 1; t <= last; t++ {
		step.MulVec(spare, moment)
		moment, spare = spare, moment
		if t <= s.Hops {
			continue
		}
		if s.inverseSurvival(t) == 0 {
			return true
		}
		floats.Scale(math.Pow(s.inverseSurvival(t), q-1), moment)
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
func (s *Norms) mayFallSuddenly(step int, load float64) bool {
	const farthest, largestLoad = 400, 1e20
	return s.Lengths.Given() && step < farthest && load < largestLoad
}

// Of bounds the Lq norm of Σₓ w(x)·(one walker's deposits at x), from node i,
// or is +Inf. By Minkowski's inequality it is at most the sum over the steps of
// each step's norm. A mean of walkers has no larger norm, however they depend.
func (s *Norms) Of(q float64, i int, w []float64) float64 {
	moment := make([]float64, len(w))
	for x, v := range w {
		moment[x] = math.Pow(math.Abs(v), q)
	}
	sum := 0.0
	finite := s.sumSteps(q, s.stepMoments(q, 1, false), moment, func(f float64, moment []float64) float64 {
		sum += f * math.Pow(moment[i], 1/q)
		return sum
	})
	if !finite {
		return math.Inf(1)
	}
	return margin*sum + 1e-50
}

// Squares is Of with q = 2, for every single node and for each of some w.
func (s *Norms) Squares(i int, ws ...[]float64) (entries, sums []float64) {
	entries, sums = make([]float64, s.U.Len()), make([]float64, len(ws))
	start := make([]float64, s.U.Len())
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
