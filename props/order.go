package props

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Loewner checks that a coupling which theory calls semidefinite, as it does every one
// with c ≤ 1, lowers the covariance of a row in the Loewner order, whatever the signs.
func Loewner(ctx context.Context, c Case) error {
	_, model, err := c.unrepelled(ctx)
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
		if !isFall(change, change.Norm(1)) {
			return fmt.Errorf("the coupling raises the covariance of row %d in some direction", at[0])
		}
	}
	return nil
}

// unrepelled is model, for the properties that need independent directions.
func (c Case) unrepelled(ctx context.Context) (qgrf.Walks, *theory.Model, error) {
	walks, model, err := c.model(ctx)
	if err == nil && walks.Repel {
		err = fmt.Errorf("%w: it needs independent directions, and these walkers repel", ErrNotApplicable)
	}
	return walks, model, err
}

// Ceiling checks that the coupling saves no more than the ceiling, which no coupling
// of lengths can.
func Ceiling(ctx context.Context, c Case) error {
	_, model, err := c.unrepelled(ctx)
	if err != nil {
		return err
	}
	own, errOwn := model.RelMSE(ctx, theoryBudget)
	best, errBest := model.Ceiling(ctx, theoryBudget)
	if err := cmp.Or(errOwn, errBest); err != nil {
		return applicable(err)
	}
	if own.Sampled+best.Sampled > 0 {
		return fmt.Errorf("%w: on a graph this large both are estimates", ErrNotApplicable)
	}
	return underCeiling(own, best)
}

// underCeiling compares an error with the least that is possible, which cannot be above that
// of independent walkers.
func underCeiling(own, best theory.RelMSE) error {
	const digits = 1e-9 // of an exact error
	slack := own.Bound + best.Bound + digits*own.IID
	if under := own.Coupled >= best.Coupled-slack; !under || best.Coupled > best.IID*(1+digits) {
		return fmt.Errorf("the error is %.10g, and %.10g with iid walkers, but %.10g at the ceiling",
			own.Coupled, own.IID, best.Coupled)
	}
	return nil
}

// BestPairs checks that mirrored pairs have no more variance in any entry than the
// case's pairs, if U and the kernel's series are non-negative.
func BestPairs(ctx context.Context, c Case) error {
	walks, model, err := c.unrepelled(ctx)
	if err != nil {
		return err
	}
	_, pairs := walks.Coupling.(qgrf.Quantile)
	if o, ok := qgrf.AsOffset(walks.Coupling, walks.Halt); ok {
		pairs = o.Group <= 2 && (walks.Geometric() || walks.Coupling != qgrf.Ensemble{})
	}
	signed := c.Graph.Signed() || c.Kernel.HasNegativeTerms()
	if signed || !pairs && walks.Count > 2 {
		return fmt.Errorf("%w: it needs pairs, and no negative weight or term", ErrNotApplicable)
	}
	own, err := figuresOf(ctx, model, c.entries())
	if err != nil {
		return err
	}
	walks.Coupling = qgrf.Mirrored{}
	if model, err = model.Vary(ctx, c.Kernel, walks); err != nil {
		return err
	}
	best, err := figuresOf(ctx, model, c.entries())
	for k := 0; err == nil && k < len(best.entries); k++ {
		if e := own.entries[k]; best.entries[k].Coupled.Total > mostVariance(e, agreement) {
			err = fmt.Errorf("entry (%d, %d) has the variance %.10g, and %.10g with mirrored pairs",
				e.I, e.J, e.Coupled.Total, best.entries[k].Coupled.Total)
		}
	}
	return err
}

// mostVariance returns the most that an entry's coupled variance can be. It allows for where
// its series ended, and for a rounding that is relative to the independent one.
func mostVariance(e theory.Entry, rounding float64) float64 {
	return e.Coupled.Total + e.Bound + rounding*e.IID.Total
}

// isFall reports whether a symmetric matrix is negative semidefinite, to within a billionth
// of the given size. Adding that little to minus the matrix makes it definite only if so.
func isFall(change *mat.Dense, size float64) bool {
	if size <= 1e-290 {
		return true
	}
	n, _ := change.Dims()
	fall := mat.NewSymDense(n, nil)
	for x := range n {
		for y := range x {
			fall.SetSym(x, y, -change.At(x, y)/size)
		}
		fall.SetSym(x, x, 1e-9-change.At(x, x)/size)
	}
	return new(mat.Cholesky).Factorize(fall)
}
