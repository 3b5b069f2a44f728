package series

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory/internal/spectrum"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// These tests check where each series is cut, and what is said of the rest.

const manyWalks = 1 << 20

var inStep = qgrf.Walks{Halt: 0.2, Count: 2, Coupling: qgrf.Offset{Group: 2}}

func smallModel(t *testing.T, name string, k qgrf.Kernel, walks qgrf.Walks) *Moments {
	t.Helper()
	w := tu.Must(new(walkers.Walkers).Vary(t.Context(), qgrf.Problem{Graph: graphtest.Named(name), Kernel: k}, walks))
	return &Moments{Walkers: w}
}

// TestEntriesKeepTheirDigitsWithManyWalks compares the series with the spectrum's closed forms, which cut nothing.
func TestEntriesKeepTheirDigitsWithManyWalks(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.3, Count: manyWalks, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}}
	m := smallModel(t, "path:60", qgrf.Laplacian(0.7, 2), walks)
	closed := tu.Must(spectrum.Of(t.Context(), m.Matrix))
	e := tu.Must(m.Entry(t.Context(), 30, 31))
	tu.Near(t, "the variance", e.Coupled.Total, tu.Must(closed.Entry(m.Walkers, 30, 31)).Coupled.Total, 1e-8)
	if e.Bound > 1e-12*e.IID.Total {
		t.Errorf("the variance is %v, and the columns left out may add %v", e.IID.Total, e.Bound)
	}
}

// TestErrorOfManyWalksFollowsFromFew uses that any variance of m independent walkers is a/m + b/m².
func TestErrorOfManyWalksFollowsFromFew(t *testing.T) {
	for name, variance := range map[string]func(*Moments) float64{
		"an entry": func(m *Moments) float64 { return tu.Must(m.Entry(t.Context(), 30, 31)).IID.Total },
		"rel_mse":  func(m *Moments) float64 { return tu.Must(m.RelMSE(t.Context(), math.Inf(1))).IID },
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

func TestSpectrumFindsTheWorstEntry(t *testing.T) {
	for _, walks := range []qgrf.Walks{
		{Halt: 0.3, Count: 2, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}},
		{Halt: 0.2, Count: 2, Coupling: qgrf.Mirrored{}},
		{Halt: 0.2, Count: 3, Coupling: qgrf.Stratified{}},
		{Halt: 0.2, Count: 2, Coupling: qgrf.Offset{Delta: 0.05, Group: 2}, AutoHalt: true},
	} {
		m := smallModel(t, "signed", qgrf.Laplacian(1.5, 2), walks)
		closed := tu.Must(spectrum.Of(t.Context(), m.Matrix))
		var want [][2]int
		most := 0.0
		for i := range m.U.Len() {
			for j := range i + 1 {
				e := tu.Must(m.Entry(t.Context(), j, i))
				tu.Near(t, walks.Name(), tu.Must(closed.Entry(m.Walkers, j, i)).Coupled.Total, e.Coupled.Total, 1e-8)
				if rise := e.Coupled.Total - e.IID.Total; rise > most {
					want, most = [][2]int{{j, i}}, rise
				}
			}
		}
		if got := tu.Must(closed.WorseEntries(m.Walkers)); !slices.Equal(got, want) {
			t.Errorf("%s: the worst entry is %v, want %v", walks.Name(), got, want)
		}
	}
}

// TestSamplesTakeASixtyFourthOfTheBudget counts an arc as 1 in a product, and a row as 4.
func TestSamplesTakeASixtyFourthOfTheBudget(t *testing.T) {
	const nodes, blocks = 8000, 10
	s := tu.Must(smallModel(t, "cycle:8000", qgrf.Laplacian(0.3, 2), qgrf.PaperWalks()).newErrorSeries(t.Context()))
	column := float64(s.depthFor(sampledTolerance)+1) * (2 + 4) * nodes
	if plan := tu.Must(s.plan(t.Context(), 64*(blocks+0.5)*width*column)); !plan.sampled || plan.jobs != blocks {
		t.Errorf("the plan is %+v", plan)
	}
}

func TestLongSeriesAreRefusedByTheGraphsSize(t *testing.T) {
	_, err := smallModel(t, "cycle:3000", qgrf.Laplacian(1, 2), inStep).WorseEntries(t.Context())
	tu.WantError(t, err, "over 51 terms") // 2.5·(51·3000)² is just within 6e10.
	_, err = smallModel(t, "cycle:100000", qgrf.Laplacian(1, 2), inStep).Entry(t.Context(), 0, 50_000)
	tu.WantError(t, err, "over 447 terms") // 447²·100,000 is just within 2e10.
}

// TestEnvelopesBoundTheTail squares each series by hand. The bound continues the last ratio of its terms.
func TestEnvelopesBoundTheTail(t *testing.T) {
	const last, radius = 12, 0.5
	for _, k := range []qgrf.Kernel{qgrf.Resolvent(0.5, 2), qgrf.Laplacian(1, 4), qgrf.Diffusion(3), qgrf.Cosine(0.5)} {
		f, terms := k.Terms(100), make([]float64, 200)
		for a := range f {
			for b := range f {
				terms[a+b] += math.Abs(f[a]*f[b]) * math.Pow(radius, float64(a+b))
			}
		}
		e := newEnvelope(k, radius)
		for range last {
			e.next()
		}
		if tail := floats.Sum(terms[last+1:]); e.tail() < tail {
			t.Errorf("%v: the tail is %v, and its bound %v", k, tail, e.tail())
		}
		if !k.BranchesAtMinusOne() { // Near a branch point the envelope is only geometric.
			tu.Near(t, k.String(), e.tail(), terms[last+1]/(1-terms[last+1]/terms[last]), 1e-12)
		}
	}
}

// TestLayersAreTheFewestThatServe is on a cycle, where each step multiplies the mean square of a load by ρ²/(1−p).
func TestLayersAreTheFewestThatServe(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Diffusion(8)} {
		m := smallModel(t, "cycle:5", k, inStep)
		f := m.Spec.Terms(300)
		left := func(layers int) (sum float64) {
			for s := layers + 1; s < len(f); s++ {
				sum += f[s] * f[s] * math.Pow(m.Rho*m.Rho/0.8, float64(s))
			}
			return sum
		}
		// The margin allows for the bound being geometric where the terms fall faster.
		for target, want := range map[float64]int{1.02 * left(20): 20, 0.98 * left(20): 21} {
			if got := tu.Must(m.layers(target)); got != want {
				t.Errorf("%v takes %d layers, want %d", k, got, want)
			}
		}
	}
}

