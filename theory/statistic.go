package theory

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/memory"
)

// Covariance returns Cov(F₁, F₂) for any vector F that is computed from one walk, such as where it ends. The graph may be
// directed, and the steps may have memory, so long as neither walker looks at the other. The mean of the pair has
// the covariance (Var F + Cov(F₁, F₂))/2, so it gains over independent walkers whenever C is below 1.
//
// meanAt returns the mean of F given the walk's length. It is called once for each length, from 0 up, until the
// chance of a longer walk is below 1e-32 and the means no longer matter. It may reuse its slice.
func (l Pair) Covariance(meanAt func(length int) []float64) (*mat.SymDense, error) {
	means, err := l.conditionalMeans(meanAt)
	if err != nil {
		return nil, err
	}
	size := len(means[0])
	covariance := mat.NewSymDense(size, nil)
	later := slices.Clone(means[len(means)-1]) // the mean given a greater length
	surprise := make([]float64, size)
	bothHaltMore := l.excess * (1 - l.p) * (1 - l.p) // than independent walkers do
	for length, mean := range slices.Backward(means) {
		floats.SubTo(surprise, mean, later)
		together := math.Pow(l.events.NeitherHalts, float64(length))
		covariance.SymRankOne(covariance, bothHaltMore*together, mat.NewVecDense(size, surprise))
		floats.AddScaled(later, l.p, surprise)
	}
	return covariance, nil
}

func (l Pair) conditionalMeans(meanAt func(length int) []float64) (means [][]float64, err error) {
	// A mean that is left out enters the covariance with the root of its share, so that is 1e-16.
	const negligible, underflow = 1e-32, 1e-300
	if !(l.p > 0) {
		return nil, fmt.Errorf("the halting probability p is %v; make a Pair with NewPair", l.p)
	}
	total := 0.0
	for length, survival := 0, 1.0; survival > underflow; length++ {
		mean := slices.Clone(meanAt(length))
		if length == 0 {
			const header = 3 // words of a slice
			lengths := math.Log(negligible) / math.Log1p(-l.p)
			size := float64(len(mean))
			if err := memory.Check(8*(size+header)*(lengths+size), "the means of every length"); err != nil {
				return nil, fmt.Errorf("%w: %w", ErrTooLarge, err)
			}
		}
		means = append(means, mean)
		share := survival * floats.Dot(mean, mean)
		total += share
		switch {
		case len(mean) == 0 || len(mean) != len(means[0]):
			return nil, fmt.Errorf("the mean at length %d has %d entries, and all must have the same positive number", length, len(mean))
		case math.IsNaN(total) || math.IsInf(total, 0):
			return nil, fmt.Errorf("%w: the square of the mean at length %d is %v", ErrInfiniteVariance, length, share/survival)
		case survival < negligible && share <= negligible*total:
			return means, nil
		}
		survival *= 1 - l.p
	}
	return nil, fmt.Errorf("%w: the means grow about as fast as long walks become rare, or faster", ErrInfiniteVariance)
}
