// Package gp fits Gaussian processes on the nodes of a graph. Call [Regress] for numbers or
// [Classify] for classes. The zero [Options] fit everything, and both return a [Posterior].
//
// The model is y(i) = mean + amplitude·f(i) + noise·ε(i), where f has the kernel as its
// covariance and ε is white. The mean and the amplitude are integrated out, and the prediction
// is averaged over the kernel's scale and the noise.
//
// There are two routes. By default the process is the exact one,
// solved by sparse products. Given an Estimator, the covariance is ΦΦᵀ from random features,
// after Zhang et al., "Graph Random Features for Scalable Gaussian Processes"
// (arXiv:2509.03691). That is a valid kernel however rough the features are, and their error
// then acts as more noise. docs/results.md compares the two.
//
// The scale has a log-normal prior around σ = 5. With many known nodes, the likelihood is that of 5 to 12 patches of near
// ones. Classes are regressions on 0 and 1, and their probabilities a softmax that is fitted by leaving out each known node.
package gp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/voronoi"
	"github.com/graphrf/qgrf/internal/parallel"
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
	// Progress is a func(task string, done, total int), or nil.
	Progress parallel.Progress
}

// Posterior is a fitted process, and its prediction at every node.
type Posterior struct {
	// Kernels, Amplitude and Noise are by column, from the middle of their posterior.
	Kernels          []qgrf.Kernel
	Amplitude, Noise []float64
	// Mean and SD are by column and node. A new observation lies within 1.96·SD of Mean with
	// a chance of 95%.
	Mean, SD [][]float64
	// Samples is 0 if the variances are exact for the process. Otherwise each is the mean of
	// at least this many squares, and SDError bounds the relative standard error of a typical SD.
	Samples int
	SDError float64
	// ScaleError is the relative standard error of a typical node's amplitude. It is 0
	// unless the kernel's diagonal was sampled, to scale it to 1.
	ScaleError float64
	// FeatureError estimates E‖φ − g‖²/‖g‖², where φ is a row of the features and g its
	// mean. It is 0 for the exact process.
	FeatureError float64
	// KernelError takes its place for features that go with themselves, such as those of qgrf.Sized. It is ‖ΦΦᵀ − K‖²/‖K‖².
	KernelError float64
	// Known is the number of known nodes. Unlinked lists those whose component has none, which have the prior.
	Known           int
	Unlinked        []int
	Notes, Warnings []string
}

// Regress predicts some columns of values, each by node. Values at nodes that are not known are
// never read. Each column has its own fit, and no bearing on the others.
//
// It is an error if no known values differ, unless the amplitude and the noise are given.
func Regress(ctx context.Context, p qgrf.Problem, columns [][]float64, known []bool, o Options) (*Posterior, error) {
	pr, err := newProcess(ctx, p, columns, known, o)
	if err != nil {
		return nil, err
	}
	allGiven := o.Amplitude != 0 && o.Noise != 0
	if !allGiven && !slices.ContainsFunc(columns, pr.varies) {
		return nil, errors.New("there is no spread to fit, since every known node has the same value; " +
			"give the amplitude and the noise")
	}
	for _, column := range columns {
		pr.setValues(column)
		if !allGiven && !pr.varies(column) {
			pr.post.addColumn(p.Kernel, 0, 0, slices.Repeat(pr.centre, len(column)), make([]float64, len(column)))
			continue
		}
		result, err := pr.average(ctx)
		if err != nil {
			return nil, err
		}
		if o.Amplitude == 0 && o.Noise == 0 {
			pr.followResiduals(result)
		}
		pr.add(result)
	}
	return pr.post, nil
}

// process is one call's problem.
type process struct {
	qgrf.Problem
	Options
	nodes []int // the known ones. A place is an index of this.
	data        // of the columns in hand

	way  route
	near *voronoi.Diagram
	post *Posterior

	limitedByFeatures bool // One warning of that does for all the columns.
}

func newProcess(ctx context.Context, p qgrf.Problem, columns [][]float64, known []bool, o Options) (*process, error) {
	if err := cmp.Or(p.Validate(), o.Validate()); err != nil {
		return nil, err
	}
	nodes, err := knownNodes(p.Graph.NumNodes(), columns, known)
	if err != nil {
		return nil, err
	}
	pr := &process{
		Problem: p,
		Options: o,
		nodes:   nodes,
		near:    voronoi.New(p.Graph.Adjacency(), nodes),
		post:    &Posterior{Known: len(nodes)},
	}
	for i, place := range pr.near.Owner {
		if place < 0 {
			pr.post.Unlinked = append(pr.post.Unlinked, i)
		}
	}
	if o.Estimator != nil {
		pr.way = featureRoute{pr}
		return pr, nil
	}
	pr.way, err = newExactRoute(ctx, pr)
	return pr, err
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
	// stages returns how many of some kernels to search in turn, each time with more reach.
	stages(kernels []qgrf.Kernel) []int
	// likelihood prepares the kernel matrices of some groups of known nodes.
	likelihood(ctx context.Context, kernels []qgrf.Kernel) (*likelihood, error)
	// affords reports whether it is cheap to solve for all of some fits.
	affords(fits []*fit) bool
	solve(ctx context.Context, f *fit) (*field, error)
}

// field is the posterior of f under one fit, for a mean of 0 and an amplitude of 1.
// C is the covariance of the known values.
type field struct {
	mean            [][]float64 // by column of y, and node
	variance, prior []float64   // by node
	alpha           *mat.Dense  // C⁻¹·y
	precision       []float64   // the diagonal of C⁻¹, by place
	samples         int         // behind each variance, or 0
	scaleError      float64
	levels          []float64 // the constant mean of each column, once addLevels has found it
}

func (pr *process) newField() *field {
	n := pr.Graph.NumNodes()
	f := &field{
		variance:  make([]float64, n),
		prior:     make([]float64, n),
		alpha:     mat.NewDense(len(pr.nodes), pr.lanes(), nil),
		precision: make([]float64, len(pr.nodes)),
	}
	for range pr.lanes() {
		f.mean = append(f.mean, make([]float64, n))
	}
	return f
}

// warn gives each warning once, however many columns meet it.
func (pr *process) warn(warning string) {
	if !slices.Contains(pr.post.Warnings, warning) {
		pr.post.Warnings = append(pr.post.Warnings, warning)
	}
}

// The streams of random numbers, which have the number of a block added.
const drawStream, patchStream = 0x6771 << 32, 0x6772 << 32

func (pr *process) rng(stream uint64, block int) *rand.Rand {
	return rand.New(rand.NewPCG(pr.Seed, stream+uint64(block)))
}
