package gp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func TestFamiliesShareALadder(t *testing.T) {
	for family, want := range map[qgrf.Kernel]qgrf.Kernel{
		qgrf.Laplacian(1, 3):   qgrf.Laplacian(3, 3),
		qgrf.Resolvent(0.1, 2): qgrf.Resolvent(0.9, 2),
		qgrf.Diffusion(1):      qgrf.Diffusion(18),
	} {
		if got, _ := scaled(family, 3); got != want {
			t.Errorf("at σ = 3, %v becomes %v, want %v", family, got, want)
		}
	}
	pr := &process{Problem: qgrf.Problem{Kernel: qgrf.Laplacian(1, 2)}}
	ladder := pr.candidates(false)
	if len(ladder) != 61 || ladder[0] != qgrf.Laplacian(0.312, 2) || ladder[36] != qgrf.Laplacian(20, 2) {
		t.Errorf("the ladder is %v", ladder)
	}
}

// valley is a route whose likelihood is greatest at one rung of a ladder.
type valley struct {
	route
	ladder []qgrf.Kernel
	best   int
	stage  int // the number that were searched
}

func (v *valley) stages(kernels []qgrf.Kernel) [][]qgrf.Kernel {
	return [][]qgrf.Kernel{kernels[:31], kernels[24:43]}
}

func (v *valley) likelihood(context.Context, []qgrf.Kernel) (*likelihood, error) {
	v.stage++
	matrices := func(_ context.Context, k qgrf.Kernel) ([]*mat.SymDense, error) {
		distance := math.Abs(float64(slices.Index(v.ladder, k) - v.best))
		return []*mat.SymDense{mat.NewSymDense(1, []float64{100 + distance})}, nil
	}
	return &likelihood{groups: []group{{places: []int{0}, weight: 1}}, matrices: matrices}, nil
}

func TestClimbFindsEveryRung(t *testing.T) {
	m := newModel("path:24", qgrf.Laplacian(1, 2), aThird)
	for best := range 43 {
		pr := m.process(Options{Amplitude: 1, Noise: 1})
		pr.Progress = func(_ string, done, total int) {
			if done >= total {
				t.Errorf("the progress is %d of %d", done, total)
			}
		}
		way := &valley{ladder: pr.candidates(false), best: best}
		tu.Must(0, pr.fit(t.Context(), way))
		nearTop := best >= 28
		if pr.Kernel != way.ladder[best] || (way.stage == 2) != nearTop {
			t.Errorf("for rung %d it takes %v, after %d stages", best, pr.Kernel, way.stage)
		}
	}
}

// TestVariancesOfALargeKernel has a diagonal far from 1, so that each use of it shows.
func TestVariancesOfALargeKernel(t *testing.T) {
	m := newModel("path:40", qgrf.Laplacian(3, 2), allBut(4))
	var large mat.Dense
	large.Scale(5e4, withUnitDiagonal(m.k))
	m.k = &large
	nodes, y, _, _ := m.system()
	spread := mat.Dot(y, y) / float64(len(nodes))
	fitWith := func(o Options, few bool) *fit {
		pr := m.process(o)
		l := &likelihood{groups: pr.everyKnownNode()}
		l.matrices = func(context.Context, qgrf.Kernel) ([]*mat.SymDense, error) {
			var known mat.SymDense
			known.SubsetSym(mat.NewSymDense(40, large.RawMatrix().Data), nodes)
			return []*mat.SymDense{&known}, nil
		}
		return tu.Must(pr.fitKernel(t.Context(), l, m.Kernel, few))
	}
	costAt := func(signal, noise float64) float64 {
		m.amplitude, m.noise = math.Sqrt(signal), math.Sqrt(noise)
		return m.cost()
	}
	for _, o := range []Options{{}, {Amplitude: 0.01}, {Noise: 0.5}} {
		f := fitWith(o, false)
		tu.Near(t, "the cost", f.cost, costAt(f.signal, f.noise), 1e-8)
		for _, by := range []float64{1.1, 1 / 1.1} {
			if o.Amplitude == 0 && costAt(by*f.signal, f.noise) < f.cost || o.Noise == 0 && costAt(f.signal, by*f.noise) < f.cost {
				t.Errorf("%+v: %v and %v are not the best", o, f.signal, f.noise)
			}
		}
	}

	// With too few nodes, the signal has the values' spread, and the noise a tenth of it.
	free := fitWith(Options{}, true)
	tu.Near(t, "the default ratio", free.ratio(), 0.1*5e4, 1e-9)
	tu.Near(t, "the default noise", fitWith(Options{Amplitude: 3}, true).noise, 0.1*spread, 1e-9)
	tu.Near(t, "the default signal", fitWith(Options{Noise: 3}, true).signal, spread/5e4, 1e-9)

	tu.Near(t, "the least ratio", (&fit{signal: 1, noise: 1e-50, diagonal: 7}).ratio(), 7e-10, 1e-12)
	tu.Near(t, "the greatest ratio", (&fit{signal: 1, noise: 1e150, diagonal: 7}).ratio(), 7e120, 1e-12)
}

