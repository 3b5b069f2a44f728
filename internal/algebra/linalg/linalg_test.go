package linalg

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/store"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// path has the eigenvalues 2·weight·cos(πk/(n+1)).
func path(n int, weight float64) Sparse {
	var b store.Builder
	for i := range int32(n - 1) {
		b.Add(i, i+1, 1)
	}
	a, _, err := b.Build(n)
	return OnArcs(tu.Must(a, err), 0, func(int, int, uint32) float64 { return weight })
}

func TestRadius(t *testing.T) {
	for _, weight := range []float64{1, -3, 1e-150} {
		for _, n := range []int{2, 3, 50} {
			tu.Near(t, "the radius", tu.Must(Radius(t.Context(), path(n, weight))), 2*math.Abs(weight)*math.Cos(math.Pi/float64(n+1)), 1e-12)
		}
	}
}

func TestEigenOfTinyMatrices(t *testing.T) {
	for _, size := range []float64{1, 1e-200} {
		var vectors mat.Dense
		values := tu.Must(Eigen(mat.NewSymDense(2, []float64{size, 2 * size, 2 * size, size}), &vectors))
		tu.Near(t, "the least", values[0], -size, 1e-14)
		tu.Near(t, "the greatest", values[1], 3*size, 1e-14)
		tu.Near(t, "its vector", vectors.At(0, 1)*vectors.At(1, 1), 0.5, 1e-14)
	}
	tu.WantError(t, tu.Second(Eigen(mat.NewSymDense(1, []float64{math.NaN()}), nil)), "converge")
}

func TestSolveShifted(t *testing.T) {
	const n = 40000 // The products are then shared among threads.
	a, want, b := path(n, 0.45), Noise(n), make([]float64, n)
	a.MulVec(b, want)
	floats.SubTo(b, want, b)
	got, err := path(n, 0.9).SolveShifted(t.Context(), 0.5, b, 1e-14, 100)
	if err != nil || !floats.EqualApprox(got, want, 1e-11) {
		t.Errorf("the solution is wrong, with the error %v", err)
	}
	_, err = path(2, 2).SolveShifted(t.Context(), 1, []float64{1, 1}, 1e-14, 100)
	tu.WantError(t, err, "did not converge")
}

func TestBlocksAreTheirColumns(t *testing.T) {
	const n = 9
	a := path(n, 1).Map(func(i, j int, _ float64) float64 { return float64(1 + i*j) })
	x, byRow, lane, got := Noise(n*Width), Noise(n), [Width]float64(Noise(Width)), make([]float64, n*Width)
	a.MulBlock(got, x)
	AddRows(got, x, &lane, 3, byRow)
	for k := range Width {
		column, want := mat.Col(nil, k, mat.NewDense(n, Width, x)), make([]float64, n)
		a.MulVec(want, column)
		for y := range want {
			tu.Near(t, "an entry", got[y*Width+k], want[y]+(lane[k]+3*byRow[y])*column[y], 1e-12)
		}
	}
}
