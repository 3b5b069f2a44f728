package props

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Loewner checks that a coupling which theory calls semidefinite, as it does every one
// with c ≤ 1, lowers the covariance of a row in the Loewner order, whatever the signs.
func Loewner(ctx context.Context, c Case) error {
	c, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	if !model.Semidefinite() {
		return fmt.Errorf("%w: the coupling is not known to be semidefinite", ErrNotApplicable)
	}
	for _, at := range c.entries() {
		change, err := model.CovarianceChange(ctx, at[0])
		if err != nil {
			return applicable(err)
		}
		// Adding a little to minus the change makes it definite only if it was semidefinite.
		n, size := c.Graph.NumNodes(), change.Norm(1)
		fall := mat.NewSymDense(n, nil)
		for x := range n {
			for y := range x {
				fall.SetSym(x, y, -change.At(x, y)/size)
			}
			fall.SetSym(x, x, 1e-9-change.At(x, x)/size)
		}
		if size > 1e-290 && !new(mat.Cholesky).Factorize(fall) {
			return fmt.Errorf("the coupling raises the covariance of row %d in some direction", at[0])
		}
	}
	return nil
}

// Ceiling checks that the coupling saves no more than the ceiling, which no coupling
// of lengths can.
func Ceiling(ctx context.Context, c Case) error {
	_, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	own, errOwn := model.RelMSE(ctx, 10*theory.Quick)
	best, errBest := model.Ceiling(ctx, 10*theory.Quick)
	if err := cmp.Or(errOwn, errBest); err != nil {
		return applicable(err)
	}
	if own.Sampled+best.Sampled > 0 {
		return fmt.Errorf("%w: on a graph this large both are estimates", ErrNotApplicable)
	}
	if under := own.Coupled >= best.Coupled-own.Bound-best.Bound-1e-9*own.IID; !under || best.Coupled > best.IID*(1+1e-9) {
		return fmt.Errorf("the error is %.10g, and %.10g with iid walkers, but %.10g at the ceiling", own.Coupled, own.IID, best.Coupled)
	}
	return nil
}

// BestPairs checks that mirrored pairs have no more variance in any entry than the
// case's pairs, if U and the kernel's series are non-negative.
func BestPairs(ctx context.Context, c Case) error {
	c, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	_, pairs := c.Config.Coupling.(qgrf.Quantile)
	if o, ok := qgrf.AsOffset(c.Config.Coupling, c.Config.Halt); ok {
		pairs = o.Group <= 2 && (!c.Config.AutoHalt || c.Config.Coupling != qgrf.Ensemble{})
	}
	if !pairs && c.Config.Walks > 2 || c.Graph.Signed() || kernel.Spec(c.Config.Kernel).HasNegativeTerms() {
		return fmt.Errorf("%w: it needs pairs, and no negative weight or term", ErrNotApplicable)
	}
	own, err := figuresOf(ctx, model, c.entries())
	if err != nil {
		return err
	}
	c.Config.Coupling = qgrf.Mirrored{}
	if model, err = model.With(ctx, c.Config); err != nil {
		return err
	}
	best, err := figuresOf(ctx, model, c.entries())
	for k := 0; err == nil && k < len(best.entries); k++ {
		if e := own.entries[k]; best.entries[k].Coupled.Total > e.Coupled.Total+e.Bound+1e-7*e.IID.Total {
			err = fmt.Errorf("entry (%d, %d) has the variance %.10g, and %.10g with mirrored pairs", e.I, e.J, e.Coupled.Total, best.entries[k].Coupled.Total)
		}
	}
	return err
}
