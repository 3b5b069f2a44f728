//go:build amd64 && !purego

package linalg

//go:noescape
func mulBlock(start []uint32, col []int32, val, dst, x []float64)

//go:noescape
func addRows(dst, src []float64, lane *[Width]float64, scale float64, byRow []float64)
