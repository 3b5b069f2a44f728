package spectral

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/memory"
)

// localSum is a column of the first terms of a series, by place in a ball.
type localSum struct {
	now, before, sum []float64
	count            int  // of the terms
	unsigned         bool // it adds the sizes of the terms
}

// start sets the vector that the series multiplies, on the ball's first places.
func (l *localSum) start(x ...float64) {
	l.now = append(l.now[:0], x...)
	l.count = 0
}

// add adds the next term. What the last term has at nodes with no row goes no further.
func (l *localSum) add(b *ball, s Series) {
	term := s.terms[l.count]
	if l.unsigned {
		term = math.Abs(term)
	}
	l.count++
	if l.count == 1 {
		l.before = append(l.before[:0], make([]float64, len(l.now))...)
		l.sum = floats.ScaleTo(memory.Grow(l.sum, len(l.now)), term, l.now)
		return
	}
	reached := len(l.now)
	for _, vector := range []*[]float64{&l.now, &l.before, &l.sum} {
		*vector = append(*vector, make([]float64, len(b.nodes)-reached)...)
	}
	gain, keep := s.step(l.count - 1)
	next := l.before
	floats.Scale(keep, next)
	// One loop over the arcs has no branch to miss at the end of each short row.
	now, entries := l.now, b.a.Val
	heads, tails := b.a.Col[:len(entries)], b.tails[:len(entries)]
	if l.unsigned {
		for arc, entry := range entries {
			next[heads[arc]] += gain * now[tails[arc]] * math.Abs(entry)
		}
	} else {
		for arc, entry := range entries {
			next[heads[arc]] += gain * now[tails[arc]] * entry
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
	lost          float64 // a bound on what the sum lacks because the ball did not grow
}

func (c *localColumn) restart(source int) {
	c.start(source)
	c.values.start(1)
	c.sizes.start(1)
	c.lost, c.sizes.unsigned = 0, true
}

// allowance is what a column may take.
type allowance struct {
	cost float64
	loss float64 // in norm, beside the error of its series
}

// extend goes on to the end of a series, and reports whether that was within the allowed cost.
func (c *localColumn) extend(ctx context.Context, s Series, cancels bool, may allowance) (column Column, within bool, err error) {
	if s.ofPowers != c.ofPowers || c.lost > 0 {
		c.restart(int(c.nodes[0]))
		c.ofPowers = s.ofPowers
	}
	for c.values.count < s.Len() {
		if c.values.count > 0 && !c.makeRoom(s, may) {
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
	column = Column{series: s, values: c.values.sum, sizes: c.values.sum, stride: 1, ball: c.ball, lost: c.lost}
	if cancels {
		column.sizes = c.sizes.sum
	}
	return column, true, nil
}

// makeRoom readies the ball for the next product. It returns false if the products that are left are sure to cost too much.
//
// No power of A lengthens a vector. So what a term has on nodes with no row adds at most its norm times the terms
// still to come. Nodes where that is slight get no row, which keeps the ball small for a long series.
func (c *localColumn) makeRoom(s Series, may allowance) bool {
	count := len(c.front)
	arcs := c.frontArcs()
	if s.ofPowers && arcs > 0 {
		tail := s.tails[c.values.count-1]
		allowed := may.loss / float64(s.Len()) / tail
		if allowed >= leastThreshold {
			var left float64
			count, arcs, left = c.pick(c.values.now, allowed*allowed/float64(arcs))
			c.lost += left * tail
		}
	}
	product := c.pay(arcs)
	if left := s.Len() - c.values.count; c.spent+float64(left-1)*product > may.cost {
		return false
	}
	c.growFirst(count, math.MaxInt)
	return true
}

// leastThreshold keeps the squares of what is dropped from underflowing.
const leastThreshold = 1e-140
