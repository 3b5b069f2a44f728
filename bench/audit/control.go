package audit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/rows"
)

// Part of the mean can lie in walks too rare for the samples to hold, as when weights differ
// by many orders. Correct samples then miss it, and nothing in them shows that. So a finding
// of bias must also stand out from controls: audits of as many samples from our own sampler.
const (
	leastControls, mostControls = 2, 16
	controlBudget               = 2e9 // entries and steps
	// firstControl is an ensemble that no user's run of our sampler will have used.
	firstControl = 1 << 48
)

// mostForThreads is the size of graph up to which a dense matrix, of 2 MB, is cheap enough for each
// thread to hold several.
const mostForThreads = 500

// control weakens each test by what the controls show.
func (a *Audit) control(ctx context.Context) error {
	n := float64(a.n)
	work := n * (n + 4*a.sampler.Cost().Work)
	if a.of == Kernel {
		work += n * (math.Pow(min(a.sampler.RowSize(), n), 2) + 4*a.sampler.Cost().Work)
	}
	runs := make([]tests, int(min(max(controlBudget/work/float64(a.count), leastControls), mostControls)))
	threads := a.problem.Threads
	if a.n > mostForThreads { // Each thread holds dense matrices.
		threads = 1
	}
	err := parallel.Each(ctx, threads, len(runs), func(k int) error {
		run, x := &runs[k], make([]float64, a.n*a.n)
		run.sum = make([]float64, len(x))
		defer func() { run.sum = nil }()
		for t := range a.count {
			if err := a.draw(ctx, x, firstControl+uint64(k*a.count+t)); err != nil {
				return err
			}
			floats.Sub(x, a.mean)
			run.test(a.reference, x)
		}
		return nil
	})
	if err != nil {
		return err
	}
	// With no negative deposits, a sample can fall no lower than 0. A mean that is too high
	// by b then needs a share b/(1+b) of such samples, and they cannot all have been missed.
	oneSided := !a.problem.Graph.Signed() && !kernel.Spec(a.problem.Kernel).HasNegativeTerms()
	for k, m := range a.all() {
		if oneSided && m != &a.entrywise && m.Count*math.Log1p(m.Mean) > -math.Log(level) {
			continue
		}
		var squares, worst float64
		for r := range runs {
			c := runs[r].all()[k]
			squares += math.Pow(c.Spread(), 2)
			worst = max(worst, runs[r].excess(c))
		}
		m.LeastSpread = math.Sqrt(squares / float64(len(runs)))
		excess := a.excess(m)
		m.void = !(worst <= 1) || excess > 1 && excess < 2*worst
	}
	return nil
}

// draw sets x to a sample of the claimed estimator.
func (a *Audit) draw(ctx context.Context, x []float64, trial uint64) error {
	if a.of == Kernel && !a.sampler.HasRows() {
		return a.drawWhole(ctx, x, trial)
	}
	left, err := a.sampler.Features(ctx, 2*trial)
	if err != nil {
		return err
	}
	if a.of == Features {
		clear(x)
		for i := range a.n {
			nodes, values := left.Row(i)
			for k, j := range nodes {
				x[i*a.n+int(j)] = values[k]
			}
		}
		return nil
	}
	right, err := a.sampler.Features(ctx, 2*trial+1)
	if err != nil {
		return err
	}
	product, err := rows.Product(ctx, left, right, a.problem.Threads)
	if err == nil {
		copy(x, product.RawMatrix().Data)
	}
	return err
}

// drawWhole sets x to the transpose of an estimate, which is as good a one.
func (a *Audit) drawWhole(ctx context.Context, x []float64, trial uint64) error {
	estimate, err := a.sampler.Estimate(ctx, trial)
	clear(x)
	for j := 0; err == nil && j < a.n; j++ {
		column := x[j*a.n:][:a.n]
		column[j] = 1
		err = estimate.Apply(ctx, column, column)
	}
	return err
}