// TestColumnsLeftOutAreBounded takes no column, so the bound must cover the whole product.
func TestColumnsLeftOutAreBounded(t *testing.T) {
	m := smallModel(t, "path:2", qgrf.Resolvent(0.5, 2), inStep)
	first := selfWeights{scale: []float64{2, 3}, vector: [][]float64{{4, 1}, {2, 2}}}
	second := selfWeights{scale: []float64{1, 2}, vector: [][]float64{{2, 8}, {1, 5}}}
	g, hats := common(first, second)
	if !slices.Equal(g, []float64{16, 16}) || !slices.Equal(slices.Concat(hats...), []float64{8.0 / 16, 6.0 / 16, 2.0 / 16, 10.0 / 16}) {
		t.Fatalf("the envelope is %v and %v", g, hats)
	}
	// Γ = 16·(I + |U|) has the rows (16, 8) and (8, 16), and the norm 24.
	a, b := math.Sqrt(2.0/16), math.Sqrt(10.0/16)
	want := 8.0/16*(math.Pow(16*a+8*b, 2)+2.0/16*24*24)/2 + 6.0/16*(math.Pow(8*a+16*b, 2)+10.0/16*24*24)/2
	_, rest, errRest := m.selfProduct(t.Context(), first, second, 1e300)
	tu.Near(t, "the bound", tu.Must(rest, errRest), want, 1e-12)

	// The two matrices have the diagonals (8, 2) and (2, 8), and 3 off them.
	product, _, err := m.selfProduct(t.Context(), first, second, 0)
	tu.Near(t, "the product", tu.Must(product, err), 16+16+2*3*3, 1e-12)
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
			Moments:    &Moments{Walkers: &walkers.Walkers{Matrix: new(walkers.Matrix)}},
			self:       selfWeights{scale: []float64{0, 0}},
			kernelTail: []float64{k, kernelLeft},
			errorTail:  []float64{e, errorLeft},
		}
		return s.combine([]variance.Sums{{IID: e * (2*k + e), Kernel: k * k}}, errorPlan{}).Bound
	}
	tu.Near(t, "for the error's tail", bound(0, left), relMSE(k, e+left)-relMSE(k, e), 1e-5)
	// The kernel's tail may raise the numerator while it lowers the denominator.
	worst := e * (2*(k+left) + e) / math.Pow(k-left, 2)
	tu.Near(t, "for the kernel's tail", bound(left, 0), worst-relMSE(k, e), 1e-5)
}

// TestStandardErrorsAreTheJackknifes leaves out each of many samples in turn.
func TestStandardErrorsAreTheJackknifes(t *testing.T) {
	const count = 400
	s := tu.Must(smallModel(t, "path:2", qgrf.Laplacian(0.3, 2), qgrf.PaperWalks()).newErrorSeries(t.Context()))
	rng, parts := rand.New(rand.NewPCG(1, 1)), make([]variance.Sums, count)
	for k := range parts {
		size := 2 + 3*rng.Float64()
		parts[k] = variance.Sums{IID: size * (2 + rng.Float64()), Coupled: size * (1 + rng.Float64()), Kernel: size}
	}
	var iid, coupled, saving []float64
	for k := range parts {
		r := s.combine(slices.Delete(slices.Clone(parts), k, k+1), errorPlan{})
		iid, coupled, saving = append(iid, r.IID), append(coupled, r.Coupled), append(saving, 1-r.Coupled/r.IID)
	}
	jackknife := func(values []float64) float64 { return stat.StdDev(values, nil) * (count - 1) / math.Sqrt(count) }
	got := s.combine(parts, errorPlan{sampled: true})
	tu.Near(t, "iid", got.IIDStdErr, jackknife(iid), 0.005) // The two differ by about 1/count.
	tu.Near(t, "coupled", got.CoupledStdErr, jackknife(coupled), 0.005)
	tu.Near(t, "the saving", got.SavingStdErr, jackknife(saving), 0.005)
}
