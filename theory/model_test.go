package theory_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func config(k qgrf.Kernel, p float64, m int, c qgrf.Coupling) setup.Setup {
	return setup.Of(k, qgrf.Walks{Halt: p, Count: m, Coupling: c})
}

// signed flips the first edge of a graph.
func signed(name string) *graphs.Graph {
	g := graphtest.Named(name)
	edges := slices.Collect(g.Edges())
	edges[0].Weight = -1
	g, _, err := graphs.New(g.NumNodes(), edges)
	return tu.Must(g, err)
}

func TestVerdicts(t *testing.T) {
	t.Parallel()
	paper, half := setup.Paper(), qgrf.Laplacian(0.5, 2)
	repel := paper
	repel.Repel = true
	// Neighbours in these groups have c > 1 and the rest c < 1. At the offset 0.14
	// the two balance on the first step, and the loss wins on later ones.
	mixed := func(offset float64) setup.Setup { return config(half, 0.3, 4, qgrf.Offset{Delta: offset, Group: 4}) }
	large := signed("regular:5000:4") // Its entries are too many to compare.
	for k, c := range []struct {
		graph  *graphs.Graph
		cfg    setup.Setup
		want   theory.Outcome
		reason string
	}{
		{graphs.Karate(), paper, theory.Guaranteed, ""},
		{graphs.Karate(), config(half, 0.8, 3, qgrf.Antithetic{}), theory.Guaranteed, ""},
		{graphs.Karate(), config(half, 0.5, 8, qgrf.Stratified{}), theory.Guaranteed, ""},
		{graphs.Karate(), config(half, 0.1, 8, qgrf.Stratified{}), theory.Holds, "not known"},
		{graphs.Karate(), config(half, 0.5, 1, qgrf.Antithetic{}), theory.Equal, ""},
		{graphs.Karate(), config(half, 0.6, 8, qgrf.Ensemble{}), theory.Equal, ""},
		{graphs.Karate(), config(half, 0.3, 2, qgrf.Offset{Delta: 0.79, Group: 2}), theory.Equal, ""},
		{graphtest.Named("er:5:0"), paper, theory.Equal, "zero"},
		{graphtest.Named("signed"), paper, theory.Guaranteed, "whatever the weights"},
		{signed("grid:12:12"), config(qgrf.Resolvent(0.5, 2), 0.3, 4, qgrf.Ensemble{}), theory.Guaranteed, ""},
		{graphs.Karate(), config(qgrf.Cosine(0.4), 0.5, 2, qgrf.Antithetic{}), theory.Guaranteed, ""},
		{graphs.Karate(), config(qgrf.Cosine(0.4), 0.2, 2, qgrf.Mirrored{}), theory.Holds, "series"},
		{graphs.Karate(), config(half, 0.2, 2, qgrf.Mirrored{}), theory.Guaranteed, "no weight is negative"},
		{graphs.Karate(), config(qgrf.Laplacian(10, 2), 0.01, 8, qgrf.Stratified{}), theory.Holds, ""},
		{large, config(half, 0.5, 8, qgrf.Stratified{}), theory.Guaranteed, "covariance"},
		{large, config(half, 0.2, 2, qgrf.Mirrored{}), theory.Undecided, "4000 nodes"},
		{graphtest.Named("path:40"), mixed(0.15), theory.Holds, "c = 1.122"},
		{graphtest.Named("path:40"), mixed(0.14), theory.Fails, "entry ("},
		{graphtest.Named("cycle:5000"), config(half, 0.5, 2, qgrf.Offset{Delta: 0.1, Group: 2}), theory.Fails, "entry (0, 0)"},
		{large, paper, theory.Guaranteed, ""},
		{graphs.Karate(), repel, theory.Guaranteed, "repelling"},
		{graphs.Karate(), config(qgrf.Laplacian(1, 2), 0.75, 8, qgrf.Antithetic{}), theory.InfiniteVariance, "rho(Q) = 1 "},
		{graphs.Karate(), config(qgrf.Cosine(math.Pi/4), 0.5, 8, qgrf.Antithetic{}), theory.InfiniteVariance, "theta below 0.65"},
	} {
		v := tu.Must(tu.Must(theory.ModelOf(t.Context(), c.cfg.On(c.graph), c.cfg.Walks)).Verdict(t.Context()))
		if v.Outcome != c.want || !strings.Contains(v.Reason, c.reason) {
			t.Errorf("case %d is %s, want %s: %s", k, v.Outcome, c.want, v.Reason)
		}
		if v.Worse != nil && c.graph.NumNodes() < 100 {
			if e := tu.Must(tu.Must(tu.Must(theory.Factorize(t.Context(), c.graph, c.cfg.Kernel)).Moments(t.Context(), c.cfg.Walks)).Entry(t.Context(), v.Worse.I, v.Worse.J)); e.Coupled.Total <= e.IID.Total {
				t.Errorf("case %d: by the spectrum, %+v is no worse", k, e)
			}
		}
	}
}

