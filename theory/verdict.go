package theory

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/theory/internal/spectrum"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Outcome says how a coupling compares with independent walkers.
type Outcome string

// The outcomes.
const (
	// Guaranteed is proved: no entry is worse, by one of the criteria in
	// docs/theory.md.
	Guaranteed Outcome = "guaranteed"
	// Holds is computed: the exact variance of no entry is worse.
	Holds Outcome = "holds"
	// Equal means that the coupling changes no variance.
	Equal Outcome = "equal"
	// Fails means that the exact variance of some entry is worse.
	Fails Outcome = "fails"
	// InfiniteVariance means that there is nothing to compare.
	InfiniteVariance Outcome = "infinite-variance"
	// Undecided means that the entries are too many, or have no closed form.
	Undecided Outcome = "undecided"
)

// Verdict is an outcome with its reason.
type Verdict struct {
	Outcome Outcome
	Reason  string
	Worse   *Entry // for Fails
}

// Verdict decides whether the coupling is at least as good as independent
// walkers on every entry of the kernel.
func (m *Model) Verdict(ctx context.Context) (Verdict, error) {
	switch {
	case !m.FiniteVariance():
		return Verdict{Outcome: InfiniteVariance, Reason: m.walkers.Stability().Remedy()}, nil
	case m.walkers.Deterministic():
		return Verdict{Outcome: Equal, Reason: "nothing is left to chance, so every variance is zero"}, nil
	case m.repulsion != nil:
		return m.repellingVerdict(ctx)
	case m.noForm != nil:
		return Verdict{ //nolint:nilerr // That is the verdict.
			Outcome: Undecided,
			Reason:  fmt.Sprintf("there is %v, so it can only be measured", m.noForm),
		}, nil
	case m.walkers.Dependence.None:
		return Verdict{Outcome: Equal, Reason: "every two walkers have independent lengths (c = 1), so no variance changes"}, nil
	}
	var obstacle string
	switch negative := m.walkers.Dependence.NonPositive(m.walkers.RandomSteps()); {
	case m.walkers.Dependence.Falling:
		return Verdict{
			Outcome: Guaranteed,
			Reason: "no two walkers survive together more often than independent ones (c <= 1), " +
				"so no entry's variance can rise, whatever the weights and the kernel",
		}, nil
	case m.Semidefinite():
		return Verdict{
			Outcome: Guaranteed,
			Reason:  "the coupling lowers the covariance of every row, so no entry's variance can rise, whatever the weights",
		}, nil
	case !negative && m.walkers.Dependence.Pairs != nil:
		obstacle = fmt.Sprintf("some pairs of walkers have c = %.4g > 1", m.walkers.Dependence.Growth)
	case !negative:
		obstacle = "the lengths are not known to be negatively dependent at every step"
	case m.problem.Graph.Signed():
		obstacle = "some weights are negative"
	case m.walkers.Spec.HasNegativeTerms():
		obstacle = "the kernel's series has negative terms"
	default:
		return Verdict{
			Outcome: Guaranteed,
			Reason: "no weight is negative and no two walkers survive together more often than independent ones, " +
				"so no entry's variance can rise",
		}, nil
	}
	return m.computedVerdict(ctx, obstacle)
}

// Semidefinite reports whether it is proved that the coupling lowers the covariance
// of every row of Φ in the Loewner order. For a coupling of lengths that holds on any graph
// and with any signs, as it does if every c ≤ 1. Repelling needs weights that are not negative.
func (m *Model) Semidefinite() bool {
	if m.repulsion != nil {
		return m.repulsion.Proved()
	}
	return m.noForm == nil && m.walkers.Dependence.Semidefinite(m.walkers.RandomSteps())
}

