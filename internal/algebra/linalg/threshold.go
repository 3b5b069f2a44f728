package linalg

import "math"

// Threshold returns the τ at which min(1, |v|/τ) sums to size over the values, or 0
// if no more than size of them are non-zero.
func Threshold(values []float64, size float64) float64 {
	nonzero := 0
	for _, v := range values {
		if v != 0 {
			nonzero++
		}
	}
	if float64(nonzero) <= size {
		return 0
	}
	// Each pass sets aside the values above τ, and shares the places left among the rest.
	for tau, above := math.Inf(1), -1; ; {
		count, rest := 0, 0.0
		for _, v := range values {
			v = math.Abs(v)
			if v > tau {
				count++
			} else {
				rest += v
			}
		}
		if count <= above || float64(count) >= size {
			return tau
		}
		tau, above = rest/(size-float64(count)), count
	}
}

// CutError returns Σ |v|·max(0, τ − |v|), the least variance of an unbiased estimate of
// the values that has on average size non-zero entries.
func CutError(values []float64, size float64) (sum float64) {
	tau := Threshold(values, size)
	for _, v := range values {
		v = math.Abs(v)
		if v > 0 {
			sum += v * max(0, tau-v)
		}
	}
	return sum
}
