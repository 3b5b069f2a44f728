package theory_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestFloors has figures from an independent calculation.
func TestFloors(t *testing.T) {
	for k, c := range map[qgrf.Kernel]struct {
		entries int
		want    float64
	}{qgrf.Laplacian(1, 2): {8, 0.038606556}, qgrf.Laplacian(3, 2): {16, 0.33808307}, qgrf.Diffusion(10): {16, 0.44450253}, qgrf.Diffusion(1): {34, 0}} {
		exact := tu.Must(theory.NewExact(t.Context(), graphs.Karate(), k, 0))
		tu.Near(t, k.String(), tu.Must(exact.Floor(t.Context(), c.entries, theory.Thorough)).Relative, c.want, 3e-8)
	}
	// τ is 2, so the small entries are kept half the time, and doubled.
	tu.Near(t, "a row", theory.RowFloor([]float64{1, -9, -1, 0, 1, 1}, 3), 4, 1e-15)
}

func TestSampledFloor(t *testing.T) {
	t.Parallel()
	exact := tu.Must(theory.NewExact(t.Context(), graphtest.Named("ba:1500:2"), qgrf.Laplacian(2, 2), 0))
	all, some := tu.Must(exact.Floor(t.Context(), 16, theory.Thorough)), tu.Must(exact.Floor(t.Context(), 16, theory.Quick/2))
	if all.Sampled != 0 || some.Sampled == 0 || math.Abs(all.Relative-some.Relative) > 5*some.StdErr || some.StdErr > 0.1*all.Relative {
		t.Errorf("all rows give %+v, and a sample %+v", all, some)
	}
}

func TestRootsAgree(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(10, 2), qgrf.Laplacian(1e-3, 3), qgrf.Resolvent(0.9, 1), qgrf.Diffusion(110), qgrf.RandomWalk(2, 4), qgrf.Cosine(0.7)} {
		exact := tu.Must(theory.NewExact(t.Context(), graphtest.Named("kite"), k, 1))
		kernel, root := tu.Must(exact.Dense(t.Context())), tu.Must(theory.Factorize(t.Context(), graphtest.Named("kite"), k)).Root()
		tu.Must(exact.Rows(t.Context(), theory.Thorough, 0, func(_, node int, got []float64) error {
			want := make([]float64, 5)
			want[node] = 1
			tu.Must(0, exact.Root(t.Context(), want, want))
			if tu.Near(t, k.String(), floats.Dot(want, want), kernel.At(node, node), 1e-9); floats.Distance(got, want, 2) > 1e-8*floats.Norm(want, 2) {
				t.Errorf("%v: row %d is %v, want %v", k, node, got, want)
			}
			if spectral := root.RawRowView(node); floats.Distance(spectral, want, 2) > 1e-8*floats.Norm(want, 2) {
				t.Errorf("%v: by the spectrum, row %d is %v, want %v", k, node, spectral, want)
			}
			return nil
		}))
	}
}
