package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Advice is the result of Advise.
type Advice struct {
	Target float64 `json:"target"`
	// Recommended is the cheapest of all. Confirmed says whether its measured error is consistent
	// with the target, and is nil if sampling cannot tell.
	Recommended Choice `json:"recommended"`
	Confirmed   *bool  `json:"confirmed"`
	// Best is the cheapest of the walks with one halting probability, or if none
	// reaches the target, Recommended.
	Best Choice `json:"best"`
	// Others has the cheapest of those for each other number of exact hops that was tried.
	Others []Choice `json:"others"`
	// Beyond has the cheapest with lengths matched to the kernel and with forests, and
	// thinned propagation if it beats all the rest.
	Beyond []Choice `json:"beyond"`
	// Entries is set if the size of a row was limited.
	Entries *EntriesAdvice `json:"entries"`
	// SeriesOrder is the order of the shortest truncated series, up to 16, that
	// reaches the target with no walks at all. ChebyshevDegree is the same for the
	// Chebyshev series, among the powers of 2 up to 256.
	SeriesOrder     *int     `json:"series_order"`
	ChebyshevDegree *int     `json:"chebyshev_degree"`
	Notes           []string `json:"notes"`
}

// EntriesAdvice says whether rows of a given size can reach a target.
type EntriesAdvice struct {
	Asked int `json:"asked"`
	// Needed is the size that was found to reach it: Asked, or more.
	Needed int `json:"needed"`
	// RelMSE is that of the built-in estimator with Asked entries.
	RelMSE Accuracy `json:"rel_mse"`
	// Floor is the least error of the features themselves at that size.
	Floor       float64  `json:"floor"`
	FloorStdErr *float64 `json:"floor_stderr"`
}

// Goal is what Advise is to reach.
type Goal struct {
	RelMSE   float64
	Nonzeros int // the most entries in a row, or 0 for any number
	Trials   int // to confirm the choice: Auto, or 0 for no sampling
}

// Advise returns the estimator of least work that reaches the goal, with the best of each other kind. It is the
// search of Choose, with forests added, and with no preference for the paper's walks.
func Advise(ctx context.Context, p qgrf.Problem, goal Goal, progress Progress) (*Advice, error) {
	s, err := newSearch(p, nil, goal.RelMSE)
	if err != nil {
		return nil, err
	}
	gauge, err := NewGauge(ctx, p)
	if err != nil {
		return nil, err
	}
	a := &adviser{search: s, gauge: gauge, goal: goal}
	a.Advice = Advice{Target: goal.RelMSE, Others: []Choice{}, Beyond: []Choice{}, Notes: []string{}}
	steps := []func(context.Context) error{s.searchForests, s.searchWalks, a.searchSampled}
	if goal.Nonzeros != 0 {
		steps = []func(context.Context) error{a.searchEntries}
	}
	steps = append(steps, a.confirm, a.searchSeries)
	for k, step := range steps {
		progress.Tell("advise", k, len(steps))
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	a.sort()
	return &a.Advice, nil
}

type adviser struct {
	Advice
	*search
	gauge *Gauge
	goal  Goal
}

func (a *adviser) searchSampled(ctx context.Context) error {
	if a.goal.Trials == 0 {
		a.Notes = append(a.Notes, "[qgrf.Thinned] was not tried, as its error has to be measured")
		return nil
	}
	return a.searchWork(ctx)
}

func (a *adviser) searchEntries(ctx context.Context) error {
	asked := a.goal.Nonzeros
	if a.goal.Trials == 0 {
		return errors.New("the error with a limit on entries has to be measured, so it needs trials")
	}
	floor, err := a.gauge.exact.Floor(ctx, asked, 5*theory.Quick)
	if err != nil {
		return err
	}
	a.Entries = &EntriesAdvice{Asked: asked, Floor: floor.Relative}
	if floor.Sampled > 0 {
		a.Entries.FloorStdErr = evidence.Finite(floor.StdErr)
	}
	best, err := a.climb(ctx, ladder{
		sampler: func(size int) (*qgrf.Sampler, error) {
			return qgrf.Prepare(ctx, a.problem, qgrf.Sparse{Nonzeros: size})
		},
		least: float64(asked),
		first: float64(asked),
		most:  float64(max(2*a.gauge.nodes, asked)),
		measured: func(size int, accuracy Accuracy) {
			if size == asked {
				a.Entries.RelMSE = accuracy
			}
		},
	})
	a.keep(best)
	a.Entries.Needed = best.Nonzeros
	if best.Nonzeros != asked && a.Entries.RelMSE.Measured != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("the target needs more entries than the %d asked for: those give a relative squared error "+
			"of %.3g, and no unbiased estimate of the rows of f(U) with so few has an error of its own below %.3g",
			asked, *a.Entries.RelMSE.Measured, floor.Relative))
	}
	return err
}

