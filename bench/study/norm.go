package study

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// kernelNorm estimates ‖K‖²_F as E‖K·z‖², for random signs z. The leading eigenvectors, which at long
// range are most of it, are taken exactly.
func kernelNorm(ctx context.Context, p qgrf.Problem) (evidence.Figure, error) {
	const (
		// tolerance is the share of the kernel's typical eigenvalue by which its series may be off.
		tolerance = 0.01
		// One block is enough on a large graph. A small one may have few eigenvalues that matter.
		signsWanted, mostBlocks = 1 << 16, 32
	)
	spec := p.Kernel
	graph, err := spectral.New(ctx, p.Graph, spec, p.Threads)
	if err != nil {
		return evidence.Figure{}, err
	}
	lead := graph.Leading()
	exactPart := float64(lead.Count) * math.Pow(spec.AtGap(0), 2)
	f := graph.Kernel(graph.Spec)
	typical := max(f.Typical(), math.Sqrt(exactPart/float64(graph.Len())))
	series, err := f.Within(math.Inf(1), tolerance*typical, 0)
	if err != nil {
		return evidence.Figure{}, err
	}

	blocks := min(1+signsWanted/graph.Len(), mostBlocks)
	squares := make([]float64, blocks*spectral.Width)
	err = graph.EachBlock(ctx, blocks, func(w *spectral.Worker, block int) error {
		z := w.Signs(rand.New(rand.NewPCG(pilotSeed, uint64(block))))
		lead.Remove(z)
		product, err := w.Apply(ctx, series, z)
		lanes := squares[block*spectral.Width:]
		for at, v := range product {
			lanes[at%spectral.Width] += v * v
		}
		return err
	})
	mean, deviation := stat.MeanStdDev(squares, nil)
	return evidence.Figure{Value: exactPart + mean, StdErr: stat.StdErr(deviation, float64(len(squares)))}, err
}
