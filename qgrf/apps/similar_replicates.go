package apps

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// leastReplicates gives each standard error 11 degrees of freedom.
const leastReplicates = 12

// byReplicates draws the rows of the caller's estimator again and again.
func (s *search) byReplicates(ctx context.Context) (err error) {
	newTally := func() *tally { return &tally{place: make([]int32, s.problem.Graph.NumNodes())} }
	j := job{rows: len(s.from), replicates: leastReplicates, repeatable: true}
	j.round = func(ctx context.Context, sampler *qgrf.Sampler, ensembles uint64, replicates int) (float64, error) {
		err := parallel.With(ctx, s.problem.Threads, len(s.from), newTally, func(t *tally, k int) error {
			err := t.draw(ctx, sampler, s.from[k], ensembles, replicates)
			s.Lists[k] = s.leading(t.leaders(s.from[k], 2*s.top, float64(replicates)))
			return err
		})
		return meanSquare(s.Lists...), err
	}
	s.Effort, err = refine(ctx, squared(s.problem), s.want, j)
	return err
}

// tally has the mean and the squared spread of each node's non-zero draws.
type tally struct {
	place []int32 // by node: 1 + its place in seen, or 0
	seen  []seenNode
}

type seenNode struct {
	node                int32
	draws, mean, spread float64
}

func (t *tally) draw(ctx context.Context, sampler *qgrf.Sampler, from int, ensembles uint64, replicates int) error {
	for _, old := range t.seen {
		t.place[old.node] = 0
	}
	t.seen = t.seen[:0]
	for r := range uint64(replicates) {
		f, err := sampler.RowsAt(ctx, ensembles+r, []int{from})
		if err != nil {
			return err
		}
		nodes, values := f.Row(0)
		for k, x := range nodes {
			if t.place[x] == 0 {
				t.seen = append(t.seen, seenNode{node: x})
				t.place[x] = int32(len(t.seen))
			}
			at := &t.seen[t.place[x]-1]
			at.draws++
			at.spread += evidence.UpdateMean(&at.mean, at.draws, values[k])
		}
	}
	return nil
}

// leaders returns the other nodes with the greatest means over n draws, those that were zero included.
func (t *tally) leaders(from, count int, n float64) (matches []Match) {
	best := rows.NewTop(count)
	for _, at := range t.seen {
		if int(at.node) != from && at.mean != 0 {
			best.Offer(at.node, at.mean*at.draws/n)
		}
	}
	for _, leader := range best.Sorted() {
		at := t.seen[t.place[leader.Node]-1]
		fromZeros := at.mean * at.mean * at.draws * (n - at.draws) / n
		matches = append(matches, Match{int(leader.Node), leader.Value, math.Sqrt((at.spread + fromZeros) / (n * (n - 1)))})
	}
	floorErrors(matches)
	return matches
}
