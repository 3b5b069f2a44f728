// Package lengths has the dependence between the lengths of coupled walkers. That is all which their variance
// needs of a coupling. See "Lengths" in docs/theory.md.
package lengths

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// pairLaw is theory.PairLaw.
type pairLaw interface {
	PairSurvival(p float64, m, a, b int) float64
}

// Step returns the chances that both or neither of two walkers halt at a step, if their variables lie an
// offset apart on the circle. Excess is c − 1, free of cancellation.
func Step(p, offset float64) (both, neither, excess float64) {
	delta := math.Abs(offset - math.Round(offset))
	both = max(0, p-delta) + max(0, p-(1-delta))
	neither = max(0, delta-p) + max(0, 1-delta-p)
	excess = (both - p*p) / ((1 - p) * (1 - p))
	switch {
	case neither == 0:
		excess = -1
	case both > 0 && math.Abs(both-p*p) <= 0x1p-50*max(p, math.Abs(offset)):
		excess = 0 // The offset is p(1−p), as nearly as a float64 can say it.
	}
	return both, neither, max(excess, -1)
}

// Dependence is all that the variance needs of a coupling.
type Dependence struct {
	// Excess returns X(a,b) = Σ_{k≠l} (R − 1)/m², where R is Pr(length of k ≥ a,
	// length of l ≥ b) over its value for independent walkers, and a, b ≥ 1.
	Excess func(a, b int) float64
	// constantFrom, unless it is nil, returns a step b ≥ a from which X(a,b) stays the same, or end if none is before that.
	constantFrom func(a, end int) int
	// Growth bounds R by growth^min(a,b), up to a constant. With a tabulated law R can
	// grow faster, which Slow says; the series then needs twice the terms.
	Growth float64
	Slow   bool
	// settles returns a step after which the rows of X are all the same, or never.
	settles func() int
	// What is known of X without looking at it: that it is zero, has no positive
	// entry, or falls with min(a,b) and so is negative semidefinite.
	None, negative, Falling bool

	Pairs []PairClass // if X is a sum over them, and so a function of min(a,b)
}

const never = math.MaxInt

// PairClass is the share of the m² ordered pairs of walkers that have one c.
type PairClass struct{ Excess, Share float64 }

// Of returns the dependence of some walks with a law of lengths, or why it is not known.
func Of(walks qgrf.Walks, law kernel.Lengths) (Dependence, error) {
	m := float64(walks.Count)
	if walks.Transition == qgrf.Reinforced {
		return Dependence{}, fmt.Errorf("%w of reinforced walks", variance.ErrNoClosedForm)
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
	case pairLaw:
		given := givenDependence(c, law.CouplingHalt(), walks.Count)
		if law.Tabulated() {
			return carriedDependence(given, law), nil
		}
		return given, nil
	}
	return Dependence{}, fmt.Errorf("%w of coupling %v, which is not a theory.PairLaw", variance.ErrNoClosedForm, walks.Coupling)
}

func classDependence(pairs []PairClass) Dependence {
	d := Dependence{Growth: 1, constantFrom: atOnce, Pairs: pairs, None: len(pairs) == 0, negative: true}
	for _, class := range pairs {
		d.Growth = max(d.Growth, 1+class.Excess)
		d.negative = d.negative && class.Excess*class.Share < 0
	}
	// X is then a falling function of min(a,b), which is minus a sum of squares.
	d.Falling = d.negative
	d.Excess = func(a, b int) (sum float64) {
		for _, class := range pairs {
			sum += class.Share * math.Expm1(float64(min(a, b))*math.Log1p(class.Excess))
		}
		return sum
	}
	return d
}

func offsetDependence(o qgrf.Offset, law kernel.Lengths, m int) Dependence {
	group := min(o.Group, m)
	share := func(apart int) float64 {
		return float64(2*(m/group*(group-apart)+max(0, m%group-apart))) / (float64(m) * float64(m))
	}
	if law.Tabulated() && group > 1 {
		return matchedOffsetDependence(o.Delta, group, share, law)
	}
	shares := map[float64]float64{}
	for apart := 1; apart < group; apart++ {
		if _, _, excess := Step(law.Typical(), float64(apart)*o.Delta); excess != 0 {
			shares[excess] += share(apart)
		}
	}
	var pairs []PairClass
	for _, excess := range slices.Sorted(maps.Keys(shares)) {
		pairs = append(pairs, PairClass{excess, shares[excess]})
	}
	return classDependence(pairs)
}

