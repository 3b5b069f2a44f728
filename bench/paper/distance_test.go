package paper

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestDistanceIsTheDenseOne has two square factors, two oblong ones, and four.
func TestDistanceIsTheDenseOne(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.8, 1)}
	kernel := tu.Kernel(p.Graph, p.Kernel)
	for _, e := range []qgrf.Estimator{qgrf.PaperWalks(), qgrf.Forests{Count: 3}, qgrf.Stitched{Degree: 2, Of: qgrf.PaperWalks()}} {
		estimate := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Estimate(t.Context(), 0))
		var miss mat.Dense
		miss.Sub(estimate, kernel)
		tu.Near(t, e.Name(), tu.Must(distance(t.Context(), estimate, kernel)), miss.Norm(2), 1e-12)
	}
}
