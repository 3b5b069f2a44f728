package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// wholeEstimates is estimates for a qgrf.KernelDrawer. Each sample costs every row, so there are fewer.
func (s *subject) wholeEstimates(ctx context.Context, i, j int) ([]float64, error) {
	samples := make([]float64, s.trialsFor(2))
	for trial := range samples {
		estimate, err := s.own.Estimate(ctx, uint64(trial))
		if err != nil {
			return nil, err
		}
		samples[trial] = estimate.At(i, j)
	}
	return samples, nil
}

// estimates returns samples of K̂(i,j), each from two ensembles of its own.
func (s *subject) estimates(ctx context.Context, i, j, count int) ([]float64, error) {
	if s.drawsKernel() {
		return s.wholeEstimates(ctx, i, j)
	}
	samples, dense := make([]float64, count), make([]float64, s.u.Len())
	for k := range samples {
		left, leftValues, errLeft := s.sampler.Row(ctx, uint64(2*k), i)
		right, rightValues, errRight := s.sampler.Row(ctx, uint64(2*k+1), j)
		if err := errors.Join(errLeft, errRight); err != nil {
			return nil, err
		}
		for at, x := range left {
			dense[x] += leftValues[at]
		}
		samples[k] = linalg.Gather(right, rightValues, dense)
		for _, x := range left {
			dense[x] = 0
		}
	}
	return samples, nil
}

// checkSquares tests the mean of squared errors. Too much is found with no assumption. Too little
// needs their own variance, and so a bound on the L4 norm of an error, which provedNorm gives for
// walks. Otherwise it assumes that no unseen error is larger than rare.
func (s *subject) checkSquares(what string, squares []float64, mean, rare, size float64, provedNorm func() float64) error {
	if err := checkNotAbove(what, squares, withRounding(mean, size)); err != nil {
		return err
	}
	if s.model == nil {
		return s.checkNotBelow(what, squares, mean, rare, size)
	}
	return checkMean(what, squares, mean, math.Pow(provedNorm(), 4)+math.Pow(withRounding(0, size), 2))
}

// checkNotBelow is the second half of checkSquares, for an estimator that is not walks. If that
// has declared rare events, they could hold all that is missing.
func (s *subject) checkNotBelow(what string, squares []float64, mean, rare, size float64) error {
	if s.declared != nil {
		return nil
	}
	variance := observedVariance(squares, rare*rare) + math.Pow(withRounding(0, size), 2)
	if err := checkMean(what, squares, mean, variance); err != nil {
		return fmt.Errorf("%w%s", err, s.assumption(max(rare, math.Sqrt(floats.Max(squares)))))
	}
	return nil
}

// withRounding returns a mean squared error, raised by what rounding and the cutting of a
// series could add to that of a number of the given size.
func withRounding(meanSquare, size float64) float64 {
	return meanSquare*(1+1e-6) + math.Pow(1e-13*size, 2) + 1e-280
}

// Variance checks the sampled variance of entries against the exact one, and that of rows against
// a declared bound.
func Variance(ctx context.Context, c Case) error {
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
	}
	var errs []error
	if s.declared != nil {
		errs = append(errs, s.checkDeclared(ctx))
	}
	var unavailable error
	for _, at := range c.entries() {
		e, err := s.moments.Entry(ctx, at[0], at[1])
		if theory.Unavailable(err) {
			unavailable = err
			continue
		} else if err != nil {
			return err
		}
		errs = append(errs, s.checkEntry(ctx, at[0], at[1], e))
	}
	if errs == nil {
		return applicable(unavailable)
	}
	return errors.Join(errs...)
}

// checkEntry tests what is claimed of one entry.
func (s *subject) checkEntry(ctx context.Context, i, j int, e theory.Entry) error {
	gi, errI := s.mean(ctx, i)
	gj, errJ := s.mean(ctx, j)
	if err := cmp.Or(errI, errJ); err != nil {
		return err
	}
	size := floats.Norm(gi, 2) * floats.Norm(gj, 2)
	const digits = 1e-6 // that a claimed entry must have right
	if want := floats.Dot(gi, gj); !(math.Abs(e.Kernel-want) <= digits*size) {
		return fmt.Errorf("entry [%d %d] of the kernel is claimed to be %.6g, and is %.6g", i, j, e.Kernel, want)
	}
	squares, err := s.estimates(ctx, i, j, s.samples())
	if err != nil {
		return err
	}
	floats.AddConst(-e.Kernel, squares)
	floats.Mul(squares, squares)
	variance := mostVariance(e, 0)
	rare := s.randomSize(gi, i) * floats.Norm(gj, 1)
	provedNorm := func() float64 { return s.errorNorm(i, j, gi, gj, variance) }
	return s.checkSquares(fmt.Sprintf("the variance of entry [%d %d]", i, j), squares, variance, rare, size, provedNorm)
}

// DiagonalBias checks that ΦΦᵀ from one ensemble exceeds the kernel's diagonal by
// the exact bias. With unbiased features that is the mean of ‖φ − Eφ‖², which
// has far less noise than ‖φ‖² itself.
func DiagonalBias(ctx context.Context, c Case) error {
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
	}
	if !s.hasRows() {
		return fmt.Errorf("%w: %w", ErrNotApplicable, qgrf.ErrNoRows)
	}
	i := c.entries()[0][0]
	bias, err := s.moments.DiagonalBias(ctx, i)
	if err != nil {
		return applicable(err)
	}
	mean, err := s.mean(ctx, i)
	if err != nil {
		return err
	}
	squares, err := s.squaredMisses(ctx, i, mean, bias)
	if err != nil {
		return err
	}
	provedNorm := func() float64 { return s.distanceNorm(i, ones(len(mean))) }
	return s.checkSquares(fmt.Sprintf("the diagonal bias at node %d", i), squares, bias, s.randomSize(mean, i), floats.Norm(mean, 2), provedNorm)
}

// wideRow is the number of entries in a row's mean beyond which fewer samples are taken, so
// that the time stays the same.
const wideRow = 10_000

// squaredMisses returns samples of ‖φ(i) − mean‖², whose own mean is about the given size.
func (s *subject) squaredMisses(ctx context.Context, i int, mean []float64, size float64) ([]float64, error) {
	var support []int32 // The rest of the mean is below rounding.
	for x, v := range mean {
		if v*v > rounding*size/float64(len(mean)) {
			support = append(support, int32(x))
		}
	}
	squares := make([]float64, max(1, int(float64(s.samples())*wideRow/float64(max(len(support), wideRow)))))
	miss := slices.Clone(mean)
	for k := range squares {
		nodes, values, err := s.sampler.Row(ctx, uint64(k), i)
		if err != nil {
			return nil, err
		}
		for at, x := range nodes {
			miss[x] -= values[at]
		}
		for _, list := range [][]int32{nodes, support} {
			for _, x := range list {
				squares[k] += miss[x] * miss[x]
				miss[x] = 0 // Each node counts once.
			}
		}
		for _, list := range [][]int32{nodes, support} {
			for _, x := range list {
				miss[x] = mean[x]
			}
		}
	}
	return squares, nil
}
