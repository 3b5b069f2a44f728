package graphs

import (
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// Components returns the connected component of each node, and the size of each
// component. Components are numbered in the order of their first nodes.
func (g *Graph) Components() (component, sizes []int) { return g.adjacency.Components() }

// LargestComponent returns the subgraph on the largest connected component, the
// first of them if several tie. Nodes keep their labels and their order.
func (g *Graph) LargestComponent() *Graph {
	component, sizes := g.Components()
	if len(sizes) <= 1 {
		return g
	}
	largest := slices.Index(sizes, slices.Max(sizes))
	labels := store.Labels{Welded: g.labels.Welded}
	number := make([]int32, len(component))
	for i, c := range component {
		if c == largest {
			number[i] = int32(len(labels.Names))
			labels.Names = append(labels.Names, g.Label(i))
		} else {
			labels.Dropped = append(labels.Dropped, g.Label(i))
		}
	}
	sub := store.Adjacency{Start: []uint32{0}}
	for i, c := range component {
		if c != largest {
			continue
		}
		for j, w := range g.Neighbours(i) {
			sub.Node = append(sub.Node, number[j])
			if g.Weighted() {
				sub.Weight = append(sub.Weight, w)
			}
		}
		sub.Start = append(sub.Start, uint32(len(sub.Node)))
	}
	if !slices.ContainsFunc(sub.Weight, func(w float64) bool { return w != 1 }) {
		sub.Weight = nil
	}
	return FromArrays(sub, labels)
}
