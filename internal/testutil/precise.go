package testutil

import (
	"fmt"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file has the kernels in extended precision, so that every entry is right, however small.

// preciseBits leaves 16 digits in an entry that is 1e-60 of the terms that cancel in it.
const preciseBits = 256

type precise [][]*big.Float

func number(x float64) *big.Float { return new(big.Float).SetPrec(preciseBits).SetFloat64(x) }

func scalarMatrix(n int, diagonal *big.Float) precise {
	m := make(precise, n)
	for i := range m {
		for range n {
			m[i] = append(m[i], number(0))
		}
		m[i][i].Set(diagonal)
	}
	return m
}

// addRow adds a multiple of one row to another.
func addRow(dst []*big.Float, factor *big.Float, src []*big.Float) {
	product := number(0)
	for j := 0; factor.Sign() != 0 && j < len(dst); j++ {
		dst[j].Add(dst[j], product.Mul(factor, src[j]))
	}
}

// timesPlus returns scale·m·other + shift·I.
func (m precise) timesPlus(scale *big.Float, other precise, shift *big.Float) precise {
	result := scalarMatrix(len(m), shift)
	for i, row := range m {
		for k, entry := range row {
			addRow(result[i], number(0).Mul(scale, entry), other[k])
		}
	}
	return result
}

// affine returns scale·m + shift·I.
func (m precise) affine(scale, shift *big.Float) precise {
	return m.timesPlus(scale, scalarMatrix(len(m), number(1)), shift)
}

func (m precise) power(d int) precise {
	if d == 1 {
		return m
	}
	return m.timesPlus(number(1), m.power(d-1), number(0))
}

// inverse is Gauss and Jordan's, for a definite matrix, which it overwrites.
func (m precise) inverse() precise {
	inverse := scalarMatrix(len(m), number(1))
	for k := range m {
		for i := range m {
			factor := number(0).Quo(m[i][k], m[k][k])
			if i == k { // This divides the row by its pivot.
				factor.Sub(factor, number(0).Quo(number(1), m[k][k]))
			}
			factor.Neg(factor)
			addRow(inverse[i], factor, inverse[k])
			addRow(m[i], factor, m[k])
		}
	}
	return inverse
}

// taylor returns Σ sign(k)·(x·m)ᵏ/k!, by Horner's rule.
func (m precise) taylor(x float64, sign func(k int) float64) precise {
	terms := 60 + int(6*math.Abs(x))
	sum := scalarMatrix(len(m), number(0))
	for k := terms; k >= 0; k-- {
		sum = m.timesPlus(number(0).Quo(number(x), number(float64(k+1))), sum, number(sign(k)))
	}
	return sum
}

// preciseWeights returns W, or D^(−1/2)·W·D^(−1/2).
func preciseWeights(g Graph, normalised bool) precise {
	w := scalarMatrix(g.NumNodes(), number(0))
	roots := make([]*big.Float, len(w))
	for i := range w {
		roots[i] = number(0)
		for j, weight := range g.Neighbours(i) {
			w[i][j].SetFloat64(weight)
			roots[i].Add(roots[i], number(math.Abs(weight)))
		}
		roots[i].Sqrt(roots[i])
	}
	for i := 0; normalised && i < len(w); i++ {
		for j := range g.Neighbours(i) {
			w[i][j].Quo(w[i][j], roots[i]).Quo(w[i][j], roots[j])
		}
	}
	return w
}

// PreciseKernel is Kernel with every entry right to its own last digits, for some tens of nodes. The radius of
// a rescaled resolvent is only that of a float64.
func PreciseKernel(g Graph, kernel fmt.Stringer) *mat.Dense {
	family, args, raw := parseKernel(kernel)
	one := number(1)
	w := preciseWeights(g, !raw && family != "resolvent")
	laplacian := w.affine(number(-1), one)
	var k precise
	switch family {
	case "laplacian":
		k = laplacian.affine(number(0).Mul(number(args[1]), number(args[1])), one).inverse().power(int(args[0]))
	case "resolvent":
		gain := 1.0
		if !raw {
			var eigen mat.EigenSym
			eigen.Factorize(Weights(g), false)
			gain = args[1] / max(floats.Norm(eigen.Values(nil), math.Inf(1)), 1e-300)
		}
		k = w.affine(number(-gain), one).inverse().power(int(args[0]))
	case "diffusion":
		k = w.taylor(args[0], func(int) float64 { return math.Exp(-args[0]) })
	case "pstep":
		k = laplacian.affine(number(-1), number(args[1])).power(int(args[0]))
	case "cosine":
		k = laplacian.taylor(args[0], func(k int) float64 { return [4]float64{1, 0, -1, 0}[k%4] })
	default:
		k = scalarMatrix(len(w), number(0))
		for term := len(args) - 1; term >= 0; term-- {
			k = w.timesPlus(one, k, number(args[term]))
		}
		k = k.power(2)
	}
	dense := mat.NewDense(len(k), len(k), nil)
	dense.Apply(func(i, j int, _ float64) float64 {
		entry, _ := k[i][j].Float64()
		return entry
	}, dense)
	return dense
}
