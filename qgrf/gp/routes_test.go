package gp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func aThird(i int) bool { return i%3 == 1 }

func allBut(n int) func(int) bool { return func(i int) bool { return i%n != 1 } }

func (m *model) process(o Options) *process {
	pr := tu.Must(newProcess(context.Background(), m.Problem, [][]float64{m.y}, m.known, o))
	pr.setValues(m.y)
	return pr
}

func (pr *process) median(t *testing.T) *fit {
	return tu.Must(pr.fitLadder(t.Context())).quantiles(1)[0]
}

// onePath is the exact route by a given path, which would otherwise need a large graph.
type onePath struct {
	*exactRoute
	iterate bool
}

func (p onePath) solve(ctx context.Context, f *fit) (*field, error) {
	s := tu.Must(p.newSolver(f))
	if p.iterate {
		return s.iteratively(ctx)
	}
	return s.byFactor(ctx)
}

func (pr *process) solve(t *testing.T, budget float64, iterate bool) *Posterior {
	t.Helper()
	r := pr.way.(*exactRoute)
	r.budget = budget
	pr.way = onePath{r, iterate}
	pr.add(tu.Must(pr.average(t.Context())))
	return pr.post
}

func (m *model) solve(t *testing.T, o Options, budget float64, iterate bool) *Posterior {
	t.Helper()
	return m.process(o).solve(t, budget, iterate)
}

func TestEveryExactPathIsTheTextbooks(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Laplacian(3, 1), qgrf.Laplacian(1.5, 3), qgrf.Diffusion(4), qgrf.Resolvent(0.8, 2)} {
		for _, raw := range []bool{false, true} {
			m := newModel("ba:120:2", k, aThird)
			o := m.given()
			o.RawDiagonal = raw
			if !raw {
				m.k = withUnitDiagonal(m.k)
			}
			for _, budget := range []float64{exactBudget, 0} {
				for _, iterate := range []bool{false, true} {
					t.Run(fmt.Sprintf("%v raw=%t budget=%g iterate=%t", k, raw, budget, iterate), func(t *testing.T) {
						post := m.solve(t, o, budget, iterate)
						m.check(t, post)
						if sampled := iterate || budget == 0; sampled != (post.Samples > 0) || (budget == 0 && !raw) != (post.ScaleError > 0) {
							t.Errorf("there are %d samples, and the scales' error is %v", post.Samples, post.ScaleError)
						}
					})
				}
			}
		}
	}
}

// TestEveryPathGivesTheResiduals compares C⁻¹·y and the diagonal of C⁻¹, on which local variances rest.
func TestEveryPathGivesTheResiduals(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Diffusion(4)} {
		for _, iterate := range []bool{false, true} {
			m := newModel("ba:120:2", k, aThird)
			m.k = withUnitDiagonal(m.k)
			pr := m.process(m.given())
			got := tu.Must(onePath{pr.way.(*exactRoute), iterate}.solve(t.Context(), pr.median(t)))
			got.addLevels()
			_, y, _, _, c := m.system()
			var inverse, alpha mat.Dense
			tu.Must(0, inverse.Inverse(c))
			inverse.Scale(m.amplitude*m.amplitude, &inverse)
			alpha.Mul(&inverse, y)
			tu.Close(t, "the residuals", got.alpha.ColView(0), &alpha, 1e-4)
			allowed := 1e-7
			if iterate {
				allowed = 5 * math.Sqrt(2/float64(got.samples))
			}
			for place, precision := range got.precision {
				tu.Near(t, "a precision", precision, inverse.At(place, place), allowed)
			}
		}
	}
}

// TestWeakValuesAreSmoothed has so much noise, at long range, that a series preconditions the solve.
func TestWeakValuesAreSmoothed(t *testing.T) {
	m := newModel("grid:16:16", qgrf.Laplacian(10, 2), aThird)
	m.k, m.noise = withUnitDiagonal(m.k), 1.5
	m.check(t, m.solve(t, m.given(), exactBudget, true))

	pr := m.process(m.given())
	p := &posterior{solver: tu.Must(pr.way.(*exactRoute).newSolver(pr.median(t)))}
	for h, want := range map[float64]bool{0.1: true, 0.2: false} { // A third of the nodes share it.
		if smooths := p.smoother(slices.Repeat([]float64{h}, 256)).Len() > 0; smooths != want {
			t.Errorf("with a mean H of %v, smoothing is %t", h, smooths)
		}
	}
}

// TestFeaturesAreTheirOwnTextbook takes ΦΦᵀ for the kernel, with few known nodes and with many.
func TestFeaturesAreTheirOwnTextbook(t *testing.T) {
	for graph, known := range map[string]func(int) bool{"ba:150:2": aThird, "cycle:1200": allBut(7)} {
		m := &model{Problem: qgrf.Problem{Graph: graphtest.Named(graph), Kernel: qgrf.Laplacian(2, 2)}, amplitude: 2, noise: 0.3}
		sampler := tu.Must(qgrf.Prepare(t.Context(), m.Problem, qgrf.Thinned{Work: 30}))
		phi := mat.DenseCopyOf(tu.Must(sampler.Features(t.Context(), 0)))
		var k mat.SymDense
		k.SymOuterK(1, phi)
		m.k = withUnitDiagonal(&k)
		for i := range m.Graph.NumNodes() {
			m.known = append(m.known, known(i))
			m.y = append(m.y, math.Sin(float64(i)/9))
		}
		o := m.given()
		o.Estimator = sampler.Estimator()
		t.Run(graph, func(t *testing.T) { m.check(t, tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))) })
	}
}

