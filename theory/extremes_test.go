package theory

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// These tests go to where a tolerance or a table would give out: very many walks, and very long ones.

const manyWalks = 1 << 20

// TestEntriesKeepTheirDigitsWithManyWalks compares the series with the spectrum's closed forms, which cut nothing.
func TestEntriesKeepTheirDigitsWithManyWalks(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.3, Count: manyWalks, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}}
	m := smallModel(t, "path:60", qgrf.Laplacian(0.7, 2), walks)
	spectrum := tu.Must(Factorize(t.Context(), m.graph, m.problem.Kernel))
	e := tu.Must(m.seriesEntry(t.Context(), 30, 31))
	tu.Near(t, "the variance", e.Coupled.Total, tu.Must(spectrum.entry(m, 30, 31)).Coupled.Total, 1e-8)
	if e.Bound > 1e-12*e.IID.Total {
		t.Errorf("the variance is %v, and the columns left out may add %v", e.IID.Total, e.Bound)
	}
}

// TestErrorOfManyWalksFollowsFromFew uses that any variance of m independent walkers is a/m + b/m².
func TestErrorOfManyWalksFollowsFromFew(t *testing.T) {
	for name, variance := range map[string]func(*Model) float64{
		"an entry": func(m *Model) float64 { return tu.Must(m.seriesEntry(t.Context(), 30, 31)).IID.Total },
		"rel_mse":  func(m *Model) float64 { return tu.Must(m.seriesRelMSE(t.Context(), Thorough)).IID },
	} {
		for _, hops := range []int{0, 6} {
			with := func(count int) float64 {
				walks := qgrf.Walks{Halt: 0.3, Count: count, Coupling: qgrf.IID{}, ExactHops: hops}
				return variance(smallModel(t, "path:60", qgrf.Laplacian(0.7, 2), walks))
			}
			a := 4*with(2) - with(1)
			b := with(1) - a
			tu.Near(t, fmt.Sprint(name, " after ", hops, " hops"), with(manyWalks), a/manyWalks+b/manyWalks/manyWalks, 1e-9)
		}
	}
}

// risingLaw has walkers whose chance of lasting together is risingRatio times that of independent ones.
type risingLaw struct{ qgrf.IID }

func risingRatio(a, b int) float64 { return math.Pow(1.2, float64(a)) * (1 + 0.5/float64(1+b-a)) }

func (risingLaw) PairSurvival(p float64, _, a, b int) float64 {
	return math.Pow(1-p, float64(a+b)) * risingRatio(a, b)
}

// TestUsersLawIsContinuedPastUnderflow has p = 1/2, at which the law is not asked beyond a + b = 930.
func TestUsersLawIsContinuedPastUnderflow(t *testing.T) {
	const walkers = 4
	d := givenDependence(risingLaw{}, 0.5, walkers)
	for _, at := range [][2]int{{3, 5}, {400, 401}, {500, 500}, {600, 603}, {2000, 2100}} {
		want := (risingRatio(at[0], at[1]) - 1) * (walkers - 1) / walkers
		tu.Near(t, fmt.Sprint("the excess at ", at), d.excess(at[0], at[1]), want, 1e-10)
	}
	tu.Near(t, "the growth", d.growth, 1.2, 0.01) // It may leave out a constant factor of 10.
}

// TestSkewnessOfAnEndlessSeries is on a cycle, where the sum of a walk's deposits depends only on its length.
func TestSkewnessOfAnEndlessSeries(t *testing.T) {
	const halt, longest = 0.3, 2000
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Laplacian(1, 5), qgrf.Diffusion(6)} {
		m := smallModel(t, "cycle:5", k, qgrf.Walks{Halt: halt, Count: 1, Coupling: qgrf.IID{}})
		f := m.spec.Series(longest)
		var deposits, fourth, sixth float64
		for length := 1; length < longest && f[length] != 0; length++ {
			deposits += f[length] * math.Pow(m.rho/(1-halt), float64(length))
			chance := halt * math.Pow(1-halt, float64(length))
			fourth += chance * math.Pow(deposits, 4)
			sixth += chance * math.Pow(deposits, 6)
		}
		tu.Near(t, k.String(), tu.Must(m.Skewness(t.Context())), sixth/math.Pow(fourth, 1.5), 1e-9)
	}
}

// TestSkewnessOfOneStep has uneven degrees. One step has no history, so the figure is exact.
func TestSkewnessOfOneStep(t *testing.T) {
	const halt = 0.3
	m := smallModel(t, "ba:12:2", qgrf.PowerSeries(0, 1), qgrf.Walks{Halt: halt, Count: 1, Coupling: qgrf.IID{}})
	u := tu.Normalised(m.graph)
	var fourth, sixth float64
	for x := range m.graph.NumNodes() {
		degree := float64(m.graph.Degree(x))
		chance := (1 - halt) / degree
		for _, entry := range mat.Row(nil, x, u) {
			fourth += chance * math.Pow(entry/chance, 4) / 12
			sixth += chance * math.Pow(entry/chance, 6) / 12
		}
	}
	tu.Near(t, "the skewness", tu.Must(m.Skewness(t.Context())), sixth/math.Pow(fourth, 1.5), 1e-10)
}

// TestCriteriaLookOnlyAtStepsThatAreDrawn has two exact hops of a series of five steps.
func TestCriteriaLookOnlyAtStepsThatAreDrawn(t *testing.T) {
	walks := inStep
	walks.ExactHops = 2
	if rows := smallModel(t, "path:3", qgrf.PowerSeries(1, 1, 1, 1, 1, 1), walks).examined(); rows != 3 {
		t.Errorf("%d rows are examined, want 3", rows)
	}
}
