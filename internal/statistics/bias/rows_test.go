package bias

import (
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestSpreadOfRows(t *testing.T) {
	line := NewLine(0, []float64{1, 3}, func(int) (size, firstTerm float64) { return 1, 0 })
	line.Observe([]int32{0, 1}, []float64{2, 5}) // The total is 3 above its mean of 4,
	line.Observe([]int32{0, 1}, []float64{0, 3}) // and then 1 below.
	got := (&Rows{Lines: []*Line{line}}).Spread()
	tu.Near(t, "the largest residual", got.Largest, 3, 1e-12)
	tu.Near(t, "the mean square", got.MeanSquare, 1+(9.0+1)/2/(4*4), 1e-12)
	tu.Near(t, "the wanted total", line.wantedTotal(), 2*4, 1e-12)
}