// confirmingSteps, about two seconds, are the most that are spent on confirming, unless the trials are given.
const confirmingSteps = 1e8

// confirm measures the cheapest choice, unless it was found by measuring.
func (a *adviser) confirm(ctx context.Context) error {
	if len(a.found) == 0 {
		return a.errNothingFound(ctx)
	}
	best := &a.found[0]
	if best.RelMSE.Measured != nil {
		a.Confirmed = new(true)
		return nil
	}
	trials := a.goal.Trials
	if trials == Auto {
		stepsOfATrial := 2 * float64(a.gauge.nodes) * best.Work
		trials = int(min(confirmingSteps/stepsOfATrial, maxAutoTrials))
		if trials < leastTrials {
			best.RelMSE.Reason = fmt.Sprintf("a trial takes %.2g steps, so none is run unless the trials are given", stepsOfATrial)
			return nil
		}
	}
	if trials == 0 {
		return nil
	}
	sampler, err := qgrf.Prepare(ctx, a.gauge.problem, best.Use)
	if err != nil {
		return err
	}
	if a.goal.Trials == Auto {
		trials = min(trials, a.gauge.autoTrials(sampler))
	}
	measured, err := a.gauge.Measure(ctx, trials, sampler)
	if err != nil {
		return err
	}
	best.RelMSE.setMeasured(measured[0])
	a.Confirmed = confirms(measured[0], a.target)
	return nil
}

// confirms returns whether the error is at most the target, or nil if the run cannot tell.
func confirms(m Measurement, target float64) *bool {
	agrees, _ := m.Judge(target, 0)
	if agrees != nil && m.Mean <= target {
		return new(true)
	}
	return agrees
}

// sort shares out what was found among the fields.
func (a *adviser) sort() {
	a.Recommended = a.found[0]
	for _, c := range a.found {
		switch fixedHalt := c.Halt > 0; {
		case !fixedHalt:
			a.Beyond = append(a.Beyond, c)
		case a.Best.Use == nil:
			a.Best = c
		default:
			a.Others = append(a.Others, c)
		}
	}
	if a.Best.Use == nil {
		a.Best = a.Recommended
	}
	if _, order, _ := a.problem.Kernel.AsLaplacian(); a.Recommended.Forests > 0 && order > 1 {
		a.Notes = append(a.Notes, "forests give products with this kernel, but features only at order 1")
	}
}

// searchSeries finds the shortest deterministic series that reach the target.
func (a *adviser) searchSeries(ctx context.Context) error {
	z, kz, err := a.gauge.testVectors(ctx, 0)
	if err != nil {
		return err
	}
	allowed := a.target * kz.Norm(2) * kz.Norm(2)
	shortest := func(sizes []int, series func(size int) qgrf.Operator) *int {
		at := slices.IndexFunc(sizes, func(size int) bool {
			var miss float64
			miss, err = squaredError(ctx, series(size), z, kz)
			return err != nil || miss <= allowed
		})
		if at < 0 {
			return nil
		}
		return &sizes[at]
	}
	a.SeriesOrder = shortest([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16}, a.gauge.exact.Truncated)
	if err != nil {
		return err
	}
	a.ChebyshevDegree = shortest([]int{1, 2, 4, 8, 16, 32, 64, 128, 256}, a.gauge.exact.Chebyshev)
	return err
}
