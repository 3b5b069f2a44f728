package pool

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
)

// TestLargestIsASortInAnyOrder has few sizes, so that many entries tie. The last column is reserved, and smaller than any.
func TestLargestIsASortInAnyOrder(t *testing.T) {
	const width, columns, reserved = 5, 30, 1e-9
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		values, order := make([]float64, columns), make([]int, columns)
		for c := range values {
			values[c], order[c] = float64(rng.IntN(13)-6), c
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
		var want []float64
		for _, c := range slices.Sorted(slices.Values(order[:width-1])) {
			want = append(want, values[c])
		}
		kept := newLargest(2, width)
		kept.reserve(1, columns, reserved)
		for _, c := range rng.Perm(columns) {
			kept.offerColumn(int32(c), spectral.Pushed{Nodes: []int32{0, 1}, Values: []float64{0, values[c]}})
		}
		m := kept.matrix(columns + 1)
		if places, got := m.Row(1); !slices.Equal(got, append(want, reserved)) || !slices.Equal(places, []int32{0, 1, 2, 3, 4}) || m.NNZ() != width {
			t.Fatalf("of %v it keeps %v in the columns %v, want %v", values, got, places, want)
		}
	}
}
