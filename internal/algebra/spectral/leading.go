package spectral

import (
	"cmp"
	"math"
)

// Leading has the eigenvector of A for the eigenvalue 1, on each component that has an edge. For
// normalised weights that are not negative, it is in proportion to the root of a node's total weight.
type Leading struct {
	Entries []float64 // by node, or nil if they are not known
	Count   int       // of the vectors

	Component  []int // by node
	components int
}

// Leading returns the leading vectors, or none unless HasLeadingVector.
func (g *Graph) Leading() (l Leading) {
	if !g.HasLeadingVector() {
		return l
	}
	component, sizes := g.Components()
	l = Leading{Entries: make([]float64, g.Len()), Component: component, components: len(sizes)}
	totals := make([]float64, len(sizes))
	for i, c := range component {
		l.Entries[i] = g.Strength(i)
		totals[c] += l.Entries[i]
	}
	for i, c := range component {
		l.Entries[i] = math.Sqrt(l.Entries[i] / cmp.Or(totals[c], 1))
	}
	for _, size := range sizes {
		if size > 1 {
			l.Count++
		}
	}
	return l
}

// Remove makes a vector, or each lane of a block, orthogonal to the leading vectors.
func (l Leading) Remove(x []float64) {
	lanes := len(x) / max(len(l.Entries), 1)
	along := make([]float64, l.components*lanes)
	for i, entry := range l.Entries {
		for lane := range lanes {
			along[l.Component[i]*lanes+lane] += entry * x[i*lanes+lane]
		}
	}
	for i, entry := range l.Entries {
		for lane := range lanes {
			x[i*lanes+lane] -= entry * along[l.Component[i]*lanes+lane]
		}
	}
}