// TestColumnsShareAFit has two columns of the same shape, which must fit as one does.
func TestColumnsShareAFit(t *testing.T) {
	m := newModel("path:40", qgrf.Laplacian(3, 2), allBut(4))
	tripled := floats.ScaleTo(make([]float64, 40), 3, m.y)
	o := Options{FixedKernel: true}
	one := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))
	two := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y, tripled}, m.known, o))
	tu.Near(t, "the amplitude", two.Amplitude[1], 3*one.Amplitude[0], 1e-9)
	tu.Near(t, "the noise", two.Noise[0], one.Noise[0], 1e-9)

	_, y, _, _ := m.system()
	d := tu.Must(newData(40, [][]float64{m.y}, m.known, true))
	tu.Near(t, "the scale", d.scale[0], stat.PopStdDev(y.RawVector().Data, nil), 1e-12)
	tripled[0] = math.NaN()
	tu.WantError(t, tu.Second(Regress(t.Context(), m.Problem, [][]float64{m.y, tripled}, m.known, o)), "column 2")
}

// TestSharpnessIsTheBestForEachLeftOut solves for each known node from the others, by dense algebra.
func TestSharpnessIsTheBestForEachLeftOut(t *testing.T) {
	m := newModel("path:16", qgrf.Laplacian(2, 2), func(int) bool { return true })
	m.k, m.amplitude, m.noise = withUnitDiagonal(m.k), 0.4, 0.2
	classes := []string{"a", "a", "a", "a", "a", "a", "a", "a", "a", "b", "a", "b", "b", "b", "b", "b"}
	for i, class := range classes {
		m.y[i] = float64(class[0] - 'a')
	}
	_, y, share, c := m.system()
	var margins []float64 // of the true class over the other, in standard deviations
	for i := range classes {
		others, across := mat.DenseCopyOf(c), mat.VecDenseCopyOf(c.ColView(i))
		others.Set(i, i, 1e15) // So much noise leaves the node out.
		across.SetVec(i, 0)
		var weights mat.VecDense
		_ = weights.SolveVec(others, across) // It only warns of that noise.
		mean := share + mat.Dot(&weights, y)
		margins = append(margins, (2*m.y[i]-1)*(2*mean-1)/math.Sqrt(c.At(i, i)-mat.Dot(&weights, across)))
	}
	want, best := 0.0, math.Inf(-1)
	for power := -3.0; power < 3; power += 0.001 {
		sharpness := math.Exp(power) * math.Pi / math.Sqrt(6)
		score := -power * power / 2
		for _, margin := range margins {
			score -= math.Log1p(math.Exp(-sharpness * margin))
		}
		if score > best {
			want, best = sharpness, score
		}
	}

	got := tu.Must(Classify(t.Context(), m.Problem, classes, m.given()))
	tu.Near(t, "the sharpness", got.sharpness, want, sharpnessStep/2)
	mean, sd := m.posterior()
	odds := math.Exp(got.sharpness * (2*mean[9] - 1) / sd[9])
	surprise := 1 / float64(2*len(margins)+2)
	tu.Near(t, "a probability", got.Probabilities(9)[1], (1-surprise)*odds/(1+odds)+surprise/2, 1e-7)
}

