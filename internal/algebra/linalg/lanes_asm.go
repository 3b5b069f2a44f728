//go:build amd64 && !purego

package linalg

import "golang.org/x/sys/cpu"

func recur(start []uint32, col []int32, val, dst, x, extra []float64, factors *[3]float64) {
	if cpu.X86.HasAVX {
		recurAVX(start, col, val, dst, x, extra, factors)
	} else {
		recurPortable(start, col, val, dst, x, extra, factors)
	}
}

//go:noescape
func recurAVX(start []uint32, col []int32, val, dst, x, extra []float64, factors *[3]float64)

func combine(dst, src []float64, keep, add *Lanes, byRow []float64) {
	if cpu.X86.HasAVX {
		combineAVX(dst, src, keep, add, byRow)
	} else {
		combinePortable(dst, src, keep, add, byRow)
	}
}

//go:noescape
func combineAVX(dst, src []float64, keep, add *Lanes, byRow []float64)

func addDots(sums *Lanes, a, b, byRow []float64) {
	if cpu.X86.HasAVX {
		addDotsAVX(sums, a, b, byRow)
	} else {
		addDotsPortable(sums, a, b, byRow)
	}
}

//go:noescape
func addDotsAVX(sums *Lanes, a, b, byRow []float64)
