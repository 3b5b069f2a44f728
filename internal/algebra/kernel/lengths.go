package kernel

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Lengths is the law of the number of steps that a walker takes after its exact
// hops. It is geometric, matched to a kernel's series, or given by a user.
type Lengths struct {
	halt     float64   // p, or for a tabulated law its limit at late steps
	mean     float64   // of a tabulated law
	survival *Sequence // nil for the geometric law
	given    *givenLaw // nil unless it is a user's
}

// Choice says which law of lengths some walks have. It is geometric unless Matched or Given is set.
type Choice struct {
	Halt    float64
	Matched bool
	Given   interface {
		Survival(a int) float64
		String() string
	}
}

// Lengths returns the chosen law, for walks with some exact hops. Only a matched law needs
// steps, which returns (1−p)·ρ(Q).
func (k Spec) Lengths(c Choice, hops int, steps func() (float64, error)) (Lengths, error) {
	switch {
	case c.Given != nil:
		law, err := givenLengths(c.Given.Survival)
		if err == nil {
			err = k.covers(law, hops)
		}
		if err != nil {
			return Lengths{}, fmt.Errorf("the law of lengths %v: %w", c.Given, err)
		}
		return law, nil
	case c.Matched:
		growth, err := steps()
		if err != nil {
			return Lengths{}, err
		}
		return k.MatchedLengths(math.Sqrt(growth), hops)
	}
	return GeometricLengths(c.Halt), nil
}

// GeometricLengths halts with probability p at each step.
func GeometricLengths(p float64) Lengths { return Lengths{halt: p} }

// maxMatched is the longest reach of a series that a law is matched to.
const maxMatched = 1 << 22

// logNegligible is how far the logarithm of a term must fall below the greatest before it hardly
// matters: e⁻¹² is 6e-6.
const logNegligible = 12

// MatchedLengths returns the law for walks whose root mean square load grows by the
// given factor a step, before any division by the chance of getting there.
//
// Step k then stands for wₖ = |fₖ|·rateᵏ. If it is reached with probability Sₖ, it
// adds about wₖ²/Sₖ to the variance and Sₖ to the work, and their product is least
// when Sₖ is in proportion to wₖ. Since Sₖ cannot rise, it follows the greatest of
// the terms still to come. Deposits are then bounded, and the first step is certain.
//
// Where Σ wₖ diverges no law gives a finite variance, and U's own radius is used.
func (k Spec) MatchedLengths(rate float64, hops int) (Lengths, error) {
	if !k.Entire() && !k.summable(rate) {
		rate = k.Gain()
	} else if !k.Entire() {
		rate = min(rate, 1)
	}
	l := Lengths{halt: 1 - rate}
	if k.Entire() {
		l.halt = 1
	}
	terms := func(n int) []float64 { // log w of each step after the hops, from index 1
		w := k.Terms(hops + n)[hops:]
		for a, f := range w {
			w[a] = math.Log(math.Abs(f)) + float64(a)*math.Log(max(rate, 1e-300))
		}
		return w
	}
	// Find a start of the series after which the terms only fall, and hardly matter.
	known := 64 + k.order
	if k.family == Polynomial { // Large terms can follow any number of small ones.
		known = 64 + k.Degree()
	}
	start := terms(known)
	for last := start[len(start)-1]; last > slices.Max(start[1:])-logNegligible; last = start[len(start)-1] {
		if len(start) > maxMatched {
			return l, fmt.Errorf("kernel %v reaches over %d steps, which is too far to walk; use the sparse solver", k, maxMatched)
		}
		start = terms(2 * len(start))
	}
	for a := len(start) - 2; a >= 1; a-- {
		start[a] = max(start[a], start[a+1])
	}
	l.survival = NewSequence(func(n int) []float64 {
		s := terms(max(n, len(start)))
		copy(s, start)
		s[0] = 1
		for a := 1; a < len(s); a++ {
			// A term that is lost to underflow is never walked to.
			s[a] = min(math.Exp(s[a]-start[1]), s[a-1])
			if !(s[a] > 1e-300) {
				s[a] = 0
			}
		}
		return s
	})
	l.mean = floats.Sum(l.survival.Upto(0)[1:len(start)])
	return l, nil
}

// BranchesAtMinusOne reports whether f is a root that vanishes at U = −1, so that its
// terms alternate and fall as a power of k.
func (k Spec) BranchesAtMinusOne() bool {
	return k.family == Cosine || k.family == RandomWalk && !k.Entire()
}

// summable reports whether Σ |fₖ|·rateᵏ converges, for a series that is not entire.
func (k Spec) summable(rate float64) bool {
	return walkmat.Converges(rate*rate) || k.BranchesAtMinusOne() && rate <= 1+1e-12
}

// Tabulated reports whether the law is not the geometric one.
func (l Lengths) Tabulated() bool { return l.survival != nil }

// Survival returns Pr(length ≥ a), for a ≥ 0.
func (l Lengths) Survival(a int) float64 {
	if l.survival == nil {
		return math.Pow(1-l.halt, float64(a))
	}
	return l.survival.At(a)
}

// Table returns Survival from 0 to at least a, for a tabulated law.
func (l Lengths) Table(a int) []float64 { return l.survival.Upto(a) }

// Halt returns the probability of halting in place of step a ≥ 1.
func (l Lengths) Halt(a int) float64 {
	if l.survival == nil {
		return l.halt
	}
	if s := l.survival.Upto(a); s[a] > 0 {
		return 1 - s[a]/s[a-1]
	}
	return 1
}

// InverseSurvival returns 1/(1 − Halt(a)), or 0 for a step that is never taken. A step below 1 is an exact hop, which is certain.
func (l Lengths) InverseSurvival(a int) float64 {
	if a < 1 {
		return 1
	}
	if l.survival == nil {
		return 1 / (1 - l.halt)
	}
	if l.Given() && l.given.rate > 0 && a > l.Examined() { // This goes on where the survival underflows.
		return 1 / l.given.rate
	}
	if s := l.survival.Upto(a); s[a] > 0 {
		return s[a-1] / s[a]
	}
	return 0
}

// Mean returns the expected length. That of a matched law leaves out a far tail.
func (l Lengths) Mean() float64 {
	if l.survival == nil {
		return (1 - l.halt) / l.halt
	}
	return l.mean
}

// Typical returns p, or the p at which walks that have begun are as long.
func (l Lengths) Typical() float64 {
	if l.survival == nil {
		return l.halt
	}
	if l.mean == 0 {
		return 1
	}
	return min(l.Survival(1)/l.mean, 1)
}

// CouplingHalt returns the p at which a coupling that draws only geometric lengths is run. The
// quantiles of those are carried over to a tabulated law.
func (l Lengths) CouplingHalt() float64 {
	const nearlyCertain = 1 - 1e-9
	if p := l.Typical(); !l.Tabulated() || p < nearlyCertain {
		return p
	}
	return 0.5 // No walker takes a second step, so any p would do.
}

// Late returns the limit of Halt.
func (l Lengths) Late() float64 { return l.halt }
