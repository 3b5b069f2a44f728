package qgrf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// jobWork makes a job about a third of a millisecond, so that threads finish together.
const jobWork = 16384

// Sampler draws the features of any Estimator on one Problem. It is safe for
// concurrent use.
type Sampler struct {
	problem    Problem
	estimator  Estimator
	drawer     Drawer
	nodes      int
	cost       atomic.Pointer[Cost]        // nil until it is first asked for
	sideCosts  sync.Map                    // of Cost, by the number of the call to Trial.Rows
	trialTails atomic.Pointer[tails.Trial] // nil until they are first asked for
	builder    rows.Builder
	scratch    sync.Pool // of *Row
}

// Prepare returns the sampler of an estimator. It is an error if the problem is
// invalid, or if the estimator refuses it.
func Prepare(ctx context.Context, p Problem, e Estimator) (*Sampler, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if e == nil {
		return nil, errNoEstimator
	}
	drawer, err := prepareDrawer(ctx, p, e)
	if err != nil {
		return nil, err
	}
	s := newSampler(p, settledOf(drawer, e), drawer)
	// Cost takes no context, so pilot rows that could be slow are drawn now.
	const longRow = scratchPerStep << 20
	if _, known := drawer.(Coster); !known && scratchOf(drawer) > longRow {
		s.costUntil(ctx.Done())
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func newSampler(p Problem, e Estimator, d Drawer) *Sampler {
	return &Sampler{problem: p, estimator: e, drawer: d, nodes: p.Graph.NumNodes()}
}

// costUntil returns the cost of a row, and keeps it unless its pilot rows were cut short.
func (s *Sampler) costUntil(stop rows.Stop) Cost {
	if known := s.cost.Load(); known != nil {
		return *known
	}
	var cost Cost
	if _, known := s.drawer.(Coster); known || s.HasRows() {
		cost = costOf(s.drawer, s.nodes, stop)
	} else {
		cost = s.pilotKernelCost()
	}
	if stop.Err() == nil {
		s.cost.Store(&cost)
	}
	return cost
}

// Problem returns the graph, the kernel and the seed that the sampler was prepared with.
func (s *Sampler) Problem() Problem { return s.problem }

// Estimator returns the estimator that the sampler was prepared with, and the laws that it took where they were open.
func (s *Sampler) Estimator() Estimator { return s.estimator }

// Warnings returns what a user should know before trusting the features, such as
// that the variance is infinite, and what would mend it. It can cost some sparse
// products, and sampling does not need it.
func (s *Sampler) Warnings(ctx context.Context) ([]string, error) { return warningsOf(ctx, s.drawer) }

// Cost returns the mean cost of a row.
func (s *Sampler) Cost() Cost { return s.costUntil(nil) }

// EstimateWork returns the work for each node on one side of an Estimate. That is
// Cost().Work, unless the estimate keeps shorter factors apart, as Stitched does. Like
// Cost it is rough: study.MeasureWork counts the work that is done.
func (s *Sampler) EstimateWork() float64 {
	if d, ok := s.drawer.(*stitchedDrawer); ok {
		return float64(d.degree) * d.factor.EstimateWork()
	}
	return s.Cost().Work
}

// Features returns Φ for one ensemble. Different ensembles, like different seeds,
// are independent. The error wraps ErrNoRows if the estimator has only whole estimates.
func (s *Sampler) Features(ctx context.Context, ensemble uint64) (*Features, error) {
	return s.Rows(ctx, ensemble, 0, s.nodes)
}

// Rows returns rows lo to hi−1 of Φ, bit for bit as Features has them.
func (s *Sampler) Rows(ctx context.Context, ensemble uint64, lo, hi int) (*Features, error) {
	if lo < 0 || lo > hi || hi > s.nodes {
		return nil, fmt.Errorf("rows [%d, %d) are not within [0, %d)", lo, hi, s.nodes)
	}
	root := random.Ensemble(s.problem.Seed, ensemble)
	return s.build(ctx, s.drawer, s.costUntil(ctx.Done()), lo, hi, s.filler(s.drawer, root, ownNumber))
}

// ownNumber gives row i the node i.
func ownNumber(row int) int { return row }

// RowsAt returns the rows of Φ for the given nodes, in their order and bit for
// bit as Features has them. Its cost does not depend on the size of the graph.
func (s *Sampler) RowsAt(ctx context.Context, ensemble uint64, nodes []int) (*Features, error) {
	if err := s.problem.Graph.CheckNodes(nodes...); err != nil {
		return nil, err
	}
	fill := s.filler(s.drawer, random.Ensemble(s.problem.Seed, ensemble), func(i int) int { return nodes[i] })
	return s.build(ctx, s.drawer, s.costUntil(ctx.Done()), 0, len(nodes), fill)
}

// scratchUser is a Drawer that knows the bytes of scratch space that each thread takes.
type scratchUser interface{ scratch() float64 }

// scratchPerStep allows for a walker, its deposits in two batches, and their merging.
const scratchPerStep = 48

func scratchOf(d Drawer) float64 {
	if user, ok := d.(scratchUser); ok {
		return user.scratch()
	}
	return 0
}

// checkScratch returns an error if some threads cannot draw at once, beside so many other bytes.
func checkScratch(d Drawer, beside float64, threads int) error {
	if err := memory.Check(beside+float64(threads)*scratchOf(d), "sampling, with each thread's scratch space,"); err != nil {
		return fmt.Errorf("%w: take fewer walks, less work, or fewer threads", err)
	}
	return nil
}

func (s *Sampler) build(ctx context.Context, d Drawer, cost Cost, lo, hi int, fill rows.Filler) (*Features, error) {
	bytes := rows.EntryBytes * float64(hi-lo) * cost.Entries
	if err := memory.Check(bytes, "the features"); err != nil {
		return nil, fmt.Errorf("%w: keep fewer entries with [qgrf.Sized] or, unbiased, with [qgrf.Sparse], or sample a shard of the rows at a time", err)
	}
	threads := parallel.Workers(s.problem.Threads, hi-lo)
	if err := checkScratch(d, bytes, threads); err != nil {
		return nil, err
	}
	plan := rows.Plan{
		Lo:      lo,
		Hi:      hi,
		Cols:    s.nodes,
		RowSize: cost.Entries,
		PerJob:  int(math.Ceil(jobWork / cost.Work)),
		Threads: s.problem.Threads,
	}
	m, err := s.builder.Build(ctx, plan, fill)
	if err != nil {
		return nil, err
	}
	return &Features{m}, nil
}

// filler fills each row with that of some node.
func (s *Sampler) filler(d Drawer, root random.Stream, node func(row int) int) rows.Filler {
	if batch, ok := d.(batchDrawer); ok {
		return func(w *rows.Writer, lo, hi int) error { return batch.Fill(w, root, node, lo, hi) }
	}
	return func(w *rows.Writer, lo, hi int) error {
		row, ok := s.scratch.Get().(*Row)
		if !ok {
			row = newRow(s.nodes, nil)
		}
		row.merger.Stop = w.Stop
		defer s.scratch.Put(row)
		for i := lo; i < hi; i++ {
			if err := row.draw(d, root, node(i)); err != nil {
				if errors.Is(err, ErrNoRows) {
					return fmt.Errorf("estimator %s: %w; for rows, use [qgrf.Thinned]", s.estimator.Name(), err)
				}
				return fmt.Errorf("estimator %s, at node %d: %w", s.estimator.Name(), node(i), err)
			}
			row.writeTo(w)
			w.End(i)
		}
		return nil
	}
}

// Lengths returns the lengths of the walks that an ensemble takes from a node,
// not counting exact hops. An isolated node draws them too, but takes none. It
// returns nil unless the estimator is Walks.
func (s *Sampler) Lengths(ensemble uint64, node int) []int {
	if d, ok := s.drawer.(walkDrawer); ok {
		return d.Lengths(random.Ensemble(s.problem.Seed, ensemble), node)
	}
	return nil
}

// Estimate returns the unbiased estimate Φ₁Φ₂ᵀ of the kernel, from ensembles
// 2·trial and 2·trial + 1. A KernelDrawer, such as that of Stitched, makes its own.
func (s *Sampler) Estimate(ctx context.Context, trial uint64) (*Estimate, error) {
	return s.Product(ctx, trial, 2)
}

// Product returns an unbiased estimate of K^(d/2): the product of the d
// independent ensembles from d·trial on. With Laplacian(σ, 2) that is the
// d-regularised kernel (I + σ²L)^(−d). An estimator with no rows has only d = 2.
func (s *Sampler) Product(ctx context.Context, trial uint64, d int) (*Estimate, error) {
	if d < 1 {
		return nil, fmt.Errorf("the number of factors d is %d, and must be at least 1", d)
	}
	if whole, ok := s.drawer.(KernelDrawer); ok && d == 2 {
		return s.drawKernel(ctx, whole, trial)
	}
	if stitched, ok := s.drawer.(*stitchedDrawer); ok && d <= math.MaxInt32/maxStitch {
		return stitched.factor.Product(ctx, trial, d*stitched.degree) // Its factors give the odd powers too.
	}
	bytes := float64(d) * float64(s.nodes) * (s.Cost().Entries + 1) * rows.EntryBytes
	if err := memory.Check(bytes, "the ensembles of features"); err != nil {
		return nil, fmt.Errorf("%w: take fewer walks or halt more often", err)
	}
	e := &Estimate{factors: make([]*Features, d)}
	for k := range e.factors {
		var err error
		if e.factors[k], err = s.Features(ctx, trial*uint64(d)+uint64(k)); err != nil {
			return nil, err
		}
		e.work += e.factors[k].Work()
	}
	return e, nil
}