// matchedOffsetDependence has a c for each step, from that step's chance of halting.
func matchedOffsetDependence(delta float64, group int, share func(apart int) float64, law kernel.Lengths) Dependence {
	byStep := kernel.NewSequence(func(n int) []float64 {
		sums := make([]float64, n)
		for apart := 1; apart < group; apart++ {
			for a, logR := 1, 0.0; a < n; a++ {
				_, _, excess := Step(law.Halt(a), float64(apart)*delta)
				logR += math.Log1p(excess)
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
	return Dependence{
		Excess:       func(a, b int) float64 { return byStep.At(min(a, b)) },
		constantFrom: atOnce,
		Growth:       1,
		Slow:         !negative,
		negative:     negative,
		Falling:      negative,
	}
}

// Ceiling is that of walkers whose number at each step is certain. No
// coupling can do it, since the numbers are not whole, and none can do better.
func Ceiling(law kernel.Lengths, m float64) Dependence {
	if !law.Tabulated() {
		return classDependence([]PairClass{{law.Late() / (1 - law.Late()), -1 / m}})
	}
	return Dependence{Growth: 1, Slow: true, constantFrom: atOnce, Excess: func(a, b int) float64 {
		if s := law.Survival(min(a, b)); s > 0 {
			return (1 - 1/s) / m
		}
		return 0
	}}
}

// givenDependence is that of a user's law.
func givenDependence(law pairLaw, p float64, m int) Dependence {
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
	d := Dependence{Growth: 1, Excess: func(a, b int) float64 { return pairs * (ratio(min(a, b), max(a, b)) - 1) }}
	for a := 1; a <= limit/2; a += 1 + a/8 {
		for apart := 0; apart <= limit; apart = 2*apart + 1 {
			d.Growth = max(d.Growth, math.Pow(ratio(a, a+apart)/10, 1/float64(a)))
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
func carriedDependence(geometric Dependence, law kernel.Lengths) Dependence {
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
		return geometric.Excess(a, b)
	}
	return Dependence{Growth: 1, Slow: geometric.Growth > 1, Excess: func(a, b int) float64 {
		k, v := mixture(a)
		l, w := mixture(b)
		return v*(w*at(k, l)+(1-w)*at(k, l+1)) + (1-v)*(w*at(k+1, l)+(1-w)*at(k+1, l+1))
	}}
}

// ConstantFrom returns a step b ≥ a from which X(a,b) stays the same, or end if none is known before that.
func (d Dependence) ConstantFrom(a, end int) int {
	if d.constantFrom == nil {
		return end
	}
	return d.constantFrom(a, end)
}

// Scaled returns X(a,b)·exp(logScale) for b ≥ a. That can be in range where X is not.
func (d Dependence) Scaled(a, b int, logScale float64) (sum float64) {
	scale := math.Exp(logScale)
	if d.Pairs == nil {
		return scale * d.Excess(a, b)
	}
	for _, class := range d.Pairs {
		if logR := float64(a) * math.Log1p(class.Excess); logR > 1 {
			sum += class.Share * (math.Exp(logR+logScale) - scale)
		} else {
			sum += class.Share * scale * math.Expm1(logR)
		}
	}
	return sum
}

func atOnce(a, _ int) int { return a }

// AddRow adds weights[k]·X(a, a+k) to each dst[k].
func (d Dependence) AddRow(dst, weights []float64, a int) {
	varying := d.ConstantFrom(a, a+len(weights)) - a
	for k, w := range weights[:varying] {
		dst[k] += w * d.Excess(a, a+k)
	}
	if varying < len(weights) {
		floats.AddScaled(dst[varying:len(weights)], d.Excess(a, a+varying), weights[varying:])
	}
}

// Strength is the size of the coupling's effect on the first steps.
func (d Dependence) Strength() float64 {
	return max(math.Abs(d.Excess(1, 1)), math.Abs(d.Excess(2, 2)), math.Abs(d.Excess(3, 3)))
}
