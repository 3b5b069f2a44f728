package apps

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
)

const (
	// smallArcs is the size of graph on which every digit takes under a millisecond or so.
	smallArcs = 20_000
	// usualEntry is a guess at the last entry of a list, over the kernel's greatest eigenvalue.
	usualEntry = 1e-2
	// smallEntry is such a guess from below, as for a leaf beside a hub.
	smallEntry = 1e-5
)

// request asks the exact route for the lists at some places.
func (s *search) request(places []int) spectral.Request {
	accuracy, margin := s.want.exactAccuracy(s.want.Route == Exact || len(s.kernel.Graph.Node) <= smallArcs)
	r := spectral.Request{
		Guess:    accuracy * usualEntry * s.kernel.Size(),
		LowGuess: accuracy * smallEntry * s.kernel.Size(),
		Margin:   margin,
		Take:     func(k int, column spectral.Column) float64 { return accuracy * s.take(places[k], column) },
	}
	for _, place := range places {
		r.Sources = append(r.Sources, s.from[place])
	}
	return r
}

// take stores a list, and returns the size of its least entry, or 0 if some may be missing.
func (s *search) take(place int, column spectral.Column) (least float64) {
	var list []Match
	least = math.Inf(1)
	for _, leader := range column.Greatest(s.top, s.from[place]) {
		_, size := column.At(int(leader.Node))
		list = append(list, Match{int(leader.Node), leader.Value, column.Bound(size)})
		least = min(least, math.Abs(leader.Value))
	}
	s.Lists[place] = list
	if s.isShort(list, s.from[place]) {
		return 0
	}
	return least
}

// exactly finds every list by sparse products.
func (s *search) exactly(ctx context.Context) error {
	err := s.kernel.Columns(ctx, s.request(linalg.UpTo(len(s.from))))
	s.Effort = Effort{Route: Exact}
	s.conclude(meanSquare(s.Lists...), s.want.RelMSE, false)
	return err
}
