// Package study sets sampling beside theory on one graph. [CheckWith] asks whether
// the coupling helps, [Sweep] where it does, [CompareWith] what each estimator
// costs, and [Advise] which to use.
//
// It is opinionated in that an exact figure and a measured one are never mixed:
// each has its own field, and a nil one does not exist. Results marshal to the
// JSON that the qgrf command prints.
package study

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Auto is the number of trials that stands for as many as fit in some seconds.
const Auto = -1

// MaxTrials is the most trials that a measurement can have.
const MaxTrials = tails.MaxTrials

const (
	maxAutoTrials = 1000
	// denseNodes is the size up to which every entry of the error is summed.
	denseNodes = 150
	// rounding is the relative squared error that float64 itself can cause.
	rounding = 1e-28
)

// draw is a source of estimates, by trial.
type draw struct {
	next  func(ctx context.Context, trial uint64) (qgrf.Operator, error)
	tails tails.Trial
}

// Gauge measures the error of operators against one exact kernel. Past 150 nodes
// it uses E‖A·z‖² = ‖A‖²_F for random signs z, so that nothing is N × N. Each
// trial has new signs, so the standard error covers them too.
type Gauge struct {
	problem qgrf.Problem
	theory  *theory.Analyser
	lead    leading
	exact   *theory.Exact
	dense   *mat.Dense
	nodes   int
}

// NewGauge returns a Gauge, which holds the problem's exact kernel and measures estimates against
// it.
func NewGauge(ctx context.Context, p qgrf.Problem) (*Gauge, error) {
	exact, err := theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	gauge := &Gauge{exact: exact, nodes: p.Graph.NumNodes(), problem: p, theory: theory.NewAnalyser(p)}
	if gauge.nodes > denseNodes {
		return gauge, gauge.findLeading(ctx)
	}
	gauge.dense, err = exact.Dense(ctx)
	return gauge, err
}

// rowsMeasured is about how many rows a measurement averages over, which evens out their noise to a
// few per cent.
const rowsMeasured = 4000

// leastTrials is the fewest that give a usable standard error.
const leastTrials = 8

func (g *Gauge) probes() int {
	if g.dense != nil {
		return g.nodes
	}
	return 1 + rowsMeasured/g.nodes
}

// These are rough costs in nanoseconds, which only decide how many trials are run: of a step of a
// walk, of the solver for each arc, and of all the trials.
const stepTime, solveTime, trialsTime = 20, 30, 2e9

// autoTrials spends about two billion operations on one estimator.
func (g *Gauge) autoTrials(s *qgrf.Sampler) int {
	n := float64(g.nodes)
	steps := s.EstimateWork()
	work := stepTime*n*(steps+s.Cost().Entries) + float64(g.probes())*2*n*s.Cost().Entries
	if g.dense == nil {
		work += float64(g.probes()) * solveTime * linalg.ProductCost(g.nodes, 2*g.problem.Graph.NumEdges())
	}
	return int(min(max(trialsTime/work, leastTrials), maxAutoTrials))
}

// measure returns the error of each kind of estimate over the given trials.
func (g *Gauge) measure(ctx context.Context, trials int, draws ...draw) ([]Measurement, error) {
	if trials < 1 || trials > MaxTrials {
		return nil, fmt.Errorf("the number of trials is %d, and must be from 1 to %d", trials, MaxTrials)
	}
	threads := g.problem.Threads
	if g.nodes > 1<<16 { // One trial fills the cores, and several would fill the memory.
		threads = 1
	}
	squares := mat.NewDense(len(draws)+1, trials, nil)
	norms := make([]float64, trials)
	err := parallel.Each(ctx, threads, trials, func(trial int) error {
		z, kz, err := g.testVectors(ctx, trial)
		if err != nil {
			return err
		}
		norms[trial] = math.Pow(kz.Norm(2), 2)
		for k, d := range draws {
			estimate, err := d.next(ctx, uint64(trial))
			if err != nil {
				return err
			}
			if squares.RawRowView(k)[trial], err = squaredError(ctx, estimate, z, kz); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	results := make([]Measurement, len(draws))
	for k, d := range draws {
		results[k] = newMeasurement(squares.RawRowView(k), norms, g.nodes, d.tails)
	}
	return results, nil
}

// Measure returns the error of the unbiased estimates of some samplers of
// the gauge's graph and kernel. Trials may be Auto.
func (g *Gauge) Measure(ctx context.Context, trials int, samplers ...*qgrf.Sampler) ([]Measurement, error) {
	if err := g.checkSamplers(samplers); err != nil {
		return nil, err
	}
	var draws []draw
	auto := maxAutoTrials
	for _, s := range samplers {
		t, err := s.TrialTails(ctx)
		if err != nil {
			return nil, err
		}
		next := func(ctx context.Context, trial uint64) (qgrf.Operator, error) { return s.Estimate(ctx, trial) }
		draws = append(draws, draw{next, t})
		auto = min(auto, g.autoTrials(s))
	}
	if trials == Auto {
		trials = auto
	}
	return g.measure(ctx, trials, draws...)
}

func (g *Gauge) checkSamplers(samplers []*qgrf.Sampler) error {
	for _, s := range samplers {
		switch {
		case s == nil || s.Problem().Graph != g.problem.Graph:
			return errors.New("a sampler is not of the gauge's graph")
		case s.Problem().Kernel != g.problem.Kernel:
			return fmt.Errorf("the gauge is for kernel %v, not %v", g.problem.Kernel, s.Problem().Kernel)
		}
	}
	return nil
}
