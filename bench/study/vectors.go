package study

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/qgrf"
)

// At long range one eigenvector has most of ‖K‖²_F. Random signs would see it through a single squared normal number,
// and a few trials would misjudge the norm by half. But for any unit vector v, ‖A‖²_F = ‖A·v‖² + E‖A·(z − v·vᵀz)‖².
// So the gauge takes a vector near that one as it is, and leaves only the rest to chance.

// leading is that unit vector, and its product with the kernel. Both are zero if there is none.
type leading struct{ vector, product []float64 }

// findLeading takes one step of the power method from √d, which is the very eigenvector of a normalised kernel.
func (g *Gauge) findLeading(ctx context.Context) error {
	vector := g.problem.Graph.Adjacency().RootStrengths()
	normalise(vector)
	if err := g.exact.Apply(ctx, vector, vector); err != nil {
		return err
	}
	normalise(vector)
	g.lead = leading{vector, make([]float64, g.nodes)}
	return g.exact.Apply(ctx, g.lead.product, vector)
}

// normalise gives a vector the length 1, or clears it if its length cannot be divided by.
func normalise(v []float64) {
	scale := 1 / floats.Norm(v, 2)
	if math.IsInf(scale, 0) || math.IsNaN(scale) {
		clear(v)
		return
	}
	floats.Scale(scale, v)
}

// testVectors returns vectors and their exact products, by rows. A nil z is the identity.
func (g *Gauge) testVectors(ctx context.Context, trial int) (z, kz *mat.Dense, err error) {
	if g.dense != nil {
		return nil, g.dense, nil
	}
	rng := rand.New(rand.NewPCG(g.problem.Seed, 1<<63|uint64(trial)))
	probes := g.probes()
	z = mat.NewDense(probes+1, g.nodes, nil)
	kz = mat.NewDense(probes+1, g.nodes, nil)
	for r := range probes {
		signs := z.RawRowView(r)
		random.Signs(signs, rng)
		floats.AddScaled(signs, -floats.Dot(g.lead.vector, signs), g.lead.vector)
		if err := g.exact.Apply(ctx, kz.RawRowView(r), signs); err != nil {
			return nil, nil, err
		}
	}
	// The last row stands for the leading part of every probe.
	floats.ScaleTo(z.RawRowView(probes), math.Sqrt(float64(probes)), g.lead.vector)
	floats.ScaleTo(kz.RawRowView(probes), math.Sqrt(float64(probes)), g.lead.product)
	return z, kz, nil
}

func squaredError(ctx context.Context, estimate qgrf.Operator, z, kz *mat.Dense) (sum float64, err error) {
	rows, n := kz.Dims()
	x := make([]float64, n)
	for r := range rows {
		if z == nil {
			clear(x)
			x[r] = 1
		} else {
			copy(x, z.RawRowView(r))
		}
		if err := estimate.Apply(ctx, x, x); err != nil {
			return 0, err
		}
		floats.Sub(x, kz.RawRowView(r))
		sum += floats.Dot(x, x)
	}
	return sum, nil
}
