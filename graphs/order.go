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
	return g.reordered(order, g.labels.Dropped)
}

// reordered returns the graph whose node k is node order[k] of this one. Those must be whole components.
func (g *Graph) reordered(order []int, dropped []string) *Graph {
	a := store.Adjacency{Start: []uint32{0}}
	labels := store.Labels{Welded: g.labels.Welded, Dropped: dropped}
	next := make([]uint32, g.NumNodes()) // by old node, where its next neighbour goes
	for k, i := range order {
		next[i] = a.Start[k]
		a.Start = append(a.Start, a.Start[k]+uint32(g.Degree(i)))
		labels.Names = append(labels.Names, g.Label(i))
	}
	a.Node = make([]int32, a.Start[len(order)])
	if g.Weighted() {
		a.Weight = make([]float64, len(a.Node))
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
	if !slices.ContainsFunc(a.Weight, func(w float64) bool { return w != 1 }) {
		a.Weight = nil
	}
	return FromArrays(a, labels)
}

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
	var kept []int
	var dropped []string
	for i, c := range component {
		if c == largest {
			kept = append(kept, i)
		} else {
			dropped = append(dropped, g.Label(i))
		}
	}
	return g.reordered(kept, dropped)
}
