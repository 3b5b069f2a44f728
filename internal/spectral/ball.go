package spectral

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/linalg"
)

// ball is the part of A around some nodes, numbered in the order in which a search reaches
// them. Its cost follows its own size and not the graph's. It is for one thread.
type ball struct {
	graph  *Graph
	nodes  []int32       // by place
	place  []int32       // by node: 1 + its place, or 0 outside the ball
	scales []float64     // by place
	a      linalg.Sparse // the rows so far, whose columns are places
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
	b.a.Col, b.a.Val = b.a.Col[:0], b.a.Val[:0]
	b.a.Start = append(b.a.Start[:0], 0)
	b.spent = 0
	for _, x := range nodes {
		b.claim(int32(x))
	}
}

func (b *ball) claim(x int32) {
	b.nodes = append(b.nodes, x)
	b.scales = append(b.scales, b.graph.scale(x))
	b.place[x] = int32(len(b.nodes))
}

// closed reports whether the ball is all of its components.
func (b *ball) closed() bool { return b.a.Len() == len(b.nodes) }

// grow adds the rows of the nodes that have none, and so reaches one hop further. Once the
// ball has the most nodes, arcs that leave it are dropped.
func (b *ball) grow(most int) {
	g := b.graph
	reached := len(b.nodes) // The loop adds nodes, whose rows wait for the next call.
	for row := b.a.Len(); row < reached; row++ {
		x, scale := b.nodes[row], b.scales[row]
		for arc := g.Start[x]; arc < g.Start[x+1]; arc++ {
			y := g.Node[arc]
			if b.place[y] == 0 {
				if len(b.nodes) >= most {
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
	for _, x := range b.nodes[b.a.Len():] {
		arcs += b.graph.Degree(int(x))
	}
	return arcs
}

// growWithin reaches one hop further and pays for a product, unless the products that are
// left are sure to take the cost past a limit.
func (b *ball) growWithin(limit float64, left int) bool {
	added := b.frontArcs()
	product := linalg.ProductCost(len(b.nodes), len(b.a.Col)+added)
	b.spent += growCost*float64(added) + product
	if b.spent+float64(left-1)*product > limit {
		return false
	}
	b.grow(math.MaxInt)
	return true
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
		b.growWithin(math.Inf(1), 1)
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

// localSum is a column of the first terms of a series, by place in a ball.
type localSum struct {
	now, before, sum []float64
	count            int  // of the terms
	unsigned         bool // it adds the sizes of the terms
}

// add adds the next term. Only the rows of nodes that the last term has reached are read, so the product covers the
// whole graph only once the front has.
func (l *localSum) add(b *ball, s Series) {
	term := s.terms[l.count]
	if l.unsigned {
		term = math.Abs(term)
	}
	l.count++
	if l.count == 1 {
		l.now = append(l.now[:0], 1)
		l.before = append(l.before[:0], 0)
		l.sum = append(l.sum[:0], term)
		return
	}
	reached := len(l.now)
	for _, vector := range []*[]float64{&l.now, &l.before, &l.sum} {
		*vector = append(*vector, make([]float64, len(b.nodes)-reached)...)
	}
	gain, keep := s.step(l.count - 1)
	next := l.before
	floats.Scale(keep, next)
	for row, value := range l.now[:reached] { // A is symmetric, so a row is a column too.
		columns, entries := b.a.Row(row)
		entries = entries[:len(columns)]
		scaled := gain * value
		if l.unsigned {
			for k, y := range columns {
				next[y] += scaled * math.Abs(entries[k])
			}
			continue
		}
		for k, y := range columns {
			next[y] += scaled * entries[k]
		}
	}
	floats.AddScaled(l.sum, term, next)
	l.now, l.before = next, l.now
}

// localColumn sums columns in a ball.
type localColumn struct {
	*ball
	values, sizes localSum
	ofPowers      bool
}

func (c *localColumn) restart(source int) {
	c.start(source)
	c.values.count = 0
	c.sizes.count, c.sizes.unsigned = 0, true
}

// extend goes on to the end of a series, and reports whether that was within a limit on the cost.
func (c *localColumn) extend(ctx context.Context, s Series, cancels bool, limit float64) (column Column, within bool, err error) {
	if s.ofPowers != c.ofPowers {
		c.restart(int(c.nodes[0]))
		c.ofPowers = s.ofPowers
	}
	for c.values.count < s.Len() {
		if c.values.count > 0 && !c.growWithin(limit, s.Len()-c.values.count) {
			return column, false, nil
		}
		if err := ctx.Err(); err != nil {
			return column, false, err
		}
		c.values.add(c.ball, s)
		if cancels {
			c.sizes.add(c.ball, s)
		}
	}
	column = Column{series: s, values: c.values.sum, sizes: c.values.sum, stride: 1, ball: c.ball}
	if cancels {
		column.sizes = c.sizes.sum
	}
	return column, true, nil
}
