package qgrf

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/engines/random"
)

// KernelDrawer is a Drawer that makes a whole estimate of K itself. It is for an estimator that is
// not two alike sets of independent rows: one whose two sides differ, whose rows share random
// numbers, or whose factors are not N × N. [Sampler.Estimate] then calls DrawKernel, and not Draw.
type KernelDrawer interface {
	// Draw returns ErrNoRows, unless the estimator also has independent rows whose mean is f(U).
	Drawer
	// DrawKernel returns an N × N estimate whose mean is K, usually from NewProduct. It is called
	// from many goroutines, and must take its random numbers from the trial alone.
	DrawKernel(ctx context.Context, trial *Trial) (*Estimate, error)
}

// ErrNoRows is the cause when features are asked of an estimator that has only whole estimates of K.
var ErrNoRows = errors.New("it draws whole estimates of the kernel, and has no rows of features")

// FactorDrawer is a KernelDrawer whose estimates can be BBᵀ. B then serves as features in a linear
// model, and can be written to a file. Unlike Φ it goes with itself, and not with a second draw.
type FactorDrawer interface {
	KernelDrawer
	// DrawFactor returns a B with N rows and any number of columns, for which BBᵀ has the mean K. On a
	// problem that has none, its error says why.
	DrawFactor(ctx context.Context, trial *Trial) (*Features, error)
}

// KernelFunc is a function as a KernelDrawer with no rows.
type KernelFunc func(ctx context.Context, trial *Trial) (*Estimate, error)

// DrawKernel calls f.
func (f KernelFunc) DrawKernel(ctx context.Context, trial *Trial) (*Estimate, error) {
	return f(ctx, trial)
}

// Draw returns ErrNoRows.
func (KernelFunc) Draw(*Row) error { return ErrNoRows }

// FactorFunc is a function as a FactorDrawer.
type FactorFunc func(ctx context.Context, trial *Trial) (*Features, error)

// DrawFactor calls f.
func (f FactorFunc) DrawFactor(ctx context.Context, trial *Trial) (*Features, error) {
	return f(ctx, trial)
}

// DrawKernel returns the factor times its own transpose.
func (f FactorFunc) DrawKernel(ctx context.Context, trial *Trial) (*Estimate, error) {
	b, err := f(ctx, trial)
	if err != nil {
		return nil, err
	}
	return NewProduct(b, b)
}

// Draw returns ErrNoRows.
func (FactorFunc) Draw(*Row) error { return ErrNoRows }

// Trial is an estimate of K that a KernelDrawer is building. It lasts until DrawKernel returns,
// and is not safe for concurrent use.
type Trial struct {
	sampler *Sampler
	number  uint64
	root    random.Stream
	source  random.Stream
	rng     *rand.Rand
	drawn   []*Features
	steps   int64
}

// trialStreams sets the streams of a trial apart from those of the rows of the ensemble with its number.
const trialStreams = 3 << 62

func newTrial(s *Sampler, number uint64) *Trial {
	t := &Trial{sampler: s, number: number}
	t.root = random.Ensemble(s.problem.Seed, number).Child(trialStreams)
	t.source = t.root.Child(0)
	t.rng = rand.New(&t.source)
	return t
}

// Rand returns random numbers that are keyed by the seed and the trial. Draw from it whatever the
// rows share, before calling Rows.
func (t *Trial) Rand() *rand.Rand { return t.rng }

// Rows returns an N × N matrix whose rows d draws, on the problem's threads. Every row of every
// call has random numbers of its own, so two calls give two independent sides.
func (t *Trial) Rows(ctx context.Context, d Drawer) (*Features, error) {
	if d == nil {
		return nil, errors.New("Trial.Rows was given no Drawer")
	}
	s, call := t.sampler, len(t.drawn)
	cost, known := s.sideCosts.Load(call)
	if !known {
		cost, _ = s.sideCosts.LoadOrStore(call, costOf(d, s.nodes, ctx.Done()))
	}
	root := t.root.Child(1 + uint64(call))
	f, err := s.build(ctx, d, cost.(Cost), 0, s.nodes, s.filler(d, root, ownNumber))
	if err != nil {
		return nil, err
	}
	t.drawn = append(t.drawn, f)
	return f, nil
}

// Step counts work that no Row has counted, in the units of [Row.Step].
func (t *Trial) Step(count int) { t.steps += int64(count) }

// work returns what the trial counted, and the work of each matrix that it drew or used, once.
func (t *Trial) work(e *Estimate) int64 { return t.steps + workOf(slices.Concat(t.drawn, e.factors)) }

// drawKernel returns one estimate of a KernelDrawer's.
func (s *Sampler) drawKernel(ctx context.Context, d KernelDrawer, number uint64) (*Estimate, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	trial := newTrial(s, number)
	e, err := d.DrawKernel(ctx, trial)
	if err != nil {
		return nil, fmt.Errorf("estimator %s: %w", s.estimator.Name(), err)
	}
	if e == nil || len(e.factors) == 0 {
		return nil, fmt.Errorf("estimator %s drew no estimate", s.estimator.Name())
	}
	if n, _ := e.Dims(); n != s.nodes {
		return nil, fmt.Errorf("estimator %s drew an estimate of %d × %[2]d, and the graph has %d nodes", s.estimator.Name(), n, s.nodes)
	}
	return &Estimate{factors: e.factors, work: trial.work(e)}, nil
}

// Factor returns a B for which BBᵀ is an unbiased estimate of the kernel. It is an error unless the
// estimator is a [FactorDrawer].
func (s *Sampler) Factor(ctx context.Context, trial uint64) (*Features, error) {
	d, ok := s.drawer.(FactorDrawer)
	if !ok {
		return nil, fmt.Errorf("estimator %s is no qgrf.FactorDrawer, so it has no matrix that goes with itself", s.estimator.Name())
	}
	t := newTrial(s, trial)
	b, err := d.DrawFactor(ctx, t)
	if err != nil {
		return nil, fmt.Errorf("estimator %s: %w", s.estimator.Name(), err)
	}
	if b == nil || b.m.Len() != s.nodes {
		return nil, fmt.Errorf("estimator %s drew no factor with a row for each of the %d nodes", s.estimator.Name(), s.nodes)
	}
	counted := *b
	counted.m.Steps += t.steps
	return &counted, nil
}

// DrawsKernel reports whether the estimator is a [KernelDrawer].
func (s *Sampler) DrawsKernel() bool {
	_, ok := s.drawer.(KernelDrawer)
	return ok
}

// HasRows reports whether the estimator has features. If not, only Estimate and Product can be used.
func (s *Sampler) HasRows() bool {
	if stitched, ok := s.drawer.(*stitchedDrawer); ok { // One of its own rows can be as large as the graph.
		return stitched.factor.HasRows()
	}
	if !s.DrawsKernel() {
		return true
	}
	err := newRow(s.nodes, nil).draw(s.drawer, random.Ensemble(0, 0), 0)
	return !errors.Is(err, ErrNoRows)
}

// pilotKernelCost returns the cost for each node of one side, which is half of an estimate.
func (s *Sampler) pilotKernelCost() Cost {
	e, err := s.Estimate(context.Background(), 0)
	if err != nil { // Sampling will report it.
		return Cost{Entries: 1, Work: 1}
	}
	entries := 0
	for _, f := range e.factors {
		entries += f.NNZ()
	}
	sideRows := 2 * float64(s.nodes)
	return Cost{Entries: max(1, float64(entries)/sideRows), Work: max(1, float64(e.work)/sideRows)}
}
