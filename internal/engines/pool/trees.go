package pool

import (
	"context"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/forest"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
)

// trees is the B of one forest. A tree is named by its first node.
type trees struct {
	first, next []int32   // by node: its tree, and the next node of that or −1
	weight      []float64 // by node, its entry
}

// sparse is a vector on some nodes.
type sparse struct {
	nodes  []int
	values []float64
}

// grow draws a forest. In a small component every node is a tree.
func (e *Engine) grow(ctx context.Context, tau float64, stream random.Stream) (t *trees, err error) {
	n := e.graph.Len()
	var b rows.Matrix
	if tau > 0 {
		if b, err = forest.New(e.graph.Adjacency, tau, e.graph.Threads).Factor(ctx, stream, 1); err != nil {
			return nil, err
		}
	}
	t = &trees{make([]int32, n), slices.Repeat([]int32{-1}, n), slices.Repeat([]float64{1}, n)}
	last := slices.Repeat([]int32{-1}, b.Cols) // by column, its latest node
	for i := range n {
		t.first[i] = int32(i)
		if tau == 0 || e.small[i] {
			continue
		}
		columns, values := b.Row(i)
		t.weight[i] = values[0]
		if before := last[columns[0]]; before >= 0 {
			t.first[i] = t.first[before]
			t.next[before] = int32(i)
		}
		last[columns[0]] = int32(i)
	}
	return t, nil
}

// columnAt returns that of a node's tree, in the memory of another.
func (t *trees) columnAt(node int, spare sparse) sparse {
	column := sparse{spare.nodes[:0], spare.values[:0]}
	for i := t.first[node]; i >= 0; i = t.next[i] {
		column.nodes = append(column.nodes, int(i))
		column.values = append(column.values, t.weight[i])
	}
	return column
}
