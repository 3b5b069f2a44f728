package series

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// The terms in which a walker meets itself need entries of Uᵈ in every column
// that it can reach. Its mean square falls fast with distance, so the columns
// are taken in order of a bound on their share, until the rest cannot matter.

// common returns g and one ŵ for each w, such that |w_d(x)| ≤ g[d]·ŵ(x).
func common(ws ...selfWeights) (g []float64, hats [][]float64) {
	g = make([]float64, len(ws[0].scale))
	for _, w := range ws {
		for d, vector := range w.vector {
			g[d] += w.scale[d] * floats.Norm(vector, math.Inf(1))
		}
	}
	for _, w := range ws {
		hat := make([]float64, len(w.vector[0]))
		for d, vector := range w.vector {
			for x := 0; g[d] > 0 && x < len(hat); x++ {
				hat[x] = max(hat[x], w.scale[d]*math.Abs(vector[x])/g[d])
			}
		}
		hats = append(hats, hat)
	}
	return g, hats
}

// sumColumns adds up share over blocks of columns, and returns the total and a
// bound on the rest. Size is that of whatever the total will be added to.
func (m *Moments) sumColumns(ctx context.Context, bound []float64, depth int, size float64,
	share func(b *walkers.Block, columns []int) float64,
) (total, rest float64, err error) {
	n := len(bound)
	order := make([]int, n)
	floats.Argsort(bound, order)
	floats.CumSum(bound, bound)
	cost := float64(depth) * m.U.Cost()
	tol := 1e-13
	if cost*float64(n) > variance.EntryBudget/10 {
		tol = 1e-8
	}
	b := walkers.NewBlock(n)
	for spent := 0.0; n > 0; spent += width * cost {
		rest = bound[n-1]
		if rest <= tol*(size+math.Abs(total)) || spent > variance.EntryBudget {
			return total, rest, nil
		}
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		columns := order[max(0, n-width):n]
		n -= len(columns)
		b.Reset(columns)
		total += share(b, columns)
	}
	return total, 0, nil
}

// selfProduct returns ⟨Aᵢ, Aⱼ⟩, and a bound on what it leaves out.
func (m *Moments) selfProduct(ctx context.Context, wi, wj selfWeights, size float64) (product, rest float64, err error) {
	// With Γ = Σ g[d]·|U|ᵈ, column x gives at most half of
	// ŵᵢ(x)·(Σ_y Γ(x,y)²·ŵⱼ(y) + ŵⱼ(x)·‖Γ‖²), and the sum is at most (Γ·√ŵⱼ)(x)².
	g, hats := common(wi, wj)
	n := m.U.Len()
	root, bound, spare := make([]float64, n), make([]float64, n), make([]float64, n)
	for y, v := range hats[1] {
		root[y] = math.Sqrt(v)
	}
	for _, c := range slices.Backward(g) {
		m.AbsU.MulVec(spare, bound)
		floats.AddScaledTo(bound, spare, c, root)
	}
	norm := kernel.Evaluate(g, m.RhoAbs)
	for x, v := range bound {
		bound[x] = hats[0][x] * (v*v + hats[1][x]*norm*norm) / 2
	}
	return m.sumColumns(ctx, bound, len(g), size, func(b *walkers.Block, columns []int) float64 {
		for d := range g {
			if d > 0 {
				b.Multiply(m.U)
			}
			linalg.AddRows(b.Sums[0], b.Power, lanes(columns, 0, wi.scale[d], wi.vector[d]), 0, wi.vector[d])
			linalg.AddRows(b.Sums[1], b.Power, lanes(columns, 0, wj.scale[d]/2, wj.vector[d]), wj.scale[d]/2, wj.vector[d])
		}
		return floats.Dot(b.Sums[0], b.Sums[1])
	})
}

// selfTrace returns the trace of A.
func (m *Moments) selfTrace(ctx context.Context, w selfWeights) (float64, error) {
	// The term d = 0 is known, and d = 1 is zero because U has no diagonal.
	g, hats := common(w)
	known := w.scale[0] * floats.Sum(w.vector[0])
	g[0], g[1] = 0, 0
	floats.Scale(kernel.Evaluate(g, m.Rho), hats[0])
	trace, rest, err := m.sumColumns(ctx, hats[0], len(g), known, func(b *walkers.Block, columns []int) (sum float64) {
		for d := 1; d < len(g); d++ {
			b.Multiply(m.U)
			for lane, x := range columns {
				sum += w.scale[d] * w.vector[d][x] * b.Power[x*width+lane]
			}
		}
		return sum
	})
	if err == nil && rest > 1e-6*known {
		err = fmt.Errorf("%w: the walks from this node reach too many others", variance.ErrTooLarge)
	}
	return known + trace, err
}

// lanes returns shift + scale·v[x] for each of the columns x.
func lanes(columns []int, shift, scale float64, v []float64) *[width]float64 {
	lane := [width]float64{}
	floats.AddConst(shift, lane[:])
	for k, x := range columns {
		lane[k] += scale * v[x]
	}
	return &lane
}
