package audit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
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

const (
	// If lightCarriers samples carry a spread, another run as long misses them all with a chance of e⁻¹⁵.
	lightCarriers = 15
	// heavyCarriers is so many fewer that no estimator has some runs of each kind, except by a rare event of one size.
	heavyCarriers = 5
)

// looksLight reports whether the samples themselves show no sign of heavy tails.
func (t *tests) looksLight() bool {
	return t.scale.Carriers() >= lightCarriers && t.miss.Carriers() >= lightCarriers/3
}

// standIn is what our own sampler says of the samples' tails.
type standIn struct {
	sampler      *qgrf.Sampler
	infinite     bool   // its variance
	unmeasurable string // why its error cannot be measured, if it cannot
}

// chooseStandIn returns the claimed estimator. But its flags may only be the nearest to the truth, or the defaults. So if
// it has heavy tails, and the samples show none and are unlike its own, walks with light tails stand in.
func (a *Audit) chooseStandIn(ctx context.Context) (s standIn, err error) {
	s.sampler = a.sampler
	if a.given() { // Nothing is known of the tails for a given mean.
		return s, nil
	}
	t, err := a.sampler.TrialTails(ctx)
	s.infinite, s.unmeasurable = t.Infinite, t.Unmeasurable(float64(a.count))
	if err != nil || s.unmeasurable == "" || !a.looksLight() {
		return s, err
	}
	runs, err := a.controls(ctx, a.sampler)
	if err != nil || a.mayBeOneOf(runs) {
		return s, err
	}
	walks := qgrf.DefaultWalks()
	walks.AutoHalt = true
	if light, refused := qgrf.Prepare(ctx, a.problem, walks); refused == nil {
		s = standIn{sampler: light}
	}
	return s, ctx.Err()
}

// mayBeOneOf reports whether samples with light tails could come from the estimator of some runs. They do not if every
// run shows heavy tails, or if most do and the samples also have another number of entries.
func (a *Audit) mayBeOneOf(runs []tests) bool {
	const sameEntries = 0.2 // in the logarithm; the count of a run varies by a few per cent
	heavy := 0
	for _, run := range runs {
		if run.miss.Carriers() < min(heavyCarriers, a.miss.Carriers()/3) {
			heavy++
		}
	}
	otherEntries := math.Abs(math.Log(a.nonzeros/runs[0].nonzeros)) > sameEntries
	return heavy < len(runs) && (2*heavy < len(runs) || !otherEntries)
}

// controls returns the tests of some runs of a sampler, each as long as the samples.
func (a *Audit) controls(ctx context.Context, sampler *qgrf.Sampler) ([]tests, error) {
	n := float64(a.n)
	work := n * (n + 4*sampler.Cost().Work)
	if a.of == Kernel {
		work += n * (math.Pow(min(sampler.Cost().Entries, n), 2) + 4*sampler.Cost().Work)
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
			if err := a.draw(ctx, sampler, x, firstControl+uint64(k*a.count+t)); err != nil {
				return err
			}
			floats.Sub(x, a.mean)
			run.test(a.reference, x)
		}
		return nil
	})
	return runs, err
}

// control weakens each test by what the controls show.
func (a *Audit) control(ctx context.Context, sampler *qgrf.Sampler) error {
	runs, err := a.controls(ctx, sampler)
	if err != nil {
		return err
	}
	// With no negative deposits, a sample can fall no lower than 0. A mean that is too high
	// by b then needs a share b/(1+b) of such samples, and they cannot all have been missed.
	oneSided := !a.problem.Graph.Signed() && !a.problem.Kernel.HasNegativeTerms()
	for k, m := range a.all() {
		if oneSided && m != &a.entrywise && m.Count*math.Log1p(m.Mean) > -math.Log(level) {
			continue
		}
		var squares, worst float64
		allLight := true
		for r := range runs {
			c := runs[r].all()[k]
			squares += math.Pow(c.Spread(), 2)
			worst = max(worst, runs[r].excess(c))
			allLight = allLight && c.Carriers() >= lightCarriers
		}
		// The samples may lack events that the controls have. If no control has rare ones, a wider spread only
		// means that ours is a worse estimator.
		if !allLight {
			m.LeastSpread = math.Sqrt(squares / float64(len(runs)))
		}
		excess := a.excess(m)
		m.void = !(worst <= 1) || excess > 1 && excess < 2*worst
	}
	return nil
}

// draw sets x to a sample.
func (a *Audit) draw(ctx context.Context, sampler *qgrf.Sampler, x []float64, trial uint64) error {
	if a.of == Kernel {
		estimate, err := sampler.Estimate(ctx, trial)
		if err != nil {
			return err
		}
		dense, err := estimate.Dense(ctx, a.problem.Threads)
		if err == nil {
			copy(x, dense.RawMatrix().Data)
		}
		return err
	}
	f, err := sampler.Features(ctx, 2*trial)
	clear(x)
	for i := 0; err == nil && i < a.n; i++ {
		nodes, values := f.Row(i)
		for k, j := range nodes {
			x[i*a.n+int(j)] = values[k]
		}
	}
	return err
}
