package theory_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func modelOf(t *testing.T, g *graphs.Graph, cfg setup.Setup) *theory.Model {
	t.Helper()
	return tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks))
}

// TestCeilings has figures from an independent calculation, in per cent to two decimals.
func TestCeilings(t *testing.T) {
	for _, c := range []struct{ sigma, p, relMSE, ceiling, antithetic, stratified float64 }{
		{0.1, 0.5, 4.06984e-5, 9.28, 9.28, 9.28},
		{0.6, 0.5, 0.0310966, 13.58, 12.30, 13.56},
		{3, 0.1, 0.0575546, 79.86, 4.70, 56.29},
	} {
		pairs := modelOf(t, graphs.Karate(), config(qgrf.Laplacian(c.sigma, 2), c.p, 8, qgrf.Antithetic{}))
		strata := modelOf(t, graphs.Karate(), config(qgrf.Laplacian(c.sigma, 2), c.p, 8, qgrf.Stratified{}))
		ceiling := tu.Must(pairs.Ceiling(t.Context(), theory.Thorough))
		tu.Near(t, "rel_mse at the ceiling", ceiling.Coupled, c.relMSE, 2e-6)
		tu.Near(t, "the ceiling", 100*ceiling.Saving(), c.ceiling, 0.005/c.ceiling)
		tu.Near(t, "antithetic", 100*tu.Must(pairs.RelMSE(t.Context(), theory.Thorough)).Saving(), c.antithetic, 0.005/c.antithetic)
		tu.Near(t, "stratified", 100*tu.Must(strata.RelMSE(t.Context(), theory.Thorough)).Saving(), c.stratified, 0.005/c.stratified)
	}
	for coupling, want := range map[qgrf.Coupling]float64{qgrf.Stratified{}: 70, qgrf.Ensemble{}: 4} {
		r := tu.Must(modelOf(t, graphs.Karate(), config(qgrf.Laplacian(10, 2), 0.01, 8, coupling)).RelMSE(t.Context(), theory.Thorough))
		tu.Near(t, "at long range", 100*r.Saving(), want, 0.5/want)
	}
}

// TestCeilingOfOneEdge has no directions to choose, so lengths are all that is random.
// Near the edge its series would overflow, and the spectrum takes over.
func TestCeilingOfOneEdge(t *testing.T) {
	for _, sigma := range []float64{0.5, 1.45, 1.553} {
		for _, auto := range []bool{false, true} {
			cfg := config(qgrf.Laplacian(sigma, 2), 0.5, 8, qgrf.IID{})
			cfg.AutoHalt = auto
			r := tu.Must(modelOf(t, graphtest.Named("path:2"), cfg).Ceiling(t.Context(), theory.Thorough))
			tu.Near(t, fmt.Sprint("the ceiling at ", sigma), r.Saving(), 1, 1e-10)
		}
	}
}

func TestBestPairs(t *testing.T) {
	at := func(c qgrf.Coupling) theory.RelMSE {
		return tu.Must(modelOf(t, graphs.Karate(), config(qgrf.Laplacian(3, 2), 0.1, 8, c)).RelMSE(t.Context(), theory.Thorough))
	}
	tu.Near(t, "mirrored", at(qgrf.Mirrored{}).Coupled, 0.1365117, 4e-7)
	tu.Near(t, "six bins reversed", at(tu.Must(qgrf.ParseCoupling("quantile:5,4,3,2,1,0"))).Saving(), 0.508, 1e-3)
	if r := at(qgrf.Quantile{}); math.Abs(r.Saving()) > 1e-12 {
		t.Errorf("one bin saves %g", r.Saving())
	}
}

// given is a built-in coupling of two walkers, as a user would state its law.
type given struct {
	qgrf.Coupling
	survival func(p float64, a, b int) float64
}

func (g given) PairSurvival(p float64, _, a, b int) float64 { return g.survival(p, a, b) }

