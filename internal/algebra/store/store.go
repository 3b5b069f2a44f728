// Package store holds the arrays of a graphs.Graph, and builds them from edges.
package store

import (
	"math"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/internal/memory"
)

// Limits that follow from 32-bit indices.
const (
	MaxNodes = math.MaxInt32 - 1
	MaxEdges = math.MaxInt32 - 1
)

// Adjacency is a symmetric matrix in compressed sparse rows. Each edge is two
// arcs. The arcs of node i are Start[i] to Start[i+1], sorted by Node.
type Adjacency struct {
	Start  []uint32
	Node   []int32
	Weight []float64 // nil if every weight is 1
}

// Len returns the number of nodes.
func (a Adjacency) Len() int { return max(0, len(a.Start)-1) }

// Degree returns the number of neighbours of node i.
func (a Adjacency) Degree(i int) int { return int(a.Start[i+1] - a.Start[i]) }

// Arcs returns the first arc of node x and how many it has.
func (a *Adjacency) Arcs(x int32) (first, degree uint32) {
	first = a.Start[x]
	return first, a.Start[x+1] - first
}

// Neighbours returns the neighbours of node i.
func (a Adjacency) Neighbours(i int) []int32 { return a.Node[a.Start[i]:a.Start[i+1]] }

// WeightOf returns the weight of an arc.
func (a Adjacency) WeightOf(arc uint32) float64 {
	if a.Weight == nil {
		return 1
	}
	return a.Weight[arc]
}

// Strength returns the sum of the sizes of the weights at node i.
func (a Adjacency) Strength(i int) float64 {
	if a.Weight == nil {
		return float64(a.Degree(i))
	}
	sum := 0.0
	for _, w := range a.Weight[a.Start[i]:a.Start[i+1]] {
		sum += math.Abs(w)
	}
	return sum
}

// RootStrengths returns the square root of each node's Strength.
func (a Adjacency) RootStrengths() []float64 {
	roots := memory.Make[float64](a.Len())
	for i := range roots {
		roots[i] = math.Sqrt(a.Strength(i))
	}
	return roots
}

// Components returns the connected component of each node, and the size of each. They are numbered in
// the order of their first nodes.
func (a Adjacency) Components() (component, sizes []int) {
	component = slices.Repeat([]int{-1}, a.Len())
	var queue []int32
	for root := range component {
		if component[root] >= 0 {
			continue
		}
		component[root] = len(sizes)
		queue = append(queue[:0], int32(root))
		for head := 0; head < len(queue); head++ {
			for _, j := range a.Neighbours(int(queue[head])) {
				if component[j] < 0 {
					component[j] = len(sizes)
					queue = append(queue, j)
				}
			}
		}
		sizes = append(sizes, len(queue))
	}
	return component, sizes
}

// Labels names nodes by Names, or else by IDs, or else by counting from Base.
type Labels struct {
	Names []string
	IDs   []int64
	Base  int

	// Welded leads from the number of a mesh's vertex to that of the earlier vertex
	// whose node it shares.
	Welded map[int64]int64
	// Dropped has the labels of the nodes that a larger graph had and this one lacks.
	Dropped []string
}

func (l Labels) id(i int) int64 {
	if l.IDs != nil {
		return l.IDs[i]
	}
	return int64(l.Base + i)
}

// Of returns the label of node i.
func (l Labels) Of(i int) string {
	if l.Names != nil {
		return l.Names[i]
	}
	return strconv.FormatInt(l.id(i), 10)
}

// Append is Of without an allocation.
func (l Labels) Append(dst []byte, i int) []byte {
	if l.Names != nil {
		return append(dst, l.Names[i]...)
	}
	return strconv.AppendInt(dst, l.id(i), 10)
}

// Unwelded returns the label that stands for a welded vertex, and any other unchanged.
func (l Labels) Unwelded(label string) string {
	if len(l.Welded) == 0 {
		return label
	}
	vertex, err := strconv.ParseInt(label, 10, 64)
	if first, welded := l.Welded[vertex]; welded && err == nil {
		return strconv.FormatInt(first, 10)
	}
	return label
}

// Isolated returns the nodes that have no edge.
func (a Adjacency) Isolated() (nodes []int) {
	for x := range a.Len() {
		if a.Degree(x) == 0 {
			nodes = append(nodes, x)
		}
	}
	return nodes
}
