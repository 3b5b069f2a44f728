package linalg

// Width is the number of vectors in a block. Blocks are stored by rows, and a row
// fills a cache line.
const Width = 8

// MulBlock multiplies Width vectors at once, on one thread.
func (s Sparse) MulBlock(dst, x []float64) {
	mulBlock(s.Start, s.Col, s.Val, dst[:s.Len()*Width], x[:s.Len()*Width])
}

// MulRows is MulBlock for a matrix that need not be square. x must have a row for
// each of its columns.
func (s Sparse) MulRows(dst, x []float64) { mulBlock(s.Start, s.Col, s.Val, dst[:s.Len()*Width], x) }

// AddRows adds (lane[k] + scale·byRow[y])·src[y][k] to dst[y][k].
func AddRows(dst, src []float64, lane *[Width]float64, scale float64, byRow []float64) {
	addRows(dst[:len(byRow)*Width], src[:len(byRow)*Width], lane, scale, byRow)
}
