package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/theory"
)

// exactFigures are the numbers that theory gives for a case.
type exactFigures struct {
	theory.RelMSE
	entries []theory.Entry
}

// theoryBudget is the effort for one exact error. Beyond it the error is estimated.
const theoryBudget = 10 * theory.Quick

func figuresOf(ctx context.Context, model *theory.Model, entries [][2]int) (f exactFigures, err error) {
	f.RelMSE, err = model.RelMSE(ctx, theoryBudget)
	for k := 0; err == nil && k < len(entries); k++ {
		var e theory.Entry
		e, err = model.Entry(ctx, entries[k][0], entries[k][1])
		f.entries = append(f.entries, e)
	}
	return f, applicable(err)
}

// agreement is the relative difference allowed between two routes to a variance. Each sums its
// series to more digits than that.
const agreement = 1e-7

// allowCancellation is for a graph of lone edges. A walk with certain lengths has no choice there, so its variance of 0
// is the difference of two sums of the kernel's own size, and keeps their rounding.
func (f *exactFigures) allowCancellation(g *graphs.Graph) {
	const rounding = 1e-15
	if g.GreatestDegree() > 1 {
		return
	}
	f.Bound += rounding
	for k := range f.entries {
		f.entries[k].Bound += rounding * f.entries[0].Kernel * f.entries[0].Kernel
	}
}

// agree compares two calculations of the same figures. The floor is the
// rounding, relative to the total error.
func (f exactFigures) agree(g exactFigures, floor float64) error {
	var errs []error
	compare := func(what string, a, b, slack float64) {
		if near := math.Abs(a-b) <= agreement*math.Abs(b)+slack; !near {
			errs = append(errs, fmt.Errorf("%s is %.12g one way and %.12g the other", what, a, b))
		}
	}
	if f.Sampled+g.Sampled == 0 {
		compare("the iid error", f.IID, g.IID, f.Bound+g.Bound)
		compare("the coupled error", f.Coupled, g.Coupled, f.Bound+g.Bound+1e-13*f.IID)
	}
	size := f.entries[0].Kernel // It is on the diagonal.
	for k, e := range f.entries {
		slack := floor*f.IID*size*size + 1e-13*e.IID.Total + e.Bound + g.entries[k].Bound
		compare(fmt.Sprintf("entry (%d, %d)", e.I, e.J), e.Kernel, g.entries[k].Kernel, 1e-10*size)
		compare(fmt.Sprintf("the iid variance of entry (%d, %d)", e.I, e.J), e.IID.Total, g.entries[k].IID.Total, slack)
		compare(fmt.Sprintf("the coupled variance of entry (%d, %d)", e.I, e.J), e.Coupled.Total, g.entries[k].Coupled.Total, slack)
	}
	return errors.Join(errs...)
}

// NoWorse checks the verdict against the exact variances. Where it is guaranteed
// or holds, no entry and no total may be worse than with iid walkers, which
// covers both of the paper's theorems. Where it is equal they must be equal, and
// where it fails, the entry that it names must be worse.
func NoWorse(ctx context.Context, c Case) error {
	_, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	v, err := model.Verdict(ctx)
	switch {
	case err != nil:
		return err
	case v.Outcome == theory.Undecided || v.Outcome == theory.InfiniteVariance:
		return fmt.Errorf("%w: %s", ErrNotApplicable, v.Reason)
	case v.Outcome == theory.Fails && v.Worse.Coupled.Total > v.Worse.IID.Total:
		return nil
	case v.Outcome == theory.Fails:
		return fmt.Errorf("the verdict names an entry that is no worse: %+v", *v.Worse)
	}
	entries := c.entries()
	for i := 0; c.Graph.NumNodes() <= 8 && i < c.Graph.NumNodes(); i++ {
		for j := range i + 1 {
			entries = append(entries, [2]int{i, j})
		}
	}
	f, err := figuresOf(ctx, model, entries)
	if err != nil {
		return err
	}
	var errs []error
	compare := func(what string, iid, coupled float64) {
		if contradicts(v.Outcome, iid, coupled) {
			errs = append(errs, fmt.Errorf("the verdict is %s, but %s goes from %.10g to %.10g", v.Outcome, what, iid, coupled))
		}
	}
	compare("the total error", f.IID, f.Coupled)
	for _, e := range f.entries {
		compare(fmt.Sprintf("the variance of entry (%d, %d)", e.I, e.J), e.IID.Total, e.Coupled.Total)
	}
	return errors.Join(errs...)
}

// contradicts reports whether two variances refute a verdict that the coupling is no worse, or equal.
func contradicts(verdict theory.Outcome, iid, coupled float64) bool {
	worse := coupled > iid*(1+agreement)
	better := coupled < iid*(1-agreement)
	return worse || better && verdict == theory.Equal
}

