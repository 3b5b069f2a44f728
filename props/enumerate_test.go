package props

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// enumeration lists every walk of a tiny graph up to a depth. Longer walks count
// as walks of that depth.
type enumeration struct {
	*subject
	depth int
}

// steps calls visit with each step from x, its entry of U and its probability.
func (e enumeration) steps(x int, visit func(y int, u, probability float64)) {
	cols, vals := e.u.Row(x)
	for k, y := range cols {
		probability := 1 / float64(len(cols))
		if e.walks.Transition == qgrf.Weighted {
			probability = math.Abs(vals[k]) / floats.Norm(vals, 1)
		}
		if e.walks.Transition == qgrf.Natural {
			var own, all float64
			for neighbour, weight := range e.Graph.Neighbours(x) {
				all += math.Abs(weight)
				if neighbour == int(y) {
					own = math.Abs(weight)
				}
			}
			probability = own / all
		}
		visit(int(y), vals[k], probability)
	}
}

// oneWalker returns the exact part of φ(i), and by length the first and second
// moments of one walker's deposits.
func (e enumeration) oneWalker(i int) (exact *mat.VecDense, first []*mat.VecDense, second []*mat.Dense) {
	n, hops := e.u.Len(), e.walks.ExactHops
	exact, deposits := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for range e.depth + 1 {
		first, second = append(first, mat.NewVecDense(n, nil)), append(second, mat.NewDense(n, n, nil))
	}
	var walk func(x, step int, load, probability float64)
	walk = func(x, step int, load, probability float64) {
		before := deposits.AtVec(x)
		if step <= hops {
			exact.SetVec(x, exact.AtVec(x)+probability*load*e.series[step])
		} else {
			deposits.SetVec(x, before+load*e.series[step])
			first[step-hops].AddScaledVec(first[step-hops], probability, deposits)
			second[step-hops].RankOne(second[step-hops], probability, deposits, deposits)
		}
		if chance := e.survives(step + 1); step >= hops && chance > 0 { // A step that is never taken has no weight.
			load /= chance
		}
		if step < hops+e.depth {
			e.steps(x, func(y int, u, q float64) { walk(y, step+1, load*u/q, probability*q) })
		}
		deposits.SetVec(x, before)
	}
	walk(i, 0, 1, 1)
	return exact, first, second
}

// arcs calls visit with the middle and the length of each arc between cuts of the circle.
func arcs(cuts []float64, visit func(t, length float64)) {
	for k, cut := range cuts {
		cuts[k] = cut - math.Floor(cut)
	}
	cuts = append(cuts, 0, 1)
	slices.Sort(cuts)
	for k, hi := range cuts[1:] {
		visit((cuts[k]+hi)/2, hi-cuts[k])
	}
}

// joint returns the law of the lengths of walkers k and l, from the definition
// of the coupling.
func (e enumeration) joint(k, l int) *mat.Dense {
	law := mat.NewDense(e.depth+1, e.depth+1, nil)
	add := func(a, b int, probability float64) { law.Set(a, b, law.At(a, b)+probability) }
	typical := e.walks.Halt
	if e.walks.AutoHalt {
		typical = 1 / max(1, tu.Must(e.Problem.Kernel.MatchedLengths(e.rate(), e.walks.ExactHops)).Mean())
	}
	o, isOffset := qgrf.AsOffset(e.walks.Coupling, typical)
	if !isOffset {
		e.byQuantiles(k, l, add)
		return law
	}
	eventsAt := func(p float64) map[[2]bool]float64 {
		events := map[[2]bool]float64{{false, false}: (1 - p) * (1 - p), {true, false}: p * (1 - p), {false, true}: p * (1 - p), {true, true}: p * p}
		if shiftK, shiftL := float64(k%o.Group)*o.Delta, float64(l%o.Group)*o.Delta; k/o.Group == l/o.Group {
			clear(events)
			arcs([]float64{-shiftK, p - shiftK, -shiftL, p - shiftL}, func(t, length float64) {
				events[[2]bool{math.Mod(t+shiftK, 1) < p, math.Mod(t+shiftL, 1) < p}] += length
			})
		}
		return events
	}
	law.Set(0, 0, 1)
	for step := range e.depth { // A walker whose length equals the step is still walking.
		old, events := mat.DenseCopyOf(law), eventsAt(1-e.survives(e.walks.ExactHops+step+1))
		law.Zero()
		for a := range step + 1 {
			for b := range step + 1 {
				for halts, probability := range events {
					next := [2]int{a, b}
					for w := range next {
						if next[w] == step && !halts[w] {
							next[w]++
						}
					}
					add(next[0], next[1], old.At(a, b)*probability)
				}
			}
		}
	}
	return law
}

