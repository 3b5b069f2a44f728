// Package gp fits Gaussian processes on the nodes of a graph. Call [Regress] for numbers or
// [Classify] for classes. The zero [Options] fit everything, and both return a [Posterior].
//
// The model is y(i) = mean + amplitude·f(i) + noise·ε(i), where f has the kernel as its
// covariance and ε is white. There are two routes. By default the process is the exact one,
// solved by sparse products. Given an Estimator, the covariance is ΦΦᵀ from random features,
// after Zhang et al., "Graph Random Features for Scalable Gaussian Processes"
// (arXiv:2509.03691). That is a valid kernel however rough the features are, and their error
// then acts as more noise. docs/applications.md compares the two.
package gp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/internal/store"
	"github.com/graphrf/qgrf/qgrf"
)

// Options override what is otherwise fitted or chosen. The zero value fits everything.
type Options struct {
	// FixedKernel takes the problem's kernel as it is. Otherwise its σ, ρ or time is
	// fitted. The other families have no scale to fit.
	FixedKernel bool
	// Amplitude and Noise are standard deviations in the units of the values, or 0 to
	// be fitted.
	Amplitude, Noise float64
	// RawDiagonal leaves the kernel's diagonal alone. Otherwise it is scaled to 1, so
	// that every node has the same prior variance.
	RawDiagonal bool
	// Estimator draws random features to stand for the kernel. If it is nil, the process is exact.
	Estimator qgrf.Estimator
	// Thorough lets the exact process spend ten times as much before it samples the
	// kernel's diagonal or the variances.
	Thorough bool
	// Progress is told how much of a named task is done. It may be nil.
	Progress func(task string, done, total int)
}

// Posterior is a fitted process, and its prediction at every node.
type Posterior struct {
	Kernel           qgrf.Kernel
	Amplitude, Noise []float64 // by column
	// Mean and SD are by column and node. SD is that of a new observation.
	Mean, SD [][]float64
	// Samples is 0 if the variances are exact for the process. Otherwise each is the mean
	// of this many squares, and SDError bounds the relative standard error of a typical SD.
	Samples int
	SDError float64
	// ScaleError is the relative standard error of a typical node's amplitude. It is 0
	// unless the kernel's diagonal was sampled, to scale it to 1.
	ScaleError float64
	// FeatureError estimates E‖φ − g‖²/‖g‖², where φ is a row of the features and g its
	// mean. It is 0 for the exact process.
	FeatureError float64
	// Unlinked lists the nodes whose component has no known node. They have the prior.
	Unlinked        []int
	Notes, Warnings []string
	// Remedies has the changes that the warnings advise.
	Remedies []qgrf.Remedy

	fit *fit
}

// Regress fits one process to some columns of values, each by node, and predicts them
// all. Values at nodes that are not known are never read. The columns share the kernel
// and the ratio of noise to amplitude.
//
// It is an error if no known values differ, unless the amplitude and the noise are given.
func Regress(ctx context.Context, p qgrf.Problem, columns [][]float64, known []bool, o Options) (*Posterior, error) {
	return regress(ctx, p, columns, known, o, o.Amplitude == 0 && o.Noise == 0)
}

func regress(ctx context.Context, p qgrf.Problem, columns [][]float64, known []bool, o Options, standardise bool) (*Posterior, error) {
	if err := cmp.Or(p.Validate(), o.Validate()); err != nil {
		return nil, err
	}
	d, err := newData(p.Graph.NumNodes(), columns, known, standardise)
	if err != nil {
		return nil, err
	}
	if allGiven := o.Amplitude != 0 && o.Noise != 0; d.varying == 0 && !allGiven {
		return nil, errors.New("there is no spread to fit, since every known node has the same value; " +
			"give the amplitude and the noise")
	}
	pr := &process{Problem: p, Options: o, data: d, post: &Posterior{Unlinked: unlinked(p.Graph, d.nodes)}}
	way, err := pr.route(ctx)
	if err != nil {
		return nil, err
	}
	if err := pr.fit(ctx, way); err != nil {
		return nil, err
	}
	field, err := way.predict(ctx)
	if err != nil {
		return nil, err
	}
	pr.finish(field)
	return pr.post, nil
}

