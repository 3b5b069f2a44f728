package spectral

import (
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/prefetch"
)

// ball is the part of A around some nodes, numbered in the order in which a search reaches
// them. Its cost follows its own size and not the graph's. It is for one thread.
type ball struct {
	graph  *Graph
	nodes  []int32       // by place
	place  []int32       // by node: 1 + its place, or 0 outside the ball
	scales []float64     // by place
	a      linalg.Sparse // the rows so far, whose columns are places
	tails  []int32       // by arc of a, the place of its row
	front  []int32       // the places that have no row
	firsts []uint32      // scratch
	heads  []int32
	spent  float64
}

func (g *Graph) newBall() *ball {
	const room = 2048 // arcs, which spares a small ball most of its copying
	return &ball{
		graph: g,
		place: make([]int32, g.Len()),
		a:     linalg.Sparse{Col: make([]int32, 0, room), Val: make([]float64, 0, room), Threads: g.Threads},
	}
}

// start empties the ball, and gives the first places to some nodes that all differ.
func (b *ball) start(nodes ...int) {
	for _, x := range b.nodes {
		b.place[x] = 0
	}
	b.nodes, b.scales = b.nodes[:0], b.scales[:0]
	b.tails, b.front = b.tails[:0], b.front[:0]
	b.a.Col, b.a.Val = b.a.Col[:0], b.a.Val[:0]
	b.a.Start = append(b.a.Start[:0], 0)
	b.spent = 0
	for _, x := range nodes {
		b.claim(int32(x))
	}
}

func (b *ball) claim(x int32) {
	b.front = append(b.front, int32(len(b.nodes)))
	b.nodes = append(b.nodes, x)
	b.scales = append(b.scales, b.graph.scale(x))
	b.place[x] = int32(len(b.nodes))
}

// closed reports whether the ball is all of its components.
func (b *ball) closed() bool { return len(b.front) == 0 }

// grow adds the rows of the nodes that have none, and so reaches one hop further. Once the
// ball has the most nodes, arcs that leave it are dropped.
func (b *ball) grow(most int) { b.growFirst(len(b.front), most) }

// growFirst is grow for the first nodes of the front.
func (b *ball) growFirst(count, most int) {
	g := b.graph
	if len(g.Node) >= prefetch.CachedArcs {
		b.fetch(b.front[:count])
	}
	for _, place := range b.front[:count] { // The loop adds nodes, whose rows wait for the next call.
		x, scale := b.nodes[place], b.scales[place]
		for arc := g.Start[x]; arc < g.Start[x+1]; arc++ {
			y := g.Node[arc]
			if b.place[y] == 0 {
				if len(b.nodes) >= most {
					continue
				}
				b.claim(y)
			}
			column := b.place[y] - 1
			b.tails = append(b.tails, place)
			b.a.Col = append(b.a.Col, column)
			b.a.Val = append(b.a.Val, g.WeightOf(arc)*scale*b.scales[column])
		}
		b.a.Start = append(b.a.Start, uint32(len(b.a.Col)))
	}
	b.front = slices.Delete(b.front, 0, count)
}

// fetch asks for the memory that the rows of some places will read, so that the misses overlap.
func (b *ball) fetch(places []int32) {
	if len(places) == 0 {
		return
	}
	b.firsts, b.heads = b.firsts[:0], b.heads[:0]
	for _, place := range places {
		b.firsts = append(b.firsts, b.graph.Start[b.nodes[place]])
	}
	prefetch.At(b.graph.Node, b.firsts)
	for _, place := range places {
		b.heads = append(b.heads, b.graph.Neighbours(int(b.nodes[place]))...)
	}
	if len(b.heads) > 0 {
		prefetch.At(b.place, b.heads)
		prefetch.At(b.graph.Start, b.heads)
	}
}

// pick moves to the start of the front the nodes at which the square of a vector is above a threshold for each
// arc. This is the rule of local push: a hub is crossed only if much stands on it. It returns their number and their
// arcs, and the norm of the vector on the other nodes of the front.
func (b *ball) pick(x []float64, threshold float64) (count, arcs int, left float64) {
	for k, place := range b.front {
		square := x[place] * x[place]
		if square > threshold {
			if degree := b.graph.Degree(int(b.nodes[place])); square > threshold*float64(degree) {
				b.front[k], b.front[count] = b.front[count], place
				count++
				arcs += degree
				continue
			}
		}
		left += square
	}
	return count, arcs, math.Sqrt(left)
}

// around returns A on the nodes nearest to some, which come first: those within a number of
// hops, or the most that are allowed.
func (b *ball) around(nodes []int, hops, most int) linalg.Sparse {
	b.start(nodes...)
	for hop := 0; !b.closed(); hop++ {
		if hop == hops {
			most = 0
		}
		b.grow(most)
	}
	return b.a
}

// growCost is that of an arc of a new row, in the units of linalg.ProductCost.
const growCost = 12

// frontArcs returns those of the nodes that have no row yet.
func (b *ball) frontArcs() (arcs int) {
	for _, place := range b.front {
		arcs += b.graph.Degree(int(b.nodes[place]))
	}
	return arcs
}

// pay adds the cost of some more arcs and of a product with them all, and returns that of the product.
func (b *ball) pay(added int) (product float64) {
	product = linalg.ProductCost(len(b.nodes), len(b.a.Col)+added)
	b.spent += growCost*float64(added) + product
	return product
}

// cost returns about that of a column of a series. It follows the ball while that takes less than
// some effort, or until the cost is sure to be slight, and carries its growth on from there.
func (b *ball) cost(source int, s Series, effort float64) float64 {
	const slight = 3e5             // a fraction of a millisecond
	leastHops := max(3, s.Len()/3) // The first hops say little, since a tree starts as a grid does.
	b.start(source)
	before := 1 // arcs of the last front
	for hop := 1; hop < s.Len(); hop++ {
		front := b.frontArcs()
		spentEnough := b.spent+growCost*float64(front) > effort
		if spentEnough || hop > leastHops {
			if all := b.spent + b.costAhead(hop, s.Len(), before, front); spentEnough || all <= slight {
				return all
			}
		}
		b.pay(front)
		b.grow(math.MaxInt)
		before = front
	}
	return b.spent
}

// costAhead returns that of the hops from one on, if the front grows as the power of the hops that its last two sizes show.
func (b *ball) costAhead(hop, terms, before, front int) (cost float64) {
	power := max(math.Log(float64(front)/float64(before))/math.Log(float64(hop)/max(float64(hop-1), 0.5)), 0)
	arcs, all := float64(len(b.a.Col)), float64(len(b.graph.Node))
	costOfArc := linalg.ProductCost(len(b.nodes), len(b.a.Col)+front) / max(arcs+float64(front), 1)
	for k := hop; k < terms; k++ {
		if front == 0 || arcs == all {
			return cost + float64(terms-k)*costOfArc*arcs
		}
		added := min(float64(front)*math.Pow(float64(k)/float64(hop), power), all-arcs)
		arcs = min(arcs+added, all)
		cost += growCost*added + costOfArc*arcs
	}
	return cost
}
