// Package kernel defines qgrf.Kernel: the parameters of a kernel, and
// the power series that defines its features.
//
// Every kernel is K = f(U)², where f(x) = Σ fₖ·xᵏ. U is scaled so that the series
// has radius of convergence 1, unless it converges everywhere.
package kernel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Family is a kind of kernel. L is the normalised Laplacian.
type Family int

// The families. The zero Family is none of them.
const (
	Laplacian  Family = iota + 1 // (I + σ²L)^(−d)
	Resolvent                    // (I − U)^(−d), with U = W scaled to radius ρ
	Diffusion                    // exp(−tL)
	RandomWalk                   // (αI − L)^d
	Cosine                       // cos(θL)
	Polynomial                   // f(U)², with the terms of f given
)

// Limits within which no coefficient overflows.
const (
	maxOrder = 100
	MaxTime  = 200
)

const cosineTerms = 40

// Spec is a kernel, which users know as qgrf.Kernel.
type Spec struct {
	family Family
	order  int     // d, or the degree of a Polynomial
	param  float64 // with raw weights, their spectral radius once it is known
	power  float64 // to which the kernel is raised, or 0 for 1
	terms  string  // of a Polynomial, as text so that a Spec is comparable
	raw    bool    // U is W as the graph has it
	bound  bool    // On has set param
	time   float64 // of a diffusion, if σ² is the length of one of its steps
}

// New returns a kernel with the order d and the parameter σ, ρ, t, α or θ.
func New(family Family, order int, param float64) Spec {
	return Spec{family: family, order: order, param: param}
}

// Family returns the kind of kernel.
func (k Spec) Family() Family { return k.family }

// Order returns d, or 0 for a family that has none.
func (k Spec) Order() int { return k.order }

// Param returns σ, ρ, t, α or θ.
func (k Spec) Param() float64 { return k.param }

// WithParam returns the kernel with another σ, ρ, t, α or θ. For a Polynomial the
// parameter is a factor on U, which goes into the terms.
func (k Spec) WithParam(param float64) Spec {
	if k.family == Polynomial {
		return k.withGain(param)
	}
	k.raw, k.bound = false, false
	k.param = param
	return k
}

// AsStepsOf returns the kernel as that of Euler steps towards a time. Its remedies then name
// the number of steps, and not σ.
func (k Spec) AsStepsOf(time float64) Spec {
	k.time = time
	return k
}

// Power returns the kernel raised to a power, with the same U. Its features have the
// series of f raised to that power. It is for samplers; package theory never meets one.
// A Polynomial can only be squared.
func (k Spec) Power(power float64) Spec {
	k.power = power * cmp.Or(k.power, 1)
	return k
}

// exponent is the power of the family's base function that f is: d/2 for the plain kernels.
func (k Spec) exponent() float64 { return float64(max(k.order, 1)) * cmp.Or(k.power, 1) / 2 }

// ParamName names what Param returns.
func (k Spec) ParamName() string {
	return [...]string{"", "sigma", "rho", "time", "alpha", "theta", "gain"}[k.family]
}

func (k Spec) hasOrder() bool {
	return k.family == Laplacian || k.family == Resolvent || k.family == RandomWalk
}

