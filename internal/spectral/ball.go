package spectral

import (
	"math"

	"github.com/graphrf/qgrf/internal/linalg"
)

// Ball is the part of A around some nodes, numbered in the order in which a search reaches
// them. Its cost follows its own size and not the graph's. It is for one thread.
type Ball struct {
	graph *Graph
	// Nodes has the graph's node at each place.
	Nodes []int32

	place  []int32       // by node: 1 + its place, or 0 outside the ball
	scales []float64     // by place
	a      linalg.Sparse // the rows so far, whose columns are places

	now, before, sum []float64
}

// NewBall returns an empty ball.
func (g *Graph) NewBall() *Ball {
	const room = 2048 // arcs, which spares a small ball most of its copying
	return &Ball{
		graph: g,
		place: make([]int32, g.Len()),
		a:     linalg.Sparse{Col: make([]int32, 0, room), Val: make([]float64, 0, room)},
	}
}

// Start empties the ball, and gives the first places to some nodes that all differ.
func (b *Ball) Start(nodes ...int) {
	for _, x := range b.Nodes {
		b.place[x] = 0
	}
	b.Nodes, b.scales = b.Nodes[:0], b.scales[:0]
	b.a.Col, b.a.Val = b.a.Col[:0], b.a.Val[:0]
	b.a.Start = append(b.a.Start[:0], 0)
	for _, x := range nodes {
		b.claim(int32(x))
	}
}

func (b *Ball) claim(x int32) {
	b.Nodes = append(b.Nodes, x)
	b.scales = append(b.scales, b.graph.scale(x))
	b.place[x] = int32(len(b.Nodes))
}

// Place returns a node's place, or −1 if the ball has not reached it.
func (b *Ball) Place(node int) int { return int(b.place[node]) - 1 }

// Closed reports whether the ball is all of its components.
func (b *Ball) Closed() bool { return b.a.Len() == len(b.Nodes) }

// grow adds the rows of the nodes that have none, and so reaches one hop further. Once the
// ball has the most nodes, arcs that leave it are dropped.
func (b *Ball) grow(most int) {
	g := b.graph
	reached := len(b.Nodes) // The loop adds nodes, whose rows wait for the next call.
	for row := b.a.Len(); row < reached; row++ {
		x, scale := b.Nodes[row], b.scales[row]
		for arc := g.Start[x]; arc < g.Start[x+1]; arc++ {
			y := g.Node[arc]
			if b.place[y] == 0 {
				if len(b.Nodes) >= most {
					continue
				}
				b.claim(y)
			}
			column := b.place[y] - 1
			b.a.Col = append(b.a.Col, column)
			b.a.Val = append(b.a.Val, g.WeightOf(arc)*scale*b.scales[column])
		}
		b.a.Start = append(b.a.Start, uint32(len(b.a.Col)))
	}
}

// Around returns A on the nodes nearest to some, which come first: those within a number of
// hops, or the most that are allowed. It lasts until the next Start.
func (b *Ball) Around(nodes []int, hops, most int) linalg.Sparse {
	b.Start(nodes...)
	for hop := 0; !b.Closed(); hop++ {
		if hop == hops {
			most = 0
		}
		b.grow(most)
	}
	b.a.Threads = b.graph.Threads
	return b.a
}

// Costs of a ball, in the units of BlockCost.
const (
	arcCost, rowCost = 1, 4 // of a product with one vector
	growCost         = 12   // of an arc of a new row
)

// ColumnCost returns the cost of some terms of one column, or +Inf once that is sure to
// pass a limit. It takes a small part of that limit itself.
func (b *Ball) ColumnCost(source, terms int, limit float64) (cost float64) {
	b.Start(source)
	arcs := 0.0
	for step := 1; step < terms; step++ {
		added := 0.0
		for _, x := range b.Nodes[b.a.Len():] {
			added += float64(b.graph.Degree(int(x)))
		}
		arcs += added
		product := arcCost*arcs + rowCost*float64(len(b.Nodes))
		cost += growCost*added + product
		if cost+float64(terms-1-step)*product > limit {
			return math.Inf(1)
		}
		b.grow(math.MaxInt)
	}
	return cost
}
