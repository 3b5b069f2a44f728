package linalg

import "github.com/graphrf/qgrf/internal/parallel"

// Lanes has a number for each vector of a block.
type Lanes [Width]float64

// EveryLane returns the same number for each vector.
func EveryLane(v float64) *Lanes { return &Lanes{v, v, v, v, v, v, v, v} }

// Recur sets dst to a·S·x + b·dst + c·extra, which is one step of any recurrence of three
// terms. They are all blocks, or all lone vectors. Extra may be x, and dst is neither.
func (s Sparse) Recur(dst, x, extra []float64, a, b, c float64) {
	factors := [3]float64{a, b, c}
	parallel.Ranges(s.Threads, s.Len(), func(lo, hi int) {
		if len(dst) > s.Len() {
			recur(s.Start[lo:hi+1], s.Col, s.Val, dst[lo*Width:hi*Width], x[:s.Len()*Width], extra[lo*Width:hi*Width], &factors)
			return
		}
		for i := lo; i < hi; i++ {
			cols, vals := s.Row(i)
			dst[i] = a*Gather(cols, vals, x) + b*dst[i] + c*extra[i]
		}
	})
}

// Combine sets dst[y][k] to keep[k]·dst[y][k] + add[k]·(byRow[y]·src[y][k]).
func Combine(dst, src []float64, keep, add *Lanes, byRow []float64) {
	combine(dst[:len(byRow)*Width], src[:len(byRow)*Width], keep, add, byRow)
}

// AddDots adds Σ byRow[y]·a[y][k]·b[y][k] to sums[k].
func AddDots(sums *Lanes, a, b, byRow []float64) {
	addDots(sums, a[:len(byRow)*Width], b[:len(byRow)*Width], byRow)
}

// The loops below are the portable twins of lanes_amd64.s. Each conversion to float64
// forbids a fused multiplication, so that both give the same bits.

func recurPortable(start []uint32, col []int32, val, dst, x, extra []float64, factors *[3]float64) {
	for i := range len(start) - 1 {
		var sum Lanes
		for arc := start[i]; arc < start[i+1]; arc++ {
			for k, v := range (*Lanes)(x[int(col[arc])*Width:]) {
				sum[k] += float64(val[arc] * v)
			}
		}
		out := (*Lanes)(dst[i*Width:])
		more := (*Lanes)(extra[i*Width:])
		for k := range out {
			out[k] = float64(factors[0]*sum[k]) + float64(factors[1]*out[k]) + float64(factors[2]*more[k])
		}
	}
}

func combinePortable(dst, src []float64, keep, add *Lanes, byRow []float64) {
	for y, weight := range byRow {
		out := (*Lanes)(dst[y*Width:])
		in := (*Lanes)(src[y*Width:])
		for k := range out {
			out[k] = float64(keep[k]*out[k]) + float64(add[k]*(weight*in[k]))
		}
	}
}

func addDotsPortable(sums *Lanes, a, b, byRow []float64) {
	for y, weight := range byRow {
		left := (*Lanes)(a[y*Width:])
		right := (*Lanes)(b[y*Width:])
		for k := range sums {
			sums[k] += float64(weight * left[k] * right[k])
		}
	}
}
