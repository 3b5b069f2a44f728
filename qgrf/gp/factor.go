package gp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// With few known nodes, the exact process takes their columns of the kernel. Let S scale the
// known nodes, and S·K·S + ratio·I = L·Lᵀ on them. Row i of W = K·S·L⁻ᵀ then gives
//
//	mean(i) = W(i)·L⁻¹·y,  and  variance(i) = K(i,i) − ‖W(i)‖²,
//
// before node i is scaled too.

// factorProbes is the least blocks of draws for the variances, which is 32 draws.
const factorProbes = 4

// factor is W and L.
type factor struct {
	w      *mat.Dense
	lower  *mat.TriDense
	scales []float64 // by known node
}

// whiten overwrites b with L⁻¹·b.
func whiten(lower *mat.TriDense, b *mat.Dense) {
	blas64.Trsm(blas.Left, blas.NoTrans, 1, lower.RawTriangular(), b.RawMatrix())
}

func (s solver) newFactor(ctx context.Context, result *field) (*factor, error) {
	n := s.graph.Len()
	known := len(s.nodes)
	// The factor, and the blocks that make it and sample from it.
	if err := memory.Check(8*float64(n)*float64(known+iterativeBlocks*width), "the process on these known nodes"); err != nil {
		return nil, err
	}
	f := &factor{w: mat.NewDense(n, known, nil)}
	err := s.graph.EachBlock(ctx, spectral.Blocks(known), func(w *spectral.Worker, job int) error {
		some := spectral.InBlock(s.nodes, job)
		columns, err := w.Apply(ctx, s.full, w.Units(some))
		for i := 0; err == nil && i < n; i++ {
			copy(f.w.RawRowView(i)[job*width:], columns[i*width:][:len(some)])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	diagonal := make([]float64, known)
	for k, i := range s.nodes {
		diagonal[k] = f.w.At(i, k)
	}
	f.scales = s.scales(diagonal)
	matrix := mat.NewSymDense(known, nil)
	for k, i := range s.nodes {
		for l := range k + 1 {
			matrix.SetSym(l, k, f.scales[k]*f.w.At(i, l)*f.scales[l])
		}
	}
	if f.lower, err = s.factorise(matrix, s.ratio(), result); err != nil {
		return nil, err
	}

	const rowsPerJob = 64
	return f, parallel.Each(ctx, s.Threads, (n+rowsPerJob-1)/rowsPerJob, func(job int) error {
		rows := f.w.Slice(job*rowsPerJob, min(n, (job+1)*rowsPerJob), 0, known).(*mat.Dense)
		rows.Apply(func(_, k int, v float64) float64 { return v * f.scales[k] }, rows)
		blas64.Trsm(blas.Right, blas.Trans, 1, f.lower.RawTriangular(), rows.RawMatrix())
		return nil
	})
}

// factorise adds the ratio to the diagonal of a kernel matrix, and returns the lower factor of that. It sets what a field
// has of the known nodes. A ratio below the matrix's own rounding is raised until it can, with a warning.
func (pr *process) factorise(matrix *mat.SymDense, ratio float64, result *field) (*mat.TriDense, error) {
	var cholesky mat.Cholesky
	added := 0.0
	for more, most := ratio, max(ratio, 1e-6*matrix.Trace()); added == 0 || !cholesky.Factorize(matrix); more *= 10 {
		if more > most {
			return nil, errors.New("the kernel matrix of the known nodes is singular; give more noise")
		}
		for k := range matrix.SymmetricDim() {
			matrix.SetSym(k, k, matrix.At(k, k)+more)
		}
		added += more
	}
	pr.warnOfJitter(added, ratio)
	var lower, inverse mat.TriDense
	cholesky.LTo(&lower)
	// The factor exists, so these can only warn of its condition.
	_ = cholesky.SolveTo(result.alpha, pr.y)
	_ = inverse.InverseTri(cholesky.RawU())
	for k := range result.precision {
		row := inverse.RawTriangular().Data[k*len(pr.nodes):][k:len(pr.nodes)]
		result.precision[k] = floats.Dot(row, row)
	}
	return &lower, nil
}

func (s solver) byFactor(ctx context.Context) (*field, error) {
	s.Progress.Tell("solve", 0, 2)
	result := s.newField()
	f, err := s.newFactor(ctx, result)
	if err != nil {
		return nil, err
	}
	s.Progress.Tell("solve", 1, 2)
	explained := make([]float64, len(result.variance))
	for i := range explained {
		explained[i] = floats.Dot(f.w.RawRowView(i), f.w.RawRowView(i))
	}
	diagonal, err := s.exactDiagonal(ctx)
	if err != nil {
		return nil, err
	}
	if diagonal != nil {
		floats.SubTo(result.variance, diagonal, explained)
	} else {
		if err = s.sampleVariances(ctx, f, result); err != nil {
			return nil, err
		}
		diagonal = floats.AddTo(explained, explained, result.variance)
	}

	y := mat.DenseCopyOf(s.y)
	whiten(f.lower, y)
	scales := s.scales(diagonal)
	for k, i := range s.nodes {
		scales[i] = f.scales[k]
	}
	for c, mean := range result.mean {
		mat.NewVecDense(len(mean), mean).MulVec(f.w, mat.VecDenseCopyOf(y.ColView(c)))
		floats.Mul(mean, scales)
	}
	for i, scale := range scales {
		result.variance[i] = max(result.variance[i], 0) * scale * scale
		result.prior[i] = diagonal[i] * scale * scale
	}
	if result.samples > 0 && !s.RawDiagonal { // Only the share that is not explained was sampled.
		result.scaleError = math.Sqrt(stat.MomentAbout(2, result.variance, 0, nil) / (2 * float64(result.samples)))
	}
	return result, nil
}

// sampleVariances takes the mean square of draws of what the known nodes do not explain.
// For a draw g of the prior and noise ε, that is g − W·L⁻¹·(S·g + ε). It is never negative.
func (s solver) sampleVariances(ctx context.Context, f *factor, result *field) error {
	p, err := s.function.Probes(s.budget/2, factorProbes)
	if err != nil {
		return err
	}
	noise := math.Sqrt(s.ratio())
	halves, err := s.graph.MeanSquares(ctx, p.Blocks, func(w *spectral.Worker, job int) ([]float64, error) {
		rng := s.rng(drawStream, job)
		prior, err := w.Apply(ctx, p.Root, w.Signs(rng))
		if err != nil {
			return nil, err
		}
		seen := mat.NewDense(len(s.nodes), width, nil)
		seen.Apply(func(k, lane int, _ float64) float64 {
			return f.scales[k]*prior[s.nodes[k]*width+lane] + noise*rng.NormFloat64()
		}, seen)
		whiten(f.lower, seen)
		explained := mat.NewDense(s.graph.Len(), width, w.Input())
		explained.Mul(f.w, mat.DenseCopyOf(seen.T()).T()) // The transposed form takes long dot products.
		floats.Sub(prior, explained.RawMatrix().Data)
		return prior, nil
	})
	result.samples = p.Blocks * width
	for i := range halves[0] {
		result.variance[i] = (halves[0][i] + halves[1][i]) / 2
	}
	return err
}

// warnOfJitter warns if the ratio of noise to signal that is solved with is above the one that was wanted.
func (pr *process) warnOfJitter(used, wanted float64) {
	if used > wanted {
		pr.warn(fmt.Sprintf("the noise is below the kernel's rounding, "+
			"so the process was solved with a noise of %.2g times the amplitude", math.Sqrt(used)))
	}
}