func TestSizedFeaturesAreTheirOwnTextbook(t *testing.T) {
	m := newModel("grid:14:14", qgrf.Laplacian(2, 2), aThird)
	var k mat.SymDense
	k.SymOuterK(1, mat.DenseCopyOf(tu.Must(qgrf.SizedFeatures(t.Context(), m.Problem, 8))))
	var miss mat.Dense
	exact := tu.Kernel(m.Graph, m.Kernel)
	miss.Sub(&k, exact)
	m.k = withUnitDiagonal(&k)
	o := m.given()
	o.Estimator = qgrf.Sized{Size: 8}
	post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))
	m.check(t, post)
	tu.Near(t, "the kernel's error", post.KernelError, math.Pow(miss.Norm(2)/exact.Norm(2), 2), 0.1)
}

func TestFeatureErrorAndItsWarning(t *testing.T) {
	m := newModel("cycle:200", qgrf.Laplacian(2, 2), aThird)
	sampler := tu.Must(qgrf.Prepare(t.Context(), m.Problem, qgrf.Thinned{Work: 20}))
	exact := tu.Features(m.Graph, m.Kernel)
	var miss mat.Dense
	miss.Sub(tu.Must(sampler.Features(t.Context(), 9)), exact)
	want := math.Pow(mat.Norm(&miss, 2)/mat.Norm(exact, 2), 2)
	for noise, warns := range map[float64]bool{0.8: true, 1.25: false} {
		o := Options{FixedKernel: true, Amplitude: 1, Noise: noise * math.Sqrt(want), Estimator: sampler.Estimator()}
		post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))
		tu.Near(t, "the features' error", post.FeatureError, want, 0.2)
		if (post.Warnings != nil) != warns {
			t.Errorf("with an error of %.3g and the noise %.3g, the warnings are %q", want, o.Noise, post.Warnings)
		}
	}
}

func TestLeavingOneOut(t *testing.T) {
	m := newModel("karate", qgrf.Laplacian(2, 2), allBut(4))
	m.k = withUnitDiagonal(m.k)
	pr := m.process(m.given())
	guesses := pr.leftOut(tu.Must(pr.average(t.Context())))
	_, y, level, _, c := m.system()
	last := y.Len() - 1
	var weights mat.VecDense
	others := c.Slice(0, last, last, last+1).(*mat.Dense).ColView(0)
	tu.Must(0, weights.SolveVec(c.Slice(0, last, 0, last), others))
	mean := level + mat.Dot(&weights, y.SliceVec(0, last))
	tu.Near(t, "the score", guesses[last].scores[0], mean/math.Sqrt(c.At(last, last)-mat.Dot(&weights, others)), 1e-7)
}

// TestPatchesOfALargeGraph compares the kernel on a ball with that on a small graph of the same kind.
func TestPatchesOfALargeGraph(t *testing.T) {
	const n = 60_000
	p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", n)), Kernel: qgrf.Laplacian(2, 2)}
	known := make([]bool, n)
	for i := range known {
		known[i] = i%2 == 0
	}
	pr := (&model{Problem: p, y: make([]float64, n), known: known}).process(Options{})
	l := tu.Must(pr.way.likelihood(t.Context(), []qgrf.Kernel{p.Kernel}))
	small := withUnitDiagonal(tu.Kernel(graphtest.Named("cycle:400"), p.Kernel))
	for g, matrix := range tu.Must(l.matrices(t.Context(), p.Kernel)) {
		nodes := pick(pr.nodes, l.groups[g].places)
		want := mat.NewDense(len(nodes), len(nodes), nil)
		want.Apply(func(a, b int, _ float64) float64 { return small.At(0, (nodes[a]-nodes[b]+n)%400) }, want)
		tu.Close(t, "a patch", matrix, want, 1e-3)
		if len(nodes) < leastPatch || len(l.groups) < patchCount {
			t.Errorf("there are %d patches, and one has %d nodes", len(l.groups), len(nodes))
		}
	}
}

// TestManyColumns has more means than one block holds. Each must be what it is alone.
func TestManyColumns(t *testing.T) {
	m := newModel("grid:12:12", qgrf.Laplacian(2, 2), allBut(12))
	m.k = withUnitDiagonal(m.k)
	var columns [][]float64
	for c := range width + 2 {
		columns = append(columns, floats.ScaleTo(make([]float64, len(m.y)), float64(c+1), m.y))
	}
	pr := m.process(m.given())
	pr.setValues(columns...)
	pr.solve(t, exactBudget, true)
	for c, column := range columns {
		m.y = column
		mean, _ := m.posterior()
		tu.Close(t, fmt.Sprint("column ", c), mat.NewVecDense(len(mean), pr.post.Mean[c]), mat.NewVecDense(len(mean), mean), 1e-5)
	}
}
