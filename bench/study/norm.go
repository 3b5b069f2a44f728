package study

import (
	"cmp"
	"context"
	"fmt"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// kernelNorm estimates ‖K‖²_F.
func kernelNorm(ctx context.Context, p qgrf.Problem) (evidence.Figure, error) {
	graph, err := spectral.New(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return evidence.Figure{}, err
	}
	return graph.SquaredNorm(ctx, pilotSeed)
}

// FactorError returns ‖ΦΦᵀ − K‖²_F / ‖K‖²_F for one matrix, with its bias. It is exact on a small graph. Otherwise it is measured
// on random signs, in time linear in the graph, and cannot be told from 0 below about 1e-14.
func FactorError(ctx context.Context, p qgrf.Problem, phi *qgrf.Features) (Accuracy, error) {
	estimate, err := qgrf.NewProduct(phi, phi)
	if err = cmp.Or(p.Validate(), err); err != nil {
		return Accuracy{}, err
	}
	if n, _ := estimate.Dims(); n != p.Graph.NumNodes() {
		return Accuracy{}, fmt.Errorf("the features have %d rows, and the graph has %d nodes", n, p.Graph.NumNodes())
	}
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
