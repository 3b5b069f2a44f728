package props

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// These tests hold each check to its tolerance from both sides. A check of exact figures
// otherwise meets only cases that pass, and could be loose unnoticed.

// allowsJust fails unless a check passes a change a little below a size, and no change a little above it.
func allowsJust(t *testing.T, what string, size float64, passes func(change float64) bool) {
	t.Helper()
	if below, above := passes(0.97*size), passes(1.03*size); !below || above {
		t.Errorf("%s: just below %g passes is %v, and just above is %v", what, size, below, above)
	}
}

func TestFiguresMustAgree(t *testing.T) {
	t.Parallel()
	const floor = 1e-12
	figures := func(bound float64) exactFigures {
		entry := theory.Entry{Kernel: 5, Bound: bound}
		entry.IID.Total = 700
		small := entry
		small.Kernel = 0
		return exactFigures{theory.RelMSE{IID: 3, Bound: bound / 100}, []theory.Entry{entry, small}}
	}
	for what, c := range map[string]struct {
		field func(*exactFigures) *float64
		size  float64
	}{
		"the iid error":     {func(f *exactFigures) *float64 { return &f.IID }, 3e-7},
		"the coupled error": {func(f *exactFigures) *float64 { return &f.Coupled }, 1e-12 + 3e-13},
		"an entry":          {func(f *exactFigures) *float64 { return &f.entries[1].Kernel }, 5e-10},
		"its iid variance":  {func(f *exactFigures) *float64 { return &f.entries[1].IID.Total }, 7e-5},
		"its variance":      {func(f *exactFigures) *float64 { return &f.entries[1].Coupled.Total }, 75*floor + 7e-11 + 1e-10},
	} {
		allowsJust(t, what, c.size, func(change float64) bool {
			other := figures(6e-11)
			*c.field(&other) += change
			return figures(4e-11).agree(other, floor) == nil
		})
	}

	// Errors from sampled columns are not compared.
	one, other := figures(0), figures(0)
	one.Sampled, other.Sampled, other.Coupled = 16, 16, 1
	if err := one.agree(other, floor); err != nil {
		t.Error(err)
	}
}

func TestTheoremsAllowOnlyRounding(t *testing.T) {
	t.Parallel()
	allowsJust(t, "a rise", 3e-7, func(change float64) bool { return !contradicts(theory.Guaranteed, 3, 3+change) })
	allowsJust(t, "a fall", 3e-7, func(change float64) bool { return !contradicts(theory.Equal, 3, 3-change) })

	allowsJust(t, "saving more than the ceiling", 6e-9, func(change float64) bool {
		own := theory.RelMSE{IID: 3, Coupled: 2 - change, Bound: 1e-9}
		return underCeiling(own, theory.RelMSE{IID: 3, Coupled: 2, Bound: 2e-9}) == nil
	})
	allowsJust(t, "a ceiling that loses", 3e-9, func(change float64) bool {
		return underCeiling(theory.RelMSE{IID: 3, Coupled: 4}, theory.RelMSE{IID: 3, Coupled: 3 + change}) == nil
	})

	e := theory.Entry{Bound: 0.5}
	e.IID.Total, e.Coupled.Total = 30, 20
	tu.Near(t, "the most variance", mostVariance(e, 0.1), 23.5, 1e-12)
}

func TestMeansAllowOnlyRounding(t *testing.T) {
	t.Parallel()
	for change, passes := range map[float64]bool{4e-12: true, 2e-11: false} {
		if err := checkMean("x", slices.Repeat([]float64{5 + change}, 1000), 5, 0); (err == nil) != passes {
			t.Errorf("a mean with no variance is off by %g: %v", change, err)
		}
	}
	tu.Near(t, "a mean square", withRounding(3, 0), 3.000003, 1e-12)
	tu.Near(t, "that of no error", withRounding(0, 5), 25e-26, 1e-12)
	tu.Near(t, "that of nothing", withRounding(0, 0), 1e-280, 1e-12)
	s := subjectOn(t, "path:2", qgrf.DefaultKernel(), qgrf.PaperWalks())
	if err := s.checkSquares("x", slices.Repeat([]float64{1e-27}, 1000), 0, 0, 5, func() float64 { return 0 }); err != nil {
		t.Errorf("rounding is called a variance: %v", err)
	}
	tu.WantError(t, checkShare("x", 900, 1000, 0.5), "x is 0.9 over 1000 samples")
}

