package gp

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func aThird(i int) bool { return i%3 == 1 }

func allBut(n int) func(int) bool { return func(i int) bool { return i%n != 1 } }

func (m *model) process(o Options) *process {
	pr := &process{Problem: m.Problem, Options: o, data: tu.Must(newData(len(m.y), [][]float64{m.y}, m.known, false))}
	pr.post = &Posterior{Unlinked: unlinked(m.Graph, pr.nodes)}
	return pr
}

// solve takes the exact route by a given path, which would otherwise need a large graph.
func (m *model) solve(t *testing.T, o Options, budget float64, iterate bool) *Posterior {
	t.Helper()
	pr := m.process(o)
	r := tu.Must(pr.route(t.Context())).(*exactRoute)
	r.budget = budget
	tu.Must(0, pr.fit(t.Context(), r))
	path := r.byFactor
	if iterate {
		path = r.iteratively
	}
	f := r.graph.Kernel(r.graph.Spec)
	pr.finish(tu.Must(path(t.Context(), f.Spec(), tu.Must(fineSeries(f, f.LeastDiagonal())))))
	return pr.post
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

// TestSampledDiagonal has a graph whose nodes are all alike, where noise must not pass for signal,
// and one whose nodes are not.
func TestSampledDiagonal(t *testing.T) {
	unshrunk := math.Sqrt(2.0/(leastProbes*width)) / 2 // the error of the root of a mean of squares
	for graph, most := range map[string]float64{"cycle:400": unshrunk / 3, "ba:400:1": unshrunk * 2 / 3} {
		m := newModel(graph, qgrf.Laplacian(3, 2), aThird)
		r := tu.Must((&process{Problem: m.Problem}).route(t.Context())).(*exactRoute)
		r.budget = 0
		diagonal, stated, err := r.sampledDiagonal(t.Context(), kernel.Spec(m.Kernel))
		for i := range diagonal {
			diagonal[i] = math.Log(diagonal[i]/m.k.At(i, i)) / 2
		}
		bias, spread := stat.MeanStdDev(diagonal, nil)
		t.Logf("%s: bias %.3f, spread %.3f, stated %.3f", graph, bias, spread, stated)
		if err != nil || spread > most || math.Abs(bias) > 0.03 || spread > 1.5*stated+0.02 || stated > unshrunk {
			t.Errorf("%s: the scales have the bias %.3f and the spread %.3f; %.3f is stated; %v", graph, bias, spread, stated, err)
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

// TestFitIsTheLikelihoodsMaximum moves each fitted value both ways, by more than the search's step.
func TestFitIsTheLikelihoodsMaximum(t *testing.T) {
	for turn, o := range []Options{{}, {Noise: 0.4}, {Amplitude: 3}, {Noise: 1e-6}, {RawDiagonal: true}} {
		for _, family := range tu.Some([]qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Diffusion(1)}, turn, 2) {
			m := newModel("path:80", family, allBut(4))
			post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))
			spec := kernel.Spec(post.Kernel)
			cost := func(scale, amplitude, noise float64) float64 {
				m.k = tu.Kernel(m.Graph, qgrf.Kernel(spec.WithParam(spec.Param()*scale)))
				if !o.RawDiagonal {
					m.k = withUnitDiagonal(m.k)
				}
				m.amplitude, m.noise = post.Amplitude[0]*amplitude, post.Noise[0]*noise
				return m.cost()
			}
			best := cost(1, 1, 1)
			for _, by := range []float64{1.06, 1 / 1.06} {
				betterAmplitude := o.Amplitude == 0 && cost(1, by, 1) < best
				betterNoise := o.Noise == 0 && cost(1, 1, by) < best
				if betterAmplitude || betterNoise || cost(math.Pow(by, 8), 1, 1) < best {
					t.Errorf("%+v: %v, %v and %v are not the best", o, post.Kernel, post.Amplitude, post.Noise)
				}
			}
		}
	}
}

func TestLeavingOneOut(t *testing.T) {
	m := newModel("karate", qgrf.Laplacian(2, 2), allBut(4))
	m.k = withUnitDiagonal(m.k)
	f := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, m.given())).fit
	mean, sd := f.leaveOneOut(f.parts[0])
	_, y, _, c := m.system()
	last := y.Len() - 1
	var weights mat.VecDense
	others := c.Slice(0, last, last, last+1).(*mat.Dense).ColView(0)
	tu.Must(0, weights.SolveVec(c.Slice(0, last, 0, last), others))
	tu.Near(t, "the mean", mean.At(last, 0), mat.Dot(&weights, y.SliceVec(0, last)), 1e-7)
	tu.Near(t, "the deviation", sd[last], math.Sqrt(c.At(last, last)-mat.Dot(&weights, others)), 1e-7)
}

// TestPatchesOfALargeGraph compares the kernel on a ball with that on a small graph of the same kind.
func TestPatchesOfALargeGraph(t *testing.T) {
	const n = 60_000
	p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", n)), Kernel: qgrf.Laplacian(2, 2)}
	known := make([]bool, n)
	for i := range known {
		known[i] = i%2 == 0
	}
	pr := &process{Problem: p, data: tu.Must(newData(n, [][]float64{make([]float64, n)}, known, false))}
	l := tu.Must(tu.Must(pr.route(t.Context())).likelihood(t.Context(), []qgrf.Kernel{p.Kernel}))
	small := withUnitDiagonal(tu.Kernel(graphtest.Named("cycle:400"), p.Kernel))
	for g, matrix := range tu.Must(l.matrices(t.Context(), p.Kernel)) {
		nodes := pr.nodesAt(l.groups[g].places)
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
	pr := &process{Problem: m.Problem, Options: m.given(), data: tu.Must(newData(len(m.y), columns, m.known, false)), post: new(Posterior)}
	r := tu.Must(pr.route(t.Context())).(*exactRoute)
	f := r.graph.Kernel(r.graph.Spec)
	r.budget = r.graph.ColumnsCost(len(m.y), tu.Must(fineSeries(f, f.LeastDiagonal()))) // for the diagonal, and no factor
	tu.Must(0, pr.fit(t.Context(), r))
	pr.finish(tu.Must(r.predict(t.Context())))
	if pr.post.Samples == 0 {
		t.Error("the process was factorised")
	}
	for c, column := range columns {
		m.y = column
		mean, _ := m.posterior()
		tu.Close(t, fmt.Sprint("column ", c), mat.NewVecDense(len(mean), pr.post.Mean[c]), mat.NewVecDense(len(mean), mean), 1e-5)
	}
}
