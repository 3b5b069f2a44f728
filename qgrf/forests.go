package qgrf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/engines/forest"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Forests is the Estimator of random spanning forests, after Pilavci et al. (arXiv:1910.07963). All the nodes share
// their walks, so a forest takes little more than one step a node, at any range.
//
// A forest cuts the graph into trees. Averaging over each tree is an unbiased estimate of (I + σ²L)⁻¹, and a kernel of
// order d is the product of d independent means of those. It is for Laplacian kernels, on weights that are not negative.
//
// Its Drawer is a [FactorDrawer], and has no rows of f(U). An estimate keeps each node's tree in each forest, so a
// product costs M·N for each order.
type Forests struct {
	Count int // M, the number of forests in each mean
}

const (
	maxForests = 1 << 24
	// maxForestSigma keeps the first walk in a component, of about σ² steps, within the limit of other walks.
	maxForestSigma = 1 << 13
)

// Validate returns an error if the count is outside its range.
func (f Forests) Validate() error {
	return checkCount("the number of forests M", f.Count, maxForests)
}

// Name implements Estimator, with a word such as forests8.
func (f Forests) Name() string { return fmt.Sprint("forests", f.Count) }

// Suits returns the reason why Prepare would refuse a problem, or nil.
func (f Forests) Suits(p Problem) error {
	if err := cmp.Or(p.Validate(), f.Validate()); err != nil {
		return err
	}
	spec := p.Kernel
	switch _, whole := spec.WholeOrder(); {
	case !whole:
		return fmt.Errorf("a forest estimates (I + σ²L)⁻¹, and kernel %v is no whole power of that: use a Laplacian kernel, or [qgrf.Thinned]", p.Kernel)
	case p.Graph.Signed():
		return errors.New("a forest is drawn in proportion to the product of its weights, so none may be negative, and some are")
	case spec.Param() > maxForestSigma:
		return fmt.Errorf("sigma is %v, and for forests must be at most %d: a first walk takes about sigma² steps", spec.Param(), maxForestSigma)
	}
	return nil
}

// Prepare implements Estimator. On an unweighted graph it builds no table.
func (f Forests) Prepare(ctx context.Context, p Problem) (Drawer, error) {
	if err := f.Suits(p); err != nil {
		return nil, err
	}
	order, _ := p.Kernel.WholeOrder()
	return forestDrawer{forest.New(p.Graph.Adjacency(), p.Kernel.Param(), p.Threads), p, f.Count, order}, ctx.Err()
}

type forestDrawer struct {
	engine       *forest.Engine
	problem      Problem
	count, order int
}

func (forestDrawer) Draw(*Row) error { return ErrNoRows }

func (forestDrawer) tails(ctx context.Context) (Tails, error) { return LightTails, ctx.Err() }

// trialTails rests on bounded entries. At short range a node seldom joins another, and at long range it is seldom a
// root. The error then comes from a count of rare events, whose skewness is one over the root of its mean.
func (d forestDrawer) trialTails(ctx context.Context) (tails.Trial, error) {
	g := d.problem.Graph
	linked := min(g.NumNodes(), 2*g.NumEdges())
	if linked == 0 {
		return tails.Trial{Known: true}, ctx.Err()
	}
	joins := d.problem.Kernel.Gain()
	events := float64(d.count) * float64(linked) * joins * (1 - joins)
	return tails.Trial{Skewness: 1 / math.Sqrt(events), Remedy: "more forests"}, ctx.Err()
}

func (d forestDrawer) DrawKernel(ctx context.Context, trial *Trial) (*Estimate, error) {
	drawing, kept := d.engine.Bytes(d.count)
	if err := memory.Check(drawing+float64(d.order)*kept, "the forests"); err != nil {
		return nil, fmt.Errorf("%w: take fewer", err)
	}
	var factors []*Features
	for mean := range uint64(d.order) {
		m, err := d.engine.Factor(ctx, trial.root.Child(1+mean), d.count)
		if err != nil {
			return nil, err
		}
		b := &Features{m}
		factors = append(factors, b, b)
	}
	return NewProduct(factors...)
}

func (d forestDrawer) DrawFactor(ctx context.Context, trial *Trial) (*Features, error) {
	if d.order > 1 {
		return nil, fmt.Errorf("at order %d an estimate is a product of %[1]d independent means, which is not one matrix times its own "+
			"transpose, and multiplied out it would be dense: use [qgrf.Laplacian(σ, 1)]", d.order)
	}
	estimate, err := d.DrawKernel(ctx, trial)
	if err != nil {
		return nil, err
	}
	return estimate.factors[0], nil
}
