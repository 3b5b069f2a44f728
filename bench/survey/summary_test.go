package survey

import (
	"slices"
	"testing"
)

// TestPointsThatWouldOverlapAreLeftOut moves a point by a tenth of a mark, and by two marks, in each direction.
func TestPointsThatWouldOverlapAreLeftOut(t *testing.T) {
	s := &newSummary(make([]setting, 1)).Settings[0]
	apart := []Point{{1, 0.1}, {0.96, 0.1}, {1, 0.105}}
	for _, p := range append(slices.Clone(apart), Point{0.998, 0.1}, Point{1, 0.10025}) {
		s.add(Row{ReturnProbability: &p.ReturnProbability, Saving: &p.Saving})
	}
	if !slices.Equal(s.Points, apart) {
		t.Errorf("got %v, want %v", s.Points, apart)
	}
}
