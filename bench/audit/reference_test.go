package audit

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestGeodesicsOnACycle has two nodes at each distance d, and a walk reaches one with the chance (s/2)ᵈ.
func TestGeodesicsOnACycle(t *testing.T) {
	const nodes, walkers, survives = 41, 5, 0.8
	p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", nodes)), Kernel: qgrf.Laplacian(1, 2)}
	r := tu.Must(newReference(t.Context(), p, Features))
	filled := r.geodesics(p.Graph, walkers, func(steps int) float64 { return math.Pow(survives, float64(steps)) })
	for d := 1; d < classes-1; d++ {
		one := math.Pow(survives/2, float64(d))
		tu.Near(t, fmt.Sprint("the entries at distance ", d), filled[d], nodes*2*(1-math.Pow(1-one, walkers)), 1e-9)
	}
	if filled[classes-1] != 0 {
		t.Errorf("the distances that are pooled count %v entries", filled[classes-1])
	}
}

// TestRawSeriesIsTheSameKernel uses a regular graph, where W is a multiple of its normalised form.
func TestRawSeriesIsTheSameKernel(t *testing.T) {
	g := graphtest.Named("cycle:9")
	for _, k := range []qgrf.Kernel{qgrf.Diffusion(6), qgrf.Laplacian(0.7, 2), qgrf.Laplacian(3, 1)} {
		raw := (&search{rawRadius: 2}).onRawWeights(k)
		tu.Close(t, k.String(), tu.Features(g, raw), tu.Features(g, k), 1e-7)
		if terms := raw.Degree(); terms > 200 {
			t.Errorf("%v takes %d terms to type", k, terms)
		}
	}
}

// TestMeanIsExactNearABranchPoint has roots whose series fall fast, slowly, and only as a power.
func TestMeanIsExactNearABranchPoint(t *testing.T) {
	g := graphtest.Named("path:6")
	for _, alpha := range []float64{2, 2.001, 2.05, 3, 1000} {
		p := qgrf.Problem{Graph: g, Kernel: qgrf.RandomWalk(alpha, 3)}
		tu.Close(t, p.Kernel.String(), mat.NewDense(6, 6, tu.Must(exactMean(t.Context(), p, Features))), tu.Features(g, p.Kernel), 1e-7)
	}
}
