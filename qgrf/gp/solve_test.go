package gp

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestUnlinkedNodesKeepThePrior has a component with no known node, on each path that samples.
func TestUnlinkedNodesKeepThePrior(t *testing.T) {
	var triples [][3]float64
	for i := 0.0; i < 59; i++ {
		if i != 9 {
			triples = append(triples, [3]float64{i, i + 1, 1})
		}
	}
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Diffusion(4)} {
		m := newModel("path:60", k, func(i int) bool { return i >= 10 && aThird(i) })
		m.Graph = graphtest.FromTriples(triples)
		m.k = withUnitDiagonal(tu.Kernel(m.Graph, k))
		post := m.solve(t, m.given(), exactBudget, true)
		m.check(t, post)
		_, _, _, levelVariance, _ := m.system()
		tu.Near(t, "the prior's deviation", post.SD[0][4], math.Sqrt(4+0.09+levelVariance), 1e-6)
	}
}

// TestDrawsFollowTheBudget has variances far above the noise, so the error is 1/√(2·draws).
// Two blocks give 14 draws and two means, and each later pair 16.
func TestDrawsFollowTheBudget(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(0.5, 2), qgrf.Diffusion(0.5)} {
		m := newModel("cycle:60", k, func(i int) bool { return i%20 == 0 })
		for budget, want := range map[float64]int{0: 30, exactBudget: 526} {
			if got := m.solve(t, m.given(), budget, true).Samples; got != want {
				t.Errorf("%v with the budget %g takes %d draws, want %d", k, budget, got, want)
			}
		}
		// A product costs 720, and a block takes some tens, so this ends on the way.
		if got := m.solve(t, m.given(), 1e6, true).Samples; got <= 30 || got >= 526 {
			t.Errorf("%v with a middling budget takes %d draws", k, got)
		}
	}
	pr := newModel("path:3", qgrf.Diffusion(1), aThird).process(Options{Thorough: true})
	tu.Near(t, "the thorough budget", pr.way.(*exactRoute).budget, 4e10, 0)
}

// TestPlanSizesBothSolvers has 50 of 200 nodes known, each with the scale 4, and a greatest eigenvalue of 1.
func TestPlanSizesBothSolvers(t *testing.T) {
	r := routeOnCycle(t, 200, 50, qgrf.Laplacian(3, 2))
	for _, c := range []struct{ ratio, tolerance, kernelSteps float64 }{
		{0.05, 1e-9, 10 + 3*10}, // The eigenvalue on the known nodes is taken as 1 + 16/4.
		{1e-7, 1e-10 / 16, 2000},
	} {
		f := &fit{kernel: r.Kernel, signal: 1, noise: c.ratio, diagonal: 1}
		p := &posterior{solver: tu.Must(r.newSolver(f)), scales: slices.Repeat([]float64{4}, 200)}
		tu.Must(0, p.plan(t.Context()))
		terms := tu.Must(p.function.Within(1, c.tolerance, 0)).Len()
		if want := c.kernelSteps * float64(terms) / 2; p.product.Len() != terms || math.Abs(float64(p.precisionSteps)-want) > 1 {
			t.Errorf("%+v has %d terms and %d steps, want %d and %v", c, p.product.Len(), p.precisionSteps, terms, want)
		}
	}
}

// TestPrecisionConvergesOnManyRows has more rows than one range of a sum.
func TestPrecisionConvergesOnManyRows(t *testing.T) {
	const n = 17_000
	r := routeOnCycle(t, n, n, qgrf.Laplacian(0.7, 1))
	f := &fit{kernel: r.Kernel, signal: 1, noise: 0.2, diagonal: 1}
	// A wave is an eigenvector, so the posterior mean is a known multiple of it.
	const turn = 2 * math.Pi / 10
	for i := range n {
		r.y.Set(i, 0, math.Cos(turn*float64(i)))
	}
	eigenvalue := 1 / (1 + 0.49*(1-math.Cos(turn)))
	p := &posterior{solver: tu.Must(r.newSolver(f)), scales: slices.Repeat([]float64{1}, n), precisionSteps: 100}
	s := tu.Must(p.byPrecision(t.Context(), &spectral.Worker{A: r.graph.Whole()}, 0))
	for _, i := range []int{0, 300, n - 10} {
		tu.Near(t, "the mean", s.x[i*width], eigenvalue/(eigenvalue+0.2), 1e-6)
	}
	// It is looked at after 8 and 18 steps, and each costs a product and a pass.
	if !s.converged || s.products != 2*18 {
		t.Errorf("converged is %v after %d products", s.converged, s.products)
	}
}

// TestFactorStatesTheErrorOfItsScales samples the unexplained share v of each node's variance.
// The root of the whole then has the relative error v/√(2·draws).
func TestFactorStatesTheErrorOfItsScales(t *testing.T) {
	m := newModel("cycle:90", qgrf.Laplacian(2, 2), aThird)
	pr := m.process(m.given())
	r := pr.way.(*exactRoute)
	r.budget = 0
	got := tu.Must(onePath{r, false}.solve(t.Context(), pr.median(t)))
	tu.Near(t, "the stated error", got.scaleError, floats.Norm(got.variance, 2)/math.Sqrt(90*2*32), 1e-9)
}

