package lengths

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A coupling changes the covariance of φ(i) by Σ X(s,t)·fₛ·fₜ·uₛ·uₜᵀ. Two criteria on
// X prove that no variance rises, and neither contains the other:
//
//   - X is negative semidefinite. The covariance then falls in the Loewner order,
//     whatever the signs of U and of the fₛ.
//   - No entry of X is positive, and U and the fₛ are non-negative.
//
// X is infinite, so they are decided only where its rows come to repeat, or the
// kernel's series ends.

const (
	// maxSettled is the most rows of X that are examined.
	maxSettled = 2000
	// excessRounding is the error in an entry of X, which is of the size of 1.
	excessRounding = 1e-14
)

// examined returns how many rows of X decide the criteria for walks of at most some steps, or never.
func (d Dependence) examined(steps int) int {
	rows := never
	if d.settles != nil {
		rows = d.settles()
	}
	if steps <= maxSettled {
		rows = min(rows, steps)
	}
	return rows
}

// NonPositive reports whether it is proved that no entry of X is positive, over some steps.
func (d Dependence) NonPositive(steps int) bool {
	rows := d.examined(steps)
	if d.negative || rows == never {
		return d.negative
	}
	for a := 1; a <= rows; a++ {
		for b := a; b <= rows; b++ {
			if below := d.Excess(a, b) <= excessRounding; !below {
				return false
			}
		}
	}
	return true
}

// Semidefinite reports whether it is proved that X is negative semidefinite, over some steps.
func (d Dependence) Semidefinite(steps int) bool {
	if d.Falling {
		return true
	}
	rows := d.examined(steps)
	if rows < 1 || rows == never {
		return rows < 1
	}
	// Second differences are congruent to X, and turn repeated rows into zero ones.
	x := func(a, b int) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return d.Excess(a, b)
	}
	falls := func(a, b int) float64 { return x(a, b+1) + x(a+1, b) - x(a, b) - x(a+1, b+1) }
	var kept []int
	for a := range rows {
		if falls(a, a) > 4*excessRounding {
			kept = append(kept, a)
			continue
		}
		for b := range rows {
			if zero := math.Abs(falls(a, b)) <= 4*excessRounding; !zero {
				return false
			}
		}
	}
	if len(kept) == 0 {
		return true
	}
	// What is left must be definite by more than rounding could account for.
	rest := mat.NewSymDense(len(kept), nil)
	for k, a := range kept {
		for l, b := range kept[:k] {
			rest.SetSym(k, l, falls(a, b))
		}
		rest.SetSym(k, k, falls(a, a)*(1-1e-9)-4*excessRounding)
	}
	return new(mat.Cholesky).Factorize(rest)
}
