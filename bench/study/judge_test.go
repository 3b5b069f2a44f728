package study

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func onKarate(sigma float64) qgrf.Problem {
	return qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2), Seed: 1}
}

// lastToAgree bisects between an exact value that agrees with a measurement and one that does not.
func lastToAgree(m Measurement, stdErr, inside, outside float64) float64 {
	for range 50 {
		middle := (inside + outside) / 2
		if m.Agrees(middle, stdErr) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// TestJudgeHasItsLevel finds where a measurement starts to be too high, and asks Student's
// law how often chance gets there.
func TestJudgeHasItsLevel(t *testing.T) {
	for _, c := range []struct {
		trials           int
		stdErr, freedoms float64
	}{
		{10, 0, 9},
		{1000, 0.003, 999},
		{1000, 0.004, 15}, // The exact value's own error now counts.
	} {
		m := Measurement{Mean: 1, StdErr: 0.01, Trials: c.trials}
		errors := (1 - lastToAgree(m, c.stdErr, 1, 0)) / math.Hypot(0.01, c.stdErr)
		chance := distuv.StudentsT{Sigma: 1, Nu: c.freedoms}.Survival(errors)
		tu.Near(t, "the level", chance, 1e-5, 1e-4)
	}
}

// TestJudgeAllowsForSkew inverts Hall's cubic, which is ((1 + a·t)³ − 1)/(3a) + a/2 with a = γ/(3√n), on the low side.
func TestJudgeAllowsForSkew(t *testing.T) {
	m := Measurement{Mean: 2, StdErr: 0.02, Trials: 100, skewness: 1.5}
	plain := (2 - lastToAgree(m, 0, 2, 0)) / 0.02
	highest := lastToAgree(m, 0, 2, 4)
	const a = 0.05
	tu.Near(t, "the quantile", (highest-2)/0.02, (1-math.Cbrt(1-3*a*(plain+a/2)))/a, 1e-6)

	m.skewness = 3.6
	if agrees, whyNot := m.Judge(2, 0); agrees != nil || !strings.Contains(whyNot, "too few") {
		t.Errorf("100 trials with the skewness 3.6 are judged: %q", whyNot)
	}
}

func TestJudgeAllowsForRounding(t *testing.T) {
	for _, c := range []struct {
		mean, exact float64
		want        bool
	}{
		{1 + 5e-10, 1, true},
		{1 - 5e-10, 1, true},
		{1 + 2e-9, 1, false},
		{1 - 2e-9, 1, false},
		{5e-29, 0, true},
		{2e-28, 0, false},
	} {
		m := Measurement{Mean: c.mean, AtLeast: c.mean, Trials: 100}
		if agrees, whyNot := m.Judge(c.exact, 0); agrees == nil || *agrees != c.want {
			t.Errorf("%v against %v is misjudged: %q", c.mean, c.exact, whyNot)
		}
	}
}

func TestLowerBoundAllowsForBothErrors(t *testing.T) {
	squares := slices.Repeat([]float64{3, 4}, 50)
	norms := slices.Repeat([]float64{1, 3}, 50)
	mostNorm := 2 + 10*math.Sqrt(1.0/99)
	want := evidence.LowerBound(squares, 1e-5) / mostNorm

	m := newMeasurement(squares, norms, 34, tails.Trial{Skewness: math.Inf(1)})
	tu.Near(t, "the lower bound", m.AtLeast, want, 1e-12)
	tu.Near(t, "the least value that agrees", lastToAgree(m, 0.05, 10, 0), want-0.5, 1e-6)
}

// TestSkewnessIsTheGreatestKnown has even trials, so that each other source leads in turn.
func TestSkewnessIsTheGreatestKnown(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		nodes     int
		theory    float64
		want      float64
	}{
		{29, 31, 16, 0, 1},
		{29, 31, 16, 2, 2},
		{10, 50, 400, 0, 4.0 / 3 * math.Sqrt(100.0/99)}, // as a gamma law
		{30, 30 + 1e-13, 16, 2, 0},                      // The trials differ only by rounding.
	} {
		squares := slices.Repeat([]float64{c.low, c.high}, 50)
		m := summarise(squares, slices.Repeat([]float64{1000}, 100), c.nodes, tails.Trial{Skewness: c.theory})
		tu.Near(t, "the skewness", m.skewness, c.want, 1e-9)
	}
}

// TestFewCarriersAreDoubted lets some of 100 trials carry all the error. The limit on their
// skewness is 2 + 3·√0.06, which lies between that of 9 and that of 11.
func TestFewCarriersAreDoubted(t *testing.T) {
	for carriers, want := range map[int]bool{9: true, 11: false} {
		squares := make([]float64, 100)
		copy(squares, slices.Repeat([]float64{1}, carriers))
		skewness := stat.Skew(squares, nil)
		m := summarise(squares, slices.Repeat([]float64{1}, 100), 34, tails.Trial{})
		if (m.Unmeasurable != "") != want {
			t.Errorf("%d carriers have the skewness %.3g, and the doubt %q", carriers, skewness, m.Unmeasurable)
		}
	}
}

func TestDoubtSaysHowManyTrialsItTakes(t *testing.T) {
	if unmeasurable := (tails.Trial{Skewness: 5.9}).Unmeasurable(400); unmeasurable != "" {
		t.Errorf("400 trials suffice, but %s", unmeasurable)
	}
	if unmeasurable := (tails.Trial{Skewness: 6.1}).Unmeasurable(400); !strings.Contains(unmeasurable, "some 700 trials to see them: use more trials") {
		t.Errorf("400 trials are too few, but the doubt is %q", unmeasurable)
	}
}

func TestTailsOfATrial(t *testing.T) {
	tailsOn := func(p qgrf.Problem, e qgrf.Estimator) tails.Trial {
		return tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).TrialTails(t.Context()))
	}
	walks := qgrf.PaperWalks()
	for sigma, power := range map[float64]float64{0.3: 1, 1.1: 2} {
		p := onKarate(sigma)
		ofWalk := tu.Must(tu.Must(theory.ModelOf(t.Context(), p, walks)).Skewness(t.Context()))
		ofSide := ofWalk / math.Sqrt(34*8)
		tu.Near(t, "the skewness", tailsOn(p, walks).Skewness, math.Pow(ofSide, power), 1e-12)
	}

	root := onKarate(0.8)
	root.Kernel = qgrf.Laplacian(0.8, 1)
	stitched := tailsOn(onKarate(0.8), qgrf.Stitched{Degree: 2, Of: walks})
	tu.Near(t, "the skewness of a product", stitched.Skewness, tailsOn(root, walks).Skewness, 1e-12)
	if stitched.Known || !tailsOn(root, qgrf.Sparse{Nonzeros: 4}).Known {
		t.Error("the tails of cut rows are known, and those of a product are not")
	}
}

// Agrees reports whether Judge finds nothing against the exact value. That is also so when it cannot tell.
func (m Measurement) Agrees(exact, stdErr float64) bool {
	agrees, _ := m.Judge(exact, stdErr)
	return agrees == nil || *agrees
}
