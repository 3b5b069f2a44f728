package apps

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestMachineErrorHasItsSpectralNorm draws noise of that relative size, and factorises it.
func TestMachineErrorHasItsSpectralNorm(t *testing.T) {
	const rows, columns = 300, 120
	spec := qgrf.Laplacian(1, 2)
	block := mat.NewDense(rows, columns, slices.Repeat([]float64{0.5}, rows*columns))
	size := 0.5 * math.Sqrt(machineError(block, spec))
	rng := rand.New(rand.NewPCG(1, 1))
	block.Apply(func(int, int, float64) float64 { return size * rng.NormFloat64() }, block)
	var svd mat.SVD
	svd.Factorize(block, mat.SVDNone)
	tu.Near(t, "the norm of the noise", svd.Values(nil)[0], machineShare/4, 0.05) // K(0) is (1 + σ²)⁻².

	// At long range K(0) is below the least ridge, which then takes its place.
	block = mat.NewDense(rows, columns, slices.Repeat([]float64{0.5}, rows*columns))
	ratio := machineError(block, qgrf.Laplacian(100, 2)) / machineError(block, spec)
	tu.Near(t, "the fall in the error", math.Sqrt(ratio), 0.5e-3/0.25, 1e-12)
}
