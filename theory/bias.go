package theory

import (
	"context"
	"math"
)

// DiagonalBias returns E‖φ(i)‖² − K(i,i) for the coupled estimator: how much too
// large the diagonal of ΦΦᵀ is, from a single ensemble. It is the trace of the
// covariance of φ(i).
func (m *Model) DiagonalBias(ctx context.Context, i int) (float64, error) {
	if err := checkNodes(m.graph, i); err != nil {
		return 0, err
	}
	if err := m.hasVariance(); err != nil || m.deterministic() || m.graph.Degree(i) == 0 {
		return 0, err
	}
	bias, err := m.seriesBias(ctx, i)
	if err == nil {
		return bias, nil
	}
	s, err := m.fallback(ctx, err)
	if err != nil {
		return 0, err
	}
	return s.diagonalBias(m, i)
}

// biasTolerance allows for a covariance being of the size of a walk of 2H + 2
// steps, not of H + 1.
func (m *Model) biasTolerance() float64 {
	return 1e-11 * math.Pow(min(m.rhoAbs, 0.5), float64(m.walks.ExactHops+1))
}

func (m *Model) seriesBias(ctx context.Context, i int) (float64, error) {
	r, err := m.reachOf(ctx, i, []int{i}, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return 0, err
	}
	w, err := m.weights(ctx, unitVector(m.u.Len(), i), r.depth, r.layers)
	if err != nil {
		return 0, err
	}
	trace, err := m.selfTrace(ctx, w)
	if err != nil {
		return 0, err
	}
	c := m.coefficients(r.depth)
	gamma := hankel(powers(m.u, i, r.depth), i)
	bias := (trace-inner(c.random, gamma))/m.count + inner(c.change, gamma)
	if m.repulsion != nil {
		change, err := m.repelledChange(ctx, i, 0)
		if err != nil {
			return 0, err
		}
		bias = m.withoutRounding(bias+change.Trace(), bias)
	}
	return max(0, bias), checkFinite(bias)
}
