package walk

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/statistics/tails"
)

// Tails returns those of the walks, where uniform steps stand for reinforced ones. It takes one pass
// over the graph if a bound settles the question, and otherwise some sparse products.
func (s *Engine) Tails(ctx context.Context) (tails.Kind, error) {
	if known := s.tails.Load(); known != nil {
		return *known, nil
	}
	kind, err := s.findTails(ctx)
	if err == nil {
		s.tails.Store(&kind)
	}
	return kind, err
}

func (s *Engine) findTails(ctx context.Context) (tails.Kind, error) {
	if tails.AreLight(s.Kernel, s.lengthsLaw, s.hops, s.fourthBound()) {
		return tails.Light, nil
	}
	stability, err := s.stability(ctx)
	switch {
	case err != nil || !stability.Finite():
		return tails.Infinite, err
	case s.hasEvenLoads() && s.Law.Matched: // Every deposit is bounded.
		return tails.Light, nil
	case s.hasEvenLoads():
		return tails.Heavy, nil
	}
	u, err := s.Kernel.Matrix(ctx, s.adjacency, s.Threads)
	if err != nil {
		return tails.Heavy, err
	}
	growth, err := walkmat.FourthRadius(ctx, s.adjacency, u, s.Steps)
	if err != nil || !tails.AreLight(s.Kernel, s.lengthsLaw, s.hops, growth) {
		return tails.Heavy, err
	}
	return tails.Light, nil
}

// TrialTails returns the tails of an estimate's error, after some sparse products.
func (s *Engine) TrialTails(ctx context.Context) (t tails.Trial, err error) {
	t = tails.Trial{Known: true, Remedy: s.remedy(), Skewness: math.Inf(1)}
	if s.Steps == walkmat.Reinforced {
		t.Doubt = "the loads of reinforced walks have no bound, and their tails are too heavy for any run to measure"
	}
	stability, err := s.stability(ctx)
	t.Infinite = !stability.Finite()
	if err != nil || t.Infinite {
		return t, err
	}
	walk := tails.Walk{Kernel: s.Kernel, Graph: s.adjacency, Steps: s.Steps, Lengths: s.lengthsLaw, Hops: s.hops, EvenLoads: s.hasEvenLoads()}
	if walk.U, err = s.Kernel.Matrix(ctx, s.adjacency, s.Threads); err != nil {
		return t, err
	}
	t.Skewness, err = walk.Skewness(ctx)
	// A trial averages N·m walks on each side. If either side is still skewed, the
	// product of the two is more so.
	t.Skewness /= math.Sqrt(float64(s.nodes) * float64(s.Walks))
	t.Skewness *= max(1, t.Skewness)
	return t, err
}

// remedy names what would lighten the tails, and is not in use already.
func (s *Engine) remedy() string {
	advice := "[Walks.AutoHalt] or a lower p"
	if s.Law.Matched {
		advice = "[qgrf.Thinned]"
	} else if s.Law.Given != nil {
		advice = "a law of lengths with a heavier tail"
	}
	switch {
	case s.adjacency.Weight == nil || s.Steps == walkmat.Natural:
	case s.Kernel.Normalised():
		advice += ", or [qgrf.Natural]"
	case s.Steps != walkmat.Weighted:
		advice += ", or [qgrf.Weighted]"
	}
	return advice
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
		first, degree := s.adjacency.Arcs(x)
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
