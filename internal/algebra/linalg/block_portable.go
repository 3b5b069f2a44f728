//go:build !amd64 || purego

package linalg

func mulBlock(start []uint32, col []int32, val, dst, x []float64) {
	s := Sparse{Start: start, Col: col, Val: val}
	for i := range s.Len() {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		cols, vals := s.Row(i)
		for k, j := range cols {
			v, r := vals[k], (*[Width]float64)(x[int(j)*Width:])
			s0 += v * r[0]
			s1 += v * r[1]
			s2 += v * r[2]
			s3 += v * r[3]
			s4 += v * r[4]
			s5 += v * r[5]
			s6 += v * r[6]
			s7 += v * r[7]
		}
		d := (*[Width]float64)(dst[i*Width:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}

func addRows(dst, src []float64, lane *[Width]float64, scale float64, byRow []float64) {
	l0, l1, l2, l3, l4, l5, l6, l7 := lane[0], lane[1], lane[2], lane[3], lane[4], lane[5], lane[6], lane[7]
	for y, v := range byRow {
		v *= scale
		p := (*[Width]float64)(src[y*Width:])
		d := (*[Width]float64)(dst[y*Width:])
		// Four lanes to a line keep this tuned loop short enough to take in at once.
		d[0], d[1], d[2], d[3] = d[0]+(l0+v)*p[0], d[1]+(l1+v)*p[1], d[2]+(l2+v)*p[2], d[3]+(l3+v)*p[3]
		d[4], d[5], d[6], d[7] = d[4]+(l4+v)*p[4], d[5]+(l5+v)*p[5], d[6]+(l6+v)*p[6], d[7]+(l7+v)*p[7]
	}
}

func recur(start []uint32, col []int32, val, dst, x, extra []float64, factors *[3]float64) {
	recurPortable(start, col, val, dst, x, extra, factors)
}

func combine(dst, src []float64, keep, add *Lanes, byRow []float64) {
	combinePortable(dst, src, keep, add, byRow)
}

func addDots(sums *Lanes, a, b, byRow []float64) {
	addDotsPortable(sums, a, b, byRow)
}
