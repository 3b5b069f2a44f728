package spectral

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Product sets dst to an estimate of the kernel times x. They may be the same slice.
type Product func(ctx context.Context, dst, x []float64) error

// SquaredNorm estimates ‖K‖²_F, to about a per cent.
func (g *Graph) SquaredNorm(ctx context.Context, seed uint64) (evidence.Figure, error) {
	// One block is enough on a large graph. A small one may have few eigenvalues that matter.
	const tolerance, signs = 0.01, 1 << 16
	norms, _, err := g.probe(ctx, seed, tolerance, signs, nil)
	return evidence.MeanOf(norms), err
}

// RelativeMiss estimates ‖K̂ − K‖²_F / ‖K‖²_F for one estimate. It cannot be told from 0 below about 1e-14.
func (g *Graph) RelativeMiss(ctx context.Context, estimate Product) (evidence.Figure, error) {
	const tolerance, signs = 1e-7, 1 << 17
	norms, misses, err := g.probe(ctx, 0, tolerance, signs, estimate)
	return evidence.MeanOf(misses).Over(evidence.MeanOf(norms)), err
}

// probe returns ‖K·z‖² for vectors of random signs z, whose mean is ‖K‖²_F, and ‖(K − K̂)·z‖² unless the estimate is nil. The
// leading eigenvectors, which at long range are most of that, take the place of the signs' part along them.
//
// It takes one block, or as many as hold some signs. The series may be off by a share of the kernel's typical eigenvalue.
func (g *Graph) probe(ctx context.Context, seed uint64, share float64, signs int, estimate Product) (norms, misses []float64, err error) {
	const mostBlocks = 32
	n := g.Len()
	lead := g.Leading()
	f := g.Kernel(g.Spec)
	typical := max(f.Typical(), g.Spec.AtGap(0)*math.Sqrt(float64(lead.Count)/float64(n)))
	series, err := f.Within(math.Inf(1), share*typical, 0)
	if err != nil {
		return nil, nil, err
	}
	blocks := min(1+signs/n, mostBlocks)
	norms, misses = make([]float64, blocks*Width), make([]float64, blocks*Width)
	err = g.EachBlock(ctx, blocks, func(w *Worker, block int) error {
		z := w.Signs(rand.New(rand.NewPCG(seed, uint64(block))))
		lead.Remove(z)
		for at := range Width * len(lead.Entries) {
			z[at] += lead.Entries[at/Width]
		}
		product, err := w.Apply(ctx, series, z)
		for at, v := range product {
			norms[block*Width+at%Width] += v * v
		}
		for lane := 0; err == nil && estimate != nil && lane < Width; lane++ {
			x := mat.Col(nil, lane, mat.NewDense(n, Width, z))
			err = estimate(ctx, x, x)
			for i, v := range x {
				misses[block*Width+lane] += math.Pow(v-product[i*Width+lane], 2)
			}
		}
		return err
	})
	return norms, misses, err
}
