package theory

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

// PairLaw is what a qgrf.Coupling implements to have an exact variance. The
// built-in couplings need not.
type PairLaw interface {
	// PairSurvival returns Pr(length of k ≥ a, length of l ≥ b), averaged over
	// all ordered pairs k ≠ l of m walkers. Here m ≥ 2 and a, b ≥ 1. It must be
	// accurate relative to (1−p)^(a+b). Where that would underflow it is not
	// called, and its last trend is continued.
	PairSurvival(p float64, m, a, b int) float64
}

// dependence is all that the variance needs of a coupling.
type dependence struct {
	// excess returns X(a,b) = Σ_{k≠l} (R − 1)/m², where R is Pr(length of k ≥ a,
	// length of l ≥ b) over its value for independent walkers, and a, b ≥ 1.
	excess func(a, b int) float64
	// flat, unless it is nil, reports whether X(a,b) is the same for every b ≥ a.
	flat func(a int) bool
	// growth bounds R by growth^min(a,b), up to a constant. With a tabulated law R can
	// grow faster, which slow says; the series then needs twice the terms.
	growth float64
	slow   bool
	// settles returns a step after which the rows of X are all the same, or never.
	settles func() int
	// What is known of X without looking at it: that it is zero, has no positive
	// entry, or is negative semidefinite.
	none, negative, semidefinite bool

	pairs []pairClass // if X is a sum over them, and so a function of min(a,b)
}

const never = math.MaxInt

// pairClass is the share of the m² ordered pairs of walkers that have one c.
type pairClass struct{ excess, share float64 }

func newDependence(walks qgrf.Walks, law kernel.Lengths) (dependence, error) {
	m := float64(walks.Count)
	if walks.Transition == qgrf.Reinforced {
		return dependence{}, fmt.Errorf("%w of reinforced walks", ErrNoClosedForm)
	}
	if walks.Count == 1 {
		return classDependence(nil), nil
	}
	if o, ok := qgrf.AsOffset(walks.Coupling, law.Typical()); ok {
		return offsetDependence(o, law, walks.Count), nil
	}
	paired := 2 * float64(walks.Count/2) / (m * m)
	switch c := walks.Coupling.(type) {
	case qgrf.Stratified:
		return stratifiedDependence(law, m), nil
	case qgrf.Mirrored:
		return mirroredDependence(law, paired), nil
	case qgrf.Quantile:
		return quantileDependence(c.Permutation(), law, paired), nil
	case PairLaw:
		given := givenDependence(c, law.CouplingHalt(), walks.Count)
		if law.Tabulated() {
			return carriedDependence(given, law), nil
		}
		return given, nil
	}
	return dependence{}, fmt.Errorf("%w of coupling %v, which is not a theory.PairLaw", ErrNoClosedForm, walks.Coupling)
}

func classDependence(pairs []pairClass) dependence {
	d := dependence{growth: 1, flat: always, pairs: pairs, none: len(pairs) == 0, negative: true}
	for _, class := range pairs {
		d.growth = max(d.growth, 1+class.excess)
		d.negative = d.negative && class.excess*class.share < 0
	}
	// X is then a falling function of min(a,b), which is minus a sum of squares.
	d.semidefinite = d.negative
	d.excess = func(a, b int) (sum float64) {
		for _, class := range pairs {
			sum += class.share * math.Expm1(float64(min(a, b))*math.Log1p(class.excess))
		}
		return sum
	}
	return d
}

func offsetDependence(o qgrf.Offset, law kernel.Lengths, m int) dependence {
	group := min(o.Group, m)
	share := func(apart int) float64 {
		return float64(2*(m/group*(group-apart)+max(0, m%group-apart))) / (float64(m) * float64(m))
	}
	if law.Tabulated() && group > 1 {
		return matchedOffsetDependence(o.Delta, group, share, law)
	}
	shares := map[float64]float64{}
	for apart := 1; apart < group; apart++ {
		if excess := newPair(law.Typical(), float64(apart)*o.Delta).excess; excess != 0 {
			shares[excess] += share(apart)
		}
	}
	var pairs []pairClass
	for _, excess := range slices.Sorted(maps.Keys(shares)) {
		pairs = append(pairs, pairClass{excess, shares[excess]})
	}
	return classDependence(pairs)
}

