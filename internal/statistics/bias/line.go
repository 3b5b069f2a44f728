// Package bias tests whether the draws of a random matrix have the mean that they should. A [Line] holds the residuals of
// one row or column. [Rows] pools lines that are independent, as those of features are. [Estimates] assumes nothing about how the
// entries of one draw depend on each other, and asks only for its products with vectors.
package bias

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Verdict is what a test for bias found.
type Verdict string

// The verdicts.
const (
	Consistent   Verdict = "consistent"
	Biased       Verdict = "biased"
	Inconclusive Verdict = "inconclusive"
)

const (
	// Loosest is the greatest bias that a test may have missed, and still count as a pass.
	Loosest = 0.25
	// rounding is the relative error of a mean that is not counted as bias.
	rounding = 1e-12
)

// Line is the draws of one row or column. Each slice has an element for each node.
//
// Entry j counts with a weight, whose sign is that of its mean. The weight is below 1
// in size between nodes of unequal strength, since a deposit there is as much larger as it is rarer.
type Line struct {
	Node   int
	Weight []float64
	Mean   []float64 // weighted, like all that follows
	Size   float64   // the sum of the means, without the first term of the series

	Entries []evidence.Sum
	Total   evidence.Sum // of all entries
	// The first quarter of the draws gives a direction in which they miss the mean. If
	// that is chance, the later draws have no part along it.
	Direction []float64
	Along     evidence.Sum

	SumOfMean, meanAlong float64 // what Total and Along should be in one draw
	Largest              float64 // of the residuals
	Nonzeros             int
}

// NewLine returns a line with no draws, and keeps its mean. For each entry, describe gives the size
// of its weight, and the part of its mean that is the first term of the series.
func NewLine(node int, mean []float64, describe func(j int) (size, firstTerm float64)) *Line {
	n := len(mean)
	r := &Line{Node: node, Mean: mean, Weight: make([]float64, n), Entries: make([]evidence.Sum, n), Direction: make([]float64, n)}
	for j := range mean {
		size, firstTerm := describe(j)
		r.Size += size * math.Abs(mean[j]-firstTerm)
		r.Weight[j] = math.Copysign(size, mean[j])
	}
	floats.Mul(r.Mean, r.Weight)
	r.SumOfMean = floats.Sum(r.Mean)
	return r
}

// Evenness returns the root of the lesser strength over the greater, or 1 if a node is isolated.
func Evenness(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 1
	}
	return math.Sqrt(min(a, b) / max(a, b))
}

// Observe takes one draw, which names no node twice. It returns the residuals of Total and Along.
func (r *Line) Observe(nodes []int32, values []float64) (total, along float64) {
	total, along = -r.SumOfMean, -r.meanAlong
	largest := r.Largest
	for k, j := range nodes {
		x := values[k] * r.Weight[j]
		residual := x - r.Mean[j]
		r.Entries[j].Observe(residual)
		total += x
		along += x * r.Direction[j]
		if math.Abs(residual) > largest {
			largest = math.Abs(residual)
		}
	}
	r.Total.Observe(total)
	r.Along.Observe(along)
	r.Largest = max(largest, math.Abs(total))
	r.Nonzeros += len(nodes)
	return total, along
}

// Aim sets the direction to the sum of the residuals so far.
func (r *Line) Aim() {
	r.CountZeros()
	for j, entry := range r.Entries {
		r.Direction[j] = entry.Total
	}
	r.meanAlong = floats.Dot(r.Direction, r.Mean)
	r.Along = evidence.Sum{}
}

// CountZeros adds to each entry the draws that left it out.
func (r *Line) CountZeros() {
	for j, mean := range r.Mean {
		entry := &r.Entries[j]
		zeros := r.Total.Count - entry.Count
		entry.Count += zeros
		entry.Total -= zeros * mean
		entry.Squares += zeros * mean * mean
	}
}

// TrustBound gives the sums a declared variance. If their own is larger they keep that, so that a
// bound that is too low is not reported as a bias.
func (r *Line) TrustBound(variance float64) {
	r.TrustSpread(0)
	raise := func(sum *evidence.Sum, weight float64) {
		if weight != 0 {
			sum.Variance = max(sum.Variance, sum.Count*variance*weight*weight)
		}
	}
	for j := range r.Entries {
		raise(&r.Entries[j], r.Weight[j])
	}
	raise(&r.Total, 1)
	raise(&r.Along, floats.Norm(r.Direction, math.Inf(1)))
}

// TrustSpread takes the variances from the draws, and allows for unseen events of a size.
func (r *Line) TrustSpread(rare float64) {
	for j := range r.Entries {
		r.Entries[j].TrustSpread(rare)
	}
	r.Total.TrustSpread(rare)
	r.Along.TrustSpread(rare * floats.Norm(r.Direction, math.Inf(1)))
}

// Allow gives the sums their slack, from that of each entry in one draw and from rounding.
func (r *Line) Allow(slack []float64) {
	lost := rounding * r.SumOfMean
	r.Total.Slack = r.Total.Count * lost
	for j := range slack {
		missing := math.Abs(slack[j])
		r.Entries[j].Slack = r.Total.Count * (missing + lost)
		r.Total.Slack += r.Total.Count * missing
		r.Along.Slack += r.Along.Count * (missing + lost) * math.Abs(r.Direction[j])
	}
}
