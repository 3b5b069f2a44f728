package props

import (
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Resolution is the smallest relative bias that a test would have caught about 9 times
// in 10. It is relative to what the walks deposit, so the term f₀ is left out.
type Resolution struct {
	Whole    float64 // for a bias that all rows share
	WorstRow float64 // for a bias in one row alone, in the row where it is hardest to see
}

// String gives both as percentages.
func (r Resolution) String() string {
	return fmt.Sprintf("a bias of %s in all rows together, or %s in the worst row", evidence.Percent(r.Whole), evidence.Percent(r.WorstRow))
}

// StepResolution is the Resolution for the deposits after First to Last steps.
type StepResolution struct {
	First, Last int
	Resolution
}

// Power says how much a run of Bias shows.
type Power struct {
	Rows, Nodes int // the rows that were tested, and all that the graph has
	Kernel      Resolution
	Steps       []StepResolution
	// Untested, unless it is empty, says which steps were not tested alone, and why.
	Untested string

	ofEstimates bool // and not of rows
}

// String has a line for the rows, the kernel, each step, and what was not tested.
func (p Power) String() string {
	covered := fmt.Sprintf("tested all %d rows", p.Nodes)
	if p.Rows < p.Nodes {
		share := evidence.Percent(float64(p.Rows) / float64(p.Nodes))
		covered = fmt.Sprintf("tested %d of the %d rows (%s), chosen at random across degrees", p.Rows, p.Nodes, share)
	}
	lines := []string{covered, fmt.Sprint("on the case's kernel, would have caught ", p.Kernel)}
	for _, step := range p.Steps {
		lines = append(lines, fmt.Sprintf("at %s, would have caught %v", stepsName(step.First, step.Last), step.Resolution))
	}
	if p.Untested != "" {
		lines = append(lines, "not tested: "+p.Untested)
	}
	return strings.Join(lines, "\n")
}

func stepsName(first, last int) string {
	if first == last {
		return fmt.Sprint("step ", first)
	}
	return fmt.Sprintf("steps %d to %d", first, last)
}
