package qgrf_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestDenseHasEveryEntry has two square factors, two oblong ones, and four.
func TestDenseHasEveryEntry(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.8, 1)}
	for _, e := range []qgrf.Estimator{qgrf.PaperWalks(), qgrf.Forests{Count: 3}, qgrf.Stitched{Degree: 2, Of: qgrf.PaperWalks()}} {
		estimate := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Estimate(t.Context(), 0))
		if dense := tu.Must(estimate.Dense(t.Context(), 0)); !mat.EqualApprox(dense, estimate, 1e-14) {
			t.Errorf("%s gives %v", e.Name(), dense)
		}
	}
}
