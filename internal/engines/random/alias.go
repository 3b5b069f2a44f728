package random

// AliasCell is an entry of Walker's alias table: a uniform draw of this arc
// becomes the other one unless a fresh number is below Keep.
type AliasCell struct{ Keep, Other uint32 }

// Pick returns the arc that a uniform draw of the cell's own becomes.
func (c AliasCell) Pick(arc, fresh uint32) uint32 { return arc + (c.Other-arc)*Bit(fresh >= c.Keep) }

// FillAlias is Vose's construction, for the arcs from the first on. It overwrites their shares, which add up
// to 1. Arcs below the mean share are stacked from the front and the others from the back.
func FillAlias(cells []AliasCell, first uint32, share []float64, stack []uint32) {
	small, large := 0, len(share)
	for k := range share {
		cells[k] = AliasCell{Other: first + uint32(k)}
		share[k] *= float64(len(share))
		if share[k] < 1 {
			stack[small] = uint32(k)
			small++
		} else {
			large--
			stack[large] = uint32(k)
		}
	}
	for small > 0 && large < len(share) {
		poor, rich := stack[small-1], stack[large]
		cells[poor] = AliasCell{uint32(Word(max(0, share[poor])) >> 32), first + rich}
		share[rich] -= 1 - share[poor]
		if share[rich] < 1 {
			stack[small-1] = rich
			large++
		} else {
			small--
		}
	}
}