// Routes checks that sparse power series and the dense spectrum give the same
// kernel and the same variances. For natural steps it holds the sum over the eigenvalues to the series too.
func Routes(ctx context.Context, c Case) error {
	walks, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	series, err := figuresOf(ctx, model.BySeries(), c.entries())
	if err != nil {
		return err
	}
	series.allowCancellation(c.Graph)
	if err := agreesByEigenvalues(ctx, model, series); err != nil {
		return fmt.Errorf("by series and by eigenvalues: %w", err)
	}
	spectrum, err := theory.Factorize(ctx, c.Graph, c.Kernel)
	if err != nil {
		return applicable(err)
	}
	dense := exactFigures{RelMSE: series.RelMSE}
	kernel := spectrum.Kernel()
	closed, err := spectrum.Moments(ctx, walks)
	if err != nil {
		return err
	}
	r, err := closed.RelMSE(ctx, theory.Thorough)
	if err == nil {
		dense.RelMSE = r
	} else if !errors.Is(err, theory.ErrNoClosedForm) {
		return err
	}
	for _, e := range series.entries {
		if err == nil { // Otherwise the spectrum has only the kernel to offer.
			if e, err = closed.Entry(ctx, e.I, e.J); err != nil {
				return err
			}
		}
		e.Kernel = kernel.At(e.I, e.J)
		dense.entries = append(dense.entries, e)
	}
	return series.agree(dense, 1e-11*float64(c.Graph.NumNodes()))
}

// agreesByEigenvalues compares the error and the ceiling, where the eigenvalues decide them.
func agreesByEigenvalues(ctx context.Context, model *theory.Model, series exactFigures) error {
	if !model.BySpectrum() {
		return nil
	}
	var errOwn, errSeries, errBest error
	own, bestBySeries, best := series, series, series
	own.RelMSE, errOwn = model.RelMSE(ctx, theoryBudget)
	if errOwn != nil {
		return errOwn
	}
	bestBySeries.RelMSE, errSeries = model.BySeries().Ceiling(ctx, theoryBudget)
	best.RelMSE, errBest = model.Ceiling(ctx, theoryBudget)
	if errSeries != nil || errBest != nil { // The ceiling can be out of reach where the error is not.
		return cmp.Or(ctx.Err(), series.agree(own, 0))
	}
	bestBySeries.Bound += series.Bound // The ceiling is a part of the same sums.
	return errors.Join(series.agree(own, 0), bestBySeries.agree(best, 0))
}

// Relabelling checks that the order of the nodes changes nothing in the theory.
func Relabelling(ctx context.Context, c Case) error {
	walks, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	entries := c.entries()
	want, err := figuresOf(ctx, model, entries)
	if err != nil {
		return err
	}
	to := rand.New(rand.NewPCG(c.Problem.Seed, 0)).Perm(c.Graph.NumNodes())
	var edges []graphs.Edge
	for e := range c.Graph.Edges() {
		edges = append(edges, graphs.Edge{From: to[e.From], To: to[e.To], Weight: e.Weight})
	}
	for k, at := range entries {
		entries[k] = [2]int{to[at[1]], to[at[0]]}
	}
	relabelled := c.Problem
	relabelled.Graph, _, err = graphs.New(len(to), edges)
	if err == nil {
		model, err = theory.ModelOf(ctx, relabelled, walks)
	}
	if err != nil {
		return err
	}
	got, err := figuresOf(ctx, model, entries)
	if err != nil {
		return err
	}
	want.allowCancellation(c.Graph)
	return want.agree(got, 1e-14)
}

// Definiteness checks, for 0 ≤ c < 1 on a graph with an edge, that E is negative
// semidefinite and that J is not. It verifies J's witness against the paper's
// formula in exact arithmetic.
func Definiteness(ctx context.Context, c Case) error {
	_, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	ratio, _ := model.C()
	if ratio >= 1 || c.Graph.NumEdges() == 0 || model.RhoU() > 1-1e-9 {
		return fmt.Errorf("%w: it needs an edge, c < 1 and rho(U) < 1", ErrNotApplicable)
	}
	values, err := model.Eigenvalues(ctx)
	if err != nil {
		return applicable(err)
	}
	terms, err := theory.NewTerms(values, ratio)
	if err != nil {
		return err
	}
	e, errE := terms.Definiteness(ctx, theory.E)
	j, errJ := terms.Definiteness(ctx, theory.J)
	if err := errors.Join(errE, errJ); err != nil {
		return err
	}
	// Adding a little to −E makes it positive definite only if E was semidefinite.
	shifted := terms.Matrix(theory.E)
	shifted.ScaleSym(1/e.MinEig, shifted)
	for k := range values {
		shifted.SetSym(k, k, shifted.At(k, k)+1e-12)
	}
	if !e.NegativeSemidefinite || !new(mat.Cholesky).Factorize(shifted) {
		return fmt.Errorf("matrix E is not negative semidefinite: %+v", e)
	}
	if j.NegativeSemidefinite || j.Witness == nil || j.MaxEig <= 0 || formOfJ(values, ratio, j.Witness).Sign() <= 0 {
		return fmt.Errorf("matrix J has no valid witness: %+v", j)
	}
	return nil
}

// formOfJ returns vᵀJv, with J = (D − C)·(1−λμ)/((1−λ)(1−μ)) as printed.
func formOfJ(values []float64, c float64, v *theory.Witness) *big.Rat {
	number := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	times := func(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
	over := func(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }
	oneLess := func(a *big.Rat) *big.Rat { return new(big.Rat).Sub(number(1), a) }
	form := new(big.Rat)
	for a, k := range v.Index {
		for b, l := range v.Index {
			lambda, mu := number(values[k]), number(values[l])
			z, poles := times(lambda, mu), times(oneLess(lambda), oneLess(mu))
			independent := over(z, poles)
			coupled := times(independent, over(times(number(c), oneLess(z)), oneLess(times(number(c), z))))
			x, _ := v.Value[a].Rat(nil)
			y, _ := v.Value[b].Rat(nil)
			form.Add(form, times(times(x, y), times(over(oneLess(z), poles), coupled.Sub(coupled, independent))))
		}
	}
	return form
}
