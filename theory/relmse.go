package theory

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/parallel"
)

// RelMSE is E‖K̂ − K‖²_F / ‖K‖²_F.
type RelMSE struct {
	IID, Coupled float64
	// Bound is the most that truncating the series can have changed either.
	Bound float64
	// Sampled is 0 if every column of the error was summed. Otherwise it is the
	// number of random combinations of columns, and the figures are estimates
	// with these standard errors.
	Sampled                  int
	IIDStdErr, CoupledStdErr float64
	SavingStdErr             float64
}

// Saving returns the share of the squared error that the coupling removes.
func (r RelMSE) Saving() float64 {
	if r.IID == 0 {
		return 0
	}
	return 1 - r.Coupled/r.IID
}

// Budgets for RelMSE, in units of columns × terms × (2·edges + 4·nodes).
const (
	// Thorough takes up to about half a minute on two cores.
	Thorough = 1.2e11
	// Quick suits a loop over many models.
	Quick = 2e8
)

// RelMSE returns the relative mean squared error of the whole kernel, in O(N)
// memory for the paper's kernel. If summing every column would exceed the
// budget, it samples them and says so.
//
// With E = Σᵢ Cᵢ, the squared error is 2⟨K,E⟩ + ‖E‖², and a column of either
// matrix is a sum of powers of U times a unit vector.
func (m *Model) RelMSE(ctx context.Context, budget float64) (RelMSE, error) {
	if err := m.hasVariance(); err != nil || m.deterministic() {
		return RelMSE{}, err
	}
	r, err := m.seriesRelMSE(ctx, budget)
	if err == nil {
		return r, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return RelMSE{}, err
	}
	return s.relMSE(m)
}

// sums are the squared errors of both estimators, and ‖K‖², over some columns.
type sums struct{ iid, coupled, kernel float64 }

// How closely the series are summed, relative to the error: when it costs next to nothing,
// when every column is summed, and when the columns are sampled.
const fineTolerance, roughTolerance, sampledTolerance = 1e-14, 1e-7, 1e-5

// The least and the most blocks of columns that are sampled. A graph of up to twice the
// most is summed whatever the budget.
const leastSampled, mostSampled = 2, 32

// errorPlan says which columns of the error are summed, and how far.
type errorPlan struct {
	tol      float64
	depth    int
	jobs     int // blocks of columns
	sampled  bool
	repelled *repelledError // nil unless the walkers repel
}

// columnCost returns the cost of one column that is accurate to tol.
func (s *errorSeries) columnCost(tol float64) (float64, error) {
	products := float64(s.depthFor(tol) + 1)
	if s.repulsion != nil {
		repelled, err := s.repelledSeries(tol, 0)
		if err != nil {
			return 0, err
		}
		apply, meet := repelled.products()
		products += apply
		if s.u.Len() > maxDenseMeetings {
			products += meet
		}
	}
	return products * s.productCost(), nil
}

// plan takes the finest tolerance that the budget allows.
func (s *errorSeries) plan(ctx context.Context, budget float64) (p errorPlan, err error) {
	n := s.u.Len()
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
	if s.repulsion == nil {
		return p, nil
	}
	if !s.repulsion.firstOnly && float64(p.jobs*width)*cost > max(budget, Thorough/100) {
		return p, fmt.Errorf("%w: the meetings of repelling walkers reach too far for a graph of this size", ErrTooLarge)
	}
	p.repelled, err = s.newRepelledError(ctx, p.tol, p.sampled)
	return p, err
}

func (m *Model) seriesRelMSE(ctx context.Context, budget float64) (RelMSE, error) {
	s, err := m.newErrorSeries(ctx)
	if err != nil {
		return RelMSE{}, err
	}
	plan, err := s.plan(ctx, budget)
	if err != nil {
		return RelMSE{}, err
	}
	blocks := make([]*block, parallel.Workers(m.problem.Threads, plan.jobs))
	repellers := make([]*repeller, len(blocks))
	if err := checkVectors(5*width*len(blocks), m.u.Len()); err != nil {
		return RelMSE{}, err
	}
	parts := make([]sums, plan.jobs*width)
	err = parallel.For(ctx, len(blocks), plan.jobs, func(worker, job int) error {
		if blocks[worker] == nil {
			blocks[worker] = newBlock(m.u.Len())
			repellers[worker] = &repeller{Model: m}
		}
		return s.columns(ctx, plan, blocks[worker], repellers[worker], job, parts[job*width:])
	})
	if err != nil {
		return RelMSE{}, err
	}
	r := s.combine(parts, plan)
	r.Coupled = m.withoutRounding(r.Coupled, r.IID)
	return r, checkFinite(r.IID, r.Coupled)
}

