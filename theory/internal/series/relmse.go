package series

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/parallel"

	"github.com/graphrf/qgrf/theory/internal/repel"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// How closely the series are summed, relative to the error: when it costs next to nothing,
// when every column is summed, and when the columns are sampled.
const fineTolerance, roughTolerance, sampledTolerance = 1e-14, 1e-7, 1e-5

// The least and the most blocks of columns that are sampled. A graph of up to twice the
// most is summed whatever the budget.
const leastSampled, mostSampled = 2, 32

// leastRepelBudget is about a second, which the meetings of repelling walkers may always take.
const leastRepelBudget = 1.2e9

// errorPlan says which columns of the error are summed, and how far.
type errorPlan struct {
	tol      float64
	depth    int
	jobs     int // blocks of columns
	sampled  bool
	repelled *repel.Error // nil unless the walkers repel
}

// columnCost returns the cost of one column that is accurate to tol.
func (s *errorSeries) columnCost(tol float64) (float64, error) {
	products := float64(s.depthFor(tol) + 1)
	if s.Repulsion != nil {
		more, err := s.Repulsion.ColumnProducts(tol)
		if err != nil {
			return 0, err
		}
		products += more
	}
	return products * s.U.Cost(), nil
}

// plan takes the finest tolerance that the budget allows.
func (s *errorSeries) plan(ctx context.Context, budget float64) (p errorPlan, err error) {
	n := s.U.Len()
	p.jobs = (n + width - 1) / width
	var cost float64
	for _, option := range []struct{ tol, share float64 }{{fineTolerance, 0.01}, {roughTolerance, 1}, {sampledTolerance, 0}} {
		p.tol = option.tol
		p.sampled = option.tol == sampledTolerance
		if cost, err = s.columnCost(p.tol); err != nil {
			return p, err
		}
		small := option.tol == roughTolerance && p.jobs <= 2*mostSampled
		if small || float64(n)*cost <= option.share*budget {
			break
		}
	}
	if p.sampled { // An estimate is not worth the whole budget.
		p.jobs = int(min(max(budget/64/(width*cost), leastSampled), mostSampled))
	}
	p.depth = s.depthFor(p.tol)
	if s.Repulsion == nil {
		return p, nil
	}
	if !s.Repulsion.FirstOnly && float64(p.jobs*width)*cost > max(budget, leastRepelBudget) {
		return p, fmt.Errorf("%w: the meetings of repelling walkers reach too far for a graph of this size", variance.ErrTooLarge)
	}
	p.repelled, err = s.Repulsion.NewError(ctx, p.tol, p.sampled)
	return p, err
}

// RelMSE sums the error of the whole kernel within a budget. With E = Σᵢ Cᵢ, that is 2⟨K,E⟩ + ‖E‖², and a column of either
// matrix is a sum of powers of U times a unit vector.
func (m *Moments) RelMSE(ctx context.Context, budget float64) (variance.RelMSE, error) {
	s, err := m.newErrorSeries(ctx)
	if err != nil {
		return variance.RelMSE{}, err
	}
	plan, err := s.plan(ctx, budget)
	if err != nil {
		return variance.RelMSE{}, err
	}
	if err := variance.CheckVectors(5*width*parallel.Workers(m.Threads, plan.jobs), m.U.Len()); err != nil {
		return variance.RelMSE{}, err
	}
	parts := make([]variance.Sums, plan.jobs*width)
	err = parallel.With(ctx, m.Threads, plan.jobs, func() *repel.Worker { return m.Repulsion.NewWorker(m.U.Len()) }, func(w *repel.Worker, job int) error {
		return s.columns(ctx, plan, w, job, parts[job*width:])
	})
	if err != nil {
		return variance.RelMSE{}, err
	}
	r := s.combine(parts, plan)
	r.Coupled = m.Repulsion.WithoutRounding(r.Coupled, r.IID)
	return r, variance.CheckFinite(r.IID, r.Coupled)
}

// columns fills width sums. A sample is a sum of all the columns with random
// signs. Unlike a sample of single columns it cannot miss a hub.
func (s *errorSeries) columns(ctx context.Context, plan errorPlan, r *repel.Worker, job int, dst []variance.Sums) error {
	b := r.Block
	var columns []int
	if !plan.sampled {
		columns = walkers.ColumnsOf(job, s.U.Len())
	}
	b.Reset(columns)
	k, e, change := b.Sums[0], b.Sums[1], b.Sums[2]
	half := 0.5 / s.Count
	rng := rand.New(rand.NewPCG(s.Seed, uint64(job)))
	if plan.sampled {
		random.Signs(b.Power, rng)
		if err := s.startSample(ctx, b, plan.depth, half); err != nil {
			return err
		}
	}
	if plan.repelled != nil {
		noise, err := plan.repelled.Add(ctx, r, change, b.Power, rng)
		if err != nil {
			return err
		}
		for lane, square := range noise {
			dst[lane].Coupled -= square
		}
	}
	for d := 0; d <= plan.depth; d++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if d > 0 {
			b.Multiply(s.U)
		}
		scale, w := half*s.self.scale[d], s.self.vector[d]
		linalg.AddRows(e, b.Power, lanes(columns, s.iid[d], scale, w), scale, w)
		floats.AddScaled(k, s.kernel[d], b.Power)
		if s.change[d] != 0 {
			floats.AddScaled(change, s.change[d], b.Power)
		}
	}
	for at, kernel := range k {
		sum, coupled := &dst[at%width], e[at]+change[at]
		sum.IID += e[at] * (2*kernel + e[at])
		sum.Coupled += coupled * (2*kernel + coupled)
		sum.Kernel += kernel * kernel
	}
	return nil
}

// startSample starts the sum of E·z, for the signs z in the block, with the half
// Σ Uᵈ·diag(w_d)·z, by Horner's rule.
func (s *errorSeries) startSample(ctx context.Context, b *walkers.Block, depth int, half float64) error {
	for d := depth; d >= 0; d-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		if d < depth {
			s.U.MulBlock(b.Spare, b.Sums[1])
			copy(b.Sums[1], b.Spare)
		}
		linalg.AddRows(b.Sums[1], b.Power, new([width]float64), half*s.self.scale[d], s.self.vector[d])
	}
	return nil
}

func (s *errorSeries) combine(parts []variance.Sums, plan errorPlan) variance.RelMSE {
	r, kernelSquare := variance.Ratio(parts, plan.sampled)

	// The Frobenius norms of K and E, and of what was left out of each.
	kernelNorm := math.Sqrt(kernelSquare)
	kernelLeft := s.kernelTail[plan.depth+1]
	errorNorm := s.errorTail[0]
	errorLeft := s.errorTail[plan.depth+1] + s.selfError*s.self.scale[1]/(1-min(s.Rho, 1-1e-12))
	if plan.repelled != nil {
		errorLeft += plan.repelled.Left * math.Sqrt(float64(s.U.Len()))
	}
	numeratorLeft := 2 * (kernelNorm*errorLeft + kernelLeft*errorNorm + errorNorm*errorLeft)
	denominatorLeft := 2*kernelNorm*kernelLeft + kernelLeft*kernelLeft
	r.Bound = (numeratorLeft + max(r.IID, r.Coupled)*denominatorLeft) / (kernelSquare - denominatorLeft)
	return r
}
