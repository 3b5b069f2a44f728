package walk

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/internal/statistics/tails"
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
	kind, err := s.Tails(ctx)
	if err != nil || kind != tails.Infinite {
		return warnings, err
	}
	stability, err := s.stability(ctx)
	return append(warnings, stability.Remedy()), err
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
	for k, f := range s.Kernel.Terms(reachTerms) {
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
		"which under 1 row in 100 has, so the features will mostly fall far short: use [Walks.AutoHalt]", 100*missed/total, first)}
}
