package spectral

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
)

// Function is a kernel on a graph, or its root. It is safe for concurrent use.
type Function struct {
	Graph *Graph

	spec  kernel.Spec
	root  bool
	atGap func(gap float64) float64
	terms func(count int) []float64 // of the power series in U

	// Each form has all the terms that can be of use. One that would be too long has none.
	chebyshev, powers func() Series

	spare atomic.Pointer[localColumn] // from the last call of Cost
}

// ErrTooFar is the cause when a series would be too long.
var ErrTooFar = errors.New("reaches too far")

const (
	// maxDegree reaches a σ of some thousands.
	maxDegree = 1 << 17
	// branchDegree is where a root is cut that has a branch point on the spectrum's edge.
	// Its terms fall as k⁻², so under a thousandth is then left.
	branchDegree = 1 << 12
	// mostPowers reaches 1e-300 up to σ = 38, and is of use up to σ = 110.
	mostPowers = 1 << 20
	// termNoise is the rounding of a Chebyshev term, over the sum of them all.
	termNoise = 4 * epsilon
	// underflow is where a float64 is about to lose digits.
	underflow = 1e-300
)

// Kernel returns a kernel with the same A as the graph's own: that one, or it at another scale.
func (g *Graph) Kernel(spec kernel.Spec) *Function {
	spec = g.withGain(spec)
	return newFunction(&Function{Graph: g, spec: spec, atGap: spec.AtGap, terms: spec.KernelSeries})
}

// Root returns the f(U) whose square is such a kernel.
func (g *Graph) Root(spec kernel.Spec) *Function {
	spec = g.withGain(spec)
	return newFunction(&Function{Graph: g, spec: spec, root: true, atGap: spec.RootAtGap, terms: spec.Terms})
}

// InverseRoot returns the inverse of that, for a kernel that is itself an inverse.
func (g *Graph) InverseRoot(spec kernel.Spec) *Function {
	spec = g.withGain(spec)
	atGap := func(gap float64) float64 { return 1 / spec.RootAtGap(gap) }
	return newFunction(&Function{Graph: g, spec: spec, root: true, atGap: atGap, terms: spec.Power(-1).Terms})
}

func (g *Graph) withGain(spec kernel.Spec) kernel.Spec {
	if spec.RawWeights() { // It has no other scale.
		return g.Spec
	}
	return spec
}

func newFunction(f *Function) *Function {
	f.chebyshev = sync.OnceValue(f.expand)
	f.powers = sync.OnceValue(f.tabulate)
	return f
}

// Spec returns the kernel, with its gain on the graph.
func (f *Function) Spec() kernel.Spec { return f.spec }

// Typical returns the function at the middle of the spectrum, near which most eigenvalues lie.
func (f *Function) Typical() float64 { return f.atGap(1) }

// Size returns a bound on the function's norm, and so on every entry.
func (f *Function) Size() float64 {
	if f.spec.Family() == kernel.Polynomial {
		return f.chebyshev().Size()
	}
	return f.atGap(0)
}

// LeastDiagonal returns about the least that a node with an edge can have on the diagonal.
//
// A convex function has at least its value at A's own diagonal, which is 0. The leading eigenvector
// alone gives a node its share of all the weight.
func (f *Function) LeastDiagonal() float64 {
	g := f.Graph
	if f.spec.Family() == kernel.Polynomial { // It need not be convex.
		return 0
	}
	if !g.HasLeadingVector() || len(g.Node) == 0 {
		return f.Typical()
	}
	return max(f.Typical(), f.atGap(0)*g.leastShare())
}

// expand doubles the degree until the terms have sunk into their rounding.
func (f *Function) expand() Series {
	if f.spec.Family() == kernel.Polynomial {
		return f.expandPolynomial()
	}
	for degree := 31; degree < maxDegree; degree = 2*degree + 1 {
		s := Chebyshev(f.atGap, 1, degree)
		// A power magnifies the rounding of its base.
		noise := termNoise * floats.Norm(s.terms, 1) * math.Sqrt(float64(max(f.spec.Order(), 1)))
		last := degree
		for last > 0 && math.Abs(s.terms[last]) <= noise {
			last--
		}
		if last < degree*7/8 {
			return f.withBounds(s.First(last+1), noise*float64(last+1))
		}
		if f.root && f.spec.BranchesAtMinusOne() && degree+1 >= branchDegree {
			return f.withBounds(s, 2*float64(degree)*math.Abs(s.terms[degree]))
		}
	}
	return Series{}
}

// expandPolynomial allows for given terms that cancel, so that the values have lost digits.
func (f *Function) expandPolynomial() Series {
	s := Chebyshev(f.atGap, 1, f.powers().Len()-1)
	size := floats.Norm(s.terms, 1)
	cancellation := math.Sqrt(f.Graph.Root(f.spec).powers().Size() / math.Sqrt(size))
	if !f.root {
		cancellation *= cancellation
	}
	return f.withBounds(s, termNoise*size*float64(s.Len())*max(cancellation, 1))
}