// Validate returns an error that names a value outside its range.
func (k Spec) Validate() error {
	if k.family == Polynomial {
		return k.validateTerms()
	}
	var ok bool
	var allowed string
	switch x := k.param; k.family {
	case Laplacian:
		ok, allowed = x >= 1e-30 && x <= 1e6, "in [1e-30, 1e6]"
	case Resolvent:
		ok, allowed = x > 0 && x < 1, "in (0, 1)"
	case Diffusion:
		ok = x > 0 && x <= MaxTime
		allowed = fmt.Sprintf("in (0, %d]", MaxTime)
	case RandomWalk:
		ok, allowed = x >= 2 && x <= 1e6, "in [2, 1e6]"
	case Cosine:
		ok, allowed = x > 0 && x <= math.Pi/4, "in (0, π/4]"
	default:
		return errors.New("no kernel is set; choose one such as Laplacian(0.1, 2)")
	}
	if k.raw && k.family != Resolvent {
		return fmt.Errorf("raw weights are for the series and resolvent kernels; %s is defined by the normalised Laplacian",
			names[k.family])
	}
	if !ok {
		return fmt.Errorf("%s is %v, and must be %s", k.ParamName(), k.param, allowed)
	}
	if k.hasOrder() && (k.order < 1 || k.order > maxOrder) {
		return fmt.Errorf("the kernel's order is %d, and must be from 1 to %d", k.order, maxOrder)
	}
	if size := New(k.family, k.order, k.param).Terms(1)[0]; size < leastSize || size > greatestSize {
		return fmt.Errorf("order %d with %s %v puts the kernel outside [1e-120, 1e120]; lower either",
			k.order, k.ParamName(), k.param)
	}
	return nil
}

// Gain returns the factor that turns D^(−1/2)·W·D^(−1/2), or else the W of radius 1,
// into U. With raw weights it is known only after On.
func (k Spec) Gain() float64 {
	switch x := k.param; k.family {
	case Laplacian:
		return x * x / (1 + x*x)
	case Resolvent, Polynomial:
		return x
	case RandomWalk:
		return 1 / (x - 1)
	case Cosine:
		return x / (math.Pi/2 - x) // cos(θL) vanishes where U = −1.
	}
	return 1
}

// Matrix returns U.
func (k Spec) Matrix(ctx context.Context, a store.Adjacency, threads int) (linalg.Sparse, error) {
	if k.raw {
		return walkmat.Raw(a, threads), nil
	}
	if k.family == Resolvent {
		return walkmat.Rescaled(ctx, a, k.Gain(), threads)
	}
	return walkmat.Normalised(a, k.Gain(), threads), nil
}

// At returns the kernel, from its definition, at an eigenvalue of U.
func (k Spec) At(lambda float64) float64 { return k.AtGap(1 - lambda/k.Gain()) }

// AtGap is At for the eigenvalue (1 − gap)·Gain. With normalised weights the gap is an eigenvalue
// of L. At long range the kernel is steep where the gap is small, and λ would have too few digits.
func (k Spec) AtGap(gap float64) float64 {
	x := k.param
	d := float64(k.order)
	switch k.family {
	case Laplacian:
		return math.Pow(1+x*x*gap, -d)
	case Diffusion:
		return math.Exp(-x * gap)
	case RandomWalk:
		return math.Pow(x-gap, d)
	case Cosine:
		return math.Cos(x * gap)
	case Polynomial:
		return math.Pow(k.RootAtGap(gap), 2)
	}
	return math.Pow(1-x+x*gap, -d)
}

// RootAtGap is RootAt, by the gap.
func (k Spec) RootAtGap(gap float64) float64 {
	if k.family == Polynomial {
		return k.RootAt((1 - gap) * k.Gain())
	}
	return math.Sqrt(max(k.AtGap(gap), 0))
}

// Inverse reports whether the kernel is a multiple of (I − U)⁻ᵈ.
func (k Spec) Inverse() bool { return k.family == Laplacian || k.family == Resolvent }

// RootAt returns f at an eigenvalue of U. Only a Polynomial's can be negative.
func (k Spec) RootAt(lambda float64) float64 {
	if k.family == Polynomial {
		return Evaluate(k.givenTerms(), lambda)
	}
	return math.Sqrt(max(k.At(lambda), 0))
}

// HasNegativeTerms reports whether some fₖ is below 0.
func (k Spec) HasNegativeTerms() bool {
	if k.family == Polynomial {
		return floats.Min(k.givenTerms()) < 0
	}
	return k.BranchesAtMinusOne()
}

