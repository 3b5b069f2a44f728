package theory

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/spectral"
	"github.com/graphrf/qgrf/qgrf"
)

// Chebyshev returns the baseline that a numerical analyst would pick: the kernel's
// expansion in Chebyshev polynomials of U, cut at the given degree. A product with
// it is that many sparse ones. It is biased, and near the best of its degree.
func (e *Exact) Chebyshev(degree int) qgrf.Operator {
	return chebyshev{e, e.expand(e.spec.At, max(degree, 0))}
}

// expand returns the first coefficients of a function of U's eigenvalue, on [−ρ(U), ρ(U)].
func (e *Exact) expand(f func(lambda float64) float64, degree int) []float64 {
	return spectral.Coefficients(func(x float64) float64 { return f(e.rho * x) }, degree)
}

type chebyshev struct {
	*Exact
	coefficients []float64
}

// Apply uses Tₖ₊₁ = 2·U·Tₖ/ρ − Tₖ₋₁.
func (c chebyshev) Apply(ctx context.Context, dst, x []float64) error {
	if err := c.checkLengths(dst, x); err != nil {
		return err
	}
	now := slices.Clone(x)
	before := make([]float64, len(x))
	product := make([]float64, len(x))
	floats.ScaleTo(dst, c.coefficients[0], now)
	for k, coefficient := range c.coefficients[1:] {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.u.MulVec(product, now)
		scale := float64(min(k+1, 2)) / max(c.rho, 1e-300)
		for i, v := range product {
			before[i] = scale*v - before[i]
			dst[i] += coefficient * before[i]
		}
		now, before = before, now
	}
	return nil
}

// roughRoot returns f(U) to about tol times f(ρ(U)), in far fewer products than Root.
func (e *Exact) roughRoot(tol float64) (chebyshev, error) {
	root := e.spec.RootAt
	if e.spec.Family() == kernel.Polynomial {
		return chebyshev{e, e.expand(root, e.spec.Degree())}, nil
	}
	for degree := 16; degree <= 1<<16; degree *= 2 {
		c := e.expand(root, degree)
		for tail, last := 0.0, degree; last >= 0; last-- {
			// On a branch point the terms fall as k⁻², and it has to be content with less.
			tail += math.Abs(c[last])
			resolved := tail > tol*c[0] && last < degree*3/4
			hopeless := e.spec.BranchesAtMinusOne() && degree == 1<<12 // Its terms fall only as a power.
			if resolved || hopeless {
				return chebyshev{e, c[:last+1]}, nil
			} else if tail > tol*c[0] {
				break
			}
		}
	}
	return chebyshev{}, errTooDeep()
}
