// Package evidence has the tests by which props, audit and check ask whether some
// samples have the mean that they should, and how large a bias they would have seen.
//
// [Sum] needs only a bound on the variance, and suits many samples. [Stream] is
// Student's test with a correction for skew, which suits a few. [Exceeds] and
// [ShareExcess] assume nothing but that the samples are bounded on one side or both,
// and [Symmetric] tests independence with no assumption at all.
// Each takes a level, which is the most often that it may reject a true claim.
package evidence

import "math"

// powerQuantile is the 90% quantile of the normal law. A bias that many standard
// errors beyond a test's threshold is found 9 times in 10.
const powerQuantile = 1.2816

// Sum is a sum of independent residuals, each a sample less the mean that it should have.
type Sum struct {
	Count   float64 // of the residuals
	Total   float64 // their sum
	Squares float64 // the sum of their squares
	// Variance bounds the variance of Total.
	Variance float64
	// Rare is the size of an event that Variance may leave out, because it was too
	// rare to be seen. It is 0 if Variance is a proved bound.
	Rare float64
	// Slack is how far the mean of Total may be from 0 with no fault, as by rounding.
	Slack float64
}

// Observe adds one residual.
func (s *Sum) Observe(residual float64) {
	s.Count++
	s.Total += residual
	s.Squares += residual * residual
}

// Pool adds a multiple of another sum, which must be independent of s.
func (s *Sum) Pool(weight float64, other Sum) {
	s.Count += other.Count
	s.Total += weight * other.Total
	s.Squares += weight * weight * other.Squares
	s.Variance += weight * weight * other.Variance
	s.Rare = max(s.Rare, math.Abs(weight)*other.Rare)
	s.Slack += math.Abs(weight) * other.Slack
}

// TrustSpread stands in for a proved bound on the variance. It takes twice the
// variance of the samples, and allows for unseen events of up to the given size. For
// a count of such events, the factor 2 keeps the test within the Chernoff bound.
func (s *Sum) TrustSpread(rare float64) {
	s.Variance = 2 * max(0, s.Squares-s.Total*s.Total/max(s.Count, 1))
	s.Rare = rare
}

// threshold returns the size of Total, beyond Slack, that a true claim reaches with a
// probability of at most level.
//
// Since exp(x − x²/6) ≤ 1 + x + x²/3 (Delyon, 2009), with A = Squares/3 + 2·Variance/3
// the mean of exp(λ·Total − λ²·A/2) is at most 1 for every λ, whatever the tails.
// Averaging over a normal λ of variance 1/c, and Markov's inequality, then give
//
//	Pr(Total² > (A + c)·(2·log(1/level) + log(1 + A/c))) ≤ level.
func (s Sum) threshold(level float64) float64 {
	// A smaller c adds less to A and more to the logarithm. Their product is least near this share.
	const priorShare = 1.0 / 64
	surprise := -math.Log(level)
	// An event that is due `surprise` times goes unseen with the probability level.
	variance := s.Variance + surprise*s.Rare*s.Rare + 1e-280
	c := priorShare * variance
	spread := s.Squares/3 + 2*variance/3 + c
	return math.Sqrt(spread * (2*surprise + math.Log(spread) - math.Log(c)))
}

// Excess returns how many thresholds Total is from 0. Above 1, the claim is rejected.
// A residual that is not finite gives +Inf, and an infinite Variance gives 0.
func (s Sum) Excess(level float64) float64 {
	switch {
	case math.IsNaN(s.Total) || math.IsInf(s.Total, 0):
		return math.Inf(1)
	case math.IsInf(s.Variance, 1) || math.Abs(s.Total) <= s.Slack:
		return 0
	}
	return (math.Abs(s.Total) - s.Slack) / s.threshold(level)
}

// Smallest returns the shift in Total that would take Excess above the given value about 9 times
// in 10. It is +Inf if the samples are too few to show any.
func (s Sum) Smallest(level, excess float64) float64 {
	// A shift b adds b²/Count to Squares, and so raises the threshold too.
	lost := excess * excess * 2 * -math.Log(level) / (3 * s.Count)
	if lost >= 1 || math.IsInf(s.Variance, 1) {
		return math.Inf(1)
	}
	return (s.Slack + excess*s.threshold(level) + powerQuantile*math.Sqrt(s.Squares)) / math.Sqrt(1-lost)
}

// FewCarry reports whether a few residuals carry a sum of squares, as they always do when
// the variance is infinite. The largest then has a share of it that does not shrink.
func FewCarry(squares, largest float64) bool {
	const leastCarriers = 30
	return squares < leastCarriers*largest*largest
}
