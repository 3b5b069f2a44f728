package props

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// RelMSE checks the sampled error of the whole kernel against the one that the estimator claims.
// A claim that is too low is found with no assumption. One that is too high is looked for only
// where there is no proved or declared bound on rare events, since those could hold what is missing.
func RelMSE(ctx context.Context, c Case) error {
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
	}
	claim, err := s.moments.RelMSE(ctx, theoryBudget)
	if err != nil {
		return applicable(err)
	}
	if !(claim.Coupled >= 0) {
		return fmt.Errorf("the claimed error is %v", claim.Coupled)
	}
	norm, err := s.kernelNorm(ctx)
	if err != nil {
		return err
	}
	squares, err := s.squaredErrors(ctx, s.trialsFor(1))
	if err != nil {
		return err
	}
	floats.Scale(1/norm, squares)
	// A claim that is itself an estimate is beyond chance at this many of its standard errors.
	const sureErrors = 25
	most := claim.Coupled + claim.Bound + sureErrors*claim.CoupledStdErr
	const what = "the relative mean squared error"
	if err := checkNotAbove(what, squares, withRounding(most, 100)); err != nil || s.model != nil || claim.Sampled > 0 {
		return err
	}
	size := s.weightOf(1, s.last) * s.weightOf(0, s.last) / math.Sqrt(norm)
	return s.checkNotBelow(what, squares, claim.Coupled, size, 1)
}

// kernelNorm returns ‖K‖²_F.
func (s *subject) kernelNorm(ctx context.Context) (norm float64, err error) {
	n := s.u.Len()
	if float64(n)*float64(1+s.reach())*float64(len(s.u.Val)+n) > exactBudget {
		return 0, fmt.Errorf("%w: the graph is too large to sum every entry of the kernel", ErrNotApplicable)
	}
	for j := range n {
		column := linalg.Unit(n, j)
		if err := s.exact.Apply(ctx, column, column); err != nil {
			return 0, err
		}
		norm += floats.Dot(column, column)
	}
	return norm, nil
}

// squaredErrors returns samples of ‖(K̂ − K)·z‖², with new random signs z each time. Their mean is E‖K̂ − K‖²_F.
func (s *subject) squaredErrors(ctx context.Context, trials int) ([]float64, error) {
	rng := rand.New(rand.NewPCG(s.Seed, 0x7369676e73))
	squares := make([]float64, trials)
	got, want := make([]float64, s.u.Len()), make([]float64, s.u.Len())
	for trial := range squares {
		estimate, err := s.estimate(ctx, uint64(trial))
		if err != nil {
			return nil, err
		}
		for i := range want {
			want[i] = float64(2*rng.IntN(2) - 1)
		}
		if err := errors.Join(estimate.Apply(ctx, got, want), s.exact.Apply(ctx, want, want)); err != nil {
			return nil, err
		}
		squares[trial] = math.Pow(floats.Distance(got, want, 2), 2)
	}
	return squares, nil
}

// checkDeclared checks a declared bound on the variance, on the sums of some rows. Each entry has the
// sign of its mean, which makes the sum vary most.
func (s *subject) checkDeclared(ctx context.Context) error {
	var errs []error
	for _, at := range s.entries() {
		node := at[0]
		squares, size, err := s.squaredTotals(ctx, node)
		if err != nil {
			return err
		}
		if !math.IsInf(*s.declared, 1) {
			what := fmt.Sprintf("the variance of the sum of row %s, which has a declared bound,", s.Graph.Label(node))
			errs = append(errs, checkNotAbove(what, squares, withRounding(*s.declared, 100*size)))
		}
	}
	return errors.Join(errs...)
}

// squaredTotals returns samples of the squared miss of a row's signed sum, and the mean of that sum.
// The row is of K for a qgrf.KernelDrawer, and else of Φ.
func (s *subject) squaredTotals(ctx context.Context, node int) (squares []float64, want float64, err error) {
	mean, err := s.mean(ctx, node)
	if err == nil && s.drawsKernel() {
		err = applicable(s.exact.Root(ctx, mean, mean))
	}
	if err != nil {
		return nil, 0, err
	}
	signs := make([]float64, len(mean))
	for x, v := range mean {
		signs[x] = math.Copysign(1, v)
	}
	want = floats.Dot(signs, mean)
	total := func(ensemble uint64) (float64, error) {
		visited, values, err := s.sampler.Row(ctx, ensemble, node)
		return linalg.Gather(visited, values, signs), err
	}
	count := s.samples() / 4
	if s.drawsKernel() {
		count = s.trialsFor(1)
		total = func(trial uint64) (float64, error) {
			estimate, err := s.own.Estimate(ctx, trial)
			if err == nil {
				err = estimate.Apply(ctx, mean, signs)
			}
			return mean[node], err
		}
	}
	for k := range uint64(count) {
		got, err := total(k)
		if err != nil {
			return nil, 0, err
		}
		squares = append(squares, (got-want)*(got-want))
	}
	return squares, want, nil
}
