package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// estimates returns samples of K̂(i,j), each from two ensembles of its own.
func (s *subject) estimates(ctx context.Context, i, j, count int) ([]float64, error) {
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

// checkProducts checks that the product of two ensembles has the mean K, on and off
// the diagonal. Unbiased features give that unless the ensembles depend on each other.
func (s *subject) checkProducts(ctx context.Context) error {
	var errs []error
	for _, at := range s.entries() {
		samples, err := s.estimates(ctx, at[0], at[1], s.samples()/4)
		if err != nil {
			return err
		}
		column := make([]float64, s.u.Len())
		column[at[1]] = 1
		if err := s.exact.Entrywise().Apply(ctx, column, column); err != nil {
			return err
		}
		variance, err := s.entryVariance(ctx, at)
		if theory.Unavailable(err) { // The rows have been tested all the same.
			continue
		} else if err != nil {
			return err
		}
		// Terms of opposite sign can cancel, so rounding goes by the diagonal.
		variance += math.Pow(1e-13*column[at[1]], 2)
		errs = append(errs, checkMean(fmt.Sprintf("the mean of entry %v of two ensembles' product", at), samples, column[at[0]], variance))
	}
	return errors.Join(errs...)
}

// entryVariance bounds the variance of an entry's estimate by walks: exactly, or else
// by that of a single walker, which no coupling exceeds.
func (s *subject) entryVariance(ctx context.Context, at [2]int) (float64, error) {
	e, err := s.model.Entry(ctx, at[0], at[1])
	if errors.Is(err, theory.ErrNoClosedForm) {
		single := s.walks
		single.Count = 1
		var model *theory.Model
		if model, err = s.model.Vary(ctx, s.problem.Kernel, single); err == nil {
			e, err = model.Entry(ctx, at[0], at[1])
		}
	}
	return mostVariance(e, 0), err
}

// checkSquares tests the mean of squared errors. Too much is found with no
// assumption. Too little needs their own variance, and so a bound on the L4 norm
// of an error; where there is none, rare long walks could hold what is missing.
func checkSquares(what string, squares []float64, mean, norm4, size float64) error {
	floor := withRounding(0, size)
	return errors.Join(checkNotAbove(what, squares, withRounding(mean, size)), checkMean(what, squares, mean, math.Pow(norm4, 4)+floor*floor))
}

// withRounding returns a mean squared error, raised by what rounding and the cutting of a
// series could add to that of a number of the given size.
func withRounding(meanSquare, size float64) float64 {
	return meanSquare*(1+1e-6) + math.Pow(1e-13*size, 2) + 1e-280
}

// Variance checks the sampled variance of entries against the exact one.
func Variance(ctx context.Context, c Case) error {
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
	}
	var errs []error
	for _, at := range c.entries() {
		i, j := at[0], at[1]
		e, err := s.moments.Entry(ctx, i, j)
		if err != nil {
			return applicable(err)
		}
		squares, err := s.estimates(ctx, i, j, s.samples())
		if err != nil {
			return err
		}
		floats.AddConst(-e.Kernel, squares)
		floats.Mul(squares, squares)
		gi, errI := s.mean(ctx, i)
		gj, errJ := s.mean(ctx, j)
		if err := cmp.Or(errI, errJ); err != nil {
			return err
		}
		variance := mostVariance(e, 0)
		norm4 := observedNorm(squares, s.randomSize(gi, i)*floats.Norm(gj, 1))
		if s.model != nil {
			norm4 = s.errorNorm(i, j, gi, gj, variance)
		}
		size := floats.Norm(gi, 2) * floats.Norm(gj, 2)
		errs = append(errs, checkSquares(fmt.Sprintf("the variance of entry %v", at), squares, variance, norm4, size))
	}
	return errors.Join(errs...)
}

// DiagonalBias checks that ΦΦᵀ from one ensemble exceeds the kernel's diagonal by
// the exact bias. With unbiased features that is the mean of ‖φ − Eφ‖², which
// has far less noise than ‖φ‖² itself.
func DiagonalBias(ctx context.Context, c Case) error {
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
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
	norm4 := observedNorm(squares, s.randomSize(mean, i))
	if s.model != nil {
		norm4 = s.distanceNorm(i, ones(len(mean)))
	}
	return checkSquares(fmt.Sprintf("the diagonal bias at node %d", i), squares, bias, norm4, floats.Norm(mean, 2))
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

// Threads checks that neither the number of threads nor the rows asked for
// change a bit of the features.
func Threads(ctx context.Context, c Case) error {
	var reference *qgrf.Features
	for _, run := range []struct{ threads, thirds int }{{1, 0}, {0, 0}, {3, 1}} {
		p, e := c.split()
		p.Threads = run.threads
		sampler, err := qgrf.Prepare(ctx, p, e)
		if err != nil {
			return err
		}
		first := c.Graph.NumNodes() * run.thirds / 3
		f, err := sampler.Rows(ctx, 0, first, c.Graph.NumNodes())
		if err != nil {
			return err
		}
		if reference == nil {
			reference = f
		}
		for i := first; i < c.Graph.NumNodes(); i++ {
			nodes, values := f.Row(i - first)
			if wantNodes, want := reference.Row(i); !slices.Equal(nodes, wantNodes) || !slices.Equal(values, want) {
				return fmt.Errorf("row %d changes with threads = %d and rows from %d", i, run.threads, first)
			}
		}
	}
	return nil
}
