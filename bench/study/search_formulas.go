package study

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// This file searches the estimators whose error has a closed form.

const (
	// mostCount is the most walks or forests that are tried, and mostRowWork the most work in a row.
	mostCount, mostRowWork = 1 << 20, 1 << 24
	mostHops               = 4
	// launchWork is the work of starting a walker, in steps.
	launchWork = 0.25
	// firstCount is a number of walks or forests at which the error is close to a constant over that number.
	firstCount = 256
)

// fewest returns the estimator of least count that reaches the target, if it takes less work than a limit.
// Each of the count takes some work, beside a fixed amount. The choice is empty if there is none.
func (s *search) fewest(ctx context.Context, with func(count int) qgrf.Estimator, fixed, each, limit float64) (best Choice, err error) {
	// Neither end is a candidate: lo misses the target, and hi costs too much.
	asCostly := math.Ceil((min(limit, mostRowWork)-fixed)/each - 1e-9)
	lo, hi := 0, int(min(asCostly, mostCount+1))
	count := hi - 1 // Most candidates lose, which one look at the limit shows.
	if math.IsInf(limit, 1) {
		count = min(count, firstCount)
	}
	const closeEnough = 50 // The least count is found to one part in so many.
	for hi-lo > 1+hi/closeEnough {
		accuracy, err := s.byFormula(ctx, with(count))
		if theory.Unavailable(err) {
			break
		} else if err != nil {
			return best, err
		}
		excess := s.excess(accuracy)
		if excess <= 1 {
			hi = count
			best = s.newChoice(with(count), fixed+each*float64(count), accuracy)
		} else {
			lo = count
		}
		// The error is about a/m + b/m², so this guess passes the least count by little, and closes the bracket.
		guess := math.Ceil(float64(count) * excess)
		if lo > 0 && best.Use != nil {
			guess = math.Ceil(float64(count) * math.Pow(excess, 0.75))
		}
		margin := 1 + min(hi-lo, count)/(2*closeEnough)
		count = int(min(max(guess, float64(lo+margin)), float64(hi-margin)))
	}
	return best, nil
}

// searchForests finds the fewest forests, where they suit the problem.
func (s *search) searchForests(ctx context.Context) error {
	one := qgrf.Forests{Count: 1}
	if suited := one.Suits(s.problem) == nil; !suited || s.problem.Graph.NumEdges() == 0 {
		return nil
	}
	sampler, err := qgrf.Prepare(ctx, s.problem, one)
	if err != nil {
		return err
	}
	with := func(count int) qgrf.Estimator { return qgrf.Forests{Count: count} }
	best, err := s.fewest(ctx, with, 0, sampler.EstimateWork(), math.Inf(1))
	s.keep(best)
	return err
}

// lengthsToTry returns walks with each of the Halts, and then with matched lengths. The likeliest to win come first.
//
// They are stratified, which is the best of the couplings, and their steps keep the loads even.
func (s *search) lengthsToTry() (all []qgrf.Walks) {
	for _, halt := range append(Halts(s.problem.Kernel), 0) {
		all = append(all, qgrf.Walks{Halt: halt, AutoHalt: halt == 0, Count: 1, Coupling: qgrf.Stratified{}, Transition: qgrf.EvenSteps(s.problem)})
	}
	return all
}

// Halts returns the halting probabilities that are worth trying for a kernel: some near the one whose
// walks are as long, on average, as those of Walks.AutoHalt, and the paper's.
func Halts(k qgrf.Kernel) (halts []float64) {
	const paper, most = 0.5, 0.85
	if law, err := k.MatchedLengths(k.Gain(), 0); err == nil {
		for _, share := range []float64{1, 0.7, 1.3, 0.45} {
			p := min(evidence.Rounded(share*law.Typical(), 2), most) // Two digits are easy to type.
			if !slices.Contains(halts, p) {
				halts = append(halts, p)
			}
		}
	}
	if !slices.Contains(halts, paper) {
		halts = append(halts, paper)
	}
	return halts
}

// searchWalks finds the cheapest walks with one p for each number of exact hops, and the cheapest with
// matched lengths. It adds hops for as long as they could pay.
func (s *search) searchWalks(ctx context.Context) error {
	lengths := s.lengthsToTry()
	g := s.problem.Graph
	meanDegree := 2 * float64(g.NumEdges()) / float64(g.NumNodes())
	var bestMatched Choice
	hopWork := 0.0 // of computing the exact terms
	for hops := range mostHops + 1 {
		// With next to no walking, a row is the nodes within the exact hops.
		ball, fillsIn := qgrf.Prepare(ctx, s.problem, qgrf.Walks{Halt: 1 - 1e-9, Count: 1, Coupling: qgrf.IID{}, ExactHops: hops})
		if fillsIn != nil || hops > 0 && hopWork+ball.Cost().Entries >= s.leastWork() {
			break
		}
		before := s.leastWork()
		var bestFixed Choice
		for _, w := range lengths {
			w.ExactHops = hops
			best := &bestFixed
			if w.AutoHalt {
				best = &bestMatched
			}
			if err := s.improve(ctx, w, hopWork+ball.Cost().Entries, best); err != nil {
				return err
			}
		}
		s.keep(bestFixed)
		if hops > 0 && s.leastWork() == before {
			break
		}
		hopWork += ball.Cost().Entries * meanDegree
	}
	s.keep(bestMatched)
	return ctx.Err()
}

// improve makes best the fewest such walks that reach the target, if that is cheaper.
func (s *search) improve(ctx context.Context, w qgrf.Walks, fixed float64, best *Choice) error {
	model, tooFar := s.theory.Model(ctx, w)
	if tooFar != nil {
		return ctx.Err()
	}
	steps := model.MeanLength() + model.Survival(1)*float64(w.ExactHops)
	limit := math.Inf(1)
	if best.Use != nil {
		limit = best.Work
	}
	with := func(count int) qgrf.Estimator {
		walks := w
		walks.Count = count
		if count == 1 {
			walks.Coupling = qgrf.IID{}
		}
		return walks
	}
	better, err := s.fewest(ctx, with, fixed, launchWork+steps, limit)
	if better.Use != nil {
		*best = better
	}
	return err
}