// rate returns the growth of the root mean square load, which a matched law follows.
func (e enumeration) rate() float64 {
	plain := e.walks
	plain.AutoHalt, plain.Halt = false, 0.5
	return math.Sqrt(tu.Must(theory.ModelOf(context.Background(), e.Problem, plain)).RhoLoad() / 2)
}

// byQuantiles is joint for the couplings that give each walker a uniform u. It cuts
// (0,1) into pieces on which no length changes.
func (e enumeration) byQuantiles(k, l int, add func(a, b int, probability float64)) {
	// within returns the law of the length for a u that is uniform on (lo, hi).
	within := func(lo, hi float64) (law []float64) {
		for a := range e.depth + 1 {
			next := e.model.Survival(a + 1)
			if a == e.depth {
				next = 0
			}
			law = append(law, max(0, min(hi, e.model.Survival(a))-max(lo, next))/(hi-lo))
		}
		return law
	}
	independent := func(first, second []float64, probability float64) {
		for a := range first {
			for b := range second {
				add(a, b, first[a]*second[b]*probability)
			}
		}
	}
	length := func(u float64) (a int) {
		for a < e.depth && u <= e.model.Survival(a+1) {
			a++
		}
		return a
	}
	m, cuts := float64(e.walks.Count), []float64{}
	switch c, isQuantile := e.walks.Coupling.(qgrf.Quantile); {
	case e.walks.Coupling == qgrf.Stratified{}:
		for a := range e.depth + 1 {
			cuts = append(cuts, m*e.model.Survival(a))
		}
		arcs(cuts, func(u, probability float64) { add(length((float64(k)+u)/m), length((float64(l)+u)/m), probability) })
	case k/2 != l/2 || k == l:
		independent(within(0, 1), within(0, 1), 1)
	case isQuantile:
		bins := float64(len(c.Permutation()))
		for from, to := range c.Permutation() {
			laws := [2][]float64{within(float64(from)/bins, float64(from+1)/bins), within(float64(to)/bins, float64(to+1)/bins)}
			independent(laws[k%2], laws[l%2], 1/bins)
		}
	default: // Mirrored: each half of the circle is taken from its own end, to keep the digits.
		for a := range e.depth + 1 {
			cuts = append(cuts, min(e.model.Survival(a), 1-e.model.Survival(a)))
		}
		arcs(append(cuts, 0.5), func(u, probability float64) {
			if u < 0.5 {
				add(length(u), length(1-u), probability)
				add(length(1-u), length(u), probability)
			}
		})
	}
}

// moments is the mean of φ(i), the covariance of one walker, and the mean
// covariance of two different ones.
type moments struct {
	// square is the second moment of a walk's deposits. If they are certain, their variance
	// is that less itself, and only its rounding is left.
	square   float64
	mean     *mat.VecDense
	one, two *mat.Dense
}

func (e enumeration) moments(i int, pairs *mat.Dense) moments {
	exact, first, second := e.oneWalker(i)
	n := exact.Len()
	m := moments{0, mat.NewVecDense(n, nil), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)}
	for a := range first {
		marginal := floats.Sum(pairs.RawRowView(a))
		m.mean.AddScaledVec(m.mean, marginal, first[a])
		second[a].Scale(marginal, second[a])
		m.one.Add(m.one, second[a])
		for b := range first {
			m.two.RankOne(m.two, pairs.At(a, b), first[a], first[b])
		}
	}
	m.square = m.one.Trace()
	m.one.RankOne(m.one, -1, m.mean, m.mean)
	m.two.RankOne(m.two, -1, m.mean, m.mean)
	m.mean.AddVec(m.mean, exact)
	return m
}

