package spectral_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/internal/store"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// eachCase has every family of kernel, on graphs with and without weights and signs.
func eachCase(t *testing.T, test func(g *spectral.Graph, want *mat.Dense)) {
	t.Helper()
	signed := graphtest.FromTriples([][3]float64{{0, 1, 2}, {1, 2, -1}, {2, 3, 0.5}, {3, 0, 1}, {3, 4, 3}, {5, 6, 1}})
	for _, g := range []*graphs.Graph{graphtest.Named("karate"), graphtest.Named("path:40"), signed} {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Laplacian(1, 1), qgrf.Diffusion(5), qgrf.Resolvent(0.6, 2), qgrf.RandomWalk(2, 4)} {
			test(tu.Must(spectral.New(t.Context(), (*store.Graph)(g).Adjacency(), kernel.Spec(k), 0)), tu.Kernel(g, k))
		}
	}
}

func TestProductsAreTheDenseKernels(t *testing.T) {
	eachCase(t, func(g *spectral.Graph, want *mat.Dense) {
		var columns [][]float64
		got := mat.NewDense(g.Len(), g.Len(), nil)
		for i := range g.Len() {
			got.Set(i, i, 1)
			columns = append(columns, got.RawRowView(i))
		}
		root := g.Operator(tu.Must(spectral.Root(g.Spec, 1e-10)))
		tu.Must(0, root.ApplyAll(t.Context(), columns))
		tu.Must(0, root.ApplyAll(t.Context(), columns))
		tu.Close(t, fmt.Sprint("the square of the root of ", g.Spec), got, want, 1e-7)
	})
}

// TestColumnsKeepTheirBound stops early, so that the bound has an error to cover.
func TestColumnsKeepTheirBound(t *testing.T) {
	eachCase(t, func(g *spectral.Graph, want *mat.Dense) {
		series, ball := tu.Must(g.Series()), g.NewBall()
		for _, tol := range []float64{1e-3, 1e-10} {
			column, bound, err := ball.Column(t.Context(), series, 3, 1, func([]float64) float64 { return tol })
			worst := 0.0
			for i := range g.Len() {
				got := 0.0
				if place := ball.Place(i); place >= 0 {
					got = column[place]
				}
				worst = max(worst, math.Abs(got-want.At(3, i)))
			}
			if err != nil || bound > tol || worst > bound+1e-12 {
				t.Errorf("%v: the error is %.2g, with the bound %.2g for %g; %v", g.Spec, worst, bound, tol, err)
			}
		}
	})
}
