package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

// Choice is an estimator that reaches a target error.
type Choice struct {
	// Use is the estimator. Settings and Flags describe it, and Estimator is its name.
	Use qgrf.Estimator `json:"-"`
	// Config is zero unless the estimator is walks.
	//
	// Deprecated: Use has the estimator, whatever its kind.
	Config    qgrf.Config   `json:"-"` //nolint:staticcheck // A released field.
	Settings  qgrf.Settings `json:"-"`
	Estimator string        `json:"estimator"`
	Flags     string        `json:"flags"`
	featureio.Parameters
	// Work counts a node's expected steps, exact terms and entries, and a quarter
	// for each walker. Unlike a time, it is the same on every machine.
	Work   float64  `json:"work"`
	RelMSE Accuracy `json:"rel_mse"`
}

// Advice is the result of AdviseFor.
type Advice struct {
	Target float64 `json:"target"`
	// Best is the cheapest of the walks with one halting probability, or if none
	// reaches the target, Recommended.
	Best Choice `json:"best"`
	// Confirmed says whether Best's measured error is consistent with the target.
	// It is nil if sampling cannot tell.
	Confirmed *bool `json:"confirmed"`
	// Others has the cheapest for each other number of exact hops that was tried.
	Others []Choice `json:"others"`
	// Beyond has the cheapest with lengths matched to the kernel, with repelling, with thinned
	// propagation, and with forests. Recommended is the cheapest of all.
	Beyond      []Choice `json:"beyond"`
	Recommended Choice   `json:"recommended"`
	// Entries is set if the size of a row was limited.
	Entries *EntriesAdvice `json:"entries"`
	// SeriesOrder is the order of the shortest truncated series, up to 16, that
	// reaches the target with no walks at all. ChebyshevDegree is the same for the
	// Chebyshev series, among the powers of 2 up to 256.
	SeriesOrder     *int     `json:"series_order"`
	ChebyshevDegree *int     `json:"chebyshev_degree"`
	Notes           []string `json:"notes"`
}

// Goal is what AdviseFor is to reach.
type Goal struct {
	RelMSE   float64
	Nonzeros int // the most entries in a row, or 0 for any number
	Trials   int // to confirm the choice: Auto, or 0 for no sampling
}

// AdviseFor returns the estimator of least work that reaches the goal.
//
// Walks are judged by their exact error. It tries antithetic and stratified lengths,
// uniform, weighted and natural steps, up to four exact hops, matched lengths, and p from 0.85 down to
// well below what the kernel asks for; past 100,000 edges it tries fewer of each.
// Repelling walks are judged by their exact error or its bound, and forests by theirs up to order 2. The rest is
// judged by sampling, so it is tried only if that is allowed.
func AdviseFor(ctx context.Context, p qgrf.Problem, goal Goal, progress Progress) (*Advice, error) {
	if !(goal.RelMSE >= rounding) || math.IsInf(goal.RelMSE, 0) {
		return nil, fmt.Errorf("the target error is %v, and must be finite and at least %g, where rounding takes over",
			goal.RelMSE, rounding)
	}
	gauge, err := NewGaugeFor(ctx, p)
	if err != nil {
		return nil, err
	}
	a := &adviser{
		Gauge:    gauge,
		Goal:     goal,
		progress: progress,
		Advice:   &Advice{Target: goal.RelMSE, Others: []Choice{}, Beyond: []Choice{}, Notes: []string{}},
	}
	steps := []func(context.Context) error{a.searchWalks, a.searchWork, a.searchForests, a.choose, a.searchSeries}
	if goal.Nonzeros != 0 {
		steps = append([]func(context.Context) error{a.searchEntries}, steps[3:]...)
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return a.Advice, nil
}

type adviser struct {
	*Gauge
	Goal
	*Advice
	progress Progress
}

func (a *adviser) newChoice(s qgrf.Settings, work float64, accuracy Accuracy) Choice {
	e, _ := s.Estimator() // The search stays within the ranges.
	c := Choice{
		Use:        e,
		Settings:   s,
		Estimator:  e.Name(),
		Flags:      s.Flags(),
		Parameters: featureio.ParametersFor(a.problem, e),
		Work:       work,
		RelMSE:     accuracy,
	}
	c.fillDeprecated(a.problem)
	return c
}

func byWork(a, b Choice) int { return cmp.Compare(a.Work, b.Work) }

// choose picks from what the searches found, and confirms the picks that were not measured.
func (a *adviser) choose(ctx context.Context) error {
	slices.SortStableFunc(a.Others, byWork)
	slices.SortStableFunc(a.Beyond, byWork)
	picks := []*Choice{}
	for _, list := range [][]Choice{a.Others, a.Beyond} {
		if len(list) > 0 {
			picks = append(picks, &list[0])
		}
	}
	if len(picks) == 0 {
		return errors.New(strings.Join(append([]string{fmt.Sprintf("found no estimator with finite variance that reaches a "+
			"relative squared error of %g with up to %d walks", a.Target, maxAdvisedWalks)},
			append(a.Notes, "raise the target, shrink the kernel's parameter, or use the sparse solver")...), "; "))
	}
	if len(picks) == 2 && picks[0].Work <= picks[1].Work {
		picks = picks[:1]
	}
	for k, pick := range picks {
		confirmed := new(true) // What was found by sampling was confirmed then.
		if pick.RelMSE.Measured == nil {
			confirmed = nil
			if a.Trials != 0 {
				measured, err := a.MeasureEstimators(ctx, a.Trials, pick.Use)
				if err != nil {
					return err
				}
				pick.RelMSE.setMeasured(measured[0])
				confirmed = confirms(measured[0], a.Target)
			}
		}
		a.Recommended = *pick
		if k == 0 {
			a.Best, a.Confirmed = *pick, confirmed
		}
	}
	a.Others = a.Others[min(1, len(a.Others)):]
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

func (a *adviser) searchSeries(ctx context.Context) (err error) {
	first := func(sizes []int, series func(int) qgrf.Operator) *int {
		for _, size := range sizes {
			var f Accuracy
			if f, err = a.fixedError(ctx, series(size)); err != nil || f.Best() <= a.Target {
				return &size
			}
		}
		return nil
	}
	orders := make([]int, 17)
	for k := range orders {
		orders[k] = k
	}
	a.SeriesOrder = first(orders, a.exact.Truncated)
	if err == nil {
		a.ChebyshevDegree = first([]int{1, 2, 4, 8, 16, 32, 64, 128, 256}, a.exact.Chebyshev)
	}
	return err
}