// excess is ⟨x + aaᵀ, y + bbᵀ⟩ − (a·b)².
func excess(x *mat.Dense, a *mat.VecDense, y *mat.Dense, b *mat.VecDense) float64 {
	return floats.Dot(x.RawMatrix().Data, y.RawMatrix().Data) + mat.Inner(b, x, b) + mat.Inner(a, y, a)
}

// pairs returns the law of the lengths of two different walkers, picked at random.
func (e enumeration) pairs() *mat.Dense {
	m := e.walks.Count
	pairs := mat.NewDense(e.depth+1, e.depth+1, nil)
	for k := range m {
		for l := range m {
			if k != l || m == 1 {
				pairs.Add(pairs, e.joint(k, l))
			}
		}
	}
	pairs.Scale(1/mat.Sum(pairs), pairs)
	return pairs
}

func (e enumeration) check(t *rapid.T, tol float64) {
	m, n, pairs := e.walks.Count, e.u.Len(), e.pairs()
	near := func(what string, got, want, scale float64) {
		if ok := math.Abs(got-want) <= tol*scale; !ok {
			t.Fatalf("%s: theory has %.12g, and enumeration %.12g", what, got, want)
		}
	}
	var all []moments
	for i := range n {
		all = append(all, e.moments(i, pairs))
	}
	one, two := 1/float64(m), 1-1/float64(m)
	var variances, norm, roundings float64
	rounding := 1e-14 / tol
	for i, x := range all {
		near("diagonal bias", tu.Must(e.model.DiagonalBias(t.Context(), i)), one*x.one.Trace()+two*x.two.Trace(), x.one.Trace()+rounding*x.square)
		change := tu.Must(e.model.CovarianceChange(t.Context(), i))
		for at, got := range change.RawMatrix().Data {
			near("the change in the covariance", got, two*x.two.RawMatrix().Data[at], x.one.Trace()+rounding*x.square)
		}
		for j, y := range all {
			want := theory.Variance{
				SameSame:           one * one * excess(x.one, x.mean, y.one, y.mean),
				DifferentDifferent: two * two * excess(x.two, x.mean, y.two, y.mean),
				SameDifferent:      one * two * (excess(x.one, x.mean, y.two, y.mean) + excess(x.two, x.mean, y.one, y.mean)),
			}
			got, at, k := tu.Must(e.model.Entry(t.Context(), i, j)), fmt.Sprintf(" of (%d, %d)", i, j), mat.Dot(x.mean, y.mean)
			// Signed terms can cancel, and then rounding goes by the nodes' own variances.
			lost := rounding * (x.square*mat.Dot(y.mean, y.mean) + y.square*mat.Dot(x.mean, x.mean))
			scale := want.SameSame/(one*one) + 1e-7*math.Sqrt(math.Abs(x.one.Trace()*y.one.Trace()))*mat.Dot(x.mean, x.mean) + lost
			near("the mean"+at, got.Kernel, k, math.Abs(k)+1e-5*mat.Dot(x.mean, x.mean))
			near("case 1"+at, got.Coupled.SameSame, want.SameSame, scale)
			near("case 2"+at, got.Coupled.DifferentDifferent, want.DifferentDifferent, scale)
			near("case 3"+at, got.Coupled.SameDifferent, want.SameDifferent, scale)
			want.Total = want.SameSame + want.DifferentDifferent + want.SameDifferent
			near("the variance"+at, got.Coupled.Total, want.Total, scale)
			variances, norm, roundings = variances+want.Total, norm+k*k, roundings+lost
		}
	}
	r := tu.Must(e.model.RelMSE(t.Context(), theory.Thorough))
	near("the squared error", r.Coupled*norm, variances, r.IID*norm+roundings) // The kernel can be 0.
}

