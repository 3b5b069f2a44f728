package apps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// Match is an entry K(from, Node) of the kernel. On the exact route, StdErr is a bound on its error.
// The Cheapest route also takes that for any list that sampling cannot resolve.
type Match struct {
	Node           int
	Kernel, StdErr float64
}

// Matches has the nodes most like each of some others.
type Matches struct {
	// Lists has the greatest entries first. A list is short if the kernel reaches too
	// few nodes, as in a small component.
	Lists [][]Match
	Effort
}

// matchBytes allows for a Match, the candidates that it was chosen from, and a table made of it.
const matchBytes = 96

// Similar returns, for each node in from, the top other nodes by their kernel with it.
// The precision is for the mean squared relative error of the entries returned.
//
// It follows rows of K itself, whose series is the square of f's. So it needs no other
// node's features, and it visits only the surroundings of the given nodes.
func Similar(ctx context.Context, p qgrf.Problem, from []int, top int, want Precision) (*Matches, error) {
	if err := cmp.Or(checkNodes(p, from), want.validate()); err != nil {
		return nil, err
	}
	if top < 1 {
		return nil, fmt.Errorf("the number of nodes to find is %d, and must be at least 1", top)
	}
	s := &search{
		problem: p,
		from:    from,
		top:     min(top, p.Graph.NumNodes()),
		want:    want,
		Matches: &Matches{Lists: make([][]Match, len(from))},
	}
	if err := memory.Check(matchBytes*float64(len(from))*float64(s.top), fmt.Sprintf("%d lists of %d nodes", len(from), s.top)); err != nil {
		return nil, fmt.Errorf("%w: ask for fewer nodes at a time, or shorter lists", err)
	}
	var err error
	if want.Route == Exact || want.mayBeExact() {
		if s.kernel, err = exactKernel(ctx, p); err != nil {
			return nil, err
		}
	}
	switch {
	case want.Route == Exact:
		err = s.exactly(ctx)
	case want.Estimator != nil:
		err = s.byReplicates(ctx)
	default:
		if err = s.byParticles(ctx); errors.Is(err, errExactIsCheaper) {
			err = s.exactly(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	return s.Matches, nil
}

// search is one call of Similar.
type search struct {
	*Matches
	problem qgrf.Problem
	from    []int
	top     int
	want    Precision

	kernel *spectral.Function // nil if the exact route is ruled out
}

// isShort reports whether a node's list could have more nodes of its component.
func (s *search) isShort(list []Match, from int) bool {
	return len(list) < s.top && !s.isClosed(list, from)
}

// isClosed reports whether a node and those of its list have no other neighbours.
func (s *search) isClosed(list []Match, from int) bool {
	inside := map[int]bool{from: true}
	for _, match := range list {
		inside[match.Node] = true
	}
	for x := range inside {
		for y := range s.problem.Graph.Neighbours(x) {
			if !inside[y] {
				return false
			}
		}
	}
	return true
}

// meanSquare returns the mean squared relative error of some lists.
func meanSquare(lists ...[]Match) float64 {
	var sum, count float64
	for _, list := range lists {
		for _, match := range list {
			sum += math.Pow(match.StdErr/match.Kernel, 2)
			count++
		}
	}
	return min(sum/max(count, 1), math.MaxFloat64)
}

// leading sorts some matches, and returns the greatest.
func (s *search) leading(matches []Match) []Match {
	matches = slices.DeleteFunc(matches, func(m Match) bool { return m.Kernel == 0 })
	slices.SortFunc(matches, func(a, b Match) int { return cmp.Or(cmp.Compare(b.Kernel, a.Kernel), a.Node-b.Node) })
	return slices.Clone(matches[:min(s.top, len(matches))])
}

// roundingError is the relative spread that draws which are all the same can show.
const roundingError = 1e-14

// floorErrors gives each match at least the median error of those that have one. An entry can
// look exact only because no draw happened to add to it.
func floorErrors(matches []Match) {
	var seen []float64
	for _, m := range matches {
		if m.StdErr > roundingError*math.Abs(m.Kernel) {
			seen = append(seen, m.StdErr)
		}
	}
	slices.Sort(seen)
	for k := range matches {
		if len(seen) > 0 && matches[k].StdErr <= roundingError*math.Abs(matches[k].Kernel) {
			matches[k].StdErr = seen[len(seen)/2]
		}
	}
}
