package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// TestLanesMatchTheirPortableTwins asks for the same bits, since results must not depend on the processor.
func TestLanesMatchTheirPortableTwins(t *testing.T) {
	const n = 5
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(size int) []float64 {
		v := make([]float64, size)
		for k := range v {
			v[k] = rng.NormFloat64()
		}
		return v
	}
	s := Sparse{Start: []uint32{0, 2, 2, 5, 6, 7}, Col: []int32{1, 4, 0, 2, 3, 3, 0}, Val: random(7)}
	x, extra, byRow := random(n*Width), random(n*Width), random(n)
	keep, add := (*Lanes)(random(Width)), (*Lanes)(random(Width))
	got := random(n * Width)
	want := slices.Clone(got)

	s.Recur(got, x, extra, 0.3, -1.7, 2.1)
	recurPortable(s.Start, s.Col, s.Val, want, x, extra, &[3]float64{0.3, -1.7, 2.1})
	Combine(got, x, keep, add, byRow)
	combinePortable(want, x, keep, add, byRow)
	gotSums, wantSums := *keep, *keep
	AddDots(&gotSums, got, x, byRow)
	addDotsPortable(&wantSums, want, x, byRow)
	if !slices.Equal(got, want) || gotSums != wantSums {
		t.Errorf("got %v and %v, want %v and %v", got, gotSums, want, wantSums)
	}
}
