package apps

import (
	"context"
	"math"
	"slices"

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
	// smallEntry is such a guess from below, as for a leaf beside a hub. A ball can add terms
	// as it needs them, but a block would have to start again.
	smallEntry = 1e-5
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

// blockTolerance is that for a block of columns.
func (s *search) blockTolerance() float64 { return s.accuracy() * smallEntry * s.series.Size() }

// wholeCost returns one list's share of the cost of products with the whole graph, which serve
// a block of lists at once.
func (s *search) wholeCost() float64 {
	terms, _ := s.series.Within(s.blockTolerance())
	return s.graph.ColumnsCost(len(s.from), terms) / float64(len(s.from))
}

// ballWithin reports whether a node's list would cost no more than a limit, in a ball of its own.
func (s *search) ballWithin(node int, limit float64) bool {
	terms, _ := s.series.Within(s.firstTolerance())
	return s.ball.ColumnCost(node, len(terms), limit) <= limit
}

// exactWithin reports whether a node's exact list would cost no more than a limit, either way.
func (s *search) exactWithin(node int, limit float64) bool {
	return s.wholeCost() <= limit || s.ballWithin(node, limit)
}

// exactly finds the lists by products with the whole graph, if the first few balls would cost
// more. Balls find the lists that this leaves.
func (s *search) exactly(ctx context.Context) error {
	if err := s.prepareExact(ctx); err != nil {
		return err
	}
	clear(s.Lists) // Sampling may have tried some.
	staysLocal := func(node int) bool { return s.ballWithin(node, s.wholeCost()) }
	if !slices.ContainsFunc(s.pilots(), staysLocal) {
		if err := s.byBlocks(ctx); err != nil {
			return err
		}
	}
	err := s.byBalls(ctx)
	s.Effort = Effort{Route: Exact}
	s.conclude(meanSquare(s.Lists...), s.want.RelMSE, false)
	return err
}

// byBlocks sums the columns a block at a time. It leaves out a list that is short, or whose
// entries are too small for the tolerance.
func (s *search) byBlocks(ctx context.Context) error {
	terms, bound := s.series.Within(s.blockTolerance())
	return spectral.EachBlock(ctx, s.graph.Whole(), spectral.Blocks(len(s.from)), func(w *spectral.Worker, job int) error {
		units, some := w.Units(s.from, job)
		columns, err := w.Apply(ctx, terms, units)
		if err != nil {
			return err
		}
		for lane, node := range some {
			leaders := s.leadersInLane(columns, lane, node)
			if len(leaders) == s.top && bound <= s.allowedError(leaders) {
				s.Lists[job*spectral.Width+lane] = matchesOf(leaders, bound)
			}
		}
		return nil
	})
}

// leadersInLane returns the greatest entries of one column of a block, apart from its own node's.
func (s *search) leadersInLane(columns []float64, lane, own int) []rows.Scored {
	best := rows.NewTop(s.top)
	for i := range s.graph.Len() {
		if value := columns[i*spectral.Width+lane]; value != 0 && i != own {
			best.Offer(int32(i), value)
		}
	}
	return best.Sorted()
}

// allowedError returns an error that is small beside the least entry of a list.
func (s *search) allowedError(leaders []rows.Scored) float64 {
	least := math.Inf(1)
	for _, leader := range leaders {
		least = min(least, math.Abs(leader.Value))
	}
	return s.accuracy() * least
}

func matchesOf(leaders []rows.Scored, bound float64) (list []Match) {
	for _, leader := range leaders {
		list = append(list, Match{int(leader.Node), leader.Value, bound})
	}
	return list
}

// byBalls finds each list that is still missing, around its own node.
func (s *search) byBalls(ctx context.Context) error {
	balls := make([]*spectral.Ball, parallel.Workers(s.problem.Threads, len(s.from)))
	balls[0] = s.ball
	return parallel.For(ctx, len(balls), len(s.from), func(worker, k int) (err error) {
		if s.Lists[k] != nil {
			return nil
		}
		if balls[worker] == nil {
			balls[worker] = s.graph.NewBall()
		}
		s.Lists[k], err = s.listInBall(ctx, balls[worker], s.from[k])
		return err
	})
}

// listInBall sums a column until the error is small beside the least entry of its list.
func (s *search) listInBall(ctx context.Context, ball *spectral.Ball, from int) ([]Match, error) {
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
		return s.allowedError(found)
	}
	column, bound, err := ball.Column(ctx, s.series, from, s.firstTolerance(), need)
	if err != nil {
		return nil, err
	}
	return matchesOf(leaders(column), bound), nil
}