// TestConditionalVariance has independent partners, so the law is geometric whatever is given.
func TestConditionalVariance(t *testing.T) {
	t.Parallel()
	const p = 0.02
	law := tu.Must(theory.NewPair(p, p*(1-p)))
	tu.Near(t, "the variance", conditionalVariance(law, p, 4), (1-p)/(p*p), 1e-9)
}

// TestSquaredMissesCountEveryNode has rows that deposit nothing, so each misses the whole mean.
func TestSquaredMissesCountEveryNode(t *testing.T) {
	t.Parallel()
	s := subjectOn(t, "path:4", qgrf.Laplacian(0.1, 2), qgrf.PaperWalks())
	s.sampler, s.Samples = idle{}, 2
	// An entry is left out if its square is below a quarter of 1e-12 of the size.
	const size = 1e-6
	for small, want := range map[float64]float64{6e-10: 1e-16 + 36e-20, 4e-10: 1e-16} {
		squares := tu.Must(s.squaredMisses(t.Context(), 0, []float64{1e-8, small, 0, 0}, size))
		tu.Near(t, "the squared miss", squares[1], want, 1e-12)
	}
}

// TestEntriesTakeAQuarterOfTheSamples has a sampler that deposits nothing, so that each check speaks.
func TestEntriesTakeAQuarterOfTheSamples(t *testing.T) {
	t.Parallel()
	c := paperTrial(graphs.Karate())
	c.samples, c.Repel = 2000, true
	s := tu.Must(newSubject(t.Context(), c.with(idle{})))
	tu.WantError(t, Repelling(t.Context(), s.Case), "over 2000 samples", "over 500 samples")
}

func TestCasesAreCountedByRange(t *testing.T) {
	var counts tally
	for k, err := range map[qgrf.Kernel]error{
		qgrf.Laplacian(1, 2): nil, qgrf.Diffusion(1): ErrNotApplicable, qgrf.Laplacian(1.01, 2): nil, qgrf.Laplacian(2.5, 2): nil,
		qgrf.Laplacian(2.51, 2): ErrCannotTell, qgrf.Diffusion(20): ErrCannotTell,
	} {
		counts.add(k, err)
	}
	const want = "\nshort range, as σ ≤ 1: 1 passed; the check did not apply to 1\nmiddle range, as σ ≤ 2.5: 2 passed\n" +
		"long range: 0 passed, and 2 were NOT JUDGED"
	if got := counts.String(); !strings.HasPrefix(got, want) {
		t.Errorf("got %s", got)
	}
}

// TestTwoRowsMayAgreeByChance has Hoeffding's threshold by hand. Two of ten rows are compared, in
// one of 3 scores and at one of 4 lags.
func TestTwoRowsMayAgreeByChance(t *testing.T) {
	const rows, rounds, tests = 10, 10_000, 3 * 4 * 10 * 10
	verdict := func(lead float64) error { // of the rounds that agree over those that do not
		b := &block{unit: "ensemble", rowsApart: true, rows: rows}
		for score := range b.signs {
			b.signs[score] = slices.Repeat([][]int8{make([]int8, rounds)}, blockEnsembles*rows)
		}
		agreeing := int(rounds+lead) / 2
		b.signs[byChoices][0] = slices.Repeat([]int8{1}, rounds)
		b.signs[byChoices][1] = slices.Concat(slices.Repeat([]int8{1}, agreeing), slices.Repeat([]int8{-1}, rounds-agreeing))
		return b.findDependence(strconv.Itoa)
	}
	threshold := math.Sqrt(2 * rounds * math.Log(2*tests/FalseAlarm))
	allowsJust(t, "the agreement of two rows", threshold, func(lead float64) bool {
		return !strings.Contains(fmt.Sprint(verdict(lead)), "row 0 and row 1")
	})
	tu.WantError(t, verdict(0.4*rounds), "row 0 and row 1 of the same ensemble", "neighbours they choose 70% of the time")
}
