package kernel

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// This file is about a law of lengths that a user gives, as its survival function.

const (
	// A law that does not underflow is examined for at least shortestTable steps, which takes under a
	// millisecond, and then for as long as its chance of halting still rises.
	shortestTable, longestTable = 1 << 12, 1 << 22
	// leastSurvival is where a law is left, a little above where a float64 underflows.
	leastSurvival = 1e-280
	// roundedSurvival is the size below which a survival that stops falling, or drops to 0, is
	// taken for the rounding of 1 − CDF. trustedSurvival then still has four right digits.
	roundedSurvival, trustedSurvival = 1e-13, 1e-12
)

// givenLaw is what is known of a user's law.
type givenLaw struct {
	table []float64 // Pr(length ≥ a), from a = 0
	open  bool      // the user's function still holds beyond the table
	ends  bool      // no walker takes a step beyond the table
	// rate is the share of walkers that survive each step beyond the table. It is 0 if the law
	// ends there, or if it is open.
	rate float64
	// power is γ, where the late boosts grow as aᵞ. It is 0 if they have a limit.
	power float64
}

// givenLengths returns the law with Pr(length ≥ a) = survival(a), for a ≥ 1. It is an error
// unless those are probabilities that never rise, and fall to 0.
//
// Where the survival underflows, or is lost in rounding, the law goes on at its last rate. No
// run gets that far, and whether the variance is finite is decided by the trend until there.
func givenLengths(survival func(a int) float64) (Lengths, error) {
	given, err := tabulate(survival)
	if err != nil {
		return Lengths{}, err
	}
	table := given.table
	last := len(table) - 1
	l := Lengths{halt: 1, given: given, mean: floats.Sum(table[1:])}
	if !given.ends {
		rate := math.Exp(-given.logBoost(last/2, last))
		if rate >= 1 {
			return Lengths{}, fmt.Errorf("its survival is still %v at step %d, and must fall to 0", table[last], last)
		}
		l.mean += table[last] * rate / (1 - rate)
		l.halt = given.findTrend()
		if !given.open {
			given.rate = rate
		}
	}
	l.survival = NewSequence(func(n int) []float64 {
		s := make([]float64, max(n, len(table)))
		copy(s, table)
		for a := len(table); a < len(s); a++ {
			next := s[a-1] * given.rate
			if given.open {
				next = survival(a)
			}
			if next > 1e-300 { // A step that is rarer is never walked to.
				s[a] = min(next, s[a-1])
			}
		}
		return s
	})
	return l, nil
}

// tabulate reads a survival function for as long as its values mean anything.
func tabulate(survival func(a int) float64) (*givenLaw, error) {
	table := []float64{1}
	for a := 1; table[a-1] > leastSurvival; a++ {
		before, s := table[a-1], survival(a)
		tiny := before < roundedSurvival && a > leastTrend
		stopsFalling := func() bool { return s <= 0 || s > before || survival(2*a) >= before }
		if tiny && stopsFalling() {
			return &givenLaw{table: withoutRounding(table)}, nil
		}
		if !(s >= 0 && s <= before*(1+roundedSurvival)) {
			return nil, fmt.Errorf("its survival is %v at step %d and %v at step %d; it must start at most at 1, never rise, "+
				"and never be negative", before, a-1, s, a)
		}
		if s == 0 {
			return &givenLaw{table: table, ends: true}, nil
		}
		table = append(table, min(s, before))
		if doubled := a >= shortestTable && a&(a-1) == 0; doubled {
			if law := (&givenLaw{table: table, open: true}); law.hasSettled() || a == longestTable {
				return law, nil
			}
		}
	}
	return &givenLaw{table: table}, nil
}

// hasSettled reports whether walkers halt in the second half of the table, and no more often than before it.
func (g *givenLaw) hasSettled() bool {
	last := len(g.table) - 1
	late := g.logBoost(last/2, last)
	return late > 0 && late <= 1.001*g.logBoost(last/4, last/2)
}

