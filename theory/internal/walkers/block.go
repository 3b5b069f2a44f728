package walkers

import (
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/memory"
)

// Width is the number of columns in a Block.
const Width = linalg.Width

// Block is the scratch space for Width columns at a time: a power of U times
// them, and sums of such powers.
type Block struct {
	Power, Spare []float64
	Sums         [3][]float64
}

// NewBlock returns one for n nodes.
func NewBlock(n int) *Block {
	b := &Block{Power: memory.Make[float64](n * Width), Spare: memory.Make[float64](n * Width)}
	for k := range b.Sums {
		b.Sums[k] = memory.Make[float64](n * Width)
	}
	return b
}

// Reset starts on the given columns of the identity.
func (b *Block) Reset(columns []int) {
	clear(b.Power)
	for _, sum := range b.Sums {
		clear(sum)
	}
	for lane, x := range columns {
		b.Power[x*Width+lane] = 1
	}
}

// Multiply takes the next power.
func (b *Block) Multiply(u linalg.Sparse) {
	u.MulBlock(b.Spare, b.Power)
	b.Power, b.Spare = b.Spare, b.Power
}

// ColumnsOf returns the columns of one block of the identity on n nodes.
func ColumnsOf(job, n int) (columns []int) {
	for x := job * Width; x < min(n, (job+1)*Width); x++ {
		columns = append(columns, x)
	}
	return columns
}
