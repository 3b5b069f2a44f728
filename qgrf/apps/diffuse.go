// Package apps puts kernels to use. [KernelBlock] gives the kernel between chosen nodes, and
// [Similar] the nodes most like a given one. Each takes a [Precision], which says what error
// to reach and whether to sample or to compute exactly.
//
// [Diffuse], [Cluster] and [Regress] are the paper's three applications. They use a kernel
// only through qgrf.Operator, so nothing is N × N, and the exact kernel of package theory can
// stand in for an estimate. Values at the nodes are columns: one slice of length N for each quantity.
package apps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Method is a way to estimate exp(−tL)·u.
type Method string

// The methods.
const (
	// Fresh takes backward Euler steps, each with features of its own. It is
	// unbiased for the result of those steps.
	Fresh Method = "fresh"
	// Reuse is the paper's: one ΦΦᵀ takes every two steps. It samples once, but
	// its error compounds into a bias.
	Reuse Method = "reuse"
	// Direct takes one step with the diffusion kernel. It is unbiased for
	// exp(−tL)·u itself, and its variance grows quickly with t.
	Direct Method = "direct"
)

// Diffusion describes the heat equation du/dt = −L·u and how to solve it.
type Diffusion struct {
	Time   float64
	Steps  int // of backward Euler; Direct ignores it
	Method Method
}

// mostTime keeps the number of direct steps within an int32.
const mostTime = 1e11

// Validate returns an error that names a value outside its range.
func (d Diffusion) Validate() error {
	switch {
	case d.Method != Fresh && d.Method != Reuse && d.Method != Direct:
		return fmt.Errorf("the method is %q, and must be fresh, reuse or direct", d.Method)
	case !(d.Time > 0 && d.Time <= mostTime):
		return fmt.Errorf("the time is %v, and must be positive and at most %g", d.Time, mostTime)
	case d.Steps < 1 && d.Method != Direct:
		return fmt.Errorf("the number of steps is %d, and must be at least 1", d.Steps)
	}
	return nil
}

// step returns the kernel of one step, and how many steps there are. A direct step longer than
// a kernel allows is taken in equal parts.
func (d Diffusion) step() (k qgrf.Kernel, count int) {
	if d.Method == Direct {
		parts := math.Ceil(d.Time / kernel.MaxTime)
		return qgrf.Diffusion(d.Time / parts), int(parts)
	}
	return d.euler(1), d.Steps
}

// DiffuseExactly replaces each column by its value after the given time, with the exact kernel of the
// method's steps. The problem's kernel is ignored.
func DiffuseExactly(ctx context.Context, p qgrf.Problem, d Diffusion, columns [][]float64) error {
	if err := d.Validate(); err != nil {
		return err
	}
	k, steps := d.step()
	exact, err := theory.NewExact(ctx, p.Graph, k, p.Threads)
	if err != nil {
		return err
	}
	return onLinkedNodes(p.Graph, columns, func() error { return Power(ctx, exact, steps, columns) })
}

// onLinkedNodes runs a diffusion of the columns, and lets each node with no edge keep its heat. The kernels
// have Lᵢᵢ = 1 there, which would let it decay.
func onLinkedNodes(g *graphs.Graph, columns [][]float64, diffuse func() error) error {
	before := make([][]float64, len(columns))
	for c, column := range columns {
		before[c] = slices.Clone(column)
	}
	if err := diffuse(); err != nil {
		return err
	}
	for c, column := range columns {
		for i := range column {
			if g.Degree(i) == 0 {
				column[i] = before[c][i]
			}
		}
	}
	return nil
}

func (d Diffusion) euler(steps int) qgrf.Kernel {
	return qgrf.Laplacian(math.Sqrt(d.Time/float64(d.Steps)), steps)
}

// Diffuse estimates each column after the given time, in place, and returns
// the sampler's warnings. The problem's kernel is ignored.
func Diffuse(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, d Diffusion, columns [][]float64) (warnings []string, err error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	err = onLinkedNodes(p.Graph, columns, func() (err error) {
		warnings, err = sampleDiffusion(ctx, p, e, d, columns)
		return err
	})
	return warnings, err
}

func sampleDiffusion(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, d Diffusion, columns [][]float64) (warnings []string, err error) {
	// The features of two Euler steps are an estimate of one.
	p.Kernel = d.euler(2).AsStepsOf(d.Time)
	steps, factors := d.Steps, 1
	if d.Method == Direct {
		p.Kernel, steps = d.step()
		factors = 2
	}
	sampler, err := qgrf.Prepare(ctx, p, e)
	if err == nil && d.Method != Direct && !sampler.HasRows() { // A whole estimate is of one step's own kernel.
		p.Kernel, factors = d.euler(1).AsStepsOf(d.Time), 2
		sampler, err = qgrf.Prepare(ctx, p, e)
	}
	if err != nil {
		return nil, err
	}
	if warnings, err = sampler.Warnings(ctx); err != nil {
		return nil, err
	}

	uses := 1
	if d.Method == Reuse && factors == 1 {
		return warnings, reuse(ctx, sampler, steps, columns)
	} else if d.Method == Reuse {
		steps, uses = 1, steps
	}
	for step := range uint64(steps) {
		estimate, err := sampler.Product(ctx, step, factors)
		if err == nil {
			err = Power(ctx, estimate, uses, columns)
		}
		if err != nil {
			return nil, err
		}
	}
	return warnings, nil
}

func reuse(ctx context.Context, sampler *qgrf.Sampler, steps int, columns [][]float64) error {
	f, err := sampler.Features(ctx, 0)
	if err != nil {
		return err
	}
	alone, _ := qgrf.NewProduct(f) // It is square, and takes an odd step.
	if err := Power(ctx, alone, steps%2, columns); err != nil {
		return err
	}
	return Power(ctx, f.Squared(), steps/2, columns)
}

// Power applies a kernel count times to each column, in place. It is an error if
// a value is or becomes infinite or NaN.
func Power(ctx context.Context, k qgrf.Operator, count int, columns [][]float64) error {
	for range count {
		if err := applyAll(ctx, k, columns); err != nil {
			return err
		}
	}
	for _, column := range columns {
		if slices.ContainsFunc(column, notFinite) {
			return errors.New("the values are no longer finite: take more walks or shorter steps")
		}
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// manyAtOnce is a kernel that multiplies many columns for less than one by one, as theory.Exact does.
type manyAtOnce interface {
	ApplyAll(ctx context.Context, columns [][]float64) error
}

// applyAll multiplies each column in place, and all at once if the kernel can.
func applyAll(ctx context.Context, k qgrf.Operator, columns [][]float64) error {
	if many, ok := k.(manyAtOnce); ok {
		return many.ApplyAll(ctx, columns)
	}
	for _, column := range columns {
		if err := k.Apply(ctx, column, column); err != nil {
			return err
		}
	}
	return nil
}
