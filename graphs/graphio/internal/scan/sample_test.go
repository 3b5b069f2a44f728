package scan

import "testing"

func TestCommonWidth(t *testing.T) {
	for want, widths := range map[int][]int{2: {5, 2, 2, 3}, 4: {4, 4, 3, 3, 1}, 6: {1, 1, 6, 6}} {
		var rows []Row
		for _, width := range widths {
			rows = append(rows, Row{Cells: make([]Cell, width)})
		}
		if got := CommonWidth(rows); got != want {
			t.Errorf("of %v, it is %d", widths, got)
		}
	}
}
