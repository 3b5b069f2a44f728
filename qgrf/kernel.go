package qgrf

import "github.com/graphrf/qgrf/internal/algebra/kernel"

// Kernel is the matrix to estimate. Below, L = I − D^(−1/2)·W·D^(−1/2) is the
// normalised Laplacian, where D holds the row sums of |W|; an isolated node has
// Lᵢᵢ = 1. [Problem.Validate] reports parameters that are out of range.
//
// Four methods are for users. String returns the text that ParseKernel reads. Series returns the function k ↦ fₖ,
// where K = f(U)² and f(U) = Σ fₖ·Uᵏ. AsLaplacian returns σ and d, and whether the kernel is Laplacian(σ, d).
// WithRawWeights returns a PowerSeries or a Resolvent whose U is W as the graph has it. A Resolvent's ρ is then not
// used, and W's own spectral radius must be below 1.
type Kernel = kernel.Spec

// Laplacian returns the regularised Laplacian kernel (I + σ²L)^(−d), for σ > 0
// and d ≥ 1. The paper's has d = 2.
func Laplacian(sigma float64, d int) Kernel { return kernel.New(kernel.Laplacian, d, sigma) }

// DefaultKernel returns the kernel of the paper's experiments, (I + 0.01·L)⁻².
func DefaultKernel() Kernel { return Laplacian(0.1, 2) }

// Resolvent returns (I − U)^(−d), where U is W scaled to the spectral radius ρ,
// for 0 < ρ < 1 and d ≥ 1. The paper's has d = 2.
func Resolvent(rho float64, d int) Kernel { return kernel.New(kernel.Resolvent, d, rho) }

// Diffusion returns the heat kernel exp(−tL), for t > 0.
func Diffusion(t float64) Kernel { return kernel.New(kernel.Diffusion, 0, t) }

// RandomWalk returns the p-step random walk kernel (αI − L)^steps, for α ≥ 2.
// With an odd number of steps, the variance is finite only for α well above 2.
func RandomWalk(alpha float64, steps int) Kernel {
	return kernel.New(kernel.RandomWalk, steps, alpha)
}

// Cosine returns cos(θL), for 0 < θ ≤ π/4. At the usual θ = π/4 the square root
// of the kernel has a branch point on the edge of the spectrum, so the estimate
// is unbiased but its variance is infinite.
func Cosine(theta float64) Kernel { return kernel.New(kernel.Cosine, 0, theta) }

// PowerSeries returns K = f(U)², with f(U) = Σ terms[k]·Uᵏ and U = D^(−1/2)·W·D^(−1/2).
// There must be from 1 to 500 terms, all finite and not all zero.
func PowerSeries(terms ...float64) Kernel { return kernel.NewPolynomial(terms) }

// ParseKernel reads one of these, shown with their defaults:
//
//	laplacian:2:0.1   d and σ
//	resolvent:2:0.5   d and ρ
//	diffusion:1       t
//	pstep:2:2         steps and α
//	cosine:0.785…     θ
//	series:1,0.5      the terms, which have no default
//
// With raw weights the forms are resolvent:2:raw and series:1,0.5:raw.
func ParseKernel(text string) (Kernel, error) { return kernel.Parse(text, Kernel{}) }
