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

	component  []int
	components int
}

// Leading returns the leading vectors, or none unless HasLeadingVector.
func (g *Graph) Leading() (l Leading) {
	if !g.HasLeadingVector() {
		return l
	}
	component, sizes := g.Components()
	l = Leading{Entries: make([]float64, g.Len()), component: component, components: len(sizes)}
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

// Remove makes each lane of a block orthogonal to the leading vectors.
func (l Leading) Remove(x []float64) {
	along := make([]float64, l.components*Width)
	for i, entry := range l.Entries {
		for lane := range Width {
			along[l.component[i]*Width+lane] += entry * x[i*Width+lane]
		}
	}
	for i, entry := range l.Entries {
		for lane := range Width {
			x[i*Width+lane] -= entry * along[l.component[i]*Width+lane]
		}
	}
}
