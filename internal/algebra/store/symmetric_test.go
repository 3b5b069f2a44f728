package store

import (
	"math"
	"reflect"
	"testing"
)

func TestWholeIsAddOrNothing(t *testing.T) {
	start, nodes := []int32{0, 2, 3, 3, 4}, []int32{1, 3, 0, 0}
	for _, weights := range [][]float64{nil, {1, 1, 1, 1}, {2, -3, 2, -3}} {
		var whole, added Builder
		for i := range int32(4) {
			for arc := start[i]; arc < start[i+1]; arc++ {
				added.Add(i, nodes[arc], Adjacency{Weight: weights}.WeightOf(uint32(arc)))
			}
		}
		if !whole.Whole(start, nodes, weights) {
			t.Fatalf("the weights %v are declined", weights)
		}
		got, gotNotes, _ := whole.Build(4)
		if want, wantNotes, _ := added.Build(4); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotNotes, wantNotes) {
			t.Errorf("got %v and %q, want %v and %q", got, gotNotes, want, wantNotes)
		}
	}
	for flaw, c := range map[string]struct {
		start, nodes []int32
		weights      []float64
	}{
		"one way": {start, []int32{1, 3, 0, 1}, nil}, "a cycle": {[]int32{0, 1, 2, 3}, []int32{1, 2, 0}, nil},
		"unsorted": {start, []int32{3, 1, 0, 0}, nil}, "a repeat": {[]int32{0, 2, 4}, []int32{1, 1, 0, 0}, nil},
		"a loop": {[]int32{0, 1}, []int32{0}, nil}, "outside": {start, []int32{1, 4, 0, 0}, nil},
		"two weights": {start, nodes, []float64{2, 3, 3, 2}}, "a zero": {start, nodes, []float64{0, 1, 0, 1}},
		"NaN": {start, nodes, []float64{math.NaN(), 1, math.NaN(), 1}}, "too heavy": {start, nodes, []float64{1e308, 1, 1e308, 1}},
		"short": {start, nodes[:3], nil}, "falling": {[]int32{0, 3, 2, 3, 4}, nodes, nil}, "empty": {},
	} {
		if new(Builder).Whole(c.start, c.nodes, c.weights) {
			t.Errorf("%s is taken", flaw)
		}
	}
	if (&Builder{Sum: true}).Whole(start, nodes, nil) {
		t.Error("both directions are taken, though they are to be summed")
	}
}
