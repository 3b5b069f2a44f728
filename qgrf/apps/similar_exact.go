package apps

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/internal/store"
)

const (
	// fineAccuracy is the relative error of an entry where the exact route was asked for, or costs next to nothing.
	fineAccuracy = 1e-9
	// smallArcs is the size of graph on which that takes under a millisecond or so.
	smallArcs = 20_000
	// usualEntry is a guess at the last entry of a list, over the kernel's greatest eigenvalue.
	usualEntry = 1e-2
)

func (s *search) prepareExact(ctx context.Context) (err error) {
	if s.ball != nil {
		return nil
	}
	p := s.problem
	if s.graph, err = spectral.New(ctx, (*store.Graph)(p.Graph).Adjacency(), kernel.Spec(p.Kernel), p.Threads); err != nil {
		return err
	}
	if s.series, err = s.graph.Series(); err != nil {
		return err
	}
	s.ball = s.graph.NewBall()
	return nil
}

// accuracy returns the relative error that the exact route allows an entry.
func (s *search) accuracy() float64 {
	accuracy := math.Sqrt(s.want.RelMSE) / exactMargin
	if s.want.Route == Exact || len(s.graph.Node) <= smallArcs {
		return min(accuracy, fineAccuracy)
	}
	return accuracy
}

// firstTolerance is the error to which a column is summed before its entries are looked at.
func (s *search) firstTolerance() float64 { return s.accuracy() * usualEntry * s.series.Size() }

// exactWithin reports whether a node's exact list would cost no more than a limit.
func (s *search) exactWithin(node int, limit float64) bool {
	return s.ball.ColumnCost(node, s.series.Terms(s.firstTolerance()), limit) <= limit
}

func (s *search) exactly(ctx context.Context) error {
	if err := s.prepareExact(ctx); err != nil {
		return err
	}
	balls := make([]*spectral.Ball, parallel.Workers(s.problem.Threads, len(s.from)))
	balls[0] = s.ball
	err := parallel.For(ctx, len(balls), len(s.from), func(worker, k int) (err error) {
		if balls[worker] == nil {
			balls[worker] = s.graph.NewBall()
		}
		s.Lists[k], err = s.exactList(ctx, balls[worker], s.from[k])
		return err
	})
	s.Effort = Effort{Route: Exact}
	s.conclude(meanSquare(s.Lists...), s.want.RelMSE, false)
	return err
}

// exactList sums a column until the error is small beside the least entry of its list.
func (s *search) exactList(ctx context.Context, ball *spectral.Ball, from int) (list []Match, err error) {
	leaders := func(column []float64) []rows.Scored {
		best := rows.NewTop(s.top)
		for place := 1; place < len(column); place++ { // The first place is the node's own.
			if column[place] != 0 {
				best.Offer(ball.Nodes[place], column[place])
			}
		}
		return best.Sorted()
	}
	need := func(column []float64) float64 {
		found := leaders(column)
		if len(found) < s.top && !ball.Closed() {
			return 0
		}
		least := math.Inf(1)
		for _, leader := range found {
			least = min(least, math.Abs(leader.Value))
		}
		return s.accuracy() * least
	}
	column, bound, err := ball.Column(ctx, s.series, from, s.firstTolerance(), need)
	if err != nil {
		return nil, err
	}
	for _, leader := range leaders(column) {
		list = append(list, Match{int(leader.Node), leader.Value, bound})
	}
	return list, nil
}