func TestRoutesAgreeNearTheEdge(t *testing.T) {
	for _, cfg := range []setup.Setup{
		config(qgrf.Laplacian(1, 2), 0.7499, 4, qgrf.Antithetic{}),
		config(qgrf.Laplacian(1, 2), 0.7499, 4, qgrf.Offset{Group: 2}),
		config(qgrf.Laplacian(3, 2), 0.1, 10, qgrf.Ensemble{}),
		config(qgrf.Laplacian(40, 2), 0.001, 2, qgrf.Antithetic{}),
	} {
		g := graphs.Karate()
		model, spectrum := tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)), tu.Must(theory.Factorize(t.Context(), g, cfg.Kernel))
		tu.Near(t, "rel_mse", tu.Must(model.RelMSE(t.Context(), theory.Thorough)).Coupled, tu.Must(tu.Must(spectrum.Moments(t.Context(), cfg.Walks)).RelMSE(t.Context(), 0)).Coupled, 1e-8)
		tu.Near(t, "variance", tu.Must(model.Entry(t.Context(), 0, 26)).Coupled.Total, tu.Must(tu.Must(spectrum.Moments(t.Context(), cfg.Walks)).Entry(t.Context(), 0, 26)).Coupled.Total, 1e-8)
		tu.Near(t, "bias", tu.Must(model.DiagonalBias(t.Context(), 3)), tu.Must(tu.Must(spectrum.Moments(t.Context(), cfg.Walks)).DiagonalBias(t.Context(), 3)), 1e-8)
	}
}

// TestSingleEdge has a variance whose leading term is exactly zero: one of two
// antithetic walkers always takes the only step there is.
func TestSingleEdge(t *testing.T) {
	for _, sigma := range []float64{1e-2, 1e-3, 1e-5} {
		a := sigma * sigma / (1 + sigma*sigma)
		model := modelOf(t, graphtest.Named("path:2"), config(qgrf.Laplacian(sigma, 2), 0.5, 2, qgrf.Antithetic{}))
		// The second step deposits 2a² half the time, and meets the other's first,
		// which is a. The third deposits 4a³ a quarter of the time, and meets a 1.
		// With their covariance, each side has the variance (1 + 3 + 2)·a⁶.
		tu.Near(t, fmt.Sprint("variance at ", sigma), tu.Must(model.Entry(t.Context(), 0, 1)).Coupled.Total, 12*math.Pow(a, 6)/math.Pow(1+sigma*sigma, 4), 1e-6)
	}
}

func TestBoundAndSampledColumns(t *testing.T) {
	t.Parallel()
	for _, name := range tu.Some([]string{"ba:600:2", "star:600"}, 0, 2) {
		g, cfg := graphtest.Named(name), config(qgrf.Laplacian(0.6, 2), 0.5, 8, qgrf.Antithetic{})
		model := tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)).BySeries()
		want := tu.Must(tu.Must(tu.Must(theory.Factorize(t.Context(), g, cfg.Kernel)).Moments(t.Context(), cfg.Walks)).RelMSE(t.Context(), 0))
		cut := tu.Must(model.RelMSE(t.Context(), 1e8))
		if miss := math.Abs(cut.Coupled - want.Coupled); cut.Sampled != 0 || miss > cut.Bound || cut.Bound > 1e-5*want.Coupled {
			t.Errorf("%s: the series misses by %g, with %+v", name, miss, cut)
		}
		// Student's t with 15 degrees passes 10 once in 20 million.
		sampled := tu.Must(model.RelMSE(t.Context(), 1))
		if sampled.Sampled != 16 || math.Abs(sampled.Coupled-want.Coupled) > 10*sampled.CoupledStdErr || sampled.CoupledStdErr > 0.05*want.Coupled {
			t.Errorf("%s: the sample gives %+v, want %v", name, sampled, want.Coupled)
		}
	}
}

