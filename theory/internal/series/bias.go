package series

import (
	"context"
	"math"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// biasTolerance allows for a covariance being of the size of a walk of 2H + 2
// steps, not of H + 1.
func (m *Moments) biasTolerance() float64 {
	return 1e-11 * math.Pow(min(m.RhoAbs, 0.5), float64(m.Walks.ExactHops+1))
}

// DiagonalBias returns the trace of the covariance of row i.
func (m *Moments) DiagonalBias(ctx context.Context, i int) (float64, error) {
	r, err := m.reachOf(ctx, i, []int{i}, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return 0, err
	}
	w, err := m.weights(ctx, unitVector(m.U.Len(), i), r.depth, r.layers)
	if err != nil {
		return 0, err
	}
	trace, err := m.selfTrace(ctx, w)
	if err != nil {
		return 0, err
	}
	c := m.coefficients(r.depth)
	gamma := hankel(powers(m.U, i, r.depth), i)
	bias := (trace-variance.Inner(c.random, gamma))/m.Count + variance.Inner(c.change, gamma)
	if m.Repulsion != nil {
		change, err := m.Repulsion.RowChange(ctx, i, 0)
		if err != nil {
			return 0, err
		}
		bias = m.Repulsion.WithoutRounding(bias+change.Trace(), bias)
	}
	return max(0, bias), variance.CheckFinite(bias)
}
