package gp_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/gp"
	"github.com/graphrf/qgrf/theory"
)

func TestGivenRowsGiveTheExactProcess(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:100:2"), Kernel: qgrf.Laplacian(2, 2)}
	y := [][]float64{drawn(t, p, 0.5)}
	known, _ := split(100, 7)
	o := gp.Options{FixedKernel: true, Amplitude: 2, Noise: 0.5}
	want := tu.Must(gp.Regress(t.Context(), p, y, known, o))
	o.Exact = theory.ExactRows
	got := tu.Must(gp.Regress(t.Context(), p, y, known, o))
	if !floats.EqualApprox(got.Mean[0], want.Mean[0], 1e-6) || !floats.EqualApprox(got.SD[0], want.SD[0], 1e-6) {
		t.Errorf("got %v ± %v, want %v ± %v", got.Mean, got.SD, want.Mean, want.SD)
	}
}
