package apps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/qgrf"
)

// SamplingError is how far a result from random features lies from the result with
// the exact kernel. Repeating the sampling could not tell: when rare long walks
// carry the kernel, every repeat misses them alike.
type SamplingError struct {
	// Relative is 0 for the same answer, and about 1 for one that tells nothing. It
	// is nil if there is nothing to compare.
	Relative *float64 `json:"relative"`
	// Measure says what Relative is, or why it is nil.
	Measure string `json:"measure"`
}

// Warning is empty unless the error swamps the answer, by being a third of it.
func (e SamplingError) Warning() string {
	if e.Relative == nil || *e.Relative < 1.0/3 {
		return ""
	}
	return fmt.Sprintf("sampling error swamps the answer: %v; use [apps.Exact]", e)
}

func (e SamplingError) String() string {
	if e.Relative == nil {
		return "unknown, since " + e.Measure
	}
	return fmt.Sprintf("%.2g, %s", *e.Relative, e.Measure)
}

// relative is 0 for no miss, even of a size of 0, and is always finite.
func relative(miss, size float64) float64 {
	return min(miss/max(size, math.SmallestNonzeroFloat64), math.MaxFloat64)
}

// DiffusionError compares what Diffuse got from a start with the result of DiffuseExactly, which overwrites the start. It
// takes the worst column. It is an error if their shapes differ.
func DiffusionError(ctx context.Context, p qgrf.Problem, d Diffusion, start, got [][]float64) (SamplingError, error) {
	if !slices.EqualFunc(got, start, func(a, b []float64) bool { return len(a) == len(b) }) {
		return SamplingError{}, errors.New("the start and the result have different shapes")
	}
	err := DiffuseExactly(ctx, p, d, start)
	worst := 0.0
	for c, exact := range start {
		worst = max(worst, relative(floats.Distance(got[c], exact, 2), floats.Norm(exact, 2)))
	}
	return SamplingError{&worst, "the distance from the exact kernel's result over the norm of that"}, err
}

// ClusterError runs Cluster with both kernels from one start, and compares them.
func ClusterError(ctx context.Context, estimate, exact qgrf.Operator, start []int, iterations int) (SamplingError, error) {
	got, errGot := Cluster(ctx, estimate, start, iterations)
	want, errWant := Cluster(ctx, exact, start, iterations)
	if err := cmp.Or(errGot, errWant); err != nil {
		return SamplingError{}, err
	}
	agreement, err := Agree(got.Cluster, want.Cluster)
	measure := "one less the adjusted Rand index against the exact kernel's clusters"
	if !got.Converged || !want.Converged {
		measure += fmt.Sprintf(" after iteration %d", iterations)
	}
	return SamplingError{new(1 - agreement.AdjustedRand), measure}, err
}

// solverRounding is the share of the largest weight below which a solver's answer has few true
// digits.
const solverRounding = 1e-11

// RegressError compares a result of Regress with that of the exact kernel, on the
// nodes that both predict. It takes the worst column.
func RegressError(ctx context.Context, exact qgrf.Operator, got *Prediction, known []bool) (SamplingError, error) {
	const measure = "the distance from the exact kernel's predictions over theirs from the known mean"
	want, err := Regress(ctx, exact, got.Columns, known)
	if err != nil {
		return SamplingError{}, err
	}
	// A solver's rounding is relative to the largest weight.
	var nodes []int
	weights := want.Weights
	for least, i := solverRounding*floats.Norm(weights, math.Inf(1)), 0; i < len(known); i++ {
		if !known[i] && math.Abs(weights[i]) > least && got.linked(i) {
			nodes = append(nodes, i)
		}
	}
	if nodes == nil {
		return SamplingError{Measure: "no node was predicted"}, nil
	}
	worst := 0.0
	for c, column := range want.Columns {
		mean, miss, size := knownMean(column, known), 0.0, 0.0
		for _, i := range nodes {
			miss = math.Hypot(miss, got.Columns[c][i]-column[i])
			size = math.Hypot(size, max(math.Abs(column[i]-mean), 1e-3*math.Abs(mean)))
		}
		worst = max(worst, relative(miss, size))
	}
	return SamplingError{&worst, measure}, nil
}
