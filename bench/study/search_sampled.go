package study

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// This file searches the estimators whose error has to be measured.

const (
	// More work often gains far more than in proportion, so the size grows or falls by at most mostChange at once.
	mostChange = 8
	// A size is taken if its error is above nearTarget of the target, or if one within nearSize of it has missed.
	nearTarget, nearSize = 0.7, 1.2
)

// ladder is a family of estimators whose error falls as their size grows.
type ladder struct {
	sampler            func(size int) (*qgrf.Sampler, error)
	least, first, most float64
	measured           func(size int, a Accuracy) // is told of each, unless it is nil
}

// climb returns the estimator of about the least size that reaches the target. The choice is empty if there is none.
func (s *search) climb(ctx context.Context, l ladder) (best Choice, err error) {
	missed, reached := 0.0, math.Inf(1)
	for size := math.Floor(min(l.first, l.most)); size >= l.least && size > missed && size < reached; {
		sampler, err := l.sampler(int(size))
		if err != nil {
			return best, err
		}
		accuracy, err := s.byPilot(ctx, sampler, s.target)
		if err != nil {
			return best, err
		}
		if l.measured != nil {
			l.measured(int(size), accuracy)
		}
		excess := s.excess(accuracy)
		if excess <= 1 {
			reached = size
			best = s.newChoice(sampler.Estimator(), 1+sampler.Cost().Work, accuracy)
		} else {
			missed = size
		}
		if excess <= 1 && excess >= nearTarget || reached <= nearSize*missed {
			break
		}
		if missed == size && s.tooLarge != nil {
			if err := s.tooLarge(ctx, sampler); err != nil {
				return best, err
			}
		}
		size = math.Floor(min(max(nextSize(size, excess, missed, reached), l.least), l.most))
	}
	return best, nil
}

// nextSize returns the size to try after one whose error had some excess, within the sizes that have missed and
// reached the target. It has two digits.
func nextSize(size, excess, missed, reached float64) float64 {
	const (
		aim   = 0.85 // of the target, since falling just short would cost another round
		slope = 1.4  // The error falls as a power of the size, from 1 to 2 unless rows become exact.
	)
	change := math.Pow(excess/aim, 1/slope)
	if math.IsNaN(change) {
		change = mostChange
	}
	next := size * min(max(change, 1.0/mostChange), mostChange)
	if margin := math.Sqrt(nearSize); next < margin*missed || next > reached/margin {
		next = min(math.Sqrt(missed*reached), nearSize*size)
	}
	return max(evidence.Rounded(next, 2), missed+1)
}

// searchWork finds the least work for thinned propagation, if that is less than of the best choice so far.
func (s *search) searchWork(ctx context.Context) error {
	thinned, tooFar := qgrf.Prepare(ctx, s.problem, qgrf.Thinned{Work: 1})
	if tooFar != nil {
		return ctx.Err()
	}
	if tails, err := thinned.Tails(ctx); err != nil || tails != qgrf.LightTails {
		return err
	}
	spec := s.problem.Kernel
	law, tooFar := spec.MatchedLengths(spec.Gain(), 0)
	if tooFar != nil {
		return ctx.Err()
	}
	// With fewer than some whole walks, most rows are empty. The first try can also cross the arcs of a usual node.
	const leastWalks, firstArcs = 4, 16
	least := math.Ceil(leastWalks * law.Mean())
	best, err := s.climb(ctx, ladder{
		sampler: thinned.WithWork,
		least:   max(least, 1),
		first:   least + firstArcs,
		most:    min(s.leastWork(), mostRowWork),
	})
	s.keep(best)
	return err
}
