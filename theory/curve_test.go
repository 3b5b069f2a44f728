package theory_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func relMSEOf(t *testing.T, g *graphs.Graph, k qgrf.Kernel, w qgrf.Walks) theory.RelMSE {
	t.Helper()
	return tu.Must(tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: k}, w)).RelMSE(t.Context(), theory.Thorough))
}

// TestStepsOnLesMiserables has values from an independent calculation. A zero stands for an infinite variance.
func TestStepsOnLesMiserables(t *testing.T) {
	g := tu.Must(graphio.ReadFile(filepath.Join(tu.Data(t), "formats/out.moreno_lesmis"), graphio.Options{})).Graph
	columns := []qgrf.Walks{
		{Coupling: qgrf.Antithetic{}}, {Coupling: qgrf.Antithetic{}, Transition: qgrf.Weighted}, {Coupling: qgrf.Antithetic{}, Transition: qgrf.Natural},
		{Coupling: qgrf.IID{}, Transition: qgrf.Natural}, {Coupling: qgrf.Mirrored{}, Transition: qgrf.Natural},
	}
	for _, row := range [][]float64{
		{1, 0.25, 0.3997845, 0.07375436, 0.08495579, 0.08849348, 0.07804594},
		{2, 0.1, 0, 0.6117927, 0.1601307, 0.1643133, 0.1212864},
		{3, 0.1, 0, 0, 0.3470293, 0.3595352, 0.2197779},
		{10, 1.0 / 101, 0, 0, 0.2643642, 0.2657542, 0.09281234},
	} {
		for k, w := range columns {
			w.Halt, w.Count = row[1], 8
			model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(row[0], 2)}, w))
			r, err := model.RelMSE(t.Context(), theory.Thorough)
			if want := row[2+k]; want == 0 {
				tu.WantError(t, err, "infinite")
			} else {
				tu.Near(t, fmt.Sprint(w.Name(), " at ", row[0]), tu.Must(r, err).Coupled, want, 5e-7)
			}
		}
	}
}

// pairsCurve is t(λ) for the paper's kernel and 8 walkers in antithetic pairs, in closed form.
func pairsCurve(sigma, p, lambda float64) float64 {
	a := sigma * sigma / (1 + sigma*sigma)
	u, c := a*lambda, (1-2*p)/((1-p)*(1-p))
	g := 1 / (1 - u)
	return (1 - a) * (1 - a) * ((2*g-1)/(1-a*a/(1-p)) - g*g - (1-c)*u*u*g*g/(1-c*u*u)) / 8
}

func TestCurveIsItsClosedForm(t *testing.T) {
	for _, at := range [][2]float64{{0.5, 0.5}, {1.54, 0.5}, {3, 0.1}, {30, 0.001}} {
		w := qgrf.Walks{Count: 8, Coupling: qgrf.Antithetic{}, Halt: at[1]}
		curve := tu.Must(tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(at[0], 2)}, w)).Curve(t.Context()))
		for _, lambda := range []float64{-1, -0.3, 0, 0.8, 1} {
			_, got := curve.At(lambda)
			tu.Near(t, fmt.Sprint(at, lambda), got, pairsCurve(at[0], at[1], lambda), 1e-10)
		}
	}
}

// TestMomentsOnACycle has a spectrum that is known at any size, so it checks balls, blocks and random vectors alike.
// Half of the nodes are isolated.
func TestMomentsOnACycle(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		nodes     int
		sigma, p  float64
		estimated bool
	}{{5000, 0.1, 0.5, false}, {300, 3, 0.1, false}, {2100, 10, 0.01, false}, {20_000, 20, 0.002, true}} {
		var edges []graphs.Edge
		var errors, norm float64
		for i := range c.nodes {
			edges = append(edges, graphs.Edge{From: 2 * i, To: 2 * ((i + 1) % c.nodes), Weight: 3})
			lambda := math.Cos(2 * math.Pi * float64(i) / float64(c.nodes))
			k, own := math.Pow(1+c.sigma*c.sigma*(1-lambda), -2), pairsCurve(c.sigma, c.p, lambda)
			errors += own * (2*k + own)
			norm += k*k + math.Pow(1+c.sigma*c.sigma, -4)
		}
		g, _, err := graphs.New(2*c.nodes, edges)
		w := qgrf.Walks{Count: 8, Coupling: qgrf.Antithetic{}, Halt: c.p, Transition: qgrf.Natural}
		model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: tu.Must(g, err), Kernel: qgrf.Laplacian(c.sigma, 2)}, w))
		r, want := tu.Must(model.RelMSE(t.Context(), theory.Quick)), errors/norm
		// Student's t with 31 degrees passes 7 once in ten million. The closed form cancels eight digits at short range.
		allowed := r.Bound + 7*r.CoupledStdErr + 1e-11*want
		if math.Abs(r.Coupled-want) > allowed || (r.Sampled > 0) != c.estimated || r.Bound > 1e-4*want || r.CoupledStdErr > 0.02*want {
			t.Errorf("%+v gives %+v, want %v", c, r, want)
		}
	}
}

