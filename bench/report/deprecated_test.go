package report

import "testing"

func TestStandingsHaveAColumnForEachKernel(t *testing.T) {
	section := Leaderboard([]Standing{
		{Method: "a", Kernel: "near", Gain: 2, OverFloor: 1.5},
		{Method: "a", Kernel: "far", Gain: 3e6},
		{Method: "b", Kernel: "far", Gain: 0.25},
	})
	wantTable(t, section.Table, "[[method near far] [a 2 (1.5) over 1e6] [b - 0.25]]")
}