// unlinked lists the nodes whose component has none of the known ones.
func unlinked(g *graphs.Graph, known []int) (nodes []int) {
	component, sizes := g.Components()
	informed := make([]bool, len(sizes))
	for _, i := range known {
		informed[component[i]] = true
	}
	for i, c := range component {
		if !informed[c] {
			nodes = append(nodes, i)
		}
	}
	return nodes
}

// Validate returns an error that names a value outside its range.
func (o Options) Validate() error {
	names := []string{"amplitude", "noise"}
	for k, v := range []float64{o.Amplitude, o.Noise} {
		if inRange := v >= 1e-100 && v <= 1e100; v != 0 && !inRange {
			return fmt.Errorf("the %s is %v, and must be positive, from 1e-100 to 1e100", names[k], v)
		}
	}
	if o.Amplitude > 0 && o.Noise > 1e50*o.Amplitude {
		return fmt.Errorf("the noise %v is over 1e50 times the amplitude %v, so the values would count for nothing; "+
			"leave one to be fitted", o.Noise, o.Amplitude)
	}
	return nil
}

// route is a way to get at the kernel: exactly, or by features.
type route interface {
	// stages returns the ranges of kernels to search in turn, each with more reach than the last.
	stages(kernels []qgrf.Kernel) [][]qgrf.Kernel
	// likelihood prepares the kernel matrices of some groups of known nodes.
	likelihood(ctx context.Context, kernels []qgrf.Kernel) (*likelihood, error)
	// predict solves the fitted process.
	predict(ctx context.Context) (*field, error)
}

func (pr *process) route(ctx context.Context) (route, error) {
	if pr.Estimator != nil {
		return featureRoute{pr}, nil
	}
	graph, err := spectral.New(ctx, (*store.Graph)(pr.Graph), kernel.Spec(pr.Kernel), pr.Threads)
	r := &exactRoute{process: pr, graph: graph, budget: exactBudget}
	if pr.Thorough {
		r.budget *= thoroughFactor
	}
	return r, err
}

// field is the posterior of f at every node, for an amplitude of 1.
type field struct {
	mean     [][]float64 // by column of y, and node
	variance []float64
}

func (pr *process) newField() *field {
	f := &field{variance: make([]float64, pr.Graph.NumNodes())}
	for range pr.scale {
		f.mean = append(f.mean, make([]float64, len(f.variance)))
	}
	return f
}

// finish turns the field into predictions, in the units of the values.
func (pr *process) finish(f *field) {
	post, fitted := pr.post, pr.post.fit
	for c, scale := range pr.scale {
		sd := make([]float64, len(f.variance))
		for i, v := range f.variance {
			sd[i] = scale * math.Sqrt(fitted.signal*v+fitted.noise)
			f.mean[c][i] = pr.centre[c] + scale*f.mean[c][i]
		}
		post.Amplitude = append(post.Amplitude, scale*math.Sqrt(fitted.signal))
		post.Noise = append(post.Noise, scale*math.Sqrt(fitted.noise))
		post.SD = append(post.SD, sd)
	}
	post.Mean = f.mean
	if post.Samples > 0 {
		post.SDError = sdError(f.variance, fitted.ratio(), post.Samples)
	}
}

// sdError returns the root mean square of the relative standard errors of the standard
// deviations. A mean of n normal squares has the relative error √(2/n), and only the
// variance of f is sampled. Draws that start from random signs vary less, so it is a bound.
func sdError(variances []float64, ratio float64, samples int) float64 {
	sum := 0.0
	for _, v := range variances {
		sum += math.Pow(v/(v+ratio), 2)
	}
	return math.Sqrt(sum / float64(len(variances)) / (2 * float64(samples)))
}

// process is one call's problem.
type process struct {
	qgrf.Problem
	Options
	*data
	post *Posterior

	near   *neighbourhood // nil until patches need it
	refits int            // each of which has new patches, and twice as many
}

func (pr *process) tell(task string, done, total int) {
	if pr.Progress != nil {
		pr.Progress(task, done, total)
	}
}