// columns fills width sums. A sample is a sum of all the columns with random
// signs. Unlike a sample of single columns it cannot miss a hub.
func (s *errorSeries) columns(ctx context.Context, plan errorPlan, b *block, r *repeller, job int, dst []sums) error {
	var columns []int
	if !plan.sampled {
		columns = columnsOf(job, s.u.Len())
	}
	b.reset(columns)
	k, e, change := b.sums[0], b.sums[1], b.sums[2]
	half := 0.5 / s.count
	rng := rand.New(rand.NewPCG(s.problem.Seed, uint64(job)))
	if plan.sampled {
		drawSigns(b.power, rng)
		if err := s.startSample(ctx, b, plan.depth, half); err != nil {
			return err
		}
	}
	if plan.repelled != nil {
		noise, err := plan.repelled.add(ctx, r, change, b.power, rng)
		if err != nil {
			return err
		}
		for lane, square := range noise {
			dst[lane].coupled -= square
		}
	}
	for d := 0; d <= plan.depth; d++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if d > 0 {
			b.multiply(s.u)
		}
		scale, w := half*s.self.scale[d], s.self.vector[d]
		linalg.AddRows(e, b.power, lanes(columns, s.iid[d], scale, w), scale, w)
		floats.AddScaled(k, s.kernel[d], b.power)
		if s.change[d] != 0 {
			floats.AddScaled(change, s.change[d], b.power)
		}
	}
	for at, kernel := range k {
		sum, coupled := &dst[at%width], e[at]+change[at]
		sum.iid += e[at] * (2*kernel + e[at])
		sum.coupled += coupled * (2*kernel + coupled)
		sum.kernel += kernel * kernel
	}
	return nil
}

// startSample starts the sum of E·z, for the signs z in the block, with the half
// Σ Uᵈ·diag(w_d)·z, by Horner's rule.
func (s *errorSeries) startSample(ctx context.Context, b *block, depth int, half float64) error {
	for d := depth; d >= 0; d-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		if d < depth {
			s.u.MulBlock(b.spare, b.sums[1])
			copy(b.sums[1], b.spare)
		}
		linalg.AddRows(b.sums[1], b.power, new([width]float64), half*s.self.scale[d], s.self.vector[d])
	}
	return nil
}

func (s *errorSeries) combine(parts []sums, plan errorPlan) RelMSE {
	var total sums
	for _, part := range parts {
		total = sums{total.iid + part.iid, total.coupled + part.coupled, total.kernel + part.kernel}
	}
	r := RelMSE{IID: max(0, total.iid/total.kernel), Coupled: max(0, total.coupled/total.kernel)}
	if plan.sampled {
		r.Sampled = len(parts)
		count := float64(len(parts))
		total.kernel /= count
		iid, coupled, saving := make([]float64, len(parts)), make([]float64, len(parts)), make([]float64, len(parts))
		for k, part := range parts { // The residuals of a ratio of means.
			iid[k] = (part.iid - r.IID*part.kernel) / total.kernel
			coupled[k] = (part.coupled - r.Coupled*part.kernel) / total.kernel
			saving[k] = (part.coupled - (1-r.Saving())*part.iid) / max(total.iid/count, 1e-300)
		}
		r.SavingStdErr = stat.StdErr(stat.StdDev(saving, nil), count)
		r.IIDStdErr = stat.StdErr(stat.StdDev(iid, nil), count)
		r.CoupledStdErr = stat.StdErr(stat.StdDev(coupled, nil), count)
	}

	// The Frobenius norms of K and E, and of what was left out of each.
	kernelNorm := math.Sqrt(total.kernel)
	kernelLeft := s.kernelTail[plan.depth+1]
	errorNorm := s.errorTail[0]
	errorLeft := s.errorTail[plan.depth+1] + s.selfError*s.self.scale[1]/(1-min(s.rho, 1-1e-12))
	if plan.repelled != nil {
		errorLeft += plan.repelled.left * math.Sqrt(float64(s.u.Len()))
	}
	numeratorLeft := 2 * (kernelNorm*errorLeft + kernelLeft*errorNorm + errorNorm*errorLeft)
	denominatorLeft := 2*kernelNorm*kernelLeft + kernelLeft*kernelLeft
	r.Bound = (numeratorLeft + max(r.IID, r.Coupled)*denominatorLeft) / (total.kernel - denominatorLeft)
	return r
}