// matchedOffsetDependence has a c for each step, from that step's chance of halting.
func matchedOffsetDependence(delta float64, group int, share func(apart int) float64, law kernel.Lengths) dependence {
	byStep := kernel.NewSequence(func(n int) []float64 {
		sums := make([]float64, n)
		for apart := 1; apart < group; apart++ {
			for a, logR := 1, 0.0; a < n; a++ {
				logR += math.Log1p(newPair(law.Halt(a), float64(apart)*delta).excess)
				sums[a] += share(apart) * math.Expm1(logR)
			}
		}
		return sums
	})
	// c ≤ 1 where the offset is at least p(1−p). After the first steps, the p of a
	// matched law moves steadily to its limit. That of a user's can do anything.
	most := law.Late()
	for a := 1; a <= max(256, law.Examined()); a++ {
		most = max(most, law.Halt(a))
	}
	most = min(most, 0.5)
	negative := true
	for apart := 1; apart < group; apart++ {
		offset := float64(apart) * delta
		negative = negative && math.Abs(offset-math.Round(offset)) >= most*(1-most)
	}
	return dependence{
		excess:       func(a, b int) float64 { return byStep.At(min(a, b)) },
		flat:         always,
		growth:       1,
		slow:         !negative,
		negative:     negative,
		semidefinite: negative,
	}
}

// ceilingDependence is that of walkers whose number at each step is certain. No
// coupling can do it, since the numbers are not whole, and none can do better.
func ceilingDependence(law kernel.Lengths, m float64) dependence {
	if !law.Tabulated() {
		return classDependence([]pairClass{{law.Late() / (1 - law.Late()), -1 / m}})
	}
	return dependence{growth: 1, slow: true, flat: always, excess: func(a, b int) float64 {
		if s := law.Survival(min(a, b)); s > 0 {
			return (1 - 1/s) / m
		}
		return 0
	}}
}

// givenDependence is that of a user's law.
func givenDependence(law PairLaw, p float64, m int) dependence {
	q := 1 - p
	pairs := 1 - 1/float64(m)
	limit := int(min(max(math.Log(1e-280)/math.Log1p(-p), 8), 1<<30)) // of a + b
	given := func(a, b int) float64 {
		r := min(max(law.PairSurvival(p, m, a, b), 0), math.Pow(q, float64(b))) / math.Pow(q, float64(a+b))
		if math.Abs(r-1) < 1e-12 {
			return 1
		}
		return r
	}
	ratio := func(a, b int) float64 { // for a ≤ b
		apart := min(b-a, limit/2)
		last := (limit - apart) / 2
		if a <= last {
			return given(a, min(b, limit-a))
		}
		end, middle := given(last, last+apart), given(last/2, last/2+apart)
		if end == 0 || middle == 0 {
			return 0
		}
		return end * math.Pow(end/middle, float64(a-last)/float64(last-last/2))
	}
	d := dependence{growth: 1, excess: func(a, b int) float64 { return pairs * (ratio(min(a, b), max(a, b)) - 1) }}
	for a := 1; a <= limit/2; a += 1 + a/8 {
		for apart := 0; apart <= limit; apart = 2*apart + 1 {
			d.growth = max(d.growth, math.Pow(ratio(a, a+apart)/10, 1/float64(a)))
		}
	}
	// Finitely many values settle only a law under which a long walk has no
	// company. The zero must come where it cannot be rounding.
	d.settles = func() int {
		for b := 1; b <= maxSettled && math.Pow(q, float64(b+1)) > 1e-12; b++ {
			if given(1, b) == 0 {
				return b
			}
		}
		return never
	}
	return d
}

// carriedDependence is that of a user's coupling of geometric lengths, when each is replaced by
// the law's length at a quantile that it stands for. A walker then takes step a if its geometric
// length is above some ℓ, and with some chance if it is just ℓ. So X is a mean of four entries of the
// geometric one.
func carriedDependence(geometric dependence, law kernel.Lengths) dependence {
	p := law.CouplingHalt()
	survival := survivals(law)
	// mixture returns ℓ, and the weight of the event that the geometric length is at least ℓ.
	// The rest is on at least ℓ + 1.
	mixture := func(a int) (length int, weight float64) {
		s := survival(a)
		length = int(math.Log(s) / math.Log1p(-p))
		reached := math.Pow(1-p, float64(length)) / s
		return length, min(max((1-reached*(1-p))/p, 0), 1)
	}
	at := func(a, b int) float64 {
		if a == 0 || b == 0 { // Every length is at least 0.
			return 0
		}
		return geometric.excess(a, b)
	}
	return dependence{growth: 1, slow: geometric.growth > 1, excess: func(a, b int) float64 {
		k, v := mixture(a)
		l, w := mixture(b)
		return v*(w*at(k, l)+(1-w)*at(k, l+1)) + (1-v)*(w*at(k+1, l)+(1-w)*at(k+1, l+1))
	}}
}

// addRow adds weights[k]·X(a, a+k) to each dst[k].
func (d dependence) addRow(dst, weights []float64, a int) {
	if d.flat != nil && d.flat(a) {
		floats.AddScaled(dst, d.excess(a, a), weights)
		return
	}
	for k, w := range weights {
		dst[k] += w * d.excess(a, a+k)
	}
}

func always(int) bool { return true }
