package qgrf_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func sampler(t *testing.T, g *graphs.Graph, change func(*setup.Setup)) *qgrf.Sampler {
	t.Helper()
	cfg := setup.Paper()
	change(&cfg)
	return tu.Must(qgrf.Prepare(t.Context(), cfg.On(g), cfg.Walks))
}

// fixed gives every walker one length.
type fixed int

func (fixed) String() string { return "fixed" }

func (f fixed) Lengths(dst []int, _ float64, _ *rand.Rand) {
	for k := range dst {
		dst[k] = int(f)
	}
}

func TestBadParameters(t *testing.T) {
	star := graphtest.Named("star:100000")
	for want, change := range map[string]func(*setup.Setup){
		"p is NaN, and must be in (0, 1)": func(c *setup.Setup) { c.Halt = math.NaN() },
		"p is 1,":                         func(c *setup.Setup) { c.Halt = 1 },
		"m is 0, and must be from 1":      func(c *setup.Setup) { c.Count = 0 },
		"rho is 1, and must be in (0, 1)": func(c *setup.Setup) { c.Kernel = qgrf.Resolvent(1, 2) },
		"sigma is +Inf":                   func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(math.Inf(1), 2) },
		"order is 0":                      func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(1, 0) },
		"alpha is 1":                      func(c *setup.Setup) { c.Kernel = qgrf.RandomWalk(1, 2) },
		"no kernel":                       func(c *setup.Setup) { *c = setup.Setup{} },
		"no coupling":                     func(c *setup.Setup) { c.Coupling = nil },
		"offset is NaN":                   func(c *setup.Setup) { c.Coupling = qgrf.Offset{Delta: math.NaN(), Group: 2} },
		"group size is 0":                 func(c *setup.Setup) { c.Coupling = qgrf.Offset{} },
		"too far to walk":                 func(c *setup.Setup) { c.Kernel, c.AutoHalt = qgrf.Laplacian(1e5, 2), true },
		"transition is 9":                 func(c *setup.Setup) { c.Transition = 9 },
		"8e+12 steps":                     func(c *setup.Setup) { c.Halt = 1e-12 },
		"hub has 99999 neighbours":        func(c *setup.Setup) { c.ExactHops = 2 },
		"the features would need about":   func(c *setup.Setup) { c.Count, c.Halt = 1<<24, 0.3 },
		"fixed drew the length -1":        func(c *setup.Setup) { c.Coupling = fixed(-1) },
		fmt.Sprint("fixed drew the length ", math.MaxInt): func(c *setup.Setup) { c.Coupling = fixed(math.MaxInt) },
	} {
		cfg := setup.Paper()
		change(&cfg)
		g := star
		if cfg.Count > 1000 {
			g = graphtest.Named("path:2000000")
		}
		s, err := qgrf.Prepare(t.Context(), cfg.On(g), cfg.Walks)
		if err == nil {
			_, err = s.Features(t.Context(), 0)
		}
		tu.WantError(t, err, want)
	}
}

func TestNamesRoundTrip(t *testing.T) {
	for _, text := range []string{"iid", "antithetic", "ensemble", "stratified", "offset:0.1875:3"} {
		if got := tu.Must(qgrf.ParseCoupling(text)).String(); got != text {
			t.Errorf("%s became %s", text, got)
		}
	}
	for _, text := range []string{"laplacian:3:0.25", "resolvent:1:0.5", "diffusion:2", "pstep:4:2.5", "cosine:0.5"} {
		if got := tu.Must(qgrf.ParseKernel(text)).String(); got != text {
			t.Errorf("%s became %s", text, got)
		}
	}
	_, err := qgrf.ParseCoupling("sobol")
	tu.WantError(t, err, `"sobol"`, "antithetic")
	for text, want := range map[string]string{"quantile:0,0": "lacks 1", "quantile:1,2": "lacks 0", "quantile:": "such as", "quantile": "quantile:PERMUTATION", "mirrored:1": "unknown"} {
		tu.WantError(t, tu.Second(qgrf.ParseCoupling(text)), want)
	}
}

