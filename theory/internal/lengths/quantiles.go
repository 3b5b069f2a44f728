package lengths

import (
	"math"
	"sort"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
)

// These couplings give each walker a uniform u, and it takes step a if u is at
// most Pr(length ≥ a).

// LeastSurvival keeps a product of two survivals from underflowing. By then every ratio has settled.
const LeastSurvival = 1e-150

// survivals is law.Survival, remembered for the steps that a series can have.
func survivals(law kernel.Lengths) func(a int) float64 {
	known := kernel.NewSequence(func(n int) []float64 {
		s := make([]float64, n)
		for a := range s {
			s[a] = max(law.Survival(a), LeastSurvival)
		}
		return s
	})
	return known.At
}

// stepAtOrBelow returns the first step from some on that at most a share of the walkers take, or end.
func stepAtOrBelow(survival func(int) float64, share float64, from, end int) int {
	return from + sort.Search(end-from, func(k int) bool { return survival(from+k) <= share })
}

// firstBelow is that over all the steps that are examined, or never.
func firstBelow(survival func(int) float64, share float64) int {
	if a := stepAtOrBelow(survival, share, 1, maxSettled+1); a <= maxSettled {
		return a
	}
	return never
}

// stratifiedDependence follows from the count of walkers that reach step a. It is
// x = m·Pr(length ≥ a) rounded down, plus 1 if u is below the fraction of x, with
// one u for all steps.
func stratifiedDependence(law kernel.Lengths, m float64) Dependence {
	survival := survivals(law)
	fraction := func(x float64) float64 { return x - math.Floor(x) }
	return Dependence{
		Growth: 1,
		Excess: func(a, b int) float64 {
			early := m * survival(min(a, b))
			late := m * survival(max(a, b))
			if early <= 1 {
				return 1/m - 1 // No two walkers get this far.
			}
			f, g := fraction(early), fraction(late)
			return 1/m + (min(f, g)-f*g-late)/(early*late)
		},
		constantFrom: func(a, end int) int { // Once x is below the fraction at a, it cancels.
			early := m * survival(a)
			if early <= 1 || fraction(early) == 0 {
				return a
			}
			return stepAtOrBelow(survival, fraction(early)/m, a, end)
		},
		settles: func() int { // Once x is below every earlier fraction, it cancels.
			least := 1.0
			for a := 1; a <= maxSettled && m*survival(a) > 1; a++ {
				if f := fraction(m * survival(a)); f > 0 {
					least = min(least, f)
				}
			}
			return firstBelow(survival, least/m)
		},
	}
}

// mirroredDependence has pairs on the Fréchet bound max(0, x + y − 1), which is
// at most x·y. Paired is their share of the m² ordered pairs.
func mirroredDependence(law kernel.Lengths, paired float64) Dependence {
	survival := survivals(law)
	return Dependence{
		Growth: 1, negative: true,
		Excess: func(a, b int) float64 {
			x, y := survival(a), survival(b)
			return -paired * min(1, (1-x)*(1-y)/(x*y))
		},
		constantFrom: func(a, end int) int {
			if survival(a) == 1 { // A certain step is independent of all.
				return a
			}
			return stepAtOrBelow(survival, 1-survival(a), a, end)
		},
		settles: func() int {
			first := firstBelow(survival, math.Nextafter(1, 0))
			if first == never {
				return never
			}
			return firstBelow(survival, min(1-survival(first), survival(first)))
		},
	}
}

// quantileDependence has pairs whose u lie in the bins j and to[j].
func quantileDependence(to []int, law kernel.Lengths, paired float64) Dependence {
	survival := survivals(law)
	bins := float64(len(to))
	within := func(x float64, bin int) float64 { return min(max(x*bins-float64(bin), 0), 1) }
	return Dependence{
		Growth: 1,
		Excess: func(a, b int) float64 {
			x, y, both := survival(min(a, b)), survival(max(a, b)), 0.0
			for j, k := range to {
				both += within(x, j)*within(y, k) + within(x, k)*within(y, j)
			}
			return paired * (both/(2*bins*x*y) - 1)
		},
		constantFrom: func(a, end int) int { return stepAtOrBelow(survival, 1/bins, a, end) },
		settles:      func() int { return firstBelow(survival, 1/bins) },
	}
}
