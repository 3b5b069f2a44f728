package props

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func subjectOn(t *testing.T, graph string, k qgrf.Kernel, e qgrf.Estimator) *subject {
	t.Helper()
	return tu.Must(newSubject(t.Context(), CaseOf(qgrf.Problem{Graph: graphtest.Named(graph), Kernel: k, Threads: 1}, e)))
}

// listedNorm lists every walk of a finite series, and sums the Lq norms of its steps' deposits.
func listedNorm(s *subject, q float64, i int, w []float64) (sum float64) {
	moments := make([]float64, s.last+1)
	var walk func(x, step int, load, probability float64)
	walk = func(x, step int, load, probability float64) {
		if step > s.walks.ExactHops {
			reached := s.model.Survival(step - s.walks.ExactHops)
			deposit := w[x] * s.series[step] * load / reached
			moments[step] += probability * reached * math.Pow(math.Abs(deposit), q)
		}
		if step < s.last {
			enumeration{subject: s}.steps(x, func(y int, u, chance float64) {
				walk(y, step+1, load*u/chance, probability*chance)
			})
		}
	}
	walk(i, 0, 1, 1)
	for _, moment := range moments {
		sum += math.Pow(moment, 1/q)
	}
	return sum
}

func TestNormsAreThoseOfListedWalks(t *testing.T) {
	t.Parallel()
	w := []float64{0.5, -2, 3, 0.25, 1.5}
	for _, walks := range []qgrf.Walks{
		{Halt: 0.3},
		{Halt: 0.6, Transition: qgrf.Weighted, ExactHops: 1},
		{AutoHalt: true, ExactHops: 1},
	} {
		walks.Count, walks.Coupling = 4, qgrf.IID{}
		s := subjectOn(t, "kite", qgrf.PowerSeries(1, 0.8, -0.5, 0.3, 0.1), walks)
		for _, q := range []float64{1, 2, 4} {
			tu.Near(t, "the norm", s.norms.Of(q, 1, w), 1.001*listedNorm(s, q, 1, w), 1e-12)
		}

		// A millionth of the whole is added for steps that were left out.
		left := 1e-6 * listedNorm(s, 2, 1, ones(5))
		entries, sums := s.norms.Squares(1, w)
		tu.Near(t, "the norm of the sum", sums[0], listedNorm(s, 2, 1, w)+3*left, 1e-12)
		for x, got := range entries {
			unit := make([]float64, 5)
			unit[x] = 1
			tu.Near(t, "the norm of an entry", got, listedNorm(s, 2, 1, unit)+left, 1e-12)
		}
	}
}

// TestNormsOfAnEndlessSeries has two nodes, where step t has the norm rᵗ/2 with r = (1−p)^(1/q−1)/2.
func TestNormsOfAnEndlessSeries(t *testing.T) {
	t.Parallel()
	s := subjectOn(t, "path:2", qgrf.Laplacian(1, 2), qgrf.Walks{Halt: 0.55, Count: 1, Coupling: qgrf.IID{}})
	for _, q := range []float64{1, 2, 4} {
		r := math.Pow(0.45, 1/q-1) / 2
		tu.Near(t, "the norm", s.norms.Of(q, 0, ones(2)), 1.001*r/(1-r)/2, 1e-7)
	}
	if norm := s.norms.Of(8, 0, ones(2)); !math.IsInf(norm, 1) {
		t.Errorf("a series that diverges has the norm %v", norm)
	}
	if norm := s.norms.Of(2, 0, make([]float64, 2)); !(norm > 0) {
		t.Errorf("the bound %v leaves no room for underflow", norm)
	}
}

func TestFourthMomentsOfAnEntry(t *testing.T) {
	t.Parallel()
	const variance = 0.7
	gi, gj := []float64{0.5, 2, 3, 0.25, 1.5}, []float64{1, 0.1, 0, 2, 0.3}
	for _, second := range []float64{0.5, -0.5} {
		s := subjectOn(t, "kite", qgrf.PowerSeries(1, 0.8, second), qgrf.Walks{Halt: 0.5, Count: 6, Coupling: qgrf.Antithetic{}})
		norms := func(i int, w []float64) []float64 {
			return []float64{1.001 * listedNorm(s, 4, i, w), 1.001 * listedNorm(s, 1, i, w)}
		}
		// With one sign the fourth powers add. Otherwise only the norms do.
		order := 4.0
		if second < 0 {
			order = 1
		}
		fourth := math.Pow(floats.Norm(norms(0, gj), order), 4) + math.Pow(floats.Norm(norms(3, gi), order), 4)
		const pairs = 3
		linear := math.Pow(fourth/(pairs*pairs*pairs)+3*variance*variance, 0.25)
		product := floats.Sum(norms(0, ones(5))) * floats.Sum(norms(3, ones(5)))
		tu.Near(t, "the norm of the error", s.errorNorm(0, 3, gi, gj, variance), linear+product, 1e-12)
	}
}

// TestSizesOfASeries has the terms 2⁻ᵏ⁻¹ on two nodes, which a walk visits in turn.
func TestSizesOfASeries(t *testing.T) {
	t.Parallel()
	s := subjectOn(t, "path:2", qgrf.Laplacian(1, 2), qgrf.Thinned{Work: 9})
	if got := s.reach(); got != 39 { // 2⁻³⁹ is the last power above 1e-12.
		t.Errorf("the series reaches step %d", got)
	}
	after := s.sizesAfter(linalg.Unit(s.u.Len(), 0), 2)
	tu.Near(t, "the even steps from 4", after[0], 1.0/24, 1e-9)
	tu.Near(t, "the odd steps from 3", after[1], 1.0/12, 1e-9)
	tu.Near(t, "the deposits after the first", s.randomSize([]float64{0.75, -2}, 0), 2.25, 1e-12)

	// This one has not ended after the longest series, so any node may lack all of it.
	endless := subjectOn(t, "path:2", qgrf.Laplacian(100, 2), qgrf.Thinned{Work: 9})
	gain := 1e4 / (1 + 1e4)
	tu.Near(t, "what is missing", endless.sizesAfter(linalg.Unit(endless.u.Len(), 0), longestSeries-1)[0], gain-math.Pow(gain, longestSeries), 1e-9)
}

func TestObservedVarianceAllowsForTheUnseen(t *testing.T) {
	t.Parallel()
	surprise := 13 * math.Ln10
	for _, c := range []struct {
		samples       []float64
		size, largest float64
	}{
		{[]float64{1, 1, 1, 5}, 0.5, 3},
		{[]float64{5, 5, 5, 1}, 0.5, 3},
		{[]float64{5, 5, 5, 1}, 7, 7},
	} {
		want := 4*3 + surprise*c.largest*c.largest/4
		tu.Near(t, "the variance", observedVariance(c.samples, c.size), want, 1e-12)
	}
}
