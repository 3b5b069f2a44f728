package series

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// errorSeries holds K and E as power series in U.
type errorSeries struct {
	*Moments
	kernel      []float64 // K
	iid, change []float64 // the pairs' part of E, and what the coupling adds to it
	self        selfWeights
	selfError   float64 // in ‖w₀‖, from the solver
	// Bounds on the Frobenius norms of the terms of degree d and above.
	kernelTail, errorTail []float64
}

func (m *Moments) newErrorSeries(ctx context.Context) (*errorSeries, error) {
	// Beyond this depth the terms are below the rounding of E's first.
	hops, walks := m.Walks.ExactHops, m.Count
	lead := math.Pow(m.Spec.Terms(hops + 2)[hops+1]*math.Pow(m.Rho, float64(hops+1)), 2)
	stretch, err := m.stretch()
	if err != nil {
		return nil, err
	}
	e := newEnvelope(m.Spec, m.Rho*math.Sqrt(m.Dependence.Growth))
	for e.n < 2*hops+2 || e.tail() > 1e-15*lead/walks {
		e.next()
		if stretch(e.n) > variance.MaxDepth {
			return nil, variance.ErrTooDeep
		}
	}
	depth := stretch(e.n)
	s := &errorSeries{Moments: m, kernel: make([]float64, depth+1), iid: make([]float64, depth+1), change: make([]float64, depth+1)}
	s.sumPairs(m.Spec.Terms(depth + 1))
	if err := s.sumSelfWeights(ctx, depth, lead); err != nil {
		return nil, err
	}
	s.kernelTail, s.errorTail = make([]float64, depth+2), make([]float64, depth+2)
	root, norm := math.Sqrt(float64(m.U.Len())), 0.0
	for d := depth; d >= 0; d-- {
		if d == depth || !m.Spec.Geometric() {
			norm = floats.Norm(s.self.vector[d], 2)
		}
		power := math.Pow(m.Rho, float64(d))
		s.kernelTail[d] = s.kernelTail[d+1] + power*root*math.Abs(s.kernel[d])
		s.errorTail[d] = s.errorTail[d+1] + power*(s.self.scale[d]*norm/walks+root*(math.Abs(s.iid[d])+math.Abs(s.change[d])))
	}
	return s, variance.CheckFinite(s.errorTail[0])
}

// sumPairs adds each product f_a·f_b to the terms of degree a + b. Those are symmetric,
// so it takes b ≥ a, twice. At long range this is most of the work.
func (s *errorSeries) sumPairs(f []float64) {
	hops, scratch := s.Walks.ExactHops, make([]float64, len(f))
	for a := 0; 2*a < len(f); a++ {
		later := scratch[:len(f)-2*a]
		floats.ScaleTo(later, 2*f[a], f[a:len(f)-a])
		later[0] /= 2
		floats.Add(s.kernel[2*a:], later)
		if a > hops {
			floats.AddScaled(s.iid[2*a:], -1/s.Count, later)
			s.Dependence.AddRow(s.change[2*a:], later, a-hops)
		}
	}
}

// sumSelfWeights finds the w_d of all nodes together. For the paper's kernel and laws
// they are a geometric series in Q, which conjugate gradients sum even when
// ρ(Q) is next to 1.
func (s *errorSeries) sumSelfWeights(ctx context.Context, depth int, lead float64) error {
	r := slices.Repeat([]float64{1}, s.U.Len())
	if !s.Spec.Geometric() || s.Lengths.Given() {
		layers, err := s.layers(1e-16 * lead)
		if err == nil {
			s.self, err = s.weights(ctx, r, depth, layers)
		}
		return err
	}
	scratch := make([]float64, len(r))
	for step := 1; step <= s.Walks.ExactHops+1; step++ {
		s.stepLoad(r, scratch, step)
	}
	q := s.Load.Symmetric()
	boost := s.InverseSurvival(s.Walks.ExactHops + 2) // It is the same from here on.
	const tolerance = 1e-15
	residual := tolerance * floats.Norm(floats.MulTo(scratch, s.Load.R, r), 2)
	y, err := q.SolveShifted(ctx, boost, scratch, tolerance, q.UsualSteps())
	if err != nil {
		return err
	}
	// The sum is y/R, but one more step of the series reaches it with no division.
	floats.Mul(y, s.Load.R)
	s.Load.S.MulVec(scratch, y)
	floats.AddScaled(r, boost, scratch)
	s.self = s.sharedWeights(r, depth)
	s.selfError = residual / (1 - s.Stability().RhoLoad()) * floats.Norm(r, 2) / max(floats.Norm(y, 2), 1e-300) * floats.Max(s.Load.R)
	return nil
}

// depthFor returns the degree after which the terms left are below tol, relative.
func (s *errorSeries) depthFor(tol float64) int {
	size := floats.Norm(s.self.vector[0], 1) * s.self.scale[0] / s.Count / math.Sqrt(float64(s.U.Len()))
	depth := 0
	for s.errorTail[depth+1] > tol*size || s.kernelTail[depth+1] > tol*s.kernelTail[0] {
		depth++
	}
	return depth
}
