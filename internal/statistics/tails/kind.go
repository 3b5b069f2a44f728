package tails

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Kind says how much of an estimator's error lies in events that a run seldom sees.
type Kind int

// The kinds of tails, from the best to the worst.
const (
	Light    Kind = iota // a few thousand rows show the variance
	Heavy                // the variance is finite, but rare walks carry it
	Infinite             // the variance is infinite
)

const (
	// mostKurtosis says that the steps which carry the variance are reached by one of the paper's
	// eight walkers in a usual row. For the paper's kernel and p that holds up to σ = 1.2, and
	// for diffusion up to a time of 7.
	mostKurtosis = 8
	// examinedSteps reach past the peak of the terms of every kernel but an inverse, whose late
	// terms are judged by their ratio.
	examinedSteps = 1024
)

// AreLight reports whether a walker's deposits after its exact hops have a small fourth moment,
// beside the square of their second. Growth is the factor by which a step multiplies the fourth
// moment of the load, before any division by the chance of taking it.
//
// Step s deposits about wₛ/Sₛ with the chance Sₛ, where wₛ = |fₛ|·growth^(s/4). So the two moments
// are about Σ wₛ⁴/Sₛ³ and Σ wₛ²/Sₛ.
func AreLight(k kernel.Spec, lengths kernel.Lengths, hops int, growth float64) bool {
	if growth == 0 {
		return true
	}
	lateRatio := growth / math.Pow(1-lengths.Late(), 3)
	if !k.Entire() && !walkmat.Converges(lateRatio) {
		return false
	}
	last := hops + examinedSteps
	if k.Degree() < math.MaxInt {
		last = k.Degree()
	}
	series := k.Terms(last + 1)
	var second, fourth []float64 // the logarithms of the terms
	logChance := 0.0
	for s := hops + 1; s <= last && lengths.InverseSurvival(s-hops) > 0; s++ {
		logChance -= math.Log(lengths.InverseSurvival(s - hops))
		if series[s] == 0 {
			continue
		}
		logSize := math.Log(math.Abs(series[s])) + float64(s)*math.Log(growth)/4
		second = append(second, 2*logSize-logChance)
		fourth = append(fourth, 4*logSize-3*logChance)
	}
	if second == nil { // Nothing is left to chance.
		return true
	}
	return floats.LogSumExp(fourth)-2*floats.LogSumExp(second) <= math.Log(mostKurtosis)
}
