package testutil

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file has the kernels as dense matrices, straight from their definitions. It
// shares no code with the project's own, so tests can hold that to it.

// Graph is what a *graphs.Graph offers.
type Graph interface {
	NumNodes() int
	Neighbours(i int) iter.Seq2[int, float64]
}

// Weights returns W.
func Weights(g Graph) *mat.SymDense {
	w := mat.NewSymDense(g.NumNodes(), nil)
	for i := range g.NumNodes() {
		for j, weight := range g.Neighbours(i) {
			w.SetSym(i, j, weight)
		}
	}
	return w
}

// Normalised returns D^(−1/2)·W·D^(−1/2), where D holds the row sums of |W|.
func Normalised(g Graph) *mat.SymDense {
	w := Weights(g)
	strength := make([]float64, g.NumNodes())
	for i := range strength {
		strength[i] = floats.Norm(mat.Row(nil, i, w), 1)
	}
	for i := range strength {
		for j, weight := range g.Neighbours(i) {
			w.SetSym(i, j, weight/math.Sqrt(strength[i]*strength[j]))
		}
	}
	return w
}

// Features returns f(U) for a qgrf.Kernel, by an eigendecomposition.
func Features(g Graph, kernel fmt.Stringer) *mat.Dense {
	family, args, raw := parseKernel(kernel)
	base := Normalised(g)
	if raw || family == "resolvent" {
		base = Weights(g)
	}
	var eigen mat.EigenSym
	var vectors, root mat.Dense
	if !eigen.Factorize(base, true) {
		panic("the eigendecomposition failed")
	}
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	if family == "resolvent" && !raw {
		floats.Scale(args[1]/max(floats.Norm(values, math.Inf(1)), 1e-300), values)
	}
	for k, lambda := range values {
		values[k] = rootAt(family, args, lambda)
	}
	scaled := mat.DenseCopyOf(&vectors)
	for i := range values {
		floats.Mul(scaled.RawRowView(i), values)
	}
	root.Mul(scaled, vectors.T())
	return &root
}

func parseKernel(kernel fmt.Stringer) (family string, args []float64, raw bool) {
	text, raw := strings.CutSuffix(kernel.String(), ":raw")
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' })
	for _, word := range words[1:] {
		args = append(args, Must(strconv.ParseFloat(word, 64)))
	}
	return words[0], args, raw
}

func rootAt(family string, args []float64, lambda float64) (f float64) {
	laplacian := 1 - lambda
	switch family {
	case "laplacian":
		return math.Pow(1+args[1]*args[1]*laplacian, -args[0]/2)
	case "resolvent":
		return math.Pow(1-lambda, -args[0]/2)
	case "diffusion":
		return math.Exp(-args[0] * laplacian / 2)
	case "pstep":
		return math.Pow(max(args[1]-laplacian, 0), args[0]/2)
	case "cosine":
		return math.Sqrt(max(math.Cos(args[0]*laplacian), 0))
	}
	for k, term := range args {
		f += term * math.Pow(lambda, float64(k))
	}
	return f
}

// Kernel returns f(U)².
func Kernel(g Graph, kernel fmt.Stringer) *mat.Dense {
	var square mat.Dense
	root := Features(g, kernel)
	square.Mul(root, root)
	return &square
}

// Close fails the test unless every entry is within tol of the largest that is wanted.
func Close(t testing.TB, what string, got, want mat.Matrix, tol float64) {
	t.Helper()
	var miss mat.Dense
	miss.Sub(got, want)
	worst := floats.Norm(miss.RawMatrix().Data, math.Inf(1))
	size := max(mat.Max(want), -mat.Min(want))
	if near := worst <= tol*size && !floats.HasNaN(miss.RawMatrix().Data); !near {
		t.Errorf("%s is off by %.3g, and should be within %g of %.3g", what, worst, tol, size)
	}
}

// Unbiased fails the test unless the mean of some draws is the wanted matrix. Each entry
// may be off by six standard errors, and by thirty of the largest residuals, which could
// have been too rare to see. So a correct mean fails in under 1 run in a million.
func Unbiased(t testing.TB, what string, want mat.Matrix, draws int, draw func(k uint64) mat.Matrix) {
	t.Helper()
	rows, columns := want.Dims()
	sums, squares := make([]float64, rows*columns), make([]float64, rows*columns)
	largest := 0.0
	var miss mat.Dense
	for k := range draws {
		miss.Sub(draw(uint64(k)), want)
		for at, residual := range miss.RawMatrix().Data {
			sums[at] += residual
			squares[at] += residual * residual
			largest = max(largest, math.Abs(residual))
		}
	}
	rounding := 1e-9 * float64(draws) * mat.Norm(want, 1)
	for at, sum := range sums {
		if near := math.Abs(sum) <= max(6*math.Sqrt(squares[at]), 30*largest)+rounding; !near {
			i := at / columns
			j := at % columns
			t.Errorf("%s: the mean of entry (%d, %d) is %.6g, want %.6g", what, i, j, want.At(i, j)+sum/float64(draws), want.At(i, j))
			return
		}
	}
}