func routeOnCycle(t *testing.T, nodes, known int, k qgrf.Kernel) *exactRoute {
	t.Helper()
	marks := make([]bool, nodes)
	for i := range known {
		marks[i] = true
	}
	pr := &process{Problem: qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", nodes)), Kernel: k}}
	pr.data = tu.Must(newData(nodes, [][]float64{make([]float64, nodes)}, marks, false))
	return tu.Must(pr.route(t.Context())).(*exactRoute)
}

// TestGroupsSpendTheBudget is on cycles, where a term of eight columns costs 12 a node.
func TestGroupsSpendTheBudget(t *testing.T) {
	for _, c := range []struct{ nodes, known, terms, groups, size int }{
		{40_000, 2000, 200, 5, 80}, // 5e9 buys 416 columns.
		{40_000, 2000, 20, 12, 96},
		{40_000, 2000, 5000, 5, 24},
		{60_000, 2000, 800, 7, 96}, // 1e10 buys 694, on balls of 12,000 nodes.
		{40_000, 120, 5000, 1, 120},
		{40_000, 320, 260, 1, 320}, // These just cost under 5e9.
		{40_000, 320, 261, 5, 56},
	} {
		groups := routeOnCycle(t, c.nodes, c.known, qgrf.Laplacian(1, 2)).groups(c.terms)
		if len(groups) != c.groups || len(groups[0].places) != c.size {
			t.Errorf("%+v has %d groups, of %d", c, len(groups), len(groups[0].places))
		}
	}
}

// TestCostlyFitsTakeStagesAndFewerTerms has one graph on which all is cheap, and one on which it is not.
func TestCostlyFitsTakeStagesAndFewerTerms(t *testing.T) {
	for _, c := range []struct {
		nodes int
		ends  string
		terms int // at σ = 40, where Chebyshev's terms fall by e in every 28, and T₁₇₀(1 + 1/σ²) is 200
	}{
		{200, "[0.312 40 20 320]", 727},
		{1500, "[0.312 40 20 160]", 339},
		{10_000, "[0.312 10 5 40]", 339},
	} {
		r := routeOnCycle(t, c.nodes, min(c.nodes, 500), qgrf.Laplacian(1, 2))
		var ends []float64
		for _, stage := range r.stages(r.candidates(false)) {
			ends = append(ends, kernel.Spec(stage[0]).Param(), kernel.Spec(stage[len(stage)-1]).Param())
		}
		if terms := tu.Must(r.fitSeries(qgrf.Laplacian(40, 2), 0)).Len(); fmt.Sprint(ends) != c.ends || terms != c.terms {
			t.Errorf("on %d nodes the stages end at %v, and there are %d terms", c.nodes, ends, terms)
		}
	}
}

// TestOneLikelihoodServesEveryKernel has expansions of different lengths.
func TestOneLikelihoodServesEveryKernel(t *testing.T) {
	r := routeOnCycle(t, 30, 30, qgrf.Laplacian(1, 2))
	kernels := []qgrf.Kernel{qgrf.Laplacian(0.3, 2), qgrf.Laplacian(1, 2), qgrf.Laplacian(5, 2)}
	l := tu.Must(r.likelihood(t.Context(), kernels))
	for _, k := range kernels {
		tu.Close(t, k.String(), tu.Must(l.matrices(t.Context(), k))[0], withUnitDiagonal(tu.Kernel(r.Graph, k)), 1e-8)
	}
}
