package evidence

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Rounding is the least standard error of a Stream. Samples may have passed through float32.
const Rounding = 1e-7

// Stream has the mean and the central sums of some independent numbers, by the
// updates of Pébay (2008). Its tests take the mean to be near normal, once its skew
// is allowed for.
type Stream struct {
	Count, Mean float64
	// LeastSpread is a standard deviation that the numbers are known to have, even if
	// they do not show it.
	LeastSpread float64

	m2, m3, m4 float64
}

// Add takes one number.
func (s *Stream) Add(x float64) {
	s.Count++
	n := s.Count
	step := (x - s.Mean) / n
	term := step * step * n * (n - 1)
	s.m4 += term*step*step*(n*n-3*n+3) + 6*step*step*s.m2 - 4*step*s.m3
	s.m3 += term*step*(n-2) - 3*step*s.m2
	s.m2 += UpdateMean(&s.Mean, n, x)
}

// UpdateMean takes the number x into a mean, which then has that count of them. It returns what
// that adds to the sum of their squared distances from it. This is Welford's update.
func UpdateMean(mean *float64, count, x float64) float64 {
	step := x - *mean
	*mean += step / count
	return step * (x - *mean)
}

// Spread returns the standard deviation of one number.
func (s *Stream) Spread() float64 { return max(math.Sqrt(s.m2/max(s.Count-1, 1)), s.LeastSpread) }

// StdErr returns the standard error of the mean.
func (s *Stream) StdErr() float64 { return max(s.Spread()/math.Sqrt(s.Count), Rounding) }

// still reports whether the numbers vary by no more than rounding.
func (s *Stream) still() bool { return s.m2 <= Rounding*Rounding*max(s.Count-1, 1) }

// Steady reports whether the spread comes from enough of the numbers: a tenth of them,
// or four. That of a normal law comes from a third.
func (s *Stream) Steady() bool { return s.Carriers() >= min(s.Count/10, 4) }

// Carriers returns about how many of the numbers carry their spread, which is m₂²/m₄. If they do not vary, all do.
func (s *Stream) Carriers() float64 {
	if s.still() {
		return s.Count
	}
	return s.m2 * s.m2 / s.m4
}

func (s *Stream) skew() float64 {
	if s.still() {
		return 0
	}
	return math.Sqrt(s.Count) * s.m3 / math.Pow(s.m2, 1.5)
}

// Threshold returns the size of t at which a two-sided test rejects, for a mean of some count of numbers.
func Threshold(count, level float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: max(count-1, 1)}.Quantile(1 - level/2)
}

func (s *Stream) threshold(level float64) float64 { return Threshold(s.Count, level) }

// Excess returns how many thresholds the mean is from a value. Above 1, the value is
// rejected. The skew is the samples' own, or leastSkew in the direction that would
// explain the miss.
func (s *Stream) Excess(value, leastSkew, level float64) float64 {
	return s.distance(value, leastSkew) / s.threshold(level)
}

func (s *Stream) distance(value, leastSkew float64) float64 {
	t := (s.Mean - value) / s.StdErr()
	skew := s.skew()
	if t > 0 {
		t, skew = -t, -skew
	}
	return Shortfall(t, max(skew, leastSkew), s.Count)
}

// Shortfall returns how far a t lies below 0, once the skew of its numbers is allowed for. A run that lacks
// their large values is low, and also looks precise. It is Hall's (1992) t + a·t² + a²·t³/3 + a/2, with a = skew/(3√n).
func Shortfall(t, skew, count float64) float64 {
	a := skew / (3 * math.Sqrt(count))
	// Past a·|t| = 3/2 the cubic turns, and more skew would count against the sampler.
	a = min(a, 1.5/max(-t, 1e-300))
	corrected := t + a*t*t + a*a*t*t*t/3 + a/2
	return max(0, -corrected)
}

// RelativeExcess is Excess for a stream of relative biases. Each estimate is 1 more, and
// is a sum of deposits that is seldom negative. So it is at least as skewed as a gamma
// law, whose skew is twice its spread over its mean.
func (s *Stream) RelativeExcess(bias, level float64) float64 {
	return s.relativeDistance(bias) / s.threshold(level)
}

func (s *Stream) relativeDistance(bias float64) float64 {
	if s.Mean > bias {
		return s.distance(bias, 0)
	}
	const margin = 0.5 // for rare deposits that the spread does not show
	return s.distance(bias, margin+2*s.Spread()/max(math.Abs(1+s.Mean), 1e-300))
}

// Smallest returns the relative bias that RelativeExcess would find about 9 times in 10.
func (s *Stream) Smallest(level float64) float64 {
	const searchStep = 1.02
	threshold := s.threshold(level)
	miss := *s
	miss.Mean = -threshold * s.StdErr()
	for miss.Mean > -1 && miss.relativeDistance(0) < threshold {
		miss.Mean *= searchStep
	}
	return -miss.Mean + powerQuantile*s.StdErr()
}