func TestEnsembleSize(t *testing.T) {
	for size := 1; size < 500; size++ {
		if o, _ := qgrf.AsOffset(qgrf.Ensemble{}, 1/float64(size)); o.Group != size {
			t.Errorf("p = 1/%d gives groups of %d", size, o.Group)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	g := graphtest.Named("ba:45000:3")
	for _, change := range []func(*setup.Setup){
		func(*setup.Setup) {},
		func(c *setup.Setup) { c.Transition, c.ExactHops = qgrf.Weighted, 1 },
		func(c *setup.Setup) { c.Repel, c.Coupling = true, qgrf.Stratified{} },
		func(c *setup.Setup) { c.Transition, c.Count = qgrf.Reinforced, 2 },
	} {
		one := tu.Must(sampler(t, g, func(c *setup.Setup) { change(c); c.Threads = 1 }).Features(t.Context(), 0))
		part := tu.Must(sampler(t, g, change).Rows(t.Context(), 0, 777, g.NumNodes()))
		for i := 777; i < g.NumNodes(); i++ {
			nodes, values := part.Row(i - 777)
			if wantNodes, want := one.Row(i); !slices.Equal(nodes, wantNodes) || !slices.Equal(values, want) {
				t.Fatalf("row %d differs", i)
			}
		}
	}
}

// TestStreamsDiffer would fail if seed, ensemble and node were merely added.
func TestStreamsDiffer(t *testing.T) {
	seen := map[[64]int]bool{}
	for seed := range uint64(10) {
		s := sampler(t, graphs.Karate(), func(c *setup.Setup) { c.Seed, c.Count = seed, 64 })
		for k := range 100 {
			seen[[64]int(s.Lengths(uint64(k/10), k%10))] = true
		}
	}
	if len(seen) != 1000 {
		t.Errorf("1000 keys give %d streams", len(seen))
	}
}

func TestEstimateIsTheProduct(t *testing.T) {
	s := sampler(t, graphtest.Named("er:90:0.2"), func(c *setup.Setup) { c.Kernel, c.Count = qgrf.Laplacian(1, 2), 300 })
	var factors []*qgrf.Features
	var plain []mat.Matrix
	for d := range 4 {
		factors = append(factors, tu.Must(s.Features(t.Context(), uint64(d))))
		if plain = append(plain, mat.DenseCopyOf(factors[d])); d%2 == 1 {
			plain[d] = plain[d].T()
		}
		var want mat.Dense
		want.Product(plain...)
		e, x := tu.Must(qgrf.NewProduct(factors...)), make([]float64, 90)
		x[7] = 1
		if tu.Must(0, e.Apply(t.Context(), x, x)); !floats.EqualApprox(x, mat.Col(nil, 7, &want), 1e-12) || !floats.EqualApprox(x, mat.Row(nil, 7, e.T()), 1e-12) {
			t.Errorf("the product of %d factors is wrong", d+1)
		}
		tu.WantError(t, e.Apply(t.Context(), x, x[1:]), "89")
	}
	_, err := qgrf.NewProduct(tu.Must(s.Rows(t.Context(), 0, 0, 5)))
	tu.WantError(t, err, "5 × 90")
}

func TestNoAllocationPerWalk(t *testing.T) {
	s := sampler(t, graphtest.Named("regular:5000:4"), func(c *setup.Setup) { c.Threads = 1 })
	if count := testing.AllocsPerRun(5, func() { tu.Must(s.Features(t.Context(), 0)) }); count > 100 {
		t.Errorf("40,000 walks make %v allocations", count)
	}
}

func TestCancel(t *testing.T) {
	s := sampler(t, graphs.Karate(), func(*setup.Setup) {})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Features(ctx, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTrialsShareNoEnsemble(t *testing.T) {
	s := sampler(t, graphs.Karate(), func(*setup.Setup) {})
	for trial := range uint64(3) {
		var want mat.Dense
		want.Mul(tu.Must(s.Features(t.Context(), 2*trial)), tu.Must(s.Features(t.Context(), 2*trial+1)).T())
		if !mat.EqualApprox(tu.Must(s.Estimate(t.Context(), trial)), &want, 1e-12) {
			t.Errorf("trial %d is not from ensembles %d and %d", trial, 2*trial, 2*trial+1)
		}
	}
}
