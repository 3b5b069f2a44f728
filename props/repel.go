package props

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/theory"
)

// Repelling holds the sampler to the theorem on repelling walks. With no negative weight,
// the covariance of a row is at most that of Model.AtMost, which is at most that of
// independent walkers. It checks the sampled variances of a row and of some entries, and
// that any exact covariance is within the bound. Where there is an exact one, Variance and
// DiagonalBias hold the sampler to it.
func Repelling(ctx context.Context, c Case) error {
	_, model, err := c.model(ctx)
	if err != nil {
		return err
	}
	bound, err := model.AtMost()
	if err != nil {
		return applicable(err)
	}
	s, err := newSubject(ctx, c)
	if err != nil {
		return err
	}
	hub := c.entries()[0][0]
	most, err := bound.CovarianceChange(ctx, hub)
	if err != nil {
		return applicable(err)
	}
	mean, err := s.mean(ctx, hub)
	if err != nil {
		return err
	}
	// Where the change is zero, its terms cancel, and rounding goes by the deposits' own size.
	size := most.Norm(1) + 1e-3*math.Pow(s.randomSize(mean, hub), 2)
	if !isFall(most, size) {
		return fmt.Errorf("the bound on the covariance of row %d is above that of independent walkers", hub)
	}
	exact, err := model.CovarianceChange(ctx, hub)
	if err == nil {
		exact.Sub(exact, most)
		if !isFall(exact, size+exact.Norm(1)) {
			return fmt.Errorf("the exact covariance of row %d is above its bound", hub)
		}
	} else if !theory.Unavailable(err) {
		return err
	}
	return s.checkWithin(ctx, bound, hub, mean)
}

// checkWithin tests that neither a row's squared error nor an entry's is above a bound.
func (s *subject) checkWithin(ctx context.Context, bound theory.Moments, hub int, mean []float64) error {
	most, err := bound.DiagonalBias(ctx, hub)
	if err != nil {
		return applicable(err)
	}
	squares, err := s.squaredMisses(ctx, hub, mean, most)
	if err != nil {
		return err
	}
	size := floats.Dot(mean, mean)
	what := fmt.Sprintf("the squared error of row %d, which has a bound,", hub)
	errs := []error{checkNotAbove(what, squares, withRounding(most, math.Sqrt(size)))}
	for _, at := range s.entries() {
		e, err := bound.Entry(ctx, at[0], at[1])
		if err != nil {
			return applicable(err)
		}
		squares, err := s.estimates(ctx, at[0], at[1], s.samples()/4)
		if err != nil {
			return err
		}
		floats.AddConst(-e.Kernel, squares)
		floats.Mul(squares, squares)
		what := fmt.Sprintf("the variance of entry %v, which has a bound,", at)
		most := withRounding(mostVariance(e, rounding), size+math.Abs(e.Kernel))
		errs = append(errs, checkNotAbove(what, squares, most))
	}
	return errors.Join(errs...)
}