func TestUnavailable(t *testing.T) {
	model := modelOf(t, graphtest.Named("path:1000000"), config(qgrf.Laplacian(2, 2), 0.5, 8, qgrf.IID{}))
	_, infinite := model.RelMSE(t.Context(), theory.Quick)
	_, spectrum := model.Eigenvalues(t.Context())
	_, dense := tu.Must(theory.NewExact(t.Context(), graphtest.Named("path:1000000"), qgrf.Diffusion(1), 0)).Dense(t.Context())
	if !errors.Is(infinite, theory.ErrInfiniteVariance) || !errors.Is(spectrum, theory.ErrTooLarge) || !errors.Is(dense, theory.ErrTooLarge) {
		t.Errorf("got %v; %v; %v", infinite, spectrum, dense)
	}
	_, err := model.Entry(t.Context(), 0, -1)
	tu.WantError(t, err, "node -1")
}

func TestExactKernels(t *testing.T) {
	for _, g := range []*graphs.Graph{graphtest.Named("signed"), graphtest.Named("er:30:0.06"), graphtest.Named("cycle:6"), graphtest.Named("path:1")} {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(3, 3), qgrf.Resolvent(0.9, 1), qgrf.Diffusion(50), qgrf.RandomWalk(2, 3), qgrf.Cosine(math.Pi / 4)} {
			exact, want := tu.Must(theory.NewExact(t.Context(), g, k, 0)), tu.Must(theory.Factorize(t.Context(), g, k)).Kernel()
			for _, e := range []*theory.Exact{exact, exact.Entrywise()} {
				if !mat.EqualApprox(tu.Must(e.Dense(t.Context())), want, 1e-11) {
					t.Errorf("kernel %v on %d nodes is wrong", k, g.NumNodes())
				}
			}
		}
	}
}

func TestEntrywiseReachesFarNodes(t *testing.T) {
	x := make([]float64, 60)
	x[0] = 1
	tu.Must(0, tu.Must(theory.NewExact(t.Context(), graphtest.Named("cycle:60"), qgrf.Resolvent(0.01, 1), 0)).Entrywise().Apply(t.Context(), x, x))
	r := (1 - math.Sqrt(1-1e-4)) / 0.01 // On a line, the resolvent falls by this factor a step.
	tu.Near(t, "the opposite node", x[30], 2*math.Pow(r, 30)/math.Sqrt(1-1e-4), 1e-9)
}

// TestTinyBlocks has a component whose weights vanish beside the other's.
func TestTinyBlocks(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {2, 3, 1e-200}, {3, 4, 1e-200}})
	values := tu.Must(modelOf(t, g, config(qgrf.Resolvent(0.5, 2), 0.5, 2, qgrf.IID{})).Eigenvalues(t.Context()))
	tu.Near(t, "the greatest eigenvalue", values[4], 0.5, 1e-14)
}

// TestSingleEdgeAtAnyScale crosses from the cases' sum to the lone edge's own form.
func TestSingleEdgeAtAnyScale(t *testing.T) {
	g := graphtest.Named("path:2")
	for _, p := range []float64{0.5, 0.89} {
		for rho := 0.32; rho > 0.02; rho *= 0.9 {
			cfg := config(qgrf.Resolvent(rho, 2), p, 2, qgrf.Antithetic{})
			got := tu.Must(tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)).Entry(t.Context(), 0, 1))
			want := tu.Must(tu.Must(tu.Must(theory.Factorize(t.Context(), g, cfg.Kernel)).Moments(t.Context(), cfg.Walks)).Entry(t.Context(), 0, 1))
			tu.Near(t, fmt.Sprint("variance at ", p, rho), got.Coupled.Total, want.Coupled.Total, 1e-8)
		}
	}
}