func TestPairLawAtLongRange(t *testing.T) {
	t.Parallel()
	offset := func(delta float64) given {
		return given{qgrf.Offset{Delta: delta, Group: 2}, func(p float64, a, b int) float64 { return tu.Must(theory.NewPair(p, delta)).Survival(a, b) }}
	}
	mirrored := given{qgrf.Mirrored{}, func(p float64, a, b int) float64 {
		return max(0, math.Pow(1-p, float64(a))+math.Pow(1-p, float64(b))-1)
	}}
	// Each point is σ and p. The last two take most of the time.
	points := [][2]float64{{1.553, 0.5}, {0.65, 0.9}, {1.5, 0.5}, {3, 0.1}}
	for _, at := range points[:tu.Repeats(2, len(points))] {
		for _, law := range []given{mirrored, offset(0.5), offset(0.02), offset(0)} {
			t.Run(fmt.Sprint(at, law), func(t *testing.T) {
				t.Parallel()
				g, k := graphtest.Named("ba:12:2"), qgrf.Laplacian(at[0], 2)
				got, want := modelOf(t, g, config(k, at[1], 2, law)), modelOf(t, g, config(k, at[1], 2, law.Coupling))
				tu.Near(t, "rel_mse", tu.Must(got.RelMSE(t.Context(), theory.Thorough)).Coupled, tu.Must(want.RelMSE(t.Context(), theory.Thorough)).Coupled, 1e-8)
				tu.Near(t, "an entry", tu.Must(got.Entry(t.Context(), 0, 11)).Coupled.Total, tu.Must(want.Entry(t.Context(), 0, 11)).Coupled.Total, 1e-8)
				tu.Near(t, "the bias", tu.Must(got.DiagonalBias(t.Context(), 3)), tu.Must(want.DiagonalBias(t.Context(), 3)), 1e-8)
				// Finitely many values of a law that never ends prove nothing, so it only holds.
				v, w := tu.Must(got.Verdict(t.Context())), tu.Must(want.Verdict(t.Context()))
				if law.survival(at[1], 1, 100) > 0 && w.Outcome == theory.Guaranteed {
					w.Outcome = theory.Holds
				}
				if v.Outcome != w.Outcome {
					t.Errorf("the verdict is %s, want %s: %s", v.Outcome, w.Outcome, v.Reason)
				}
			})
		}
	}
}

// TestStandardErrorsAreTheSpread compares what sampled columns claim with what many
// seeds show. A spread from 60 seeds is off by half in under 1 run in a million.
func TestStandardErrorsAreTheSpread(t *testing.T) {
	g, cfg := graphtest.Named("ba:520:2"), config(qgrf.Laplacian(0.6, 2), 0.5, 8, qgrf.Antithetic{})
	var values, claims [3][]float64
	for seed := range uint64(60) {
		cfg.Seed = seed
		r := tu.Must(modelOf(t, g, cfg).RelMSE(t.Context(), 1))
		for k, pair := range [][2]float64{{r.IID, r.IIDStdErr}, {r.Coupled, r.CoupledStdErr}, {r.Saving(), r.SavingStdErr}} {
			values[k], claims[k] = append(values[k], pair[0]), append(claims[k], pair[1])
		}
	}
	for k, name := range []string{"iid", "coupled", "saving"} {
		tu.Near(t, name, stat.StdDev(values[k], nil), stat.Mean(claims[k], nil), 0.5)
	}
}

func TestSkewness(t *testing.T) {
	skewness := func(g string, k qgrf.Kernel, p float64) float64 {
		return tu.Must(modelOf(t, graphtest.Named(g), config(k, p, 8, qgrf.IID{})).Skewness(t.Context()))
	}
	// Every deposit is the same, so Z is the length, whose moments count weak orderings.
	tu.Near(t, "on a cycle", skewness("cycle:9", qgrf.Laplacian(1, 2), 0.5), 4683/math.Pow(75, 1.5), 1e-5)
	// The sixth moment ends where a⁶ = (1−p)⁵, at σ = 1.131, and the fourth at 1.21.
	if below, above := skewness("karate", qgrf.Laplacian(1.125, 2), 0.5), skewness("karate", qgrf.Laplacian(1.135, 2), 0.5); math.IsInf(below, 0) || !math.IsInf(above, 1) {
		t.Errorf("across the edge the skewness is %v and %v", below, above)
	}
	if s := skewness("karate", qgrf.Diffusion(20), 0.5); s < 100 || math.IsInf(s, 0) {
		t.Errorf("diffusion:20 has the skewness %v", s)
	}
}

