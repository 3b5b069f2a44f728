package props

import (
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// FalseAlarm bounds the probability that one statistical comparison fails when
// the claim is true.
const FalseAlarm = 1e-13

// rounding is the relative error of a mean that is not counted as bias.
const rounding = 1e-12

// comparisons lets the package's own tests add up their false-alarm rate.
var comparisons atomic.Int64

// newFamily returns some tests that count as one comparison.
func newFamily(tests int) *evidence.Family {
	comparisons.Add(1)
	return evidence.NewFamily(tests, FalseAlarm)
}

// checkMean tests that independent samples have the given mean, knowing only a bound
// on their variance. It finds a shift of about 8·√(variance/n), whatever the tails are.
func checkMean(what string, samples []float64, mean, variance float64) error {
	comparisons.Add(1)
	n := float64(len(samples))
	sum := evidence.Sum{Variance: n * variance, Slack: n * rounding * math.Abs(mean)}
	for _, x := range samples {
		sum.Observe(x - mean)
	}
	if sum.Excess(FalseAlarm) <= 1 {
		return nil
	}
	return mismatch(what, stat.Mean(samples, nil), len(samples), mean)
}

// checkNotAbove tests that independent non-negative samples have at most the given
// mean, with no assumption on their tails.
func checkNotAbove(what string, samples []float64, mean float64) error {
	comparisons.Add(1)
	if !evidence.Exceeds(samples, mean, FalseAlarm) {
		return nil
	}
	return mismatch(what, stat.Mean(samples, nil), len(samples), mean)
}

// checkShare tests the mean of n independent samples in [0, 1].
func checkShare(what string, sum float64, n int, probability float64) error {
	comparisons.Add(1)
	if evidence.ShareExcess(sum, n, probability, FalseAlarm) <= 1 {
		return nil
	}
	return mismatch(what, sum/float64(n), n, probability)
}

func mismatch(what string, got float64, samples int, want float64) error {
	return fmt.Errorf("%s is %.6g over %d samples, and should be %.6g", what, got, samples, want)
}