// repellingVerdict is Verdict for walkers that repel.
func (m *Model) repellingVerdict(ctx context.Context) (Verdict, error) {
	if m.repulsion.Proved() {
		const reason = "no weight is negative, so repelling lowers the covariance of every row, " +
			"and no entry's variance can rise, whatever the kernel"
		return Verdict{Outcome: Guaranteed, Reason: reason}, nil
	}
	var obstacles []string
	if m.problem.Graph.Signed() {
		obstacles = append(obstacles, "some weights are negative, and then repelling can raise a variance")
	}
	if m.repulsion.Open != "" {
		obstacles = append(obstacles, m.repulsion.Open)
	}
	obstacle := strings.Join(obstacles, "; ")
	var suspects [][2]int
	err := m.noForm
	if err == nil {
		suspects, err = m.series().WorstRepelledEntry(ctx)
	}
	if Unavailable(err) {
		return Verdict{Outcome: Undecided, Reason: "the theorem on repelling walks does not apply: " + obstacle}, nil
	} else if err != nil {
		return Verdict{}, err
	}
	return m.verdictOn(ctx, suspects, obstacle, nil)
}

func (m *Model) computedVerdict(ctx context.Context, obstacle string) (Verdict, error) {
	suspects, err := m.series().WorseEntries(ctx)
	if errors.Is(err, ErrTooLarge) && m.problem.Graph.NumNodes() <= spectrum.MaxCompared {
		var s *spectrum.Spectrum
		if s, err = m.fallback(ctx, err); err == nil {
			suspects, err = s.WorseEntries(m.walkers)
		}
	}
	undecided := err
	if errors.Is(err, ErrTooLarge) {
		suspects = m.sampleEntries()
	} else if err != nil {
		return Verdict{}, err
	}
	return m.verdictOn(ctx, suspects, obstacle, undecided)
}

// verdictOn looks closely at the entries that may be worse. Undecided is nil if no other can be.
func (m *Model) verdictOn(ctx context.Context, suspects [][2]int, obstacle string, undecided error) (Verdict, error) {
	for _, at := range suspects {
		e, err := m.Entry(ctx, at[0], at[1])
		if errors.Is(err, ErrTooLarge) {
			undecided = err
			continue
		} else if err != nil {
			return Verdict{}, err
		}
		if iid, coupled := e.IID.Total, e.Coupled.Total; coupled > iid*(1+variance.RiseRounding) {
			return Verdict{Fails, fmt.Sprintf("%s, and entry (%s, %s) has variance %.6g, against %.6g with iid walkers",
				obstacle, m.problem.Graph.Label(e.I), m.problem.Graph.Label(e.J), coupled, iid), &e}, nil
		}
	}
	if undecided != nil {
		return Verdict{
			Outcome: Undecided,
			Reason:  fmt.Sprintf("%s, so no theorem applies, and the variance of every entry is %v", obstacle, undecided),
		}, nil
	}
	return Verdict{
		Outcome: Holds,
		Reason:  obstacle + ", so no theorem applies, but the exact variance of every entry is no higher than with iid walkers",
	}, nil
}

// The search for a worse entry stops at farthestTried hops, or at mostSeen nodes, so that it stays
// quick on any graph.
const farthestTried, mostSeen = 32, 1e5

// sampleEntries returns a few entries at growing distances, where a coupling
// with c > 1 fails if it fails badly. Other couplings give no such lead.
func (m *Model) sampleEntries() (entries [][2]int) {
	if m.walkers.Dependence.Growth == 1 && !m.walkers.Dependence.Slow {
		return nil
	}
	root := 0
	for m.problem.Graph.Degree(root) == 0 {
		root++
	}
	seen := map[int]bool{root: true}
	level := []int{root}
	for distance := 0; len(level) > 0 && distance <= farthestTried && len(seen) < mostSeen; distance++ {
		if distance&(distance-1) == 0 {
			entries = append(entries, [2]int{root, level[0]})
		}
		var next []int
		for _, x := range level {
			for y := range m.problem.Graph.Neighbours(x) {
				if !seen[y] {
					seen[y], next = true, append(next, y)
				}
			}
		}
		level = next
	}
	return entries
}
