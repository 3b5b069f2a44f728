package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/graphrf/qgrf/internal/evidence"
	"github.com/graphrf/qgrf/internal/remedy"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

const (
	// maxAdvisedSteps is what one row can hold.
	maxAdvisedSteps = 1 << 26
	// trialArcs is the most that one ensemble may cost while searching by sampling.
	trialArcs = 5e7
)

// EntriesAdvice says whether rows of a given size can reach a target.
type EntriesAdvice struct {
	Asked int `json:"asked"`
	// Needed is the size that was found to reach it: Asked, or more.
	Needed int `json:"needed"`
	// RelMSE is that of the built-in estimator with Asked entries.
	RelMSE Accuracy `json:"rel_mse"`
	// Floor is the least error of the features themselves at that size, and
	// LeastRelMSE a loose bound that follows for the kernel: see theory.Floor.
	Floor       float64  `json:"floor"`
	FloorStdErr *float64 `json:"floor_stderr"`
	LeastRelMSE float64  `json:"least_rel_mse"`
}

// searchSteps, about a tenth of a second, are spent on each candidate. The winner is confirmed
// afterwards.
const searchSteps = 4e6

// try measures an estimator. It reaches the target if it does by three standard errors.
// If that cannot be measured, a note says why and the choice has no work.
func (a *adviser) try(ctx context.Context, s qgrf.Settings) (c Choice, reaches bool, err error) {
	e, err := s.Estimator()
	if err != nil {
		return c, false, err
	}
	sampler, err := qgrf.Prepare(ctx, a.problem, e)
	if err != nil {
		return c, false, err
	}
	if sampler.Cost().Work*float64(a.nodes) > trialArcs {
		a.Notes = append(a.Notes, fmt.Sprintf("%s and beyond was not tried, as it would take too long to measure", s.Flags()))
		return c, false, nil
	}
	affordable := searchSteps / (sampler.Cost().Work * float64(a.nodes))
	trials := int(min(max(affordable, leastTrials), float64(a.autoTrials(sampler)), mostDraws))
	measured, err := a.MeasureSamplers(ctx, trials, sampler)
	if err != nil {
		return c, false, err
	}
	var accuracy Accuracy
	accuracy.setMeasured(measured[0])
	if accuracy.Measured == nil {
		a.Notes = append(a.Notes, fmt.Sprintf("%s could not be measured: %s", s.Flags(), accuracy.Reason))
		return c, false, nil
	}
	return a.newChoice(s, 1+sampler.Cost().Work, accuracy), measured[0].Mean+3*measured[0].StdErr <= a.Target, nil
}

// least returns the choice of about the least size, from the first on, that reaches
// the target. It has no work if there is none below the limit.
func (a *adviser) least(
	ctx context.Context,
	first int,
	limit float64,
	settings func(size int) qgrf.Settings,
	seen func(Choice),
) (best Choice, err error) {
	lo, hi := first-1, math.MaxInt
	for size := first; hi-lo > 1+lo/8 && float64(size) <= limit; size = min(2*size, lo+(hi-lo)/2) {
		a.progress.tell("measure", bits.Len(uint(size)), 27)
		c, reaches, err := a.try(ctx, settings(size))
		if err != nil || c.Work == 0 {
			return best, err
		}
		seen(c)
		if reaches {
			hi, best = size, c
		} else {
			lo = size
		}
	}
	return best, nil
}

// workLimit is far above the work of what has been found, so that nothing beyond it is of use.
func (a *adviser) workLimit() float64 {
	limit := float64(maxAdvisedSteps)
	for _, c := range slices.Concat(a.Others, a.Beyond) {
		limit = min(limit, 4*c.Work+64)
	}
	return limit
}

func (a *adviser) searchWork(ctx context.Context) error {
	if a.Trials == 0 {
		a.Notes = append(a.Notes, remedy.Thinned.String()+" was not tried, as its error has to be measured")
		return nil
	}
	law, err := a.spec.MatchedLengths(a.spec.Gain(), 0)
	if err != nil {
		a.Notes = append(a.Notes, err.Error())
		return nil
	}
	// With less than a few whole walks, most rows are empty.
	best, err := a.least(ctx, int(4*law.Mean())+1, a.workLimit(), func(work int) qgrf.Settings {
		return qgrf.Settings{Work: work}
	}, func(Choice) {})
	if best.Work > 0 {
		a.Beyond = append(a.Beyond, best)
	}
	return err
}

func (a *adviser) searchEntries(ctx context.Context) error {
	if a.Trials == 0 {
		return errors.New("the error with a limit on entries has to be measured, so it needs trials")
	}
	floor, err := a.exact.Floor(ctx, a.Nonzeros, 10*theory.Quick)
	if err != nil {
		return err
	}
	a.Entries = &EntriesAdvice{Asked: a.Nonzeros, Floor: floor.Relative, LeastRelMSE: floor.RelMSE}
	if floor.Sampled > 0 {
		a.Entries.FloorStdErr = evidence.Finite(floor.StdErr)
	}
	best, err := a.least(ctx, a.Nonzeros, max(2*float64(a.nodes), float64(a.Nonzeros)), func(size int) qgrf.Settings {
		return qgrf.Settings{Nonzeros: size}
	}, func(c Choice) {
		if c.Nonzeros == a.Nonzeros {
			a.Entries.RelMSE = c.RelMSE
		}
	})
	a.Entries.Needed = best.Nonzeros
	if best.Work > 0 {
		a.Beyond = append(a.Beyond, best)
	}
	if best.Nonzeros != a.Nonzeros && a.Entries.RelMSE.Measured != nil {
		note := fmt.Sprintf("the target needs more entries than the %d asked for: "+
			"those give a relative squared error of %.3g, and no unbiased estimate of the rows of f(U) with so few has an error of its own below %.3g",
			a.Nonzeros, *a.Entries.RelMSE.Measured, floor.Relative)
		a.Notes = slices.Insert(a.Notes, 0, note)
	}
	return err
}
