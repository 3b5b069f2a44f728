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

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/spectral"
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
	lower  mat.TriDense
	scales []float64 // by known node
}

// whiten overwrites b with L⁻¹·b.
func (f *factor) whiten(b *mat.Dense) {
	blas64.Trsm(blas.Left, blas.NoTrans, 1, f.lower.RawTriangular(), b.RawMatrix())
}

func (r *exactRoute) newFactor(ctx context.Context, full spectral.Series) (*factor, error) {
	n := r.graph.Len()
	known := len(r.nodes)
	// The factor, and the blocks that make it and sample from it.
	if err := memory.Check(8*float64(n)*float64(known+iterativeBlocks*width), "the process on these known nodes"); err != nil {
		return nil, err
	}
	f := &factor{w: mat.NewDense(n, known, nil)}
	err := r.graph.EachBlock(ctx, spectral.Blocks(known), func(w *spectral.Worker, job int) error {
		some := spectral.InBlock(r.nodes, job)
		columns, err := w.Apply(ctx, full, w.Units(some))
		for i := 0; err == nil && i < n; i++ {
			copy(f.w.RawRowView(i)[job*width:], columns[i*width:][:len(some)])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	diagonal := make([]float64, known)
	for k, i := range r.nodes {
		diagonal[k] = f.w.At(i, k)
	}
	f.scales = r.scales(diagonal)
	matrix := mat.NewSymDense(known, nil)
	for k, i := range r.nodes {
		for l := range k + 1 {
			matrix.SetSym(l, k, f.scales[k]*f.w.At(i, l)*f.scales[l])
		}
	}
	cholesky, err := r.factorise(matrix)
	if err != nil {
		return nil, err
	}
	cholesky.LTo(&f.lower)

	const rowsPerJob = 64
	return f, parallel.Each(ctx, r.Threads, (n+rowsPerJob-1)/rowsPerJob, func(job int) error {
		rows := f.w.Slice(job*rowsPerJob, min(n, (job+1)*rowsPerJob), 0, known).(*mat.Dense)
		rows.Apply(func(_, k int, v float64) float64 { return v * f.scales[k] }, rows)
		blas64.Trsm(blas.Right, blas.Trans, 1, f.lower.RawTriangular(), rows.RawMatrix())
		return nil
	})
}

// factorise adds the ratio to the diagonal of a kernel matrix, and factorises that. A ratio
// below the matrix's own rounding is raised until it can, with a warning.
func (pr *process) factorise(matrix *mat.SymDense) (*mat.Cholesky, error) {
	var cholesky mat.Cholesky
	ratio, added := pr.post.fit.ratio(), 0.0
	for more, most := ratio, max(ratio, 1e-6*matrix.Trace()); more <= most; more *= 10 {
		for k := range matrix.SymmetricDim() {
			matrix.SetSym(k, k, matrix.At(k, k)+more)
		}
		added += more
		if cholesky.Factorize(matrix) {
			pr.warnOfJitter(added, ratio)
			return &cholesky, nil
		}
	}
	return nil, errors.New("the kernel matrix of the known nodes is singular; give more noise")
}

func (r *exactRoute) byFactor(ctx context.Context, spec kernel.Spec, full spectral.Series) (*field, error) {
	r.tell("solve", 0, 2)
	f, err := r.newFactor(ctx, full)
	if err != nil {
		return nil, err
	}
	r.tell("solve", 1, 2)
	result := r.newField()
	explained := make([]float64, len(result.variance))
	for i := range explained {
		explained[i] = floats.Dot(f.w.RawRowView(i), f.w.RawRowView(i))
	}
	diagonal, err := r.exactDiagonal(ctx, full)
	if err != nil {
		return nil, err
	}
	if diagonal != nil {
		floats.SubTo(result.variance, diagonal, explained)
	} else {
		if result.variance, err = r.sampledVariances(ctx, spec, f); err != nil {
			return nil, err
		}
		diagonal = floats.AddTo(make([]float64, len(explained)), explained, result.variance)
	}

	y := mat.DenseCopyOf(r.y)
	f.whiten(y)
	scales := r.scales(diagonal)
	for k, i := range r.nodes {
		scales[i] = f.scales[k]
	}
	for c, mean := range result.mean {
		mat.NewVecDense(len(mean), mean).MulVec(f.w, mat.VecDenseCopyOf(y.ColView(c)))
		floats.Mul(mean, scales)
	}
	for i, scale := range scales {
		result.variance[i] = max(result.variance[i], 0) * scale * scale
	}
	if r.post.Samples > 0 && !r.RawDiagonal { // Only the share that is not explained was sampled.
		r.post.ScaleError = math.Sqrt(stat.MomentAbout(2, result.variance, 0, nil) / (2 * float64(r.post.Samples)))
	}
	return result, nil
}

// sampledVariances returns the mean square of draws of what the known nodes do not explain.
// For a draw g of the prior and noise ε, that is g − W·L⁻¹·(S·g + ε). It is never negative.
func (r *exactRoute) sampledVariances(ctx context.Context, spec kernel.Spec, f *factor) ([]float64, error) {
	p, err := r.newProbes(spec, factorProbes)
	if err != nil {
		return nil, err
	}
	noise := math.Sqrt(r.post.fit.ratio())
	halves, err := r.eachSquares(ctx, p.blocks, func(w *spectral.Worker, job int) ([]float64, error) {
		rng := r.rng(drawStream, job)
		prior, err := w.Apply(ctx, p.root, w.Signs(rng))
		if err != nil {
			return nil, err
		}
		seen := mat.NewDense(len(r.nodes), width, nil)
		seen.Apply(func(k, lane int, _ float64) float64 {
			return f.scales[k]*prior[r.nodes[k]*width+lane] + noise*rng.NormFloat64()
		}, seen)
		f.whiten(seen)
		explained := mat.NewDense(r.graph.Len(), width, w.Input())
		explained.Mul(f.w, mat.DenseCopyOf(seen.T()).T()) // The transposed form takes long dot products.
		floats.Sub(prior, explained.RawMatrix().Data)
		return prior, nil
	})
	if err != nil {
		return nil, err
	}
	r.post.Samples = p.blocks * width
	floats.Add(halves[0], halves[1])
	floats.Scale(1/float64(r.post.Samples), halves[0])
	return halves[0], nil
}

// warnOfJitter warns if the ratio of noise to signal that is solved with is above the one that was wanted.
func (pr *process) warnOfJitter(used, wanted float64) {
	if used > wanted {
		pr.post.Warnings = append(pr.post.Warnings, fmt.Sprintf("the noise is below the kernel's rounding, "+
			"so the process was solved with a noise of %.2g times the amplitude", math.Sqrt(used)))
	}
}
