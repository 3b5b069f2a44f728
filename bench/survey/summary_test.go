package survey

import (
	"slices"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
)

// TestPointsThatWouldOverlapAreLeftOut moves a point by a tenth of a mark, and by two marks, in each direction.
func TestPointsThatWouldOverlapAreLeftOut(t *testing.T) {
	s := &newSummary(make([]setting, 1)).Settings[0]
	for range MostRows { // The first are all kept, even on one spot.
		s.add(Row{returns: 0.5, Savings: study.Savings{Saving: new(0.3)}})
	}
	apart := []Point{{"a", 1, 0.1}, {"b", 0.96, 0.1}, {"c", 1, 0.105}}
	for _, p := range append(slices.Clone(apart), Point{"d", 0.998, 0.1}, Point{"e", 1, 0.10025}) {
		s.add(Row{Graph: p.Graph, returns: p.ReturnProbability, Savings: study.Savings{Saving: &p.Saving}})
	}
	if !slices.Equal(s.Points[MostRows:], apart) {
		t.Errorf("got %v, want %v", s.Points, apart)
	}
}
