package walk

import (
	"math"
	"sort"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
)

const cellBits = 10

// inverse finds the length whose quantile is a random word. The word's top bits
// almost always settle the answer, with no logarithm or search, and no branch that
// is hard to predict.
type inverse struct {
	cell       [1 << cellBits]uint16 // 1 + the length, or 0 where the cell holds several
	logSurvive float64
	law        kernel.Lengths
}

// init is for the geometric law.
func (g *inverse) init(p float64) {
	g.logSurvive = math.Log1p(-p)
	upper := float64(len(g.cell))
	for length := uint16(1); upper*p >= 1; length++ {
		lower := upper * (1 - p)
		for c := int(math.Ceil(lower)); c < int(upper); c++ {
			g.cell[c] = length
		}
		upper = lower
	}
}

func (g *inverse) initFor(law kernel.Lengths) {
	g.law = law
	if !law.Tabulated() {
		g.init(law.Typical())
		return
	}
	for c := 1; c < len(g.cell); c++ {
		lo := uint64(c) << (64 - cellBits)
		if length := g.invert(lo); length == g.invert(lo|(1<<(64-cellBits)-1)) && length < math.MaxUint16 {
			g.cell[c] = uint16(length + 1)
		}
	}
}

func (g *inverse) at(r uint64) int {
	if c := g.cell[r>>(64-cellBits)]; c != 0 {
		return int(c - 1)
	}
	return g.invert(r)
}

//go:noinline
func (g *inverse) invert(r uint64) int {
	u := (float64(r) + 0.5) * 0x1p-64
	if g.law.Tabulated() {
		return g.search(u)
	}
	return int(min(math.Log(u)/g.logSurvive, math.MaxInt/8))
}

// search returns the last step that a share u of the walkers take. One too late to
// tabulate is given as a length that the worker refuses.
func (g *inverse) search(u float64) int {
	table := g.law.Table(0)
	for table[len(table)-1] >= u {
		if len(table) > maxNodeSteps {
			return maxDrawnSteps
		}
		table = g.law.Table(len(table))
	}
	return sort.Search(len(table), func(a int) bool { return table[a] < u }) - 1
}
