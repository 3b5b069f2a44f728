package study

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// searchForests finds the fewest forests that reach the target, where they suit the problem.
func (a *adviser) searchForests(ctx context.Context) error {
	one := qgrf.Forests{Count: 1}
	if suited := one.Suits(a.problem) == nil; !suited || a.problem.Graph.NumEdges() == 0 {
		return nil
	}
	sampler, err := qgrf.Prepare(ctx, a.problem, one)
	if err != nil {
		return err
	}
	work, err := MeasureWork(ctx, sampler)
	if err != nil {
		return err
	}
	workOfOne := *work.Steps
	limit := math.Min(maxAdvisedWalks, a.workLimit()/workOfOne)
	best, err := a.leastForests(ctx, int(limit), workOfOne)
	if theory.Unavailable(err) {
		if a.Trials == 0 {
			a.Notes = append(a.Notes, "forests were not tried, as their error has to be measured")
			return nil
		}
		best, err = a.least(ctx, 1, limit, func(count int) qgrf.Settings { return qgrf.Settings{Forests: count} }, func(Choice) {})
	}
	if best.Work == 0 {
		return err
	}
	a.Beyond = append(a.Beyond, best)
	if a.spec.Order() > 1 {
		a.Notes = append(a.Notes, "forests give products with this kernel, but features only at order 1")
	}
	return err
}

// leastForests bisects the exact error. The choice has no work if the most forests fall short.
func (a *adviser) leastForests(ctx context.Context, most int, workOfOne float64) (best Choice, err error) {
	for lo, hi := 0, most+1; hi-lo > 1; {
		count := (lo + hi) / 2
		moments, err := a.analyse(ctx, qgrf.Forests{Count: count})
		if err != nil {
			return Choice{}, err
		}
		accuracy, err := theoryOf(ctx, moments, theory.Quick)
		if err != nil {
			return Choice{}, err
		}
		if relMSE, stdErr := accuracy.claim(); *relMSE+3*stdErr > a.Target {
			lo = count
			continue
		}
		hi = count
		best = a.newChoice(qgrf.Settings{Forests: count}, float64(count)*workOfOne, accuracy)
	}
	return best, nil
}
