package spectral

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/memory"
)

// Pusher applies Chebyshev series to sparse vectors by local push. Its cost follows what it reaches, and not the
// graph. It is for one thread, and each result lasts until its next call.
type Pusher struct {
	ball   *ball
	values localSum
	others [][]float64
}

// NewPusher takes 4 bytes for each node.
func (g *Graph) NewPusher() *Pusher { return &Pusher{ball: g.newBall()} }

// Pushed is some series times one vector.
type Pushed struct {
	Nodes  []int32
	Values []float64   // by place among those
	Others [][]float64 // the same for each other series
	Arcs   int         // that a product came to cross
}

// Push multiplies a vector on some different nodes by a series, and by others of its form on the way. A node passes
// on what it holds only once that could add more than a threshold to the product, for the root of each of its arcs.
func (p *Pusher) Push(ctx context.Context, nodes []int, x []float64, threshold float64, s Series, others ...Series) (Pushed, error) {
	b, sum := p.ball, &p.values
	b.start(nodes...)
	sum.start(x...)
	p.others = memory.Grow(p.others, len(others))
	for j := range p.others {
		p.others[j] = p.others[j][:0]
	}
	for k := range s.Len() {
		if k > 0 {
			count, _, _ := b.pick(sum.now, math.Pow(threshold/max(s.tails[k-1], underflow), 2))
			b.growFirst(count, math.MaxInt)
		}
		sum.add(b, s)
		for j, other := range others {
			p.others[j] = append(p.others[j], make([]float64, len(sum.now)-len(p.others[j]))...)
			if k < other.Len() {
				floats.AddScaled(p.others[j], other.terms[k], sum.now)
			}
		}
		if err := ctx.Err(); err != nil {
			return Pushed{}, err
		}
	}
	return Pushed{b.nodes, sum.sum, p.others, len(b.a.Col)}, nil
}
