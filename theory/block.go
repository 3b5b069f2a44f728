package theory

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/memory"
)

const width = linalg.Width

// block is the scratch space for width columns at a time: a power of U times
// them, and sums of such powers.
type block struct {
	power, spare []float64
	sums         [3][]float64
}

func newBlock(n int) *block {
	b := &block{power: memory.Make[float64](n * width), spare: memory.Make[float64](n * width)}
	for k := range b.sums {
		b.sums[k] = memory.Make[float64](n * width)
	}
	return b
}

// reset starts on the given columns of the identity.
func (b *block) reset(columns []int) {
	clear(b.power)
	for _, sum := range b.sums {
		clear(sum)
	}
	for lane, x := range columns {
		b.power[x*width+lane] = 1
	}
}

func (b *block) multiply(u linalg.Sparse) {
	u.MulBlock(b.spare, b.power)
	b.power, b.spare = b.spare, b.power
}

// lanes returns shift + scale·v[x] for each of the columns x.
func lanes(columns []int, shift, scale float64, v []float64) *[width]float64 {
	lane := [width]float64{}
	floats.AddConst(shift, lane[:])
	for k, x := range columns {
		lane[k] += scale * v[x]
	}
	return &lane
}

// columnsOf returns the columns of one block of the identity on n nodes.
func columnsOf(job, n int) (columns []int) {
	for x := job * width; x < min(n, (job+1)*width); x++ {
		columns = append(columns, x)
	}
	return columns
}

// drawSigns sets each element to 1 or −1.
func drawSigns(dst []float64, rng *rand.Rand) {
	for at := range dst {
		dst[at] = float64(int64(rng.Uint64())>>63 | 1)
	}
}

// productCost is the cost of one sparse product, in the units of Thorough.
func (o *operator) productCost() float64 { return float64(len(o.u.Val) + 4*o.u.Len()) }
