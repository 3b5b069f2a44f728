package qgrf

import (
	"fmt"
	"slices"
	"strings"
)

// Transition is the law P(x,y) by which a walker picks its next node.
type Transition int

const (
	// Uniform picks each neighbour with the same probability.
	Uniform Transition = iota
	// Weighted picks y in proportion to |U(x,y)|.
	Weighted
	// Reinforced picks an edge in proportion to exp(−its uses so far, either
	// way, by walks from the same start). It is the paper's q-RRW-GRF, kept as
	// a baseline: a step costs the degree, and the tails are heavy.
	Reinforced
	// Natural picks y in proportion to |W(x,y)|, which on an unweighted graph is Uniform. No law
	// of steps has a smaller ρ(Q). It is for kernels of the normalised weights.
	Natural
)

var transitionNames = []string{"uniform", "weighted", "reinforced", "natural"}

// String returns the transition as ParseTransition reads it.
func (t Transition) String() string {
	if t < 0 || int(t) >= len(transitionNames) {
		return fmt.Sprintf("Transition(%d)", int(t))
	}
	return transitionNames[t]
}

// ParseTransition reads uniform, weighted, reinforced or natural.
func ParseTransition(text string) (Transition, error) {
	t := slices.Index(transitionNames, text)
	if t < 0 {
		return 0, fmt.Errorf("unknown transition %q; the transitions are %s", text, strings.Join(transitionNames, ", "))
	}
	return Transition(t), nil
}
