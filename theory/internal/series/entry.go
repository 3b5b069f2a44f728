package series

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Entry returns one between two nodes of a component, accurate relative to itself.
func (m *Moments) Entry(ctx context.Context, i, j int) (variance.Entry, error) {
	e, err := m.unrepelledEntry(ctx, i, j)
	if err != nil || m.Repulsion == nil {
		return e, err
	}
	return m.repelledEntry(ctx, i, j, e)
}

func (m *Moments) unrepelledEntry(ctx context.Context, i, j int) (variance.Entry, error) {
	n, tol := m.U.Len(), 1e-11
	neighbours, _ := m.U.Row(i)
	lone := len(neighbours) == 1 && m.Graph.Degree(int(neighbours[0])) == 1
	if lone {
		tol *= m.Rho * m.Rho
	}
	r, err := m.reachOf(ctx, j, []int{i}, tol, m.depthLimit())
	if err != nil {
		return variance.Entry{}, err
	}
	if err := variance.CheckVectors(4*(r.depth+1), n); err != nil {
		return variance.Entry{}, err
	}
	wi, err := m.weights(ctx, linalg.Unit(n, i), r.depth, r.layers)
	if err != nil {
		return variance.Entry{}, err
	}
	wj, err := m.weights(ctx, linalg.Unit(n, j), r.depth, r.layers)
	if err != nil {
		return variance.Entry{}, err
	}
	pj := powers(m.U, j, r.depth)
	c := m.coefficients(r.depth)
	gamma := hankel(pj, i)
	self := selfAgainstPowers(wi, pj)
	self.Add(self, selfAgainstPowers(wj, powers(m.U, i, r.depth)))
	// The product of X at i and X′ at j is ⟨X, Γ·X′·Γ⟩.
	var random, change mat.Dense
	random.Product(gamma, c.random, gamma)
	change.Product(gamma, c.change, gamma)

	// One walker has the second moment mean + A − random, with weight 1/m. Two
	// have mean + change/pairs, with weight pairs = 1 − 1/m.
	one := 1 / m.Count
	pairs := 1 - one
	selfMean := variance.Inner(c.mean, self) - 2*variance.Inner(c.mean, &random)
	changeMean := 2 * variance.Inner(c.mean, &change)
	selfSelf, bound, err := m.selfProduct(ctx, wi, wj, math.Abs(selfMean)/one)
	if err != nil {
		return variance.Entry{}, err
	}
	e := variance.Entry{I: i, J: j, Kernel: variance.Inner(c.mean, gamma), Bound: bound * one * one}
	e.IID.SameSame = one * one * (selfSelf - variance.Inner(c.random, self) + variance.Inner(c.random, &random) + selfMean)
	e.IID.SameDifferent = one * pairs * selfMean
	e.Coupled = e.IID
	e.Coupled.SameDifferent += one * (variance.Inner(c.change, self) - 2*variance.Inner(c.random, &change) + changeMean)
	e.Coupled.DifferentDifferent = variance.Inner(c.change, &change) + pairs*changeMean
	e.AddUp()
	if lone && e.Coupled.Total < 1e-5*e.Coupled.SameSame {
		e.Coupled.Total = m.loneEdgeVariance(c, gamma)
	}
	return e, variance.CheckFinite(e.IID.Total, e.Coupled.Total)
}

// loneEdgeVariance is for a component that is a single edge. There a walker has
// no choice, and a coupling can remove all chance from the first step, so the
// cases cancel. But A is then a sum over uₛ·uₜᵀ too, and the coefficients cancel
// before they meet any power of U. They grow as (1−p)⁻ˢ, so the series is long
// enough only at the small ρ(Q) at which the cases do cancel.
func (m *Moments) loneEdgeVariance(c coefficients, gamma *mat.Dense) float64 {
	var covariance, product mat.Dense
	covariance.Apply(func(s, t int, change float64) float64 {
		alone := 1/max(m.Survival(min(s, t)-m.Walks.ExactHops), 1e-300) - 1
		return change + c.random.At(s, t)*alone/m.Count
	}, c.change)
	product.Product(gamma, &covariance, gamma)
	return max(0, variance.Inner(&covariance, &product)+2*variance.Inner(c.mean, &product))
}
