package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// signProbes multiplies a kernel by blocks of random signs z, since E‖A·z‖² = ‖A‖²_F. The leading eigenvectors, which at long
// range are most of that, take the place of the signs' part along them.
type signProbes struct {
	graph  *spectral.Graph
	lead   spectral.Leading
	series spectral.Series
}

// newSignProbes takes the share of the kernel's typical eigenvalue by which its series may be off.
func newSignProbes(ctx context.Context, p qgrf.Problem, tolerance float64) (s signProbes, err error) {
	if s.graph, err = spectral.New(ctx, p.Graph, p.Kernel, p.Threads); err != nil {
		return s, err
	}
	s.lead = s.graph.Leading()
	f := s.graph.Kernel(s.graph.Spec)
	typical := max(f.Typical(), p.Kernel.AtGap(0)*math.Sqrt(float64(s.lead.Count)/float64(s.graph.Len())))
	s.series, err = f.Within(math.Inf(1), tolerance*typical, 0)
	return s, err
}

// squares returns ‖K·z‖² for each vector, and ‖(K − K̂)·z‖² unless the estimate is nil. It takes one block, or as many as hold some signs.
func (s signProbes) squares(ctx context.Context, signs int, estimate qgrf.Operator) (norms, misses []float64, err error) {
	const mostBlocks, width = 32, spectral.Width
	n := s.graph.Len()
	blocks := min(1+signs/n, mostBlocks)
	norms, misses = make([]float64, blocks*width), make([]float64, blocks*width)
	err = s.graph.EachBlock(ctx, blocks, func(w *spectral.Worker, block int) error {
		z := w.Signs(rand.New(rand.NewPCG(pilotSeed, uint64(block))))
		s.lead.Remove(z)
		for at := range width * len(s.lead.Entries) {
			z[at] += s.lead.Entries[at/width]
		}
		product, err := w.Apply(ctx, s.series, z)
		for at, v := range product {
			norms[block*width+at%width] += v * v
		}
		for lane := 0; err == nil && estimate != nil && lane < width; lane++ {
			x := mat.Col(nil, lane, mat.NewDense(n, width, z))
			err = estimate.Apply(ctx, x, x)
			for i, v := range x {
				misses[block*width+lane] += math.Pow(v-product[i*width+lane], 2)
			}
		}
		return err
	})
	return norms, misses, err
}

func meanOf(samples []float64) evidence.Figure {
	mean, deviation := stat.MeanStdDev(samples, nil)
	return evidence.Figure{Value: mean, StdErr: stat.StdErr(deviation, float64(len(samples)))}
}

// kernelNorm estimates ‖K‖²_F.
func kernelNorm(ctx context.Context, p qgrf.Problem) (evidence.Figure, error) {
	// One block is enough on a large graph. A small one may have few eigenvalues that matter.
	const tolerance, signs = 0.01, 1 << 16
	probes, err := newSignProbes(ctx, p, tolerance)
	if err != nil {
		return evidence.Figure{}, err
	}
	norms, _, err := probes.squares(ctx, signs, nil)
	return meanOf(norms), err
}

// FactorError returns ‖ΦΦᵀ − K‖²_F / ‖K‖²_F for one matrix, with its bias. It is exact on a small graph. Otherwise it is measured
// on random signs, in time linear in the graph, and cannot be told from 0 below about 1e-14.
func FactorError(ctx context.Context, p qgrf.Problem, phi *qgrf.Features) (Accuracy, error) {
	const tolerance, signs = 1e-7, 1 << 19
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
	probes, err := newSignProbes(ctx, p, tolerance)
	if err != nil {
		return Accuracy{}, err
	}
	norms, misses, err := probes.squares(ctx, signs, estimate)
	relMSE := meanOf(misses).Over(meanOf(norms))
	return Accuracy{Measured: evidence.Finite(relMSE.Value), StdErr: evidence.Finite(relMSE.StdErr)}, err
}