func TestMatchedLengths(t *testing.T) {
	auto := func(g string, k qgrf.Kernel) *theory.Model {
		return modelOf(t, graphtest.Named(g), setup.Of(k, qgrf.Walks{AutoHalt: true, Count: 8, Coupling: qgrf.Antithetic{}}))
	}
	tu.Near(t, "sigma = 3", auto("karate", qgrf.Laplacian(3, 2)).Survival(11), math.Pow(0.9, 10), 1e-12)
	if heat := auto("karate", qgrf.Diffusion(100)); heat.Survival(49) < 1-1e-12 || heat.Survival(75) > 0.01 {
		t.Errorf("at t = 100, %v of the walks take 49 steps and %v take 75", heat.Survival(49), heat.Survival(75))
	}
	for k, c := range []struct {
		graph  string
		kernel qgrf.Kernel
		finite bool
	}{
		{"karate", qgrf.Laplacian(30, 2), true}, {"karate", qgrf.Laplacian(10, 5), true}, {"kite", qgrf.Diffusion(200), true},
		{"karate", qgrf.Cosine(math.Pi / 4), true}, {"grid:3:3", qgrf.Cosine(math.Pi / 4), false}, {"grid:3:3", qgrf.RandomWalk(2, 3), true},
		{"kite", qgrf.Laplacian(10, 2), false}, {"karate", qgrf.Resolvent(0.95, 2), false},
	} {
		if got := auto(c.graph, c.kernel).FiniteVariance(); got != c.finite {
			t.Errorf("case %d: finite is %t", k, got)
		}
	}
}

// TestSemidefiniteAgainstEigenvalues writes out X for mirrored pairs, which go on together
// only while their chances add up to over 1.
func TestSemidefiniteAgainstEigenvalues(t *testing.T) {
	seen := map[bool]bool{}
	for _, p := range []float64{0.02, 0.1, 0.2, 0.3, 0.45, 0.6} {
		for steps := 1; steps <= 6; steps++ {
			x := mat.NewSymDense(steps, nil)
			for at := range steps * steps {
				a, b := math.Pow(1-p, float64(1+at/steps)), math.Pow(1-p, float64(1+at%steps))
				x.SetSym(at/steps, at%steps, max(0, a+b-1)/(a*b)-1)
			}
			var eigen mat.EigenSym
			eigen.Factorize(x, false)
			want := slices.Max(eigen.RawValues()) < 1e-12
			model := modelOf(t, graphs.Karate(), config(tu.Must(qgrf.ParseKernel(fmt.Sprintf("pstep:%d:3", 2*steps))), p, 2, qgrf.Mirrored{}))
			if got := model.Semidefinite(); got && !want {
				t.Errorf("p = %v with %d steps is said to be semidefinite, with eigenvalues %v", p, steps, eigen.RawValues())
			} else {
				seen[got] = true
			}
		}
	}
	if len(seen) != 2 {
		t.Errorf("every answer is %v", seen)
	}
}

// TestMatchedOffsets has late steps that halt with p = 0.8, so c > 1 below an offset of 0.16.
func TestMatchedOffsets(t *testing.T) {
	for coupling, want := range map[string]bool{"offset:0.1:2": false, "offset:0.3:2": true, "offset:0.45:3": false, "offset:0.35:3": true} {
		cfg := config(qgrf.Laplacian(0.5, 2), 0.5, 6, tu.Must(qgrf.ParseCoupling(coupling)))
		if cfg.AutoHalt = true; tu.Must(theory.ModelOf(t.Context(), cfg.On(graphs.Karate()), cfg.Walks)).Semidefinite() != want {
			t.Errorf("%s: semidefinite is not %t", coupling, want)
		}
	}
}
