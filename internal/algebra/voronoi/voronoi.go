// Package voronoi divides a graph among some of its nodes, the sites, and finds which sites are near each other.
// A place is an index of the list of sites.
package voronoi

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// Diagram gives every node to the nearest site. Two sites are then tied by the weight of the edges
// between their shares of the graph.
type Diagram struct {
	store.Adjacency
	Owner  []int32   // by node: a place, or −1 in a component with no site
	Ties   [][]Tie   // by place, the strongest first
	scales []float64 // by node, which normalise the weights
}

// Tie leads to another site.
type Tie struct {
	Place  int32
	Weight float64
}

// New takes one search of the graph.
func New(a store.Adjacency, sites []int) *Diagram {
	d := &Diagram{Adjacency: a, Ties: make([][]Tie, len(sites))}
	for x := range d.Len() {
		d.scales = append(d.scales, 1/math.Sqrt(d.Strength(x)))
	}
	d.Owner = slices.Repeat([]int32{-1}, d.Len())
	shares := make([][]int32, len(sites))
	d.Search(sites, make([]bool, d.Len()), func(node, source int) bool {
		d.Owner[node] = int32(source)
		shares[source] = append(shares[source], int32(node))
		return true
	})
	weights := make([]float64, len(sites))
	for place, share := range shares {
		d.Ties[place] = d.tiesOf(share, weights)
	}
	return d
}

// tiesOf adds up the edges that leave a share of the graph. The weights, by place, are 0 before and after.
func (d *Diagram) tiesOf(share []int32, weights []float64) (ties []Tie) {
	for _, x := range share {
		for arc := d.Start[x]; arc < d.Start[x+1]; arc++ {
			other := d.Owner[d.Node[arc]]
			if other == d.Owner[x] {
				continue
			}
			if weights[other] == 0 {
				ties = append(ties, Tie{Place: other})
			}
			weights[other] += max(math.Abs(d.normalised(int(x), arc)), 1e-300)
		}
	}
	for k, t := range ties {
		ties[k].Weight = weights[t.Place]
		weights[t.Place] = 0
	}
	slices.SortStableFunc(ties, func(a, b Tie) int { return cmp.Compare(b.Weight, a.Weight) })
	return ties
}

// EachNearest gives each place with up to some number of those that are the fewest ties away, itself first.
func (d *Diagram) EachNearest(most int) iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		lastSeenFrom := slices.Repeat([]int{-1}, len(d.Ties))
		var nearest []int32
		for place := range d.Ties {
			nearest = append(nearest[:0], int32(place))
			lastSeenFrom[place] = place
			for k := 0; k < len(nearest) && len(nearest) < most; k++ {
				ties := d.Ties[nearest[k]]
				for _, t := range ties[:min(len(ties), most)] {
					if lastSeenFrom[t.Place] != place {
						lastSeenFrom[t.Place] = place
						nearest = append(nearest, t.Place)
					}
				}
			}
			if !yield(place, nearest[:min(len(nearest), most)]) {
				return
			}
		}
	}
}

func (d *Diagram) normalised(x int, arc uint32) float64 {
	return d.WeightOf(arc) * d.scales[x] * d.scales[d.Node[arc]]
}

// Search visits the nodes that have not been seen, from the nearest to any source on, until it is told
// to stop. It gives the place of that source too.
//
// An edge is as long as the logarithm of its normalised weight, so near nodes are those that a kernel ties
// together. By hops alone, the thousands of neighbours of a hub would all be near each other.
func (d *Diagram) Search(sources []int, seen []bool, visit func(node, source int) (more bool)) {
	const longestEdge = 64 // halvings of the weight, beyond which a float64 sees no tie
	type arrival struct{ node, source int32 }
	byDistance := [][]arrival{nil}
	for source, node := range sources {
		byDistance[0] = append(byDistance[0], arrival{int32(node), int32(source)})
	}
	for ; len(byDistance) > 0; byDistance = byDistance[1:] {
		for _, at := range byDistance[0] {
			x := int(at.node)
			if seen[x] {
				continue
			}
			seen[x] = true
			if !visit(x, int(at.source)) {
				return
			}
			for arc := d.Start[x]; arc < d.Start[x+1]; arc++ {
				if seen[d.Node[arc]] {
					continue
				}
				halvings := -math.Log2(math.Abs(d.normalised(x, arc)))
				length := int(math.Round(min(max(halvings, 1), longestEdge)))
				for len(byDistance) <= length {
					byDistance = append(byDistance, nil)
				}
				byDistance[length] = append(byDistance[length], arrival{d.Node[arc], at.source})
			}
		}
	}
}