// withBounds makes a series stand for the function, given the error of all its terms together.
func (f *Function) withBounds(s Series, termError float64) Series {
	g := f.Graph
	s.tails = Tails(s.terms)
	s.atZero = f.Typical()
	s.absolute = termError + (g.rounding+g.scaleError)*s.sensitivity()
	s.relative = (g.rounding + g.scaleError) * float64(s.Len())
	if !s.ofPowers {
		s.floor = termError + g.rounding*s.sensitivity()
	}
	return s
}

// tabulate doubles the power series until its terms underflow.
func (f *Function) tabulate() (s Series) {
	count := 64
	if f.spec.Degree() < math.MaxInt || f.spec.Entire() { // The table must reach past the greatest term.
		count = 2 * (min(f.spec.Degree(), kernel.MaxTerms) + 1)
	}
	for ; count <= mostPowers; count *= 2 {
		terms := f.terms(count + 1)
		gain, power := f.spec.Gain(), 1.0
		for k, term := range terms {
			if term != 0 { // Past the end of a finite series the power may overflow.
				terms[k] *= power
			}
			power *= gain
			if power < underflow*epsilon { // It would otherwise stick at the least float64.
				power = 0
			}
		}
		tails := Tails(terms)
		// Terms that have fallen this far go on falling about as fast, so what follows the table is
		// less than its last term taken that many times.
		ended := terms[count] == 0 && terms[count-1] == 0
		if !ended && !(tails[count/2] <= epsilon*tails[0]) || math.IsInf(tails[0], 0) {
			continue
		}
		beyond := float64(count) * math.Abs(terms[count])
		s = f.withBounds(Series{terms: terms, ofPowers: true, stretch: 1}, 0)
		floats.AddConst(beyond, s.tails)
		s = s.Cut(max(beyond, underflow))
		if beyond <= underflow {
			break
		}
	}
	return s
}

// HasPowers reports whether the power series is short enough to sum.
func (f *Function) HasPowers() bool { return f.powers().Len() > 0 }

// cancels reports whether the power series of an entry can have terms of both signs.
func (f *Function) cancels() bool {
	return f.Graph.signed || slices.Min(f.powers().terms) < 0
}

func (f *Function) errTooFar(products int) error {
	return fmt.Errorf("kernel %v %w: it would take over %d sparse products", f.spec, ErrTooFar, products)
}

// Within returns the shortest series that leaves out at most aim, and whose rounding is within
// allowed. If a budget cannot pay for a block of that, it returns the best that it can pay for.
func (f *Function) Within(allowed, aim, budget float64) (Series, error) {
	all := f.chebyshev()
	if all.Len() == 0 {
		return all, f.errTooFar(maxDegree)
	}
	chebyshev := all.Cut(min(aim, allowed-all.floor))
	// At very short range, or to the end of a finite series, powers take no more terms.
	const fewTerms = 6
	powersAsShort := all.Len() <= fewTerms || f.spec.Degree() < math.MaxInt && chebyshev.Len() == all.Len()
	if chebyshev.Shortfall() <= allowed && !powersAsShort {
		return chebyshev, nil
	}
	// Given terms can cancel so much that their powers lose more digits than they save.
	const mostLoss = 1e3
	powers := f.powers()
	if powers.Len() == 0 || powers.absolute > mostLoss*all.absolute {
		return chebyshev, nil
	}
	const alwaysAffordable = 6 // times the terms of the other form, which is enough for any diffusion
	affordable := max(int(min(budget/f.Graph.BlockCost(), mostPowers)), alwaysAffordable*all.Len())
	powers = powers.Cut(min(aim, allowed)).First(affordable)
	powers.relative *= float64(powers.Len()) / float64(len(powers.tails))
	if powers.Shortfall() > max(chebyshev.Shortfall(), min(aim, allowed)) {
		return chebyshev, nil
	}
	return powers, nil
}

// Relative returns a series whose error at every eigenvalue is within a share of the function there.
// It is for a kernel that is an inverse, or for its root.
//
// Where the function has a pole of order d at x₀, f(x)·(1 − Tₙ(x)/Tₙ(x₀))ᵈ is a polynomial. It has
// that property with far fewer terms than a plain expansion, whose error is the same everywhere.
func (f *Function) Relative(share float64) (Series, error) {
	tol := share * f.atGap(2)
	plain, err := f.Within(math.Inf(1), tol, 0)
	order := f.spec.Order()
	if f.root {
		order /= 2
	}
	if err != nil || f.root && f.spec.Order()%2 == 1 {
		return plain, err
	}
	rate := math.Acosh(1 / f.spec.Gain())
	n := math.Ceil(math.Acosh(2*float64(order)/share) / rate)
	if n*float64(order) >= float64(plain.Len()) {
		return plain, nil
	}
	polynomial := func(gap float64) float64 {
		return f.atGap(gap) * math.Pow(1-math.Cos(n*math.Acos(1-gap))/math.Cosh(n*rate), float64(order))
	}
	return f.withBounds(Chebyshev(polynomial, 1, (int(n)-1)*order), share*f.Size()), nil
}

// findLeastShare returns the least share of all the weight that a node with an edge has.
func (g *Graph) findLeastShare() float64 {
	least, total := math.Inf(1), 0.0
	for x := range g.Len() {
		if g.Degree(x) > 0 {
			strength := g.Strength(x)
			least = min(least, strength)
			total += strength
		}
	}
	return least / total
}
