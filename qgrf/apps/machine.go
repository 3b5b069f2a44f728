package apps

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// A kernel machine solves with the block plus a ridge. What it learns lies in the small
// eigenvalues too, so the error of a sampled block must be small beside those.
const (
	// machineShare is the most that the error's spectral norm may be of a typical eigenvalue.
	machineShare = 0.1
	// leastRidge is the smallest ridge that is allowed for, as a share of a row's size.
	leastRidge = 1e-3
)

// machineError returns the relative squared error at which a block serves a kernel machine.
// Most of U's eigenvalues lie near 0, so K(0) is a typical one of K. Independent errors of
// size e in an r × c block have a spectral norm of about e·(√r + √c).
func machineError(block *mat.Dense, spec kernel.Spec) float64 {
	r, c := block.Dims()
	entries := float64(r) * float64(c)
	typical := max(spec.At(0), leastRidge*max(mat.Max(block), -mat.Min(block)))
	allowed := machineShare * typical / (math.Sqrt(float64(r)) + math.Sqrt(float64(c)))
	return allowed * allowed * entries / math.Pow(block.Norm(2), 2)
}

// warnIfIndefinite warns if a symmetric block has an eigenvalue below minus the least ridge.
func (e *Effort) warnIfIndefinite(ctx context.Context, block *mat.Dense) error {
	const lanczosSteps = 100
	n, _ := block.Dims()
	ends, err := linalg.Extremes(ctx, linalg.DenseOperator(block), linalg.Noise(n), lanczosSteps, linalg.BothSettled)
	diagonal := block.Trace() / float64(n)
	if err != nil || ends[0] >= -leastRidge*diagonal {
		return err
	}
	cause := fmt.Sprintf("the sampled block has the eigenvalue %.2g, beside a diagonal of %.2g, "+
		"so it is too indefinite for a kernel machine unless its ridge is far larger", ends[0], diagonal)
	e.warn(cause + ": use [apps.Exact], or [BlockOptions.ForMachine]")
	return nil
}
