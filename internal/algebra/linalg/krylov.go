package linalg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// settledShare is the relative change that rounding alone makes in a Lanczos step, some hundreds of
// ulps.
const settledShare = 1e-13

// Extremes returns the least and greatest eigenvalues of a symmetric operator
// by at most the given number of Lanczos steps from start, which it overwrites.
// It stops once settled(old, new) holds. Both values lie inside the spectrum.
// Lost orthogonality only repeats Ritz values, so no basis is kept.
func Extremes(ctx context.Context, op Operator, start []float64, steps int, settled func(old, now [2]float64) bool) ([2]float64, error) {
	v, prev, next := start, make([]float64, len(start)), make([]float64, len(start))
	floats.Scale(1/floats.Norm(v, 2), v)
	var alpha, beta []float64
	old, size := [2]float64{math.NaN(), math.NaN()}, 0.0
	for check := 8; ; {
		if err := ctx.Err(); err != nil {
			return old, err
		}
		op(next, v)
		if len(beta) > 0 {
			floats.AddScaled(next, -beta[len(beta)-1], prev)
		}
		a := floats.Dot(next, v)
		floats.AddScaled(next, -a, v)
		b := floats.Norm(next, 2)
		alpha = append(alpha, a)
		size = max(size, math.Abs(a), b)
		if last := b <= settledShare*size || len(alpha) >= steps; last || len(alpha) == check {
			ritz, err := tridiagonal(alpha, beta)
			if err != nil {
				return old, err
			}
			now := [2]float64{ritz[0], ritz[len(ritz)-1]}
			if last || settled(old, now) {
				return now, nil
			}
			old, check = now, check+check/3+4
		}
		beta = append(beta, b)
		floats.Scale(1/b, next)
		prev, v, next = v, next, prev
	}
}

// BothSettled is the test for Extremes when both ends matter.
func BothSettled(old, now [2]float64) bool {
	return max(math.Abs(now[0]-old[0]), math.Abs(now[1]-old[1])) <= settledShare*max(-now[0], now[1])
}

// Noise returns a fixed vector that has a part along any given direction.
func Noise(n int) []float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// Radius returns the spectral radius of a symmetric matrix, to about 13 digits.
// Where the edge of a huge spectrum is crowded, as on a long path, it settles
// for about five digits after 300 steps.
func Radius(ctx context.Context, s Sparse) (float64, error) {
	radius, _, err := RadiusWithError(ctx, s)
	return radius, err
}

// RadiusWithError is Radius, with the share by which it may be too low.
func RadiusWithError(ctx context.Context, s Sparse) (radius, relative float64, err error) {
	if len(s.Val) == 0 {
		return 0, 0, nil
	}
	// About two seconds of products. A long path needs thousands, and the most keeps the small matrix cheap.
	const budget, leastSteps, mostSteps = 2e9, 300, 20000
	stepCost := ProductCost(2*s.Len(), len(s.Val)) // A step passes over its vectors again.
	steps := int(min(max(leastSteps, budget/stepCost), mostSteps))
	signed := floats.Min(s.Val) < 0
	start := slices.Repeat([]float64{1}, s.Len()) // The radius of a non-negative matrix belongs to a non-negative vector.
	if signed {
		start = Noise(s.Len())
	}
	radiusOf := func(ends [2]float64) float64 {
		if signed {
			return max(-ends[0], ends[1])
		}
		return ends[1]
	}
	var earlier []float64
	ends, err := Extremes(ctx, s.MulVec, start, steps, func(old, now [2]float64) bool {
		earlier = append(earlier, radiusOf(now))
		settled := signed && BothSettled(old, now) || !signed && now[1]-old[1] <= settledShare*now[1]
		if settled {
			earlier = nil
		}
		return settled
	})
	radius = radiusOf(ends)
	// The error falls at least as 1/steps, so it is less than what the later half of the steps added.
	const checksInHalf, checksToRunOut, margin = 3, 8, 2
	if len(earlier) >= checksToRunOut && steps < 2*s.Len() {
		relative = margin * (1 - earlier[len(earlier)-checksInHalf]/radius)
	}
	return radius, relative, err
}
