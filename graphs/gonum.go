package graphs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"

	"github.com/graphrf/qgrf/internal/algebra/store"
)

// FromGonum copies a gonum graph. Nodes are labelled and ordered by their IDs.
// Weights are read if src is a graph.Weighted, a directed graph is made
// symmetric, and otherwise the notes and errors are those of New.
func FromGonum(src graph.Graph) (g *Graph, notes []string, err error) {
	if src == nil {
		return nil, nil, errors.New("the gonum graph is nil")
	}
	var ids []int64
	for nodes := src.Nodes(); nodes.Next(); {
		ids = append(ids, nodes.Node().ID())
	}
	slices.Sort(ids)
	number := make(map[int64]int32, len(ids))
	for i, id := range ids {
		number[id] = int32(i)
	}
	var b store.Builder
	_, b.Directed = src.(graph.Directed)
	weighted, _ := src.(graph.Weighted)
	_, undirected := src.(graph.Undirected)
	multigraph, _ := src.(graph.Multigraph)
	parallel := 0
	for _, from := range ids {
		for neighbours := src.From(from); neighbours.Next(); {
			to, w := neighbours.Node().ID(), 1.0
			if _, ok := number[to]; !ok {
				return nil, nil, fmt.Errorf("edge %d–%d: the graph has no node %d", from, to, to)
			}
			if undirected && to < from {
				continue
			}
			if weighted != nil {
				w, _ = weighted.Weight(from, to)
			}
			if from != to && (math.IsNaN(w) || math.IsInf(w, 0)) {
				return nil, nil, fmt.Errorf("edge %d–%d: weight %v is not finite", from, to, w)
			}
			if multigraph != nil && from != to {
				parallel += max(len(graph.LinesOf(multigraph.Lines(from, to)))-1, 0)
			}
			b.Add(number[from], number[to], w)
		}
	}
	built, notes, err := b.Build(len(ids), store.Labels{IDs: ids})
	if parallel > 0 {
		notes = append(notes, fmt.Sprintf("parallel lines merged, with the weight that the graph gives their edge: %d", parallel))
	}
	return (*Graph)(built), notes, err
}
