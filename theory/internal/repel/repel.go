// Package repel has what repelling does to the variance. See "Repelling walks" in docs/theory.md.
//
// Repelling walkers that stand on one node at one step are dealt its arcs from one
// shuffled deck. With uniform steps from a node x of degree d, whose row of U is uₓ, let
//
//	Σₓ = d·diag(uₓ²) − uₓ·uₓᵀ,  which is positive semidefinite, and
//	Hₛ = Σⱼ f_{s+j}·Uʲ,         which a unit load after s steps expects to deposit.
//
// If aₛ(x) is the mean of the sum of ℓₖ·ℓₗ/m² over the ordered pairs of walkers that share
// a deck at x after s steps, then repelling changes the covariance of a row by
//
//	Δ = −Σₛ Hₛ₊₁·S(aₛ)·Hₛ₊₁,  where S(a) = Σₓ a(x)·Σₓ/(dₓ − 1).
//
// The file repel.go says when that applies, meetings.go finds the aₛ, and change.go applies Δ.
package repel

import (
	"fmt"

	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// Repulsion is what is known of some repelling walks.
type Repulsion struct {
	*walkers.Walkers
	// Open, unless it is empty, says why the formula for Δ does not apply.
	Open string
	// paired is true for antithetic pairs at p = 1/2, and false for independent lengths.
	paired bool
	// FirstOnly leaves out the steps after the first. If U ≥ 0 that overstates the covariance.
	FirstOnly bool
}

// Of returns nil unless the walkers repel.
func Of(w *walkers.Walkers) *Repulsion {
	if !w.Walks.Repel || w.Walks.Count == 1 {
		return nil
	}
	m := &Repulsion{Walkers: w, FirstOnly: w.Spec.Degree() == 1}
	m.paired = m.halvesAtFirstStep()
	switch {
	case w.Steps != walkmat.Uniform:
		m.Open = "the steps are weighted, and the proof needs uniform ones"
	case !m.paired && !w.Dependence.None:
		m.Open = fmt.Sprintf("the lengths are %v, and the proof needs iid ones or antithetic pairs at p = 0.5", w.Walks.Coupling)
	}
	return m
}

// NoForm returns why the variance has no closed form, or nil.
func (m *Repulsion) NoForm() error {
	if m.Open != "" {
		return fmt.Errorf("%w of these repelling walks: %s", variance.ErrNoClosedForm, m.Open)
	}
	if !m.FirstOnly && !m.sharesOneDeck() {
		return fmt.Errorf("%w of repelling walkers that can outnumber a node's neighbours", variance.ErrNoClosedForm)
	}
	return nil
}

// halvesAtFirstStep reports whether exactly one walker of each pair takes a step, after
// which they are all independent.
func (m *Repulsion) halvesAtFirstStep() bool {
	if !m.Walks.Geometric() || m.Walks.Halt != 0.5 {
		return false
	}
	o, isOffset := qgrf.AsOffset(m.Walks.Coupling, 0.5)
	if isOffset {
		return o.Delta == 0.5 && min(o.Group, m.Walks.Count) == 2
	}
	return m.Walks.Coupling == qgrf.Mirrored{}
}

// sharesOneDeck reports whether the walkers that meet always fit in one deck. A node of
// degree 1 leaves no choice, so it does not count.
func (m *Repulsion) sharesOneDeck() bool {
	meeting := m.Walks.Count
	if m.paired {
		meeting = (meeting + 1) / 2
	}
	for x := range m.U.Len() {
		if degree := m.Graph.Degree(x); degree > 1 && degree < meeting {
			return false
		}
	}
	return true
}

// Proved reports whether the walkers repel, and the theorem covers them.
func (m *Repulsion) Proved() bool {
	return m != nil && m.Open == "" && !m.Graph.Signed()
}

// WithoutRounding returns 0 for a variance that is only what rounding left of the independent
// one. Repelling can remove all of it, as when each arc gets one walker for certain.
func (m *Repulsion) WithoutRounding(coupled, independent float64) float64 {
	if m != nil && coupled < 1e-13*independent {
		return 0
	}
	return coupled
}

const width = walkers.Width
