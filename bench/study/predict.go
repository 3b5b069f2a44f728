package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/gp"
	"github.com/graphrf/qgrf/theory"
)

// Labels are values or classes by node, with the nodes to learn from and those to score.
type Labels struct {
	Values  [][]float64 // by column; nil with classes
	Classes []string
	Train   []bool
	Test    []int
}

// Prediction is the result of Predict.
type Prediction struct {
	Posterior      *gp.Posterior      `json:"-"`
	Classification *gp.Classification `json:"-"` // nil for numbers
	Labels         Labels             `json:"-"`

	// Route is exact, or sampled for the process of random features.
	Route apps.Route `json:"route"`
	// Seconds is the time of the fit and the prediction.
	Seconds float64 `json:"sampling_seconds"`
	Kernel  string  `json:"kernel"`
	// Kernel, Amplitude and Noise are those of the first column.
	Amplitude float64 `json:"amplitude"`
	Noise     float64 `json:"noise"`
	Known     int     `json:"known"`
	HeldOut   int     `json:"held_out"`
	// Its scores are nil without held-out nodes, and where they do not apply.
	gp.Score
	// Baselines has the RMSE or the accuracy of the training mean or commonest class,
	// and of apps.Regress with the exact fitted kernel.
	Baselines struct {
		Mean    *float64 `json:"mean"`
		Regress *float64 `json:"regress"`
	} `json:"baselines"`
	// These three are the Samples, SDError and ScaleError of the gp.Posterior.
	VarianceSamples int      `json:"variance_samples"`
	SDError         float64  `json:"sd_error"`
	ScaleError      float64  `json:"scale_error"`
	Notes           []string `json:"notes"`
	Warnings        []string `json:"warnings"`
}

// Predict fits a Gaussian process to the training nodes, and scores it on every test
// node, beside two simpler predictors.
func Predict(ctx context.Context, p qgrf.Problem, l Labels, o gp.Options) (_ *Prediction, err error) {
	if err := l.validate(); err != nil {
		return nil, err
	}
	r := &Prediction{Labels: l, HeldOut: len(l.Test), Route: apps.Exact}
	if o.Estimator != nil {
		r.Route = apps.Sampled
	}
	start := time.Now()
	if l.Classes == nil {
		if r.Posterior, err = gp.Regress(ctx, p, l.Values, l.Train, o); err != nil {
			return nil, err
		}
		r.Score = r.Posterior.Score(l.Values, l.Test)
	} else {
		seen := make([]string, len(l.Train))
		for i, is := range l.Train {
			if is {
				seen[i] = l.Classes[i]
			}
		}
		if r.Classification, err = gp.Classify(ctx, p, seen, o); err != nil {
			return nil, err
		}
		r.Posterior, r.Score = r.Classification.Posterior, r.Classification.Score(l.Classes, l.Test)
	}
	post := r.Posterior
	r.Seconds = time.Since(start).Seconds()
	r.Kernel, r.Amplitude, r.Noise = post.Kernels[0].String(), post.Amplitude[0], post.Noise[0]
	r.VarianceSamples, r.SDError, r.ScaleError = post.Samples, post.SDError, post.ScaleError
	r.Notes, r.Warnings = append([]string{}, post.Notes...), append([]string{}, post.Warnings...)
	r.Known = post.Known
	if len(l.Test) == 0 {
		return r, nil
	}
	if r.NLPD == nil {
		r.Notes = append(r.Notes, "nlpd is infinite: a held-out value is one that the known nodes rule out, such as a new class")
	}
	p.Kernel = post.Kernels[0]
	return r, r.scoreBaselines(ctx, p)
}

func (l Labels) validate() error {
	n := len(l.Train)
	if l.Classes != nil && len(l.Classes) != n || slices.ContainsFunc(l.Values, func(c []float64) bool { return len(c) != n }) {
		return fmt.Errorf("the values or classes must be by node, as the %d marks of the training nodes are", n)
	}
	if k := slices.IndexFunc(l.Test, func(i int) bool { return i < 0 || i >= n || l.Train[i] }); k >= 0 {
		return fmt.Errorf("test node %d does not exist, or is a training node", l.Test[k])
	}
	return nil
}

func (r *Prediction) scoreBaselines(ctx context.Context, p qgrf.Problem) error {
	l, columns := r.Labels, r.Labels.Values
	for k := 0; r.Classification != nil && k < len(r.Classification.Classes); k++ {
		columns = append(columns, make([]float64, len(l.Train)))
		for i, class := range l.Classes {
			if class == r.Classification.Classes[k] {
				columns[k][i] = 1
			}
		}
	}
	score := func(guess *apps.Prediction) *float64 {
		filled := guess.Filled(l.Train)
		if r.Classification == nil {
			return evidence.Finite(filled.Score(columns, l.Test).RMSE)
		}
		right, votes := 0.0, make([]float64, len(columns))
		for _, i := range l.Test {
			for k := range votes {
				votes[k] = filled.Columns[k][i]
			}
			right += columns[floats.MaxIdx(votes)][i]
		}
		return evidence.Finite(right / float64(len(l.Test)))
	}
	r.Baselines.Mean = score(&apps.Prediction{Columns: columns, Unlinked: l.Test})
	guess, err := r.regressAt(ctx, p, columns)
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprint("regress has no score: ", err))
		return ctx.Err()
	}
	r.Baselines.Regress = score(guess)
	return nil
}

// regressAt is apps.Regress with the exact kernel, accurate at the test nodes. A far node divides one tiny sum
// by another, and then needs products that are right in every entry.
func (r *Prediction) regressAt(ctx context.Context, p qgrf.Problem, columns [][]float64) (*apps.Prediction, error) {
	// A score is shown to four digits, and a product has twelve beside its greatest entry. The budget is about half a minute.
	const leastShare, budget = 1e-8, 3e10
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	guess, err := apps.Regress(ctx, exact, columns, r.Labels.Train)
	if err != nil {
		return nil, err
	}

	least := leastShare * floats.Norm(guess.Weights, math.Inf(1))
	unresolved := func(i int) bool {
		_, unlinked := slices.BinarySearch(r.Posterior.Unlinked, i)
		return math.Abs(guess.Weights[i]) < least && !unlinked
	}
	if !slices.ContainsFunc(r.Labels.Test, unresolved) {
		return guess, nil
	}
	return apps.Regress(ctx, exact.EntrywiseWithin(budget), columns, r.Labels.Train)
}
