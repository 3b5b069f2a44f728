package theory

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/qgrf"
)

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
// docs/theory.md has the proof. This file says when it applies, meetings.go finds the
// aₛ, and repulsion.go applies Δ.

// repulsion is what is known of some repelling walks.
type repulsion struct {
	// open, unless it is empty, says why the formula for Δ does not apply.
	open string
	// paired is true for antithetic pairs at p = 1/2, and false for independent lengths.
	paired bool
	// firstOnly leaves out the steps after the first. If U ≥ 0 that overstates the covariance.
	firstOnly bool
}

// setRepulsion decides whether the variance has a closed form.
func (m *Model) setRepulsion() {
	m.repulsion, m.noForm = nil, m.noLaw
	if !m.walks.Repel || m.walks.Count == 1 {
		return
	}
	r := &repulsion{paired: m.halvesAtFirstStep(), firstOnly: m.spec.Degree() == 1}
	m.repulsion = r
	switch {
	case m.walks.Transition != qgrf.Uniform:
		r.open = "the steps are weighted, and the proof needs uniform ones"
	case !r.paired && !m.dependence.none:
		r.open = fmt.Sprintf("the lengths are %v, and the proof needs iid ones or antithetic pairs at p = 0.5", m.walks.Coupling)
	}
	if r.open != "" {
		m.noForm = fmt.Errorf("%w of these repelling walks: %s", ErrNoClosedForm, r.open)
	} else if !r.firstOnly && !m.sharesOneDeck() {
		m.noForm = fmt.Errorf("%w of repelling walkers that can outnumber a node's neighbours", ErrNoClosedForm)
	}
}

// halvesAtFirstStep reports whether exactly one walker of each pair takes a step, after
// which they are all independent.
func (m *Model) halvesAtFirstStep() bool {
	if !m.walks.Geometric() || m.walks.Halt != 0.5 {
		return false
	}
	o, isOffset := qgrf.AsOffset(m.walks.Coupling, 0.5)
	if isOffset {
		return o.Delta == 0.5 && min(o.Group, m.walks.Count) == 2
	}
	return m.walks.Coupling == qgrf.Mirrored{}
}

// sharesOneDeck reports whether the walkers that meet always fit in one deck. A node of
// degree 1 leaves no choice, so it does not count.
func (m *Model) sharesOneDeck() bool {
	walkers := m.walks.Count
	if m.repulsion.paired {
		walkers = (walkers + 1) / 2
	}
	for x := range m.u.Len() {
		if degree := m.graph.Degree(x); degree > 1 && degree < walkers {
			return false
		}
	}
	return true
}

// repellingIsProved reports whether the walkers repel, and the theorem covers them.
func (m *Model) repellingIsProved() bool {
	return m.repulsion != nil && m.repulsion.open == "" && !m.graph.Signed()
}

// AtMost returns a model whose Coupled figures are upper bounds for repelling walks: on
// the error, on the variance of each entry, and on each covariance in the Loewner order.
// It counts the repelling of the first step alone, so it costs little more than a model
// of independent walkers.
//
// The error wraps ErrNoClosedForm unless the walkers repel with uniform steps, no weight
// is negative, and the lengths are iid or antithetic at p = 1/2.
func (m *Model) AtMost() (*Model, error) {
	if !m.repellingIsProved() {
		return nil, fmt.Errorf("%w, and no bound, unless the theorem on repelling walks applies", ErrNoClosedForm)
	}
	bound := *m
	bound.repulsion = &repulsion{paired: m.repulsion.paired, firstOnly: true}
	bound.noForm = nil
	return &bound, nil
}

// maxRepelledEntries is the most nodes on which every entry of repelling walks is compared.
// That takes N⁴ steps, and N³ numbers.
const maxRepelledEntries = 100

// repellingVerdict is Verdict for walkers that repel.
func (m *Model) repellingVerdict(ctx context.Context) (Verdict, error) {
	if m.repellingIsProved() {
		const reason = "no weight is negative, so repelling lowers the covariance of every row, " +
			"and no entry's variance can rise, whatever the kernel"
		return Verdict{Outcome: Guaranteed, Reason: reason}, nil
	}
	var obstacles []string
	if m.graph.Signed() {
		obstacles = append(obstacles, "some weights are negative, and then repelling can raise a variance")
	}
	if m.repulsion.open != "" {
		obstacles = append(obstacles, m.repulsion.open)
	}
	obstacle := strings.Join(obstacles, "; ")
	suspects, err := m.worstRepelledEntry(ctx)
	if Unavailable(err) {
		return Verdict{Outcome: Undecided, Reason: "the theorem on repelling walks does not apply: " + obstacle}, nil
	} else if err != nil {
		return Verdict{}, err
	}
	return m.verdictOn(ctx, suspects, obstacle, nil)
}

// worstRepelledEntry returns the entry whose variance is raised most, or none.
func (m *Model) worstRepelledEntry(ctx context.Context) (worst [][2]int, err error) {
	n := m.u.Len()
	if m.noForm != nil || n > maxRepelledEntries {
		return nil, cmp.Or(m.noForm, ErrTooLarge)
	}
	component, sizes := m.graph.Components()
	members := make([][]int, len(sizes))
	for i, c := range component {
		members[c] = append(members[c], i)
	}
	rows := make([]rowMoments, n)
	most := 1 + riseRounding
	for i := range n {
		if m.graph.Degree(i) == 0 {
			continue
		}
		if rows[i], err = m.rowMoments(ctx, i, members[component[i]]); err != nil {
			return nil, err
		}
		for _, j := range members[component[i]] {
			if j > i {
				break
			}
			e := entryOf(rows[i], rows[j], m.count)
			if ratio := e.Coupled.Total / e.IID.Total; ratio > most {
				worst, most = [][2]int{{j, i}}, ratio
			}
		}
	}
	return worst, nil
}

// withoutRounding returns 0 for a variance that is only what rounding left of the independent
// one. Repelling can remove all of it, as when each arc gets one walker for certain.
func (m *Model) withoutRounding(variance, independent float64) float64 {
	if m.repulsion != nil && variance < 1e-13*independent {
		return 0
	}
	return variance
}
