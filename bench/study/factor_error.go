package study

import (
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// FactorError returns ‖ΦΦᵀ − K‖²_F / ‖K‖²_F for one matrix, with its bias. It is exact on a small graph. Otherwise it is measured
// on random signs, in time linear in the graph, and cannot be told from 0 below about 1e-14.
func FactorError(ctx context.Context, p qgrf.Problem, phi *qgrf.Features) (Accuracy, error) {
	if err := p.Validate(); err != nil {
		return Accuracy{}, err
	}
	if n, _ := phi.Dims(); n != p.Graph.NumNodes() {
		return Accuracy{}, fmt.Errorf("the features have %d rows, and the graph has %d nodes", n, p.Graph.NumNodes())
	}
	estimate := phi.Squared()
	if p.Graph.NumNodes() <= denseNodes {
		gauge, err := NewGauge(ctx, p)
		if err != nil {
			return Accuracy{}, err
		}
		return gauge.fixedError(ctx, estimate)
	}
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return Accuracy{}, err
	}
	relMSE, err := graph.RelativeMiss(ctx, estimate.Apply)
	return Accuracy{Measured: evidence.Finite(relMSE.Value), StdErr: evidence.Finite(relMSE.StdErr)}, err
}

// forestError measures the error of the mean of some forests, for a kernel of order 1, from two more forests.
//
// A forest's estimate P is a projector with the mean K, so E‖P − K‖² = tr K − tr K². Two independent ones give
// tr K = E tr P, which is the number of trees, and tr K² = E tr(P·P′).
func forestError(ctx context.Context, p qgrf.Problem, count int) (Accuracy, error) {
	sampler, err := qgrf.Prepare(ctx, p, qgrf.Forests{Count: 1})
	if err != nil {
		return Accuracy{}, err
	}
	var forests [2]*qgrf.Features
	for k := range forests {
		if forests[k], err = sampler.Factor(ctx, uint64(k)); err != nil {
			return Accuracy{}, err
		}
	}
	// With P = B·Bᵀ, the entries of Bᵀ·B′ are the overlaps of the trees, and their squares sum to tr(P·P′).
	overlaps := map[[2]int32]float64{}
	var order [][2]int32 // of the map's keys, so that the sums do not depend on its order
	var trace, isolated float64
	for i := range p.Graph.NumNodes() {
		trees, values := forests[0].Row(i)
		otherTrees, otherValues := forests[1].Row(i)
		if p.Graph.Degree(i) == 0 { // Its entry is exact.
			isolated += math.Pow(values[0], 4)
			continue
		}
		pair := [2]int32{trees[0], otherTrees[0]}
		if _, seen := overlaps[pair]; !seen {
			order = append(order, pair)
		}
		overlaps[pair] += values[0] * otherValues[0]
		trace += (values[0]*values[0] + otherValues[0]*otherValues[0]) / 2
	}
	var square, spread float64
	for _, pair := range order {
		square += math.Pow(overlaps[pair], 2)
		spread += math.Pow(overlaps[pair], 4)
	}
	norm := square + isolated
	relMSE := max(trace-square, 0) / norm / float64(count)
	// The trees are taken as independent events, whose number has a variance of at most its mean.
	stdErr := math.Hypot(math.Sqrt(trace)/norm/float64(count), relMSE*math.Sqrt(spread)/norm)
	return Accuracy{Measured: &relMSE, StdErr: &stdErr}, nil
}
