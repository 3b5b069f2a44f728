package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
	"github.com/graphrf/qgrf/theory"
)

// Choice is an estimator that reaches a target error.
type Choice struct {
	// Use is the estimator. Flags describe it, and Estimator is its name.
	Use       qgrf.Estimator `json:"-"`
	Estimator string         `json:"estimator"`
	Flags     string         `json:"flags"`
	qgrf.Parameters
	// Work counts a node's expected steps, exact terms and entries, and a quarter
	// for each walker. Unlike a time, it is the same on every machine.
	Work   float64  `json:"work"`
	RelMSE Accuracy `json:"rel_mse"`
}

// safeErrors is the number of standard errors by which an estimated error must be below the target.
const safeErrors = 2

// search finds the estimators of least work that reach a target. Choose and Advise are both this search.
//
// Those with a closed form come first, since one spectrum serves them all. Thinned propagation has none, so
// it is measured, and only up to the work at which it could still win.
type search struct {
	problem qgrf.Problem // with the pilot's seed, so that the caller's has no part in a choice
	seed    uint64       // the caller's
	target  float64
	pilot   *pilot
	theory  *theory.Analyser
	found   []Choice // in order of work
	// tooLarge, unless it is nil, returns why some rows cannot be kept. That ends a search, and changes no choice.
	tooLarge func(ctx context.Context, s *qgrf.Sampler) error
}

func newSearch(p qgrf.Problem, nodes []int, target float64) (*search, error) {
	if !(target >= rounding) || math.IsInf(target, 0) {
		return nil, fmt.Errorf("the target error is %v, and must be finite and at least %g, where rounding takes over", target, rounding)
	}
	s := &search{problem: p, seed: p.Seed, target: target}
	s.problem.Seed = pilotSeed
	s.theory = theory.NewAnalyser(s.problem)
	s.pilot = &pilot{problem: s.problem, nodes: nodes}
	return s, p.Validate()
}

func (s *search) newChoice(e qgrf.Estimator, work float64, accuracy Accuracy) Choice {
	c := Choice{
		Use:        e,
		Estimator:  e.Name(),
		Flags:      qgrfflag.EstimatorFlags(qgrf.Describe(e)),
		Parameters: qgrf.ParametersOf(s.problem, e),
		Work:       work,
		RelMSE:     accuracy,
	}
	c.Seed = s.seed
	return c
}

// keep adds a choice, unless it is empty.
func (s *search) keep(c Choice) {
	if c.Use == nil {
		return
	}
	s.found = append(s.found, c)
	slices.SortStableFunc(s.found, func(a, b Choice) int { return cmp.Compare(a.Work, b.Work) })
}

// leastWork returns that of the best choice so far.
func (s *search) leastWork() float64 {
	if len(s.found) == 0 {
		return math.Inf(1)
	}
	return s.found[0].Work
}

// excess returns how far an error is above the target, as a factor. It is NaN if the error is not known.
func (s *search) excess(a Accuracy) float64 {
	return a.Best().Plus(safeErrors) / s.target
}

// byFormula returns an estimator's error from theory.
func (s *search) byFormula(ctx context.Context, e qgrf.Estimator) (Accuracy, error) {
	moments, err := s.theory.Analyse(ctx, e)
	if err != nil {
		return Accuracy{}, err
	}
	r, err := moments.RelMSE(ctx, theory.Rough)
	if err != nil {
		return Accuracy{}, err
	}
	_, accuracy := exactAccuracy(r)
	return accuracy, nil
}

// byPilot measures a sampler's error. It ends early if that is clearly above a limit.
func (s *search) byPilot(ctx context.Context, sampler *qgrf.Sampler, limit float64) (Accuracy, error) {
	e, err := s.pilot.relMSE(ctx, sampler, limit)
	if !e.Known() || e.Value < 0 {
		return Accuracy{Reason: "the rows are too noisy to show the size of the kernel, so the error is far above 1"}, err
	}
	return Accuracy{Measured: &e.Value, StdErr: &e.StdErr}, err
}

// prepare returns an estimator's sampler, and its tails.
func (s *search) prepare(ctx context.Context, e qgrf.Estimator) (*qgrf.Sampler, qgrf.Tails, error) {
	sampler, err := qgrf.Prepare(ctx, s.problem, e)
	if err != nil {
		return nil, 0, err
	}
	tails, err := sampler.Tails(ctx)
	return sampler, tails, err
}