// TestEnumeration has no sampling noise. A polynomial kernel ends its walks, so
// the enumeration is complete. For the others, the walks left out weigh 0.02⁸.
func TestEnumeration(t *testing.T) {
	t.Parallel()
	small := []qgrf.Kernel{
		qgrf.Laplacian(0.14, 2), qgrf.Resolvent(0.02, 2), qgrf.Laplacian(0.14, 1), qgrf.Resolvent(0.015, 3),
		qgrf.Diffusion(0.1), qgrf.RandomWalk(50, 3), qgrf.Cosine(0.03),
	}
	polynomials := []qgrf.Kernel{
		qgrf.RandomWalk(2, 4), qgrf.RandomWalk(2, 2), qgrf.RandomWalk(3, 6), qgrf.RandomWalk(2.5, 10),
		qgrf.PowerSeries(0, 0, 1), qgrf.PowerSeries(1, 0, 0, -0.5, 0.2), qgrf.PowerSeries(1, 0.3, -0.1).WithRawWeights(),
	}
	for name, kernels := range map[string][]qgrf.Kernel{"complete": polynomials, "truncated": small} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkFully(t, func(t *rapid.T) {
				c := paperTrial(Graphs(4).Draw(t, "graph"))
				c.Walks = AllWalks().Draw(t, "walks")
				c.Kernel, c.Repel = rapid.SampledFrom(kernels).Draw(t, "kernel"), false
				c.ExactHops = min(c.ExactHops, 2)
				if c.Kernel.Normalised() && rapid.Bool().Draw(t, "natural") {
					c.Transition = qgrf.Natural
				}
				t.Logf("%#v", c.asCase())
				e, tol := enumeration{tu.Must(newSubject(t.Context(), c.asCase())), 8}, 1e-7
				if degree := c.Kernel.Degree(); degree < e.depth {
					e.depth, tol = degree, 1e-9
				}
				e.check(t, tol)
			})
		})
	}
}

// TestGuaranteesHaveTheirProof takes the law of the lengths from the definition of the
// coupling. A guaranteed verdict needs one of the two criteria to hold of that.
func TestGuaranteesHaveTheirProof(t *testing.T) {
	t.Parallel()
	checkFully(t, func(t *rapid.T) {
		c := drawTrial(t, Graphs(4), Kernels(), AllWalks())
		c.Repel, c.Count = false, min(c.Count, 8)
		for range 6 {
			c.Coupling = Couplings().Draw(t, "coupling")
			e := enumeration{tu.Must(newSubject(t.Context(), c.asCase())), min(8, c.Kernel.Degree()-c.ExactHops)}
			for e.depth > 0 && e.model.Survival(e.depth) < 1e-3 { // Later steps would be lost in rounding.
				e.depth--
			}
			if e.depth < 1 || tu.Must(e.model.Verdict(t.Context())).Outcome != theory.Guaranteed {
				continue
			}
			pairs, x := e.pairs(), mat.NewSymDense(e.depth, nil)
			for a := 1; a <= e.depth; a++ {
				for b := a; b <= e.depth; b++ {
					x.SetSym(a-1, b-1, mat.Sum(pairs.Slice(a, e.depth+1, b, e.depth+1))/(e.model.Survival(a)*e.model.Survival(b))-1)
				}
			}
			entrywise := mat.Max(x) < 1e-8 && !c.Graph.Signed() && floats.Min(e.series) >= 0
			if semidefinite := floats.Max(tu.Must(linalg.Eigen(x, nil))) < 1e-7; !semidefinite && (!entrywise || e.model.Semidefinite()) {
				t.Fatalf("%v is guaranteed, and no criterion holds", c.Coupling)
			}
		}
	})
}

// survives returns the probability of a step after the exact hops, given the one before.
func (s *subject) survives(step int) float64 {
	a := step - s.walks.ExactHops
	if s.walks.Geometric() {
		return 1 - s.walks.Halt
	}
	return s.model.Survival(a) / max(s.model.Survival(a-1), 1e-300)
}
