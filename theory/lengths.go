package theory

import (
	"fmt"
	"math"

	"github.com/graphrf/qgrf/theory/internal/lengths"
)

// Pair is the joint law of the lengths of two walkers whose termination
// variables lie a fixed offset apart on the circle. Antithetic walkers have the
// offset 1/2, and the offset p(1−p) makes the lengths independent. Lengths count
// steps, and must not be negative.
type Pair struct {
	p      float64
	events Events
	excess float64 // c − 1, free of cancellation
}

// Events are the probabilities of what a pair that is still walking does at a
// step. They sum to 1 with OneHalts counted twice, once for each walker.
type Events struct {
	BothHalt, OneHalts, NeitherHalts float64
}

// NewPair returns the law for the halting probability p, in (0, 1), and an
// offset that is taken modulo 1.
func NewPair(p, offset float64) (Pair, error) {
	if !(p > 0 && p < 1) {
		return Pair{}, fmt.Errorf("the halting probability p is %v, and must be in (0, 1)", p)
	}
	if math.IsNaN(offset) || math.IsInf(offset, 0) {
		return Pair{}, fmt.Errorf("the offset is %v, and must be finite", offset)
	}
	both, neither, excess := lengths.Step(p, offset)
	return Pair{p, Events{both, p - both, neither}, excess}, nil
}

// Events returns the probabilities of the termination events.
func (l Pair) Events() Events { return l.events }

// C returns the paper's c: the probability that both survive a step, over what
// it would be for independent walkers.
func (l Pair) C() float64 { return 1 + l.excess }

// Marginal returns Pr(length = a), which no coupling changes.
func (l Pair) Marginal(a int) float64 { return l.p * math.Pow(1-l.p, float64(a)) }

// follows is the probability that one survives a step, given that the other does.
func (l Pair) follows() float64 { return l.events.NeitherHalts / (1 - l.p) }

// Conditional returns Pr(second length = b | first length = a).
func (l Pair) Conditional(b, a int) float64 {
	together := math.Pow(l.follows(), float64(min(a, b)))
	switch {
	case b < a:
		return together * l.events.OneHalts / (1 - l.p)
	case b == a:
		return together * l.events.BothHalt / l.p
	}
	return together * l.events.OneHalts * math.Pow(1-l.p, float64(b-a-1))
}

// Joint returns Pr(first length = a, second length = b).
func (l Pair) Joint(a, b int) float64 { return l.Marginal(a) * l.Conditional(b, a) }

// ConditionalMean returns E[second length | first length = a]. For antithetic
// walkers with p ≤ 1/2 it is the paper's (1−2p)/p + 2·((1−2p)/(1−p))ᵃ.
func (l Pair) ConditionalMean(a int) float64 {
	leaves := l.events.OneHalts / (1 - l.p)
	if leaves == 0 || a == 0 {
		return float64(a) + l.events.OneHalts/(l.p*l.p)
	}
	// Sum Pr(second length ≥ k) over k ≤ a, and then over k > a.
	stays := math.Pow(l.follows(), float64(a))
	left := 1 - stays
	if leaves < 0.5 { // Then the subtraction could cancel.
		left = -math.Expm1(float64(a) * math.Log1p(-leaves))
	}
	return l.follows()*left/leaves + stays*l.events.OneHalts/(l.p*l.p)
}

// Survival returns Pr(first length ≥ a, second length ≥ b), which is
// c^min(a,b)·(1−p)^(a+b).
func (l Pair) Survival(a, b int) float64 {
	short, long := float64(min(a, b)), float64(max(a, b))
	return math.Pow(l.events.NeitherHalts, short) * math.Pow(1-l.p, long-short)
}

// Subwalks returns the probability that the two walks begin with two given
// subwalks. Each is given by the transition probabilities of its steps, which
// are all 1/d on a d-regular graph.
func (l Pair) Subwalks(first, second []float64) float64 {
	probability := l.Survival(len(first), len(second))
	for _, steps := range [][]float64{first, second} {
		for _, step := range steps {
			probability *= step
		}
	}
	return probability
}

// PairLaw is what a qgrf.Coupling implements to have an exact variance. The
// built-in couplings need not.
type PairLaw interface {
	// PairSurvival returns Pr(length of k ≥ a, length of l ≥ b), averaged over
	// all ordered pairs k ≠ l of m walkers. Here m ≥ 2 and a, b ≥ 1. It must be
	// accurate relative to (1−p)^(a+b). Where that would underflow it is not
	// called, and its last trend is continued.
	PairSurvival(p float64, m, a, b int) float64
}

// Survival returns the probability that a walker takes at least a steps after its
// exact hops: (1−p)ᵃ, if the law is geometric.
func (m *Model) Survival(a int) float64 { return m.walkers.Survival(a) }

// MeanLength returns the mean number of those steps.
func (m *Model) MeanLength() float64 { return m.walkers.Lengths.Mean() }

// PairSurvival returns the probability that two different walkers, picked at random,
// take at least a and b of those steps. It is an error if there is only one walker,
// or the coupling has no closed form.
func (m *Model) PairSurvival(a, b int) (float64, error) {
	walks := float64(m.walkers.Walks.Count)
	if walks < 2 || min(a, b) < 1 {
		return 0, fmt.Errorf("%w of %d walkers at steps %d and %d", ErrNoClosedForm, m.walkers.Walks.Count, a, b)
	}
	if m.walkers.NoLaw != nil {
		return 0, m.walkers.NoLaw
	}
	return m.Survival(a) * m.Survival(b) * max(0, 1+m.walkers.Dependence.Excess(a, b)*walks/(walks-1)), nil
}
