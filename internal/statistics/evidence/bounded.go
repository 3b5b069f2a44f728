package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// stakes are the shares of its wealth that each bettor of Exceeds risks on a sample.
// Light tails suit the first, and heavy tails or many samples the last.
var stakes = []float64{0.9, 0.4, 0.1, 0.02, 0.004}

// Exceeds reports whether independent non-negative samples refute that their mean is
// at most the given one. If it is, no bet that they are larger can expect to win:
// Π (1 + stake·(x/mean − 1)) has a mean of at most 1, whatever the tails.
func Exceeds(samples []float64, mean, level float64) bool {
	enough := math.Log(float64(len(stakes)) / level)
	return slices.ContainsFunc(stakes, func(stake float64) bool {
		won := logWealth(samples, mean, stake)
		return won > enough || math.IsNaN(won)
	})
}

// logWealth returns the logarithm of a bettor's product. A logarithm costs many
// multiplications, so one is taken only when the product is about to leave a safe range.
func logWealth(samples []float64, mean, stake float64) (sum float64) {
	const safe = 1e100
	wealth := 1.0
	for _, x := range samples {
		factor := 1 + stake*(x/mean-1)
		if next := wealth * factor; next > 1/safe && next < safe {
			wealth = next
			continue
		}
		sum += math.Log(wealth) + math.Log(factor)
		wealth = 1
	}
	return sum + math.Log(wealth)
}

// LowerBound returns the greatest mean that Exceeds refutes, to 1 part in 16,000 of
// the samples' own. The true mean is below it with a probability of at most level.
func LowerBound(samples []float64, level float64) float64 {
	const halvings = 14
	lo, hi := 0.0, stat.Mean(samples, nil)
	for range halvings {
		mid := (lo + hi) / 2
		if Exceeds(samples, mid, level) {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// ShareExcess returns the evidence against a mean from n independent samples in [0, 1], with the given sum. Above 1 they
// refute it, by the Chernoff–Hoeffding bound. An event of probability 0 must never be seen.
func ShareExcess(sum float64, n int, mean, level float64) float64 {
	seen := sum / float64(n)
	divergence := 0.0
	for _, side := range [][2]float64{{seen, mean}, {1 - seen, 1 - mean}} {
		if side[0] > 0 {
			divergence += side[0] * math.Log(side[0]/max(side[1], 0))
		}
	}
	if math.IsNaN(divergence) {
		return math.Inf(1)
	}
	return float64(n) * divergence / math.Log(2/level)
}
