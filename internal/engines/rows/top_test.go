package rows

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestTopIsTheStartOfASort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(1, 6).Draw(t, "count")
		top := NewTop(count)
		var all []Scored
		for node, value := range rapid.SliceOf(rapid.IntRange(-4, 4)).Draw(t, "values") {
			top.Offer(int32(node), float64(value))
			all = append(all, Scored{int32(node), float64(value)})
		}
		slices.SortStableFunc(all, func(a, b Scored) int { return cmp.Compare(b.Value, a.Value) })
		if want := all[:min(count, len(all))]; !slices.Equal(top.Sorted(), want) {
			t.Fatalf("got %v, want %v", top.Sorted(), want)
		}
	})
}
