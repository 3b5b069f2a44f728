package linalg

import (
	"math"
	"testing"
)

// TestFilterIsAChebyshevPolynomial uses a diagonal matrix, whose eigenvalues are its entries.
func TestFilterIsAChebyshevPolynomial(t *testing.T) {
	const cut = 0.3
	values := []float64{-1, -0.4, 0, cut, 0.8, 1}
	s := Sparse{Start: []uint32{0, 1, 2, 3, 4, 5, 6}, Col: []int32{0, 1, 2, 3, 4, 5}, Val: values}
	gains := []float64{1, 1, 1, 1, 1, 1}
	filter(s, gains, make([]float64, len(gains)), cut)
	for k, value := range values {
		x := -1 + 2*(value+1)/(cut+1)
		want := math.Cos(8 * math.Acos(x))
		if x > 1 {
			want = math.Cosh(8 * math.Acosh(x))
		}
		if math.Abs(gains[k]-want) > 1e-9*math.Abs(want) {
			t.Errorf("the gain at %v is %v, want %v", value, gains[k], want)
		}
	}
}