// TestSampledMomentsTakeTheLeadingTerm has hubs and many small components, where eigenvalues of 1 are most of the sums.
func TestSampledMomentsTakeTheLeadingTerm(t *testing.T) {
	t.Parallel()
	const stars, leaves, sigma, p = 40, 1000, 5.0, 0.04
	var edges []graphs.Edge
	for i := range stars * (leaves + 1) {
		if hub := i - i%(leaves+1); hub != i {
			edges = append(edges, graphs.Edge{From: hub, To: i, Weight: 1})
		}
	}
	var errors, norm float64
	for lambda, count := range map[float64]float64{1: 1, -1: 1, 0: leaves - 1} {
		k, own := math.Pow(1+sigma*sigma*(1-lambda), -2), pairsCurve(sigma, p, lambda)
		errors, norm = errors+count*own*(2*k+own), norm+count*k*k
	}
	g, _, err := graphs.New(stars*(leaves+1), edges)
	w := qgrf.Walks{Count: 8, Coupling: qgrf.Antithetic{}, Halt: p}
	model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: tu.Must(g, err), Kernel: qgrf.Laplacian(sigma, 2)}, w))
	r := tu.Must(model.RelMSE(t.Context(), theory.Quick))
	if r.Sampled == 0 || r.CoupledStdErr > 1e-5*r.Coupled || math.Abs(r.Coupled-errors/norm) > r.Bound+7*r.CoupledStdErr {
		t.Errorf("got %+v, want %v", r, errors/norm)
	}
	// What another model has found changes no bit.
	other := tu.Must(model.Vary(t.Context(), qgrf.Laplacian(2*sigma, 2), qgrf.Walks{Count: 2, Coupling: qgrf.IID{}, AutoHalt: true}))
	tu.Must(other.RelMSE(t.Context(), theory.Quick))
	if again := tu.Must(model.RelMSE(t.Context(), theory.Quick)); again != r {
		t.Errorf("got %+v, and then %+v", r, again)
	}
}

// TestSpectrumAndSeriesOnAwkwardGraphs has uneven and signed weights, every family of kernel, and every coupling.
func TestSpectrumAndSeriesOnAwkwardGraphs(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := range tu.AwkwardSeeds() {
		a := tu.NewAwkward(seed)
		couplings := qgrf.Couplings()
		w := qgrf.Walks{Count: 3 + seed%5, Coupling: couplings[seed%len(couplings)], AutoHalt: true, Transition: qgrf.Natural, ExactHops: seed / 2 % 2}
		model, err := theory.ModelOf(t.Context(), setup.Awkward(a), w)
		if err != nil {
			tu.WantError(t, err, "normalised")
			continue
		}
		want, err := model.BySeries().RelMSE(t.Context(), theory.Thorough)
		if theory.Unavailable(err) {
			continue
		}
		compared++
		got := tu.Must(model.RelMSE(t.Context(), theory.Thorough))
		allowed := 1e-9*want.IID + want.Bound + got.Bound
		if math.Abs(got.IID-want.IID) > allowed || math.Abs(got.Coupled-want.Coupled) > allowed {
			t.Errorf("%v with %s: %+v by the spectrum, and %+v by series", a, w.Name(), got, want)
		}
	}
	if compared < tu.AwkwardSeeds()/2 {
		t.Errorf("only %d cases were compared", compared)
	}
}

func TestShortRangeLaw(t *testing.T) {
	model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel()}, qgrf.PaperWalks()))
	tu.Near(t, "karate", theory.ReturnProbability(graphs.Karate()), 0.16860991, 3e-8)
	for name, want := range map[string]float64{"regular:40:5": 1.0 / 9, "cycle:50": 1.0 / 3, "star:30": 1.0 / 29} {
		g := graphtest.Named(name)
		law, _ := model.ShortRangeSaving(theory.ReturnProbability(g))
		tu.Near(t, name, law, want, 1e-12)
		tu.Near(t, name+", exactly", relMSEOf(t, g, qgrf.Laplacian(1e-4, 2), qgrf.PaperWalks()).Saving(), want, 1e-6)
	}
	kite := graphtest.Named("kite")
	for _, coupling := range qgrf.Couplings() {
		w := qgrf.Walks{Count: 7, Coupling: coupling, Halt: 0.3, Transition: qgrf.Natural}
		law, applies := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: kite, Kernel: qgrf.Diffusion(1)}, w)).ShortRangeSaving(theory.ReturnProbability(kite))
		if got := relMSEOf(t, kite, qgrf.Diffusion(1e-8), w).Saving(); !applies || math.Abs(got-law) > 1e-7 {
			t.Errorf("%v saves %v, and the law says %v", coupling, got, law)
		}
	}
	for _, w := range []qgrf.Walks{{ExactHops: 1}, {AutoHalt: true}, {Repel: true}} {
		w.Count, w.Coupling, w.Halt = 8, qgrf.Antithetic{}, 0.5
		if _, applies := tu.Must(model.Vary(t.Context(), qgrf.DefaultKernel(), w)).ShortRangeSaving(0.2); applies {
			t.Errorf("the law is given for %s", w.Name())
		}
	}
}

