package theory

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// These tests call routes that the public functions take only on large or extreme problems.

func smallModel(t *testing.T, name string, k qgrf.Kernel, walks qgrf.Walks) *Model {
	t.Helper()
	return tu.Must(ModelOf(t.Context(), qgrf.Problem{Graph: graphtest.Named(name), Kernel: k}, walks))
}

func TestSpectrumFindsTheWorstEntry(t *testing.T) {
	for _, walks := range []qgrf.Walks{
		{Halt: 0.3, Count: 2, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}},
		{Halt: 0.2, Count: 2, Coupling: qgrf.Mirrored{}},
		{Halt: 0.2, Count: 3, Coupling: qgrf.Stratified{}},
		{Halt: 0.2, Count: 2, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}, AutoHalt: true},
	} {
		m := smallModel(t, "signed", qgrf.Laplacian(1.5, 2), walks)
		spectrum := tu.Must(Factorize(t.Context(), m.graph, m.problem.Kernel))
		var want [][2]int
		most := 0.0
		for i := range m.u.Len() {
			for j := range i + 1 {
				e := tu.Must(m.seriesEntry(t.Context(), j, i))
				tu.Near(t, walks.Name(), tu.Must(spectrum.entry(m, j, i)).Coupled.Total, e.Coupled.Total, 1e-8)
				if rise := e.Coupled.Total - e.IID.Total; rise > most {
					want, most = [][2]int{{j, i}}, rise
				}
			}
		}
		if got := tu.Must(spectrum.worseEntries(m)); !slices.Equal(got, want) {
			t.Errorf("%s: the worst entry is %v, want %v", walks.Name(), got, want)
		}
	}
}

// TestSchurComplementGivesTheSmallEigenvalue has c near 1, where a dense solver still resolves it.
func TestSchurComplementGivesTheSmallEigenvalue(t *testing.T) {
	terms := tu.Must(NewTerms([]float64{-0.7, -0.2, 0.3, 0.6}, 1-1e-4))
	var eigen mat.EigenSym
	eigen.Factorize(terms.Matrix(J), false)
	tu.Near(t, "the eigenvalue", tu.Must(terms.smallEigenvalueOfJ(t.Context())), eigen.Values(nil)[3], 1e-4)
}

func TestExactRowsAreThoseOfTheRoot(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("karate"), Kernel: qgrf.Laplacian(2, 2)}
	nodes := rand.New(rand.NewPCG(1, 1)).Perm(34)
	want := tu.Features(p.Graph, p.Kernel)
	want.PermuteRows(slices.Clone(nodes), false)
	tu.Close(t, "the rows", tu.Must(tu.Must(ExactRows(t.Context(), p))(t.Context(), nodes)), want, 1e-6)
}

// TestTailsAreSumsOfNorms is on a matching, where each power of U has the norm that the bound allows it.
func TestTailsAreSumsOfNorms(t *testing.T) {
	const nodes, walkers, gain, survival = 2, 4, 0.5, 0.8
	m := smallModel(t, "path:2", qgrf.Resolvent(gain, 2), qgrf.Walks{Halt: 1 - survival, Count: walkers, Coupling: qgrf.IID{}})
	s := tu.Must(m.newErrorSeries(t.Context()))
	var kernel, errors float64
	for d := 200; d >= 2; d-- {
		power := math.Sqrt(nodes) * math.Pow(gain, float64(d))
		kernel += float64(d+1) * power
		// A walker meets itself d steps on, in either order, and d − 1 pairs of random steps add up to d.
		meanSquare := gain * gain / (survival - gain*gain)
		errors += (2*meanSquare + float64(d-1)) / walkers * power
	}
	tu.Near(t, "the kernel's tail", s.kernelTail[2], kernel, 1e-12)
	tu.Near(t, "the error's tail", s.errorTail[2], errors, 1e-12)
}

// TestBoundOfARatio has K and E of one entry each, where the worst that a tail can do is plain.
func TestBoundOfARatio(t *testing.T) {
	const k, e, left = 3.0, 6.0, 1e-6
	relMSE := func(k, e float64) float64 { return e * (2*k + e) / (k * k) }
	bound := func(kernelLeft, errorLeft float64) float64 {
		s := &errorSeries{
			Model:      &Model{operator: &operator{}},
			self:       selfWeights{scale: []float64{0, 0}},
			kernelTail: []float64{k, kernelLeft},
			errorTail:  []float64{e, errorLeft},
		}
		return s.combine([]sums{{iid: e * (2*k + e), kernel: k * k}}, errorPlan{}).Bound
	}
	tu.Near(t, "for the error's tail", bound(0, left), relMSE(k, e+left)-relMSE(k, e), 1e-5)
	// The kernel's tail may raise the numerator while it lowers the denominator.
	worst := e * (2*(k+left) + e) / math.Pow(k-left, 2)
	tu.Near(t, "for the kernel's tail", bound(left, 0), worst-relMSE(k, e), 1e-5)
}

// TestStandardErrorsAreTheJackknifes leaves out each of many samples in turn.
func TestStandardErrorsAreTheJackknifes(t *testing.T) {
	const count = 400
	s := tu.Must(smallModel(t, "path:2", qgrf.Laplacian(0.3, 2), qgrf.DefaultWalks()).newErrorSeries(t.Context()))
	rng, parts := rand.New(rand.NewPCG(1, 1)), make([]sums, count)
	for k := range parts {
		size := 2 + 3*rng.Float64()
		parts[k] = sums{iid: size * (2 + rng.Float64()), coupled: size * (1 + rng.Float64()), kernel: size}
	}
	var iid, coupled, saving []float64
	for k := range parts {
		r := s.combine(slices.Delete(slices.Clone(parts), k, k+1), errorPlan{})
		iid, coupled, saving = append(iid, r.IID), append(coupled, r.Coupled), append(saving, r.Saving())
	}
	jackknife := func(values []float64) float64 { return stat.StdDev(values, nil) * (count - 1) / math.Sqrt(count) }
	got := s.combine(parts, errorPlan{sampled: true})
	tu.Near(t, "iid", got.IIDStdErr, jackknife(iid), 0.005) // The two differ by about 1/count.
	tu.Near(t, "coupled", got.CoupledStdErr, jackknife(coupled), 0.005)
	tu.Near(t, "the saving", got.SavingStdErr, jackknife(saving), 0.005)
}
