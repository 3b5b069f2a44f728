package gp

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/graphs/graphtest"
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
	ladder := pr.ladder()
	if len(ladder) != 31 || ladder[0] != qgrf.Laplacian(0.312, 2) || ladder[18] != qgrf.Laplacian(20, 2) {
		t.Errorf("the ladder is %v", ladder)
	}
}

// TestRungsCoverThePosterior has a normal one at each place, and sets its quantiles beside the law's.
func TestRungsCoverThePosterior(t *testing.T) {
	for _, spread := range []float64{0.2, 2} {
		for middle := 5; middle < 26; middle++ {
			fits := make(rungs, 31)
			tries := 0
			for rung := fits.next(); rung >= 0; rung = fits.next() {
				fits[rung] = &fit{size: rung, cost: math.Pow(float64(rung-middle)/spread, 2)}
				tries++
			}
			for k, f := range fits.quantiles(5) {
				want := distuv.Normal{Mu: float64(middle), Sigma: spread}.Quantile((float64(k) + 0.5) / 5)
				if math.Abs(float64(f.size)-want) > 0.6 || tries > 20 {
					t.Errorf("quantile %d is rung %d, want %.1f, after %d tries", k, f.size, want, tries)
				}
			}
		}
	}
}

// TestVariancesArePosteriorMeans integrates by dense algebra, under a kernel whose diagonal is far from 1.
func TestVariancesArePosteriorMeans(t *testing.T) {
	m := newModel("path:40", qgrf.Laplacian(6, 2), allBut(4))
	nodes, _, _, _, _ := m.system()
	spread := stat.PopVariance(pick(m.y, nodes), nil)
	diagonal := 0.0
	for _, i := range nodes {
		diagonal += m.k.At(i, i) / float64(len(nodes))
	}
	for _, o := range []Options{{}, {Amplitude: 10}, {Noise: 0.5}} {
		o.FixedKernel, o.RawDiagonal = true, true
		var total, signal, noise float64
		for _, odds := range floats.LogSpan(make([]float64, 45), 1e-7, 1e4) {
			signals := floats.LogSpan(make([]float64, 100), 1e-4, 1e3)
			switch {
			case o.Amplitude != 0:
				signals = []float64{o.Amplitude * o.Amplitude}
			case o.Noise != 0:
				signals = []float64{spread / odds / diagonal}
			}
			// For given odds, Student's law has the harmonic means of the variances for its scale.
			var chance, overSignal, overNoise float64
			for _, s := range signals {
				m.amplitude, m.noise = math.Sqrt(s), cmp.Or(o.Noise, math.Sqrt(odds*s*diagonal))
				if o.Amplitude != 0 {
					m.noise = math.Sqrt(odds * spread)
				}
				likelihood := math.Exp(-m.cost() / 2)
				chance += likelihood
				overSignal += likelihood / s
				overNoise += likelihood / (m.noise * m.noise)
			}
			if chance > 1e-200 {
				weight := chance / math.Sqrt((1+odds)*(1+spread*overNoise/chance))
				total += weight
				signal += weight * chance / overSignal
				noise += weight * chance / overNoise
			}
		}
		post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, o))
		tu.Near(t, "the amplitude", post.Amplitude[0], math.Sqrt(signal/total), 0.005)
		tu.Near(t, "the noise", post.Noise[0], math.Sqrt(noise/total), 0.005)
	}
	tu.Near(t, "the least ratio", (&fit{signal: 1, noise: 1e-50, diagonal: 7}).ratio(), 7e-10, 1e-12)
	tu.Near(t, "the greatest ratio", (&fit{signal: 1, noise: 1e150, diagonal: 7}).ratio(), 7e120, 1e-12)
}

// TestMixtureHasTheMomentsOfItsParts has fitted variances with 4 degrees of freedom, where Student's 97.5% point is 2.776.
func TestMixtureHasTheMomentsOfItsParts(t *testing.T) {
	pr := &process{data: data{centre: []float64{0}}}
	result := &prediction{mean: [][]float64{{0}}, variance: [][]float64{{0}}}
	means := []float64{1, 5, -2}
	for k, mean := range means {
		solved := &field{mean: [][]float64{{mean}}, variance: []float64{float64(k)}}
		pr.mix(result, &fit{signal: 2, noise: 0.5, size: 5}, solved, 1/float64(k+1))
	}
	tu.Near(t, "the mean", result.mean[0][0], 4.0/3, 1e-12)
	tu.Near(t, "the variance", result.variance[0][0], 2.5*math.Pow(2.776/1.96, 2)+stat.PopVariance(means, nil), 1e-3)
}

// TestCalibrationFindsTheLink draws classes from a known one.
func TestCalibrationFindsTheLink(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var guesses []guess
	for range 1500 {
		margin := math.Exp(1.5*rng.NormFloat64() - 1)
		// The scores ±margin have the norm √2·margin.
		odds := math.Exp(0.7 * 2 * margin / math.Pow(math.Sqrt2*margin, 0.25))
		g := guess{scores: []float64{3 + margin, 3 - margin}, weight: 1}
		if rng.Float64() > odds/(1+odds) {
			g.truth = 1
		}
		guesses = append(guesses, g)
	}
	got := calibrate(guesses)
	tu.Near(t, "the sharpness", got.sharpness, 0.7, 0.25) // That is three standard errors.
	if math.Abs(got.evenness-0.25) > 0.13 {
		t.Errorf("the evenness is %v", got.evenness)
	}
}

func routeOnCycle(t *testing.T, nodes, known int, k qgrf.Kernel) *exactRoute {
	t.Helper()
	marks := make([]bool, nodes)
	for i := range known {
		marks[i] = true
	}
	p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", nodes)), Kernel: k}
	return (&model{Problem: p, y: make([]float64, nodes), known: marks}).process(Options{}).way.(*exactRoute)
}

// TestGroupsSpendTheBudget is on cycles, where a term of eight columns costs 12 a node.
func TestGroupsSpendTheBudget(t *testing.T) {
	for _, c := range []struct{ nodes, known, terms, groups, size int }{
		{40_000, 2000, 160, 5, 80}, // 4e9 buys 416 columns.
		{40_000, 2000, 20, 12, 96},
		{40_000, 2000, 5000, 5, 24},
		{60_000, 2000, 480, 7, 96}, // It buys 694 on balls of 8000 nodes.
		{40_000, 120, 5000, 1, 120},
		{40_000, 320, 208, 1, 320}, // These just cost under 4e9.
		{40_000, 320, 209, 5, 56},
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
		terms int // at σ = 40, where Chebyshev's terms fall by e in every 28, and T₁₄₄(1 + 1/σ²) is 80
	}{
		{200, "[40 320]", 727},
		{1500, "[40 160]", 287},
		{10_000, "[10 40]", 287},
	} {
		r := routeOnCycle(t, c.nodes, min(c.nodes, 500), qgrf.Laplacian(1, 2))
		var ends []float64
		for _, stage := range r.stages(r.ladder()) {
			ends = append(ends, r.ladder()[stage-1].Param())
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