func TestScaledPriorIsOne(t *testing.T) {
	m := newModel("star:30", qgrf.Laplacian(2, 2), aThird)
	for _, iterative := range []bool{false, true} {
		pr := m.process(m.given())
		got := tu.Must(onePath{pr.way.(*exactRoute), iterative}.solve(t.Context(), pr.median(t)))
		tu.Near(t, "the least prior variance", slices.Min(got.prior), 1, 1e-6)
		tu.Near(t, "the greatest prior variance", slices.Max(got.prior), 1, 1e-6)
	}
}

// TestChancesAddLikelihoods has the likelihoods 0.1 and 0.3. A cost is −2 times the logarithm of one.
func TestChancesAddLikelihoods(t *testing.T) {
	chances, cost := chancesOf([]*fit{{cost: -2 * math.Log(0.1)}, {cost: -2 * math.Log(0.3)}})
	tu.Near(t, "the first chance", chances[0], 0.25, 1e-12)
	tu.Near(t, "the cost of both", cost, -2*math.Log(0.4), 1e-12)
}

func TestSingularMatricesGetMoreNoise(t *testing.T) {
	// The least eigenvalue is −1e-4, which takes more than a millionth, and less than one of the trace.
	matrix := mat.NewSymDense(2, []float64{1000, 0, 0, -1e-4})
	pr := routeOnCycle(t, 3, 2, qgrf.Diffusion(1)).process
	tu.Must(pr.factorise(matrix, 1e-9, pr.newField()))
	if !strings.Contains(fmt.Sprint(pr.post.Warnings), "a noise of 0.011 times") {
		t.Errorf("the warnings are %q", pr.post.Warnings)
	}
	tu.Near(t, "what was added", matrix.At(1, 1)+1e-4, 1.11111e-4, 1e-9)
	tu.WantError(t, tu.Second(pr.factorise(mat.NewSymDense(2, []float64{10, 0, 0, -1e-4}), 1e-9, pr.newField())), "singular")
}

func TestFactorisingHasItsLimits(t *testing.T) {
	for nodes, want := range map[int]bool{40_000: true, 40_001: false} {
		if got := (featureRoute{routeOnCycle(t, nodes, 1000, qgrf.Diffusion(1)).process}).canFactorise(); got != want {
			t.Errorf("on %d nodes, factorising the features is %v", nodes, got)
		}
	}
	m := newModel("cycle:140", qgrf.Diffusion(1), allBut(14))
	r := m.process(m.given()).way.(*exactRoute)
	f := r.median(t)
	cost := r.graph.ColumnsCost(130, tu.Must(r.newSolver(f)).full) + 140*130*130/2
	for _, budget := range []float64{cost, cost - 1} {
		r.budget = budget
		if factorised := tu.Must(r.solve(t.Context(), f)).samples == 0; factorised != (budget == cost) {
			t.Errorf("with %v to spare, factorised is %v", budget-cost, factorised)
		}
	}
}

// TestFarRowsKeepTheirPriorByFeatures has rows that share no column with a known one.
func TestFarRowsKeepTheirPriorByFeatures(t *testing.T) {
	m := newModel("path:200", qgrf.Laplacian(1, 2), func(i int) bool { return i < 10 })
	o := m.given()
	o.Estimator = qgrf.Thinned{Work: 20}
	r := featureRoute{m.process(o)}
	s := tu.Must(r.source(t.Context(), m.Kernel))
	result := r.newField()
	solved := tu.Must(r.newIterated(t.Context(), tu.Must(s.at(t.Context(), r.nodes)), 0.02, result))
	tu.Must(0, r.fill(t.Context(), result, s, solved, linalg.UpTo(183)[150:]))
	for i, variance := range result.variance {
		if filled := i >= 150 && i < 183; filled != (math.Abs(variance-1) < 1e-12) {
			t.Errorf("node %d has the variance %v", i, variance)
		}
	}

	// A far column adds its square to the variance of a row that is otherwise well known.
	mean, sums := make([]float64, 2), make([]float64, solved.scratchSize())
	near := solved.at(mean, []int32{3}, []float64{1}, sums)
	both := solved.at(mean, []int32{3, 150}, []float64{1, 0.5}, sums)
	tu.Near(t, "the variance from the far column", both-near, 0.25, 1e-12)
}

// TestWarningNamesTheFeaturesShare has a raw diagonal, to which the noise must be set in proportion.
func TestWarningNamesTheFeaturesShare(t *testing.T) {
	m := newModel("cycle:200", qgrf.Laplacian(2, 2), aThird)
	sampler := tu.Must(qgrf.Prepare(t.Context(), m.Problem, qgrf.Thinned{Work: 6}))
	miss := tu.Must(featureError(t.Context(), sampler))
	share := miss / (1 + miss)
	for noise, warns := range map[float64]bool{0.99: true, 1.01: false} {
		r := featureRoute{m.process(Options{})}
		f := &fit{signal: 1, noise: noise * share * 0.2, diagonal: 0.2}
		tu.Must(0, r.judgeFeatures(t.Context(), sampler, f))
		if want := fmt.Sprintf("is %.0f%% of", 100*share); strings.Contains(fmt.Sprint(r.post.Warnings), want) != warns {
			t.Errorf("with %v times that noise, the warnings are %q", noise, r.post.Warnings)
		}
	}
}

func TestTooManyColumnsAreRefused(t *testing.T) {
	const n = 1_000_000
	column := make([]float64, n)
	known := make([]bool, n)
	known[0] = true
	_, err := knownNodes(n, slices.Repeat([][]float64{column}, 100_000), known)
	tu.WantError(t, err, "3.2 TB")
}
