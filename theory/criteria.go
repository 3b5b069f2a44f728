package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A coupling changes the covariance of φ(i) by Σ X(s,t)·fₛ·fₜ·uₛ·uₜᵀ. Two criteria on
// X prove that no variance rises, and neither contains the other:
//
//   - X is negative semidefinite. The covariance then falls in the Loewner order,
//     whatever the signs of U and of the fₛ.
//   - No entry of X is positive, and U and the fₛ are non-negative.
//
// X is infinite, so they are decided only where its rows come to repeat, or the
// kernel's series ends.

const (
	// maxSettled is the most rows of X that are examined.
	maxSettled = 2000
	// excessRounding is the error in an entry of X, which is of the size of 1.
	excessRounding = 1e-14
)

// examined returns how many rows of X decide the criteria, or never.
func (m *Model) examined() int {
	rows := never
	if m.dependence.settles != nil {
		rows = m.dependence.settles()
	}
	if steps := m.spec.Degree() - m.walks.ExactHops; steps <= maxSettled {
		rows = min(rows, steps)
	}
	return rows
}

// nonPositive reports whether it is proved that no entry of X is positive.
func (m *Model) nonPositive() bool {
	rows := m.examined()
	if m.dependence.negative || rows == never {
		return m.dependence.negative
	}
	for a := 1; a <= rows; a++ {
		for b := a; b <= rows; b++ {
			if below := m.dependence.excess(a, b) <= excessRounding; !below {
				return false
			}
		}
	}
	return true
}

// Semidefinite reports whether it is proved that the coupling lowers the covariance
// of every row of Φ in the Loewner order. For a coupling of lengths that holds on any graph
// and with any signs, as it does if every c ≤ 1. Repelling needs weights that are not negative.
func (m *Model) Semidefinite() bool {
	if m.repulsion != nil {
		return m.repellingIsProved()
	}
	if m.noForm != nil || m.dependence.semidefinite {
		return m.noForm == nil
	}
	rows := m.examined()
	if rows < 1 || rows == never {
		return rows < 1
	}
	// Second differences are congruent to X, and turn repeated rows into zero ones.
	x := func(a, b int) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return m.dependence.excess(a, b)
	}
	falls := func(a, b int) float64 { return x(a, b+1) + x(a+1, b) - x(a, b) - x(a+1, b+1) }
	var kept []int
	for a := range rows {
		if falls(a, a) > 4*excessRounding {
			kept = append(kept, a)
			continue
		}
		for b := range rows {
			if zero := math.Abs(falls(a, b)) <= 4*excessRounding; !zero {
				return false
			}
		}
	}
	if len(kept) == 0 {
		return true
	}
	// What is left must be definite by more than rounding could account for.
	rest := mat.NewSymDense(len(kept), nil)
	for k, a := range kept {
		for l, b := range kept[:k] {
			rest.SetSym(k, l, falls(a, b))
		}
		rest.SetSym(k, k, falls(a, a)*(1-1e-9)-4*excessRounding)
	}
	return new(mat.Cholesky).Factorize(rest)
}

// CovarianceChange returns what the coupling adds to the covariance of φ(i). It is
// an error if the graph has more than MaxSpectrum nodes.
func (m *Model) CovarianceChange(ctx context.Context, i int) (*mat.Dense, error) {
	if err := cmp.Or(checkNodes(m.graph, i), m.hasVariance()); err != nil {
		return nil, err
	}
	n := m.u.Len()
	if n > MaxSpectrum {
		return nil, fmt.Errorf("%w: a covariance is limited to %d nodes, and the graph has %d", ErrTooLarge, MaxSpectrum, n)
	}
	if m.deterministic() || m.graph.Degree(i) == 0 {
		return mat.NewDense(n, n, nil), nil
	}
	r, err := m.reachOf(ctx, i, []int{i}, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return nil, err
	}
	return m.covarianceChange(ctx, i, r.depth)
}

// covarianceChange is CovarianceChange with terms to the given depth.
func (m *Model) covarianceChange(ctx context.Context, i, depth int) (_ *mat.Dense, err error) {
	var repelled *mat.Dense
	if m.repulsion != nil { // It goes first, since it refuses a graph that is too large.
		if repelled, err = m.repelledChange(ctx, i, depth); err != nil {
			return nil, err
		}
	}
	p := powers(m.u, i, depth)
	change := new(mat.Dense)
	change.Product(p.T(), m.coefficients(depth).change, p)
	if repelled != nil {
		change.Add(change, repelled)
	}
	return change, checkFinite(change.RawMatrix().Data...)
}

// Ceiling is RelMSE with, as Coupled, an error that no coupling of lengths can get
// below while directions stay independent. Its Saving is the most that one can save.
//
// The covariance of φ(i) is the mean of that given the lengths, which no coupling
// changes, plus that of the mean given the lengths. This leaves out the second.
func (m *Model) Ceiling(ctx context.Context, budget float64) (RelMSE, error) {
	best := *m
	best.walks = m.walks.Independent()
	best.repulsion, best.noLaw, best.noForm = nil, nil, nil
	best.dependence = ceilingDependence(m.lengths, m.count)
	return best.RelMSE(ctx, budget)
}
