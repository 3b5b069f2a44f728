package theory

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// These tests call routes that the public functions take only on large or extreme problems.

var inStep = qgrf.Walks{Halt: 0.2, Count: 2, Coupling: qgrf.Offset{Group: 2}}

// These tests call routes that the public functions take only on large or extreme problems.
func smallModel(t *testing.T, name string, k qgrf.Kernel, walks qgrf.Walks) *Model {
	t.Helper()
	return tu.Must(ModelOf(t.Context(), qgrf.Problem{Graph: graphtest.Named(name), Kernel: k}, walks))
}

func TestEqualVariancesDoNotFail(t *testing.T) {
	m := smallModel(t, "path:3", qgrf.Laplacian(0.5, 2), qgrf.PaperWalks().Independent())
	if v := tu.Must(m.verdictOn(t.Context(), [][2]int{{0, 1}}, "", nil)); v.Outcome != Holds {
		t.Errorf("the verdict is %+v", v)
	}
}

func TestEntriesAreTriedAtDoublingDistances(t *testing.T) {
	got := smallModel(t, "path:100", qgrf.Laplacian(0.5, 2), inStep).sampleEntries()
	if want := [][2]int{{0, 0}, {0, 1}, {0, 2}, {0, 4}, {0, 8}, {0, 16}, {0, 32}}; !slices.Equal(got, want) {
		t.Errorf("the entries are %v", got)
	}
}

// TestCriteriaLookOnlyAtStepsThatAreDrawn has two exact hops of a series of five steps.
func TestCriteriaLookOnlyAtStepsThatAreDrawn(t *testing.T) {
	walks := inStep
	walks.ExactHops = 2
	if rows := smallModel(t, "path:3", qgrf.PowerSeries(1, 1, 1, 1, 1, 1), walks).walkers.RandomSteps(); rows != 3 {
		t.Errorf("%d rows are examined, want 3", rows)
	}
}

func TestVariedModelHasItsOwnRadius(t *testing.T) {
	varied := tu.Must(smallModel(t, "signed", qgrf.Laplacian(0.5, 2), inStep).Vary(t.Context(), qgrf.Laplacian(1, 2), inStep))
	tu.Near(t, "the radius", varied.RhoLoad(), smallModel(t, "signed", qgrf.Laplacian(1, 2), inStep).RhoLoad(), 1e-9)
}

// TestSkewnessOfAnEndlessSeries is on a cycle, where the sum of a walk's deposits depends only on its length.
func TestSkewnessOfAnEndlessSeries(t *testing.T) {
	const halt, longest = 0.3, 2000
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Laplacian(1, 5), qgrf.Diffusion(6)} {
		m := smallModel(t, "cycle:5", k, qgrf.Walks{Halt: halt, Count: 1, Coupling: qgrf.IID{}})
		f := m.walkers.Spec.Terms(longest)
		var deposits, fourth, sixth float64
		for length := 1; length < longest && f[length] != 0; length++ {
			deposits += f[length] * math.Pow(m.RhoU()/(1-halt), float64(length))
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
	u := tu.Normalised(m.problem.Graph)
	var fourth, sixth float64
	for x := range m.problem.Graph.NumNodes() {
		degree := float64(m.problem.Graph.Degree(x))
		chance := (1 - halt) / degree
		for _, entry := range mat.Row(nil, x, u) {
			fourth += chance * math.Pow(entry/chance, 4) / 12
			sixth += chance * math.Pow(entry/chance, 6) / 12
		}
	}
	tu.Near(t, "the skewness", tu.Must(m.Skewness(t.Context())), sixth/math.Pow(fourth, 1.5), 1e-10)
}

// TestNegativePivotGivesAWitness has the form (1 − 0.8z)/(1 − z/2)², whose third coefficient is the first below 0.
func TestNegativePivotGivesAWitness(t *testing.T) {
	points := []float64{0.1, -0.2, 0.3}
	s := shape{c: 0.5, alpha: [2]float64{1, 0}, beta: [2]float64{0.8, 0}, poles: 2}
	w := tu.Must(s.precise(points, []int{0, 1, 2}).factorise(t.Context()))
	form, y := mat.NewDense(3, 3, nil), make([]float64, 3)
	form.Apply(func(a, b int, _ float64) float64 {
		z := points[a] * points[b]
		return (1 - 0.8*z) / math.Pow(1-z/2, 2)
	}, form)
	for a, v := range w.Value {
		value, _ := v.Float64()
		y[a] = value / math.Pow(1-points[a], 2)
	}
	for a := range 2 {
		if along := floats.Dot(form.RawRowView(a), y); math.Abs(along) > 1e-14 {
			t.Errorf("the witness has %g along row %d", along, a)
		}
	}
	got, _ := w.Form.Float64()
	tu.Near(t, "the form", got, (s.c-1)*y[2]*floats.Dot(form.RawRowView(2), y), 1e-9)
}

// TestSchurComplementGivesTheSmallEigenvalue has c near 1, where a dense solver still resolves it.
func TestSchurComplementGivesTheSmallEigenvalue(t *testing.T) {
	terms := tu.Must(NewTerms([]float64{-0.7, -0.2, 0.3, 0.6}, 1-1e-4))
	var eigen mat.EigenSym
	eigen.Factorize(terms.Matrix(J), false)
	tu.Near(t, "the eigenvalue", tu.Must(terms.smallEigenvalueOfJ(t.Context())), eigen.Values(nil)[3], 1e-4)
}
