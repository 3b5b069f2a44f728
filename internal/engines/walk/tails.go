package walk

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Tails returns those of the walks, where uniform steps stand for reinforced ones. It takes one pass
// over the graph if a bound settles the question, and otherwise some sparse products.
func (s *Engine) Tails(ctx context.Context) (kernel.Tails, error) {
	if known := s.tails.Load(); known != nil {
		return *known, nil
	}
	tails, err := s.findTails(ctx)
	if err == nil {
		s.tails.Store(&tails)
	}
	return tails, err
}

func (s *Engine) findTails(ctx context.Context) (kernel.Tails, error) {
	if s.Kernel.LightTails(s.lengthsLaw, s.hops, s.fourthBound()) {
		return kernel.Light, nil
	}
	stability, err := s.stability(ctx)
	switch {
	case err != nil || !stability.Finite():
		return kernel.Infinite, err
	case s.hasEvenLoads() && s.Law.Matched: // Every deposit is bounded.
		return kernel.Light, nil
	case s.hasEvenLoads():
		return kernel.Heavy, nil
	}
	u, err := s.Kernel.Matrix(ctx, s.adjacency, s.Threads)
	if err != nil {
		return kernel.Heavy, err
	}
	growth, err := walkmat.FourthRadius(ctx, s.adjacency, u, s.Steps)
	if err != nil || !s.Kernel.LightTails(s.lengthsLaw, s.hops, growth) {
		return kernel.Heavy, err
	}
	return kernel.Light, nil
}

func (s *Engine) stability(ctx context.Context) (kernel.Stability, error) {
	growth, err := s.loadRadius(ctx)
	return kernel.Stability{Kernel: s.Kernel, Graph: s.adjacency, Lengths: s.lengthsLaw, Steps: growth}, err
}

// hasEvenLoads reports whether Q is similar to a stochastic matrix times gain²/(1−p), so that
// its radius takes no work.
func (s *Engine) hasEvenLoads() bool {
	return (s.scalesByDegree() && s.Steps != walkmat.Weighted || s.Steps == walkmat.Natural) && len(s.adjacency.Node) > 0
}

// loadRadius returns (1−p)·ρ(Q).
func (s *Engine) loadRadius(ctx context.Context) (float64, error) {
	if s.hasEvenLoads() {
		return s.gain * s.gain, nil
	}
	u, err := s.Kernel.Matrix(ctx, s.adjacency, s.Threads)
	if err != nil {
		return 0, err
	}
	return walkmat.NewLoad(s.adjacency, u, s.Steps).Radius(ctx)
}

// fourthBound bounds walkmat.FourthRadius by the greatest row sum of a similar matrix. That
// usually settles the question with no matrix built.
func (s *Engine) fourthBound() (bound float64) {
	if s.hasEvenLoads() {
		return math.Pow(s.gain, 4)
	}
	if s.mass != nil { // A weighted step multiplies the load by the mass of the node that it leaves.
		return math.Pow(slices.Max(s.mass), 4)
	}
	for x := range int32(s.nodes) { // The entries are dₓ³·U⁴, and this is their symmetric form.
		first, degree := s.arcs(x)
		from := s.scale(x)
		sum := 0.0
		for arc := first; arc < first+degree; arc++ {
			u := s.entry(from, arc)
			degrees := float64(degree) * float64(s.adjacency.Degree(int(s.adjacency.Node[arc])))
			sum += u * u * u * u * degrees * math.Sqrt(degrees)
		}
		bound = max(bound, sum)
	}
	return bound
}
