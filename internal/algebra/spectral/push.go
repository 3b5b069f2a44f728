package spectral

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Pusher applies Chebyshev series to sparse vectors by local push. Its cost follows what it reaches, and not the
// graph. It is for one thread, and each result lasts until its next call.
type Pusher struct {
	ball   *ball
	values localSum
	others [][]float64
}

// NewPushers returns one for each thread that some jobs can use. Each takes 4 bytes for each node.
func (g *Graph) NewPushers(jobs int) (pushers []*Pusher) {
	for range parallel.Workers(g.Threads, jobs) {
		pushers = append(pushers, &Pusher{ball: g.newBall()})
	}
	return pushers
}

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
	if b.graph.Degree(nodes[0]) == 0 { // Its entry can be far below the rounding of a series.
		sum.sum[0] = s.atZero * x[0]
	}
	return Pushed{b.nodes, sum.sum, p.others, len(b.a.Col)}, nil
}

// PushedRows are some rows of a function, by local push.
type PushedRows struct {
	columns int
	rows    []rows.Entries
	// Dropped has, by row, the squared norm on the nodes that passed nothing on. What the row lacks follows it.
	Dropped []float64
	Cost    float64
}

// Dims implements rows.Source.
func (p *PushedRows) Dims() (r, c int) { return len(p.rows), p.columns }

// Row implements rows.Source.
func (p *PushedRows) Row(i int) ([]int32, []float64) { return p.rows[i].Node, p.rows[i].Value }

// Some returns the rows at some places.
func (p *PushedRows) Some(places []int) rows.Source {
	some := &PushedRows{columns: p.columns}
	for _, place := range places {
		some.rows = append(some.rows, p.rows[place])
	}
	return some
}

// PushRows returns those of some nodes, or nil if they would cost more than is allowed.
func (f *Function) PushRows(ctx context.Context, nodes []int, threshold, allowed float64) (*PushedRows, error) {
	const keptShare = 0.15  // of the threshold; smaller entries are most of a row, and a twentieth of its error
	const seriesShare = 0.1 // of it; with more, the series' own error makes the whole one fall unevenly
	series := f.chebyshev().Cut(seriesShare * threshold)
	if series.Len() == 0 {
		return nil, nil
	}
	all := &PushedRows{columns: f.Graph.Len(), rows: make([]rows.Entries, len(nodes)), Dropped: make([]float64, len(nodes))}
	pushers := f.Graph.NewPushers(len(nodes))
	var cost atomic.Int64 // A sum of whole numbers does not depend on the threads.
	err := parallel.For(ctx, len(pushers), len(nodes), func(worker, k int) error {
		if float64(cost.Load()) > allowed {
			return nil
		}
		row, err := pushers[worker].Push(ctx, nodes[k:k+1], []float64{1}, threshold, series)
		if err != nil {
			return err
		}
		for place, value := range row.Values {
			if math.Abs(value) > keptShare*threshold {
				all.rows[k].Push(row.Nodes[place], value)
			}
		}
		for _, place := range pushers[worker].ball.front {
			all.Dropped[k] += row.Values[place] * row.Values[place]
		}
		cost.Add(int64(row.Arcs) * int64(growCost+series.Len()))
		return nil
	})
	all.Cost = float64(cost.Load())
	if err != nil || all.Cost > allowed {
		return nil, err
	}
	return all, nil
}