// leastTrend is the fewest steps that show a trend: three spans, each twice as long as the last.
const leastTrend = 8

// withoutRounding drops the last values of a table, if they could be what 1 − CDF leaves. That is
// never below 1e-17, unless it is 0.
func withoutRounding(table []float64) []float64 {
	if table[len(table)-1] < 1e-17 {
		return table
	}
	for len(table) > leastTrend+1 && table[len(table)-1] < trustedSurvival {
		table = table[:len(table)-1]
	}
	return table
}

// logBoost returns the mean of log(Sₐ₋₁/Sₐ) over the steps after from, up to to.
func (g *givenLaw) logBoost(from, to int) float64 {
	return (math.Log(g.table[from]) - math.Log(g.table[to])) / float64(max(to-from, 1))
}

// findTrend returns the limit of the chance of halting, and sets power if that is 1.
//
// It takes the mean log boost over three spans, each twice as far out as the last. If the boosts
// near a limit as 1/a does, each rise is half the last. If they grow as aᵞ, each rise is γ·log 2.
func (g *givenLaw) findTrend() (lateHalt float64) {
	// A rise is lasting if it is nearer the whole of the last one than half of it. One that is below
	// leastRise can come from where the spans happen to cut a law that halts only at some steps.
	const lasting, leastRise = 0.75, 0.05
	last := len(g.table) - 1
	early := g.logBoost(last/8, last/4)
	middle := g.logBoost(last/4, last/2)
	late := g.logBoost(last/2, last)
	first := middle - early
	second := late - middle
	if second > leastRise && second > lasting*first {
		g.power = second / math.Ln2
		return 1
	}
	if shrink := second / first; shrink > 0 && shrink <= lasting {
		late += second * shrink / (1 - shrink)
	}
	return -math.Expm1(-max(late, 0))
}

// Given reports whether the law is a user's.
func (l Lengths) Given() bool { return l.given != nil }

// Examined returns the last step of a given law whose survival is the user's own, or 0 for another law.
func (l Lengths) Examined() int {
	if l.given == nil {
		return 0
	}
	return len(l.given.table) - 1
}

// covers returns an error if the series has a term at a step that no walker of the law takes.
func (k Spec) covers(l Lengths, hops int) error {
	if !l.Given() || !l.given.ends || k.Degree() <= hops+l.Examined() {
		return nil
	}
	return fmt.Errorf("no walker takes step %d, and kernel %v has terms from there on, so the features would be biased",
		hops+l.Examined()+1, k)
}

// givenIsFinite reports whether Σ fₛ²·Stepsˢ/Sₛ converges, for a user's law.
func (s Stability) givenIsFinite() bool {
	k, law := s.Kernel, s.Lengths.given
	switch {
	case k.Degree() < math.MaxInt || s.Steps == 0:
		return true
	case k.family == Diffusion: // The ratio of one fₛ² to the last falls as s⁻².
		return law.power < 2
	case k.BranchesAtMinusOne() && math.Abs(s.RhoLoad()-1) < 1e-6:
		// On its branch point fₛ falls as a power of s, and so does a law whose boosts tend to 1.
		last := len(law.table) - 1
		fall := math.Log2(law.table[last/2] / law.table[last])
		return 2*(k.exponent()+1)-fall > 1 && s.matchedIsFinite()
	}
	return s.Converges()
}

// givenRemedy says why a user's law has an infinite variance.
func (s Stability) givenRemedy() string {
	const remedy = "give the law a heavier tail, or use AutoHalt or a milder kernel"
	if s.Lengths.given.power > 0 {
		return "the variance is infinite, because the law's survival falls faster than any geometric one, " +
			"and than the squares of the kernel's terms: " + remedy
	}
	return fmt.Sprintf("the variance is infinite, because rho(Q) = %.4g at the law's late steps is not below 1: %s", s.RhoLoad(), remedy)
}
