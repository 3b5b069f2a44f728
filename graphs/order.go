package graphs

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// ids returns the labels as numbers, or nil unless all are whole numbers.
func (g *Graph) ids() []int64 {
	ids := make([]int64, g.NumNodes())
	for i := range ids {
		var err error
		if ids[i], err = strconv.ParseInt(g.Label(i), 10, 64); err != nil {
			return nil
		}
	}
	return ids
}

// Sorted returns the graph with its nodes in the order of their labels: as numbers if all are whole numbers,
// and otherwise as text, byte by byte.
func (g *Graph) Sorted() *Graph {
	order := make([]int, g.NumNodes())
	for i := range order {
		order[i] = i
	}
	if ids := g.ids(); ids != nil {
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(ids[i], ids[j]) })
	} else {
		slices.SortFunc(order, func(i, j int) int { return cmp.Compare(g.Label(i), g.Label(j)) })
	}
	if slices.IsSorted(order) {
		return g
	}
	return g.reordered(order)
}

// reordered returns the graph whose node k is node order[k] of this one.
func (g *Graph) reordered(order []int) *Graph {
	old := g.adjacency
	a := store.Adjacency{Start: []uint32{0}, Node: slices.Clone(old.Node), Weight: slices.Clone(old.Weight)}
	labels := store.Labels{Welded: g.labels.Welded, Dropped: g.labels.Dropped}
	next := make([]uint32, len(order)) // by old node, where its next neighbour goes
	for k, i := range order {
		next[i] = a.Start[k]
		a.Start = append(a.Start, a.Start[k]+uint32(g.Degree(i)))
		labels.Names = append(labels.Names, g.Label(i))
	}
	// Each node enters its neighbours' rows in turn, so the rows come out sorted.
	for k, i := range order {
		for j, w := range g.Neighbours(i) {
			a.Node[next[j]] = int32(k)
			if g.Weighted() {
				a.Weight[next[j]] = w
			}
			next[j]++
		}
	}
	return FromArrays(a, labels)
}
