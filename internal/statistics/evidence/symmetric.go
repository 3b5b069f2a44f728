package evidence

import "math"

// Symmetric is a sum of terms whose signs, given their sizes, are claimed to be fair and
// independent coins. That is so of a product of differences between independent draws, whatever
// their law. So its test needs no mean and no variance.
type Symmetric struct {
	Total   float64
	Squares float64
}

// Observe adds one term.
func (s *Symmetric) Observe(term float64) {
	s.Total += term
	s.Squares += term * term
}

// Pool adds the terms of another sum.
func (s *Symmetric) Pool(other Symmetric) {
	s.Total += other.Total
	s.Squares += other.Squares
}

// Excess returns how many thresholds Total is from 0. Above 1, the claim is rejected. By
// Hoeffding's inequality, Pr(|Total| > t) ≤ 2·exp(−t²/(2·Squares)).
func (s Symmetric) Excess(level float64) float64 {
	if s.Squares < 1e-290 { // The squares may have been lost to underflow.
		return 0
	}
	return math.Abs(s.Total) / math.Sqrt(2*s.Squares*math.Log(2/level))
}
