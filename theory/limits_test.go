package theory

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// These tests check where each series is cut, and what is said of the rest.

var inStep = qgrf.Walks{Halt: 0.2, Count: 2, Coupling: qgrf.Offset{Group: 2}}

func TestEqualVariancesDoNotFail(t *testing.T) {
	m := smallModel(t, "path:3", qgrf.Laplacian(0.5, 2), qgrf.DefaultWalks().Independent())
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

// TestSamplesTakeASixtyFourthOfTheBudget counts an arc as 1 in a product, and a row as 4.
func TestSamplesTakeASixtyFourthOfTheBudget(t *testing.T) {
	const nodes, blocks = 8000, 10
	s := tu.Must(smallModel(t, "cycle:8000", qgrf.Laplacian(0.3, 2), qgrf.DefaultWalks()).newErrorSeries(t.Context()))
	column := float64(s.depthFor(sampledTolerance)+1) * (2 + 4) * nodes
	if plan := tu.Must(s.plan(t.Context(), 64*(blocks+0.5)*width*column)); !plan.sampled || plan.jobs != blocks {
		t.Errorf("the plan is %+v", plan)
	}
}

func TestLongSeriesAreRefusedByTheGraphsSize(t *testing.T) {
	_, err := smallModel(t, "cycle:3000", qgrf.Laplacian(1, 2), inStep).worseEntries(t.Context())
	tu.WantError(t, err, "over 51 terms") // 2.5·(51·3000)² is just within 6e10.
	_, err = smallModel(t, "cycle:100000", qgrf.Laplacian(1, 2), inStep).seriesEntry(t.Context(), 0, 50_000)
	tu.WantError(t, err, "over 447 terms") // 447²·100,000 is just within 2e10.
}

// TestEnvelopesBoundTheTail squares each series by hand. The bound continues the last ratio of its terms.
func TestEnvelopesBoundTheTail(t *testing.T) {
	const last, radius = 12, 0.5
	for _, k := range []qgrf.Kernel{qgrf.Resolvent(0.5, 2), qgrf.Laplacian(1, 4), qgrf.Diffusion(3), qgrf.Cosine(0.5)} {
		f, terms := kernel.Spec(k).Series(100), make([]float64, 200)
		for a := range f {
			for b := range f {
				terms[a+b] += math.Abs(f[a]*f[b]) * math.Pow(radius, float64(a+b))
			}
		}
		e := newEnvelope(kernel.Spec(k), radius)
		for range last {
			e.next()
		}
		if tail := floats.Sum(terms[last+1:]); e.tail() < tail {
			t.Errorf("%v: the tail is %v, and its bound %v", k, tail, e.tail())
		}
		if !kernel.Spec(k).BranchesAtMinusOne() { // Near a branch point the envelope is only geometric.
			tu.Near(t, k.String(), e.tail(), terms[last+1]/(1-terms[last+1]/terms[last]), 1e-12)
		}
	}
}

// TestLayersAreTheFewestThatServe is on a cycle, where each step multiplies the mean square of a load by ρ²/(1−p).
func TestLayersAreTheFewestThatServe(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Diffusion(8)} {
		m := smallModel(t, "cycle:5", k, inStep)
		f := m.spec.Series(300)
		left := func(layers int) (sum float64) {
			for s := layers + 1; s < len(f); s++ {
				sum += f[s] * f[s] * math.Pow(m.rho*m.rho/0.8, float64(s))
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

// TestRepelledSeriesOfAResolvent has the tails 2⁻ᵏ.
func TestRepelledSeriesOfAResolvent(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.2, Count: 2, Coupling: qgrf.IID{}, Repel: true}
	s := tu.Must(smallModel(t, "cycle:5", qgrf.Resolvent(0.5, 2), walks).repelledSeries(1e-6, 0))
	if len(s.f) != 21 || s.steps != 10 {
		t.Errorf("there are %d terms and %d steps", len(s.f), s.steps)
	}
	tu.Near(t, "what is left", s.left, 4*20*0x1p-20+2*0x1p-20*4/3, 1e-6)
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

// TestStratifiedRowsSettle has 3 walkers, so the fractions of 3·0.8ᵃ are 0.4, 0.92, 0.536 and 0.2288.
func TestStratifiedRowsSettle(t *testing.T) {
	d := smallModel(t, "path:2", qgrf.Laplacian(0.5, 2), qgrf.Walks{Halt: 0.2, Count: 3, Coupling: qgrf.Stratified{}}).dependence
	differsLater := func(b int) bool {
		return slices.ContainsFunc([]int{1, 2, 3, 4, 5}, func(a int) bool { return math.Abs(d.excess(a, b)-d.excess(a, 60)) > 1e-12 })
	}
	if last := d.settles(); differsLater(last) || !differsLater(last-1) {
		t.Errorf("the rows are said to settle at step %d", last)
	}
}

// TestPairedWalkersShareADeck has five walkers, of which at most three take a step.
func TestPairedWalkersShareADeck(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.5, Count: 5, Coupling: qgrf.Antithetic{}, Repel: true}
	for name, want := range map[string]bool{"complete:3": false, "complete:4": true} {
		if smallModel(t, name, qgrf.Laplacian(0.5, 2), walks).sharesOneDeck() != want {
			t.Errorf("%s: one deck is not %t", name, want)
		}
	}
}

func TestVariedModelHasItsOwnRadius(t *testing.T) {
	varied := tu.Must(smallModel(t, "signed", qgrf.Laplacian(0.5, 2), inStep).Vary(t.Context(), qgrf.Laplacian(1, 2), inStep))
	tu.Near(t, "the radius", varied.RhoLoad(), smallModel(t, "signed", qgrf.Laplacian(1, 2), inStep).RhoLoad(), 1e-9)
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
