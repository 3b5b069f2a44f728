package theory

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Entry is one entry of the kernel, and the variance of its estimates.
type Entry struct {
	I, J         int
	Kernel       float64
	IID, Coupled Variance
	// Bound is the most that the columns left out of SameSame can add to it.
	// It is negligible unless the graph is huge and ρ(Q) is large.
	Bound float64
}

// Variance is split by the paper's three cases. The square of an estimate is a
// sum over two walkers from i and two from j, and each two are the same walker
// or different ones. Each part is that case's second moment less its share of
// the square of the kernel, so a part can be negative.
type Variance struct {
	Total float64

	SameSame           float64 // case 1, which no coupling of lengths changes
	DifferentDifferent float64 // case 2
	SameDifferent      float64 // case 3
}

// addUp sets the totals from the cases.
func (e *Entry) addUp() {
	for _, v := range []*Variance{&e.IID, &e.Coupled} {
		v.Total = max(0, v.SameSame+v.DifferentDifferent+v.SameDifferent)
	}
}

// Entry returns K(i,j) and the variances of its estimates. The series are summed
// until they are accurate relative to this entry, however small it is.
func (m *Model) Entry(ctx context.Context, i, j int) (Entry, error) {
	if err := checkNodes(m.graph, i, j); err != nil {
		return Entry{}, err
	}
	if err := m.hasVariance(); err != nil {
		return Entry{}, err
	}
	if component, _ := m.graph.Components(); component[i] != component[j] {
		return Entry{I: i, J: j}, nil
	}
	if m.deterministic() || m.graph.Degree(i) == 0 {
		exact, err := NewExact(ctx, m.graph, m.problem.Kernel, m.problem.Threads)
		if err != nil {
			return Entry{}, err
		}
		column := unitVector(m.u.Len(), j)
		err = exact.Entrywise().Apply(ctx, column, column)
		return Entry{I: i, J: j, Kernel: column[i]}, err
	}
	e, err := m.seriesEntry(ctx, i, j)
	if err == nil && m.repulsion != nil {
		return m.repelledEntry(ctx, e)
	} else if err == nil {
		return e, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return Entry{}, err
	}
	return s.entry(m, i, j)
}

func (m *Model) seriesEntry(ctx context.Context, i, j int) (Entry, error) {
	n, tol := m.u.Len(), 1e-11
	neighbours, _ := m.u.Row(i)
	lone := len(neighbours) == 1 && m.graph.Degree(int(neighbours[0])) == 1
	if lone {
		tol *= m.rho * m.rho
	}
	r, err := m.reachOf(ctx, j, []int{i}, tol, m.depthLimit())
	if err != nil {
		return Entry{}, err
	}
	if err := checkVectors(4*(r.depth+1), n); err != nil {
		return Entry{}, err
	}
	wi, err := m.weights(ctx, unitVector(n, i), r.depth, r.layers)
	if err != nil {
		return Entry{}, err
	}
	wj, err := m.weights(ctx, unitVector(n, j), r.depth, r.layers)
	if err != nil {
		return Entry{}, err
	}
	pj := powers(m.u, j, r.depth)
	c := m.coefficients(r.depth)
	gamma := hankel(pj, i)
	self := selfAgainstPowers(wi, pj)
	self.Add(self, selfAgainstPowers(wj, powers(m.u, i, r.depth)))
	// The product of X at i and X′ at j is ⟨X, Γ·X′·Γ⟩.
	var random, change mat.Dense
	random.Product(gamma, c.random, gamma)
	change.Product(gamma, c.change, gamma)

	// One walker has the second moment mean + A − random, with weight 1/m. Two
	// have mean + change/pairs, with weight pairs = 1 − 1/m.
	one := 1 / m.count
	pairs := 1 - one
	selfMean := inner(c.mean, self) - 2*inner(c.mean, &random)
	changeMean := 2 * inner(c.mean, &change)
	selfSelf, bound, err := m.selfProduct(ctx, wi, wj, math.Abs(selfMean)/one)
	if err != nil {
		return Entry{}, err
	}
	e := Entry{I: i, J: j, Kernel: inner(c.mean, gamma), Bound: bound * one * one}
	e.IID.SameSame = one * one * (selfSelf - inner(c.random, self) + inner(c.random, &random) + selfMean)
	e.IID.SameDifferent = one * pairs * selfMean
	e.Coupled = e.IID
	e.Coupled.SameDifferent += one * (inner(c.change, self) - 2*inner(c.random, &change) + changeMean)
	e.Coupled.DifferentDifferent = inner(c.change, &change) + pairs*changeMean
	e.addUp()
	if lone && e.Coupled.Total < 1e-5*e.Coupled.SameSame {
		e.Coupled.Total = m.loneEdgeVariance(c, gamma)
	}
	return e, checkFinite(e.IID.Total, e.Coupled.Total)
}

// loneEdgeVariance is for a component that is a single edge. There a walker has
// no choice, and a coupling can remove all chance from the first step, so the
// cases cancel. But A is then a sum over uₛ·uₜᵀ too, and the coefficients cancel
// before they meet any power of U. They grow as (1−p)⁻ˢ, so the series is long
// enough only at the small ρ(Q) at which the cases do cancel.
func (m *Model) loneEdgeVariance(c coefficients, gamma *mat.Dense) float64 {
	var covariance, product mat.Dense
	covariance.Apply(func(s, t int, change float64) float64 {
		alone := 1/max(m.Survival(min(s, t)-m.walks.ExactHops), 1e-300) - 1
		return change + c.random.At(s, t)*alone/m.count
	}, c.change)
	product.Product(gamma, &covariance, gamma)
	return max(0, inner(&covariance, &product)+2*inner(c.mean, &product))
}
