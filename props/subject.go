package props

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// longestSeries is where a series that has not converged is taken to diverge. The paper's kernel needs
// about 40·σ² terms, so it reaches σ = 10.
const longestSeries = 4000

// subject is a case, ready to be sampled and to be set beside theory.
type subject struct {
	*draws
	moments  theory.Moments
	declared *float64 // the estimator's own bound on its variance, if it gives one
	// model is nil unless the estimator is walks, whose moments have proved bounds.
	model  *theory.Model
	norms  *tails.Norms
	walks  qgrf.Walks
	spec   kernel.Spec
	u      linalg.Sparse
	series []float64
	last   int // the last term of the series that is not 0, or else the last that it holds
	exact  *theory.Exact
}

func newSubject(ctx context.Context, c Case) (s *subject, err error) {
	p, e := c.Problem, c.Estimator
	s = new(subject)
	if s.draws, err = newDraws(ctx, c); err != nil {
		return nil, err
	}
	if s.declared, err = theory.DeclaredBound(ctx, p, e); err != nil {
		return nil, err
	}
	if s.moments, err = theory.Analyse(ctx, p, e); err != nil {
		return nil, err
	}
	if s.walks, err = c.walks(); err == nil {
		s.model, _ = s.moments.(*theory.Model)
		if !s.model.FiniteVariance() || s.walks.Transition == qgrf.Reinforced {
			return nil, fmt.Errorf("%w: the variance has no finite bound", ErrCannotTell)
		}
	}
	adjacency := c.Graph.Adjacency()
	if s.spec, err = p.Kernel.On(ctx, adjacency, p.Threads); err != nil {
		return nil, err
	}
	s.series = s.spec.Terms(longestSeries)
	s.last = min(s.spec.Degree(), longestSeries-1)
	if s.exact, err = theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads); err != nil {
		return nil, err
	}
	if s.model != nil {
		s.norms = s.model.Norms(s.series)
	}
	s.u, err = s.spec.Matrix(ctx, adjacency, p.Threads)
	return s, err
}

// termSize returns |fₖ|·ρ(U)ᵏ, which bounds the size of the deposits after k steps.
func (s *subject) termSize(k int) float64 {
	if s.series[k] == 0 {
		return 0
	}
	return math.Abs(s.series[k]) * math.Pow(s.spec.Gain(), float64(k))
}

// weightOf returns the sum of the sizes of the terms from first to last.
func (s *subject) weightOf(first, last int) (sum float64) {
	for k := first; k <= min(last, s.last); k++ {
		sum += s.termSize(k)
	}
	return sum
}

// reach returns the last step whose term is not lost in rounding.
func (s *subject) reach() int {
	lost := rounding * s.weightOf(1, s.last)
	step := s.last
	for step > 0 && s.termSize(step) < lost {
		step--
	}
	return step
}

// sizesAfter returns Σ |fₖ|·|U|ᵏ·z over the k after the given step, for a z with no negative entry.
func (s *subject) sizesAfter(z []float64, step int) []float64 {
	sizes := s.u.Abs()
	power := sizes.Power(z, step)
	sum, spare := make([]float64, len(power)), make([]float64, len(power))
	reach := s.reach()
	for k := step + 1; k <= reach; k++ {
		sizes.MulVec(spare, power)
		power, spare = spare, power
		floats.AddScaled(sum, math.Abs(s.series[k]), power)
	}
	if reach == longestSeries-1 { // The series goes on, so any part of the row may be missing.
		floats.AddConst(s.weightOf(1, s.last)*floats.Norm(z, 2), sum)
	}
	return sum
}

// mean returns E φ(i), the i-th row of f(U).
func (s *subject) mean(ctx context.Context, i int) ([]float64, error) {
	row := linalg.Unit(s.u.Len(), i)
	return row, applicable(s.exact.Root(ctx, row, row))
}

// observedVariance stands in for a proved bound on the variance of the samples. It
// is four times theirs, and allows for events so rare that the run missed them. It
// assumes that those move a sample by no more than size, or than any seen did.
func observedVariance(samples []float64, size float64) float64 {
	mean, variance := stat.PopMeanVariance(samples, nil)
	size = max(size, floats.Max(samples)-mean, mean-floats.Min(samples))
	return 4*variance + math.Log(1/FalseAlarm)*size*size/float64(len(samples))
}

// randomSize returns the sum of the sizes of the terms of φ(i) after the first,
// which is what any one deposit has to stand for.
func (s *subject) randomSize(mean []float64, i int) float64 {
	return floats.Norm(mean, 1) - math.Abs(mean[i]) + math.Abs(mean[i]-s.series[0])
}
