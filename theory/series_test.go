package theory_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func rawModel(t *testing.T, g *graphs.Graph, k qgrf.Kernel, w qgrf.Walks) theory.Moments {
	t.Helper()
	return tu.Must(theory.Analyse(t.Context(), qgrf.Problem{Graph: g, Kernel: k}, w))
}

// TestGivenSeries has a figure from an independent calculation, and kernels that have another name.
func TestGivenSeries(t *testing.T) {
	relMSE := func(g *graphs.Graph, k qgrf.Kernel, w qgrf.Walks) theory.RelMSE {
		return tu.Must(rawModel(t, g, k, w).RelMSE(t.Context(), theory.Thorough))
	}
	karate, walks := graphs.Karate(), qgrf.PaperWalks()
	tu.Near(t, "a signed series", relMSE(karate, qgrf.PowerSeries(1, -0.4, 0.3), walks).IID, 0.14532834, 1e-7)

	pair := graphtest.FromTriples([][3]float64{{0, 1, 0.3}, {1, 2, -0.4}}) // Its radius is 0.5.
	for _, c := range []struct {
		g           *graphs.Graph
		given, same qgrf.Kernel
	}{
		{karate, qgrf.PowerSeries(1, 2, 1), qgrf.RandomWalk(2, 4)},
		{karate, qgrf.PowerSeries(1, 2, 1, 0), qgrf.RandomWalk(2, 4)},
		{pair, qgrf.Resolvent(0.9, 3).WithRawWeights(), qgrf.Resolvent(0.5, 3)},
		{pair, qgrf.PowerSeries(slices.Repeat([]float64{1}, 80)...).WithRawWeights(), qgrf.Resolvent(0.5, 2)},
	} {
		for _, walks.AutoHalt = range []bool{false, true} {
			walks.Halt = 0.1
			tu.Near(t, c.given.String(), relMSE(c.g, c.given, walks).Coupled, relMSE(c.g, c.same, walks).Coupled, 1e-9)
		}
		if back := tu.Must(qgrf.ParseKernel(c.given.String())); back != c.given {
			t.Errorf("%v comes back as %v", c.given, back)
		}
	}
}

func TestEveryRouteHasTheDefinedKernel(t *testing.T) {
	g := graphtest.Named("signed")
	for _, k := range []qgrf.Kernel{
		qgrf.PowerSeries(0, 0, 1), qgrf.PowerSeries(1, -3, 0, 0.5), qgrf.PowerSeries(1, 0.5, -0.1).WithRawWeights(), qgrf.PowerSeries(2),
		qgrf.Laplacian(2, 3), qgrf.Diffusion(3), qgrf.Resolvent(0.7, 1), qgrf.RandomWalk(3, 3), qgrf.Cosine(0.5),
	} {
		exact, spectrum := tu.Must(theory.NewExact(t.Context(), g, k, 1)), tu.Must(theory.Factorize(t.Context(), g, k))
		tu.Close(t, k.String(), tu.Must(exact.Dense(t.Context())), tu.Kernel(g, k), 1e-12)
		tu.Close(t, k.String(), spectrum.Kernel(), tu.Kernel(g, k), 1e-12)
		tu.Close(t, k.String(), spectrum.Root(), tu.Features(g, k), 1e-12)
		x := []float64{0, 1, 0, 0, 0}
		tu.Must(0, exact.Root(t.Context(), x, x))
		tu.Close(t, k.String(), mat.NewVecDense(5, x), tu.Features(g, k).ColView(1), 1e-12)
		x = []float64{0, 1, 0, 0, 0}
		tu.Must(0, exact.Chebyshev(80).Apply(t.Context(), x, x))
		tu.Close(t, k.String(), mat.NewVecDense(5, x), tu.Kernel(g, k).ColView(1), 1e-9)
	}
}

func TestBadSeries(t *testing.T) {
	for text, want := range map[string]string{
		"series": "empty", "series:": "empty", "series:1,,2": `term 1 of the series is ""`, "series:1,1,...": "write out every term",
		"series:1,NaN": "must be finite", "series:inf": "must be finite", "series:0,0": "every term", "series:1e99": "rescale",
		"series:1" + strings.Repeat(",1", 500): "at most 500", "diffusion:1:raw": "series and resolvent", "resolvent:2:0.5:raw": "not scaled",
		"resolvent:raw": "diverges with raw weights: their spectral radius is 6.7257", "series:" + strings.Repeat("1,", 99) + "1:raw": "rescale",
	} {
		k, err := qgrf.ParseKernel(text)
		if err == nil {
			_, err = theory.NewExact(t.Context(), graphs.Karate(), k, 1)
		}
		tu.WantError(t, err, want)
	}
}

// TestFloorsFromTheDefinition finds each row's threshold by bisection.
func TestFloorsFromTheDefinition(t *testing.T) {
	const entries = 5
	g, k := graphs.Karate(), qgrf.Laplacian(2, 2)
	root, floor := tu.Features(g, k), 0.0
	for i := range 34 {
		lo, hi := 0.0, 1.0
		for range 60 {
			kept := 0.0
			for _, v := range root.RawRowView(i) {
				kept += min(1, v/((lo+hi)/2))
			}
			if kept > entries {
				lo = (lo + hi) / 2
			} else {
				hi = (lo + hi) / 2
			}
		}
		for _, v := range root.RawRowView(i) {
			floor += v * v * (1/min(1, v/lo) - 1)
		}
	}
	got := tu.Must(tu.Must(theory.NewExact(t.Context(), g, k, 1)).Floor(t.Context(), entries, theory.Thorough))
	tu.Near(t, "the floor", got.Relative, floor/math.Pow(root.Norm(2), 2), 1e-7)
}
