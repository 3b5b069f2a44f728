package qgrf_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func TestNewFeaturesHoldsItsEntries(t *testing.T) {
	values := []float64{1, 2, 3, 4}
	got := tu.Must(qgrf.NewFeatures(3, []int{0, 2, 2, 4}, []int32{2, 0, 0, 1}, values))
	want := mat.NewDense(3, 3, []float64{
		2, 0, 1,
		0, 0, 0,
		3, 4, 0,
	})
	tu.Close(t, "the features", got, want, 0)

	wide := tu.Must(qgrf.NewFeatures(3, []int{0, 0}, nil, nil))
	tu.WantError(t, tu.Second(qgrf.NewProduct(got, wide)), "the product is 3 × 1")
}

func TestNewFeaturesRefusesBadRows(t *testing.T) {
	for _, c := range []struct {
		start []int
		nodes []int32
		want  string
	}{
		{[]int{0, 1, 4}, []int32{0, 1, 2, 1}, "row 1 has column 1 twice"},
		{[]int{0, 4}, []int32{0, 1, 2, 3}, "row 0 has column 3"},
		{[]int{0, 3, 4}, []int32{0, 1, 2, -1}, "row 1 has column -1"},
		{[]int{0, 3}, []int32{0, 1, 2, 0}, "row starts"},
		{[]int{0, 3, 2, 4}, []int32{0, 1, 2, 0}, "row starts"},
	} {
		_, err := qgrf.NewFeatures(3, c.start, c.nodes, make([]float64, len(c.nodes)))
		tu.WantError(t, err, c.want)
	}
}