// Geometric reports whether every fₖ is the same, as in the paper.
func (k Spec) Geometric() bool {
	return k.Inverse() && math.Abs(k.exponent()-1) < 1e-12
}

// WholeOrder returns d if the kernel, with any power that it was raised to, is (I + σ²L)⁻ᵈ for a whole d.
func (k Spec) WholeOrder() (d int, ok bool) {
	order := 2 * k.exponent()
	return int(math.Round(order)), k.family == Laplacian && order > 0.5 && math.Abs(order-math.Round(order)) < 1e-12
}

// Degree returns the last k with fₖ ≠ 0, or math.MaxInt if there is no last.
func (k Spec) Degree() int {
	switch whole := math.Round(k.exponent()); {
	case k.family == Polynomial:
		return k.order * int(cmp.Or(k.power, 1))
	case math.Abs(k.exponent()-whole) > 1e-12:
	case k.family == RandomWalk:
		return int(whole)
	case k.family == Cosine:
		return cosineTerms*int(whole) - 1
	}
	return math.MaxInt
}

// Entire reports whether the series converges everywhere, so that the variance
// is finite whatever ρ(Q) is.
func (k Spec) Entire() bool { return k.family == Diffusion || k.Degree() < math.MaxInt }

// AsLaplacian returns σ and d, if the kernel is (I + σ²L)⁻ᵈ. An estimator that is right for no
// other kernel can use it to decline them.
func (k Spec) AsLaplacian() (sigma float64, d int, ok bool) {
	if k != New(Laplacian, k.order, k.param) {
		return 0, 0, false
	}
	return k.param, k.order, true
}

// Series returns the function k ↦ fₖ. It remembers the terms, and is safe for concurrent use.
func (k Spec) Series() func(k int) float64 { return NewSequence(k.Terms).At }

// Terms returns f₀ to fₙ₋₁, for n ≥ 1: the convolution square root of the
// kernel's power series in U.
func (k Spec) Terms(n int) []float64 {
	x, half := k.param, k.exponent()
	binomial := func(j float64) float64 { return (half + j - 1) / j }
	switch k.family {
	case Polynomial:
		if k.power == 2 {
			return k.KernelSeries(n)
		}
		f := make([]float64, n)
		copy(f, k.givenTerms())
		return f
	case Laplacian:
		return byRatio(n, math.Pow(1+x*x, -half), binomial)
	case Resolvent:
		return byRatio(n, 1, binomial)
	case Diffusion:
		return byRatio(n, math.Exp(-x*half), func(j float64) float64 { return x * half / j })
	case RandomWalk:
		return byRatio(n, math.Pow(x-1, half), func(j float64) float64 { return (half - j + 1) / j })
	}
	// cos(θ − ωx), with ω = π/2 − θ, has no term that matters past the 40th.
	h := byRatio(cosineTerms, 1, func(j float64) float64 { return (math.Pi/2 - x) / j })
	sin, cos := math.Sincos(x)
	for j := range h {
		h[j] *= [4]float64{cos, sin, -cos, -sin}[j%4]
	}
	if half == 1 {
		return append(h, make([]float64, max(0, n-len(h)))...)[:n]
	}
	return raise(h, half, n)
}

func byRatio(n int, first float64, ratio func(j float64) float64) []float64 {
	f := make([]float64, n)
	f[0] = first
	for j := 1; j < n; j++ {
		f[j] = f[j-1] * ratio(float64(j))
	}
	return f
}

// raise returns f = h^e. It matches coefficients in h·f′ = e·h′·f, which costs len(h) a term.
func raise(h []float64, e float64, n int) []float64 {
	f := make([]float64, n)
	f[0] = math.Pow(h[0], e)
	for j := 1; j < n; j++ {
		for i := 1; i <= min(j, len(h)-1); i++ {
			f[j] += ((1+e)*float64(i) - float64(j)) * h[i] * f[j-i]
		}
		f[j] /= float64(j) * h[0]
	}
	return f
}
