package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/gp"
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
	// The scores are nil without held-out nodes, and where they do not apply.
	RMSE     *float64 `json:"rmse"`
	NLPD     *float64 `json:"nlpd"`
	Coverage *float64 `json:"coverage"`
	Accuracy *float64 `json:"accuracy"`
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
	var score gp.Score
	start := time.Now()
	if l.Classes == nil {
		if r.Posterior, err = gp.Regress(ctx, p, l.Values, l.Train, o); err != nil {
			return nil, err
		}
		score = r.Posterior.Score(l.Values, l.Test)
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
		r.Posterior, score = r.Classification.Posterior, r.Classification.Score(l.Classes, l.Test)
	}
	post := r.Posterior
	r.Seconds = time.Since(start).Seconds()
	r.Kernel, r.Amplitude, r.Noise = post.Kernels[0].String(), post.Amplitude[0], post.Noise[0]
	r.VarianceSamples, r.SDError, r.ScaleError = post.Samples, post.SDError, post.ScaleError
	r.RMSE, r.NLPD, r.Coverage, r.Accuracy = score.RMSE, score.NLPD, score.Coverage, score.Accuracy
	r.Notes, r.Warnings = append([]string{}, post.Notes...), append([]string{}, post.Warnings...)
	for _, is := range l.Train {
		if is {
			r.Known++
		}
	}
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
	guess, err := regressAt(ctx, p, columns, l)
	if err != nil {
		r.Notes = append(r.Notes, fmt.Sprint("regress has no score: ", err))
		return ctx.Err()
	}
	r.Baselines.Regress = score(guess)
	return nil
}

// regressAt is apps.Regress with the exact kernel, accurate at the test nodes. A far node divides one tiny sum
// by another, and then needs products that are right in every entry.
func regressAt(ctx context.Context, p qgrf.Problem, columns [][]float64, l Labels) (*apps.Prediction, error) {
	spec := p.Kernel
	graph, err := spectral.New(ctx, p.Graph, spec, p.Threads)
	if err != nil {
		return nil, err
	}
	// A score is shown to four digits. The budget is about half a minute.
	const tolerance, accuracy, budget = 1e-12, 1e-4, 3e10
	f := graph.Kernel(spec)
	series, err := f.Within(math.Inf(1), tolerance*f.Size(), 0)
	if err != nil {
		return nil, err
	}
	apply := func(ctx context.Context, vectors ...[]float64) error { return graph.Apply(ctx, series, vectors...) }
	guess, err := apps.Regress(ctx, products{graph.Len(), apply}, columns, l.Train)
	if err != nil {
		return nil, err
	}

	component, sizes := p.Graph.Components()
	known := make([]float64, len(sizes))
	for i, is := range l.Train {
		if is {
			known[component[i]]++
		}
	}
	unresolved := func(i int) bool {
		return accuracy*math.Abs(guess.Weights[i]) < series.Bound()*math.Sqrt(known[component[i]])
	}
	if !slices.ContainsFunc(l.Test, unresolved) {
		return guess, nil
	}
	apply = func(ctx context.Context, vectors ...[]float64) error { return f.Entrywise(ctx, budget, vectors...) }
	return apps.Regress(ctx, products{graph.Len(), apply}, columns, l.Train)
}

// products is a kernel that multiplies many vectors at once, in place.
type products struct {
	nodes int
	apply func(ctx context.Context, vectors ...[]float64) error
}

func (p products) Dims() (r, c int) { return p.nodes, p.nodes }

func (p products) Apply(ctx context.Context, dst, x []float64) error {
	copy(dst, x)
	return p.apply(ctx, dst)
}

func (p products) ApplyAll(ctx context.Context, vectors [][]float64) error {
	return p.apply(ctx, vectors...)
}