// TestLongRangeLimit has many walks, so that the error is linear in t, and the leading eigenvalue is all that counts.
func TestLongRangeLimit(t *testing.T) {
	t.Parallel()
	const sigma = 30
	for coupling, want := range map[qgrf.Coupling]float64{qgrf.Antithetic{}: 0, qgrf.Mirrored{}: math.Pi*math.Pi/6 - 1} {
		w := qgrf.Walks{Count: 10_000, Coupling: coupling, Halt: 1.0 / (1 + sigma*sigma)}
		if got := relMSEOf(t, graphtest.Named("complete:5"), qgrf.Laplacian(sigma, 2), w).Saving(); math.Abs(got-want) > 5.0/(sigma*sigma) {
			t.Errorf("%v saves %v, want %v", coupling, got, want)
		}
	}
	for _, coupling := range tu.Some(qgrf.Couplings(), 1, 2) {
		r := relMSEOf(t, graphs.Karate(), qgrf.Laplacian(sigma, 2), qgrf.Walks{Count: 8, Coupling: coupling, AutoHalt: true})
		if r.Sampled > 0 || r.Bound > 1e-10 || !(r.Coupled > 0 && r.Coupled <= r.IID) {
			t.Errorf("%v has %+v", coupling, r)
		}
	}
}

// TestSavingsOnLargeGraphs has values that SciPy found from 32 random vectors, with their standard errors.
func TestSavingsOnLargeGraphs(t *testing.T) {
	t.Parallel()
	as := tu.Must(graphio.ReadFile(filepath.Join(tu.Data(t), "graphs/as.gml"), graphio.Options{Unweighted: true})).Graph
	for g, want := range map[*graphs.Graph][2]float64{as: {0.563, 0.006}, graphtest.Named("grid:300:300"): {0.252, 0.002}} {
		w := qgrf.Walks{Count: 8, Coupling: qgrf.Mirrored{}, Halt: 1.0 / 101}
		r := tu.Must(tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(10, 2)}, w)).RelMSE(t.Context(), theory.Quick))
		if math.Abs(r.Saving()-want[0]) > 5*math.Hypot(want[1], r.SavingStdErr) || r.SavingStdErr > 2*want[1] {
			t.Errorf("the saving is %v ± %v, want %v", r.Saving(), r.SavingStdErr, want)
		}
	}
}

// TestCovarianceIsTheDoubleSum sums over every two lengths, for a statistic that grows with the length.
func TestCovarianceIsTheDoubleSum(t *testing.T) {
	meanAt := func(n int) []float64 {
		return []float64{math.Sin(float64(n * n)), float64(n * n), math.Pow(-1.05, float64(n))}
	}
	for _, at := range [][2]float64{{0.3, 0.5}, {0.3, 0.1}, {0.7, 0.5}, {0.5, 0}, {0.5, 0.5}} {
		pair := tu.Must(theory.NewPair(at[0], at[1]))
		got := tu.Must(pair.Covariance(meanAt))
		for _, entry := range [][2]int{{0, 0}, {0, 1}, {1, 1}, {1, 2}, {2, 2}} {
			want := 0.0
			for a := range 200 {
				for b := range 200 {
					want += (pair.Joint(a, b) - pair.Marginal(a)*pair.Marginal(b)) * meanAt(a)[entry[0]] * meanAt(b)[entry[1]]
				}
			}
			tu.Near(t, fmt.Sprint(at, entry), got.At(entry[0], entry[1]), want, 1e-10)
		}
	}
	pair := tu.Must(theory.NewPair(0.5, 0.5))
	tu.WantError(t, tu.Second(pair.Covariance(func(n int) []float64 { return []float64{math.Pow(1.42, float64(n))} })), "infinite")
	tu.WantError(t, tu.Second(pair.Covariance(func(n int) []float64 { return make([]float64, 1+n) })), "length 1 has 2 entries")
	tu.WantError(t, tu.Second(theory.Pair{}.Covariance(meanAt)), "NewPair")
}
