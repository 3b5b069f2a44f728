package walk

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/remedy"
	"github.com/graphrf/qgrf/internal/walkmat"
)

// Warnings returns what a user should know before trusting the features: that
// the variance is infinite, and what would mend it, or that the exact hops make
// the rows long. It costs some sparse products, and sampling does not need it.
func (s *Engine) Warnings(ctx context.Context) ([]string, error) {
	var warnings []string
	if text := fillWarning(s.adjacency, s.hops, s.ball); text != "" {
		warnings = append(warnings, text)
	}
	if s.Steps == walkmat.Reinforced {
		warnings = append(warnings, "reinforced walks have heavy tails, so a measured error can understate the true one")
	}
	if s.Kernel.Entire() {
		warnings = append(warnings, s.reachWarning()...)
	}
	stability := kernel.Stability{Kernel: s.Kernel, Graph: s.adjacency, Lengths: s.lengthsLaw, Steps: s.loadBound()}
	if stability.Converges() || s.Kernel.Entire() && stability.Finite() {
		return warnings, nil
	}
	var err error
	if stability.Steps, err = s.loadRadius(ctx); err == nil && !stability.Finite() {
		warnings = append(warnings, stability.Remedy())
	}
	return warnings, err
}

const (
	// reachTerms covers the series of the longest diffusion, whose terms peak at half its time.
	reachTerms = 600
	// A step is rare if under this share of the rows has a walk that reaches it. The warning is
	// given when such steps hold more than mostMissed of the series.
	rareStep, mostMissed = 0.01, 0.1
)

// reachWarning is for a series that converges everywhere. Its variance is finite,
// but can sit in walks too long for any run to see.
func (s *Engine) reachWarning() []string {
	var total, missed float64
	first := 0
	for k, f := range s.Kernel.Series(reachTerms) {
		term := math.Abs(f) * math.Pow(s.Kernel.Gain(), float64(k))
		total += term
		if k > s.hops && float64(s.Walks)*s.lengthsLaw.Survival(k-s.hops) < rareStep {
			missed += term
			first = cmp.Or(first, k)
		}
	}
	if missed <= mostMissed*total || len(s.adjacency.Node) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%.0f%% of the kernel's series lies in walks of %d steps or more, "+
		"which under 1 row in 100 has, so the features will mostly fall far short: use %v", 100*missed/total, first, remedy.AutoHalt)}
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

// loadBound bounds (1−p)·ρ(Q) by the greatest (Q·v)ₓ/vₓ for a positive v. That
// usually settles the question with no matrix built.
func (s *Engine) loadBound() (bound float64) {
	if s.hasEvenLoads() {
		return s.gain * s.gain
	}
	if s.mass != nil { // v is the Perron vector of |U| where that is known, and else 1.
		if most := slices.Max(s.mass); s.common != 0 {
			return most * most
		}
		return slices.Max(s.mass) * s.gain
	}
	for x := range int32(s.nodes) { // v is the degrees.
		first, degree := s.arcs(x)
		from, sum := s.scale(x), 0.0
		for arc := first; arc < first+degree; arc++ {
			u := s.entry(from, arc)
			sum += u * u * float64(s.adjacency.Degree(int(s.adjacency.Node[arc])))
		}
		bound = max(bound, sum)
	}
	return bound
}
