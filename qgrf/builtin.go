package qgrf

import (
	"fmt"
	"strings"
)

// This file is the one list of what is built in. Parsing, help, completion, the
// rapid generators, compare and the benchmarks all read it.

// couplings has an example of each coupling. One that takes arguments after its
// name has their form, and a way to read them.
var couplings = []struct {
	example Coupling
	args    string
	parse   func(args string) (Coupling, error)
}{
	{example: IID{}},
	{example: Antithetic{}},
	{example: Ensemble{}},
	{Offset{Delta: 0.25, Group: 2}, "DELTA:GROUP", parseOffset},
	{example: Stratified{}},
	{example: Mirrored{}},
	{Quantile{"2,1,0"}, "PERMUTATION", parseQuantile},
}

// Couplings returns each built-in coupling, or an example where it takes arguments.
func Couplings() (all []Coupling) {
	for _, c := range couplings {
		all = append(all, c.example)
	}
	return all
}

// CouplingForms returns what ParseCoupling reads, such as offset:DELTA:GROUP.
func CouplingForms() (forms []string) {
	for _, c := range couplings {
		name, _, _ := strings.Cut(c.example.String(), ":")
		forms = append(forms, strings.TrimSuffix(name+":"+c.args, ":"))
	}
	return forms
}

// ParseCoupling reads one of CouplingForms. An offset's GROUP is 2 if it is left out.
func ParseCoupling(text string) (Coupling, error) {
	name, args, hasArgs := strings.Cut(text, ":")
	for _, c := range couplings {
		switch {
		case c.parse == nil && text == c.example.String():
			return c.example, nil
		case hasArgs && strings.HasPrefix(c.example.String(), name+":"):
			return c.parse(args)
		}
	}
	return nil, fmt.Errorf("unknown coupling %q; the couplings are %s", text, strings.Join(CouplingForms(), ", "))
}

// Transitions returns every Transition.
func Transitions() []Transition { return []Transition{Uniform, Weighted, Reinforced, Natural} }

// Estimators returns the built-in estimators that are worth comparing. The walks among them have the
// halting probability, the count and the transition of w. The others are given work, or entries, in
// proportion to that count.
//
// The last suit only some problems, and a problem with no graph gets none of them. Natural steps are for
// normalised kernels, and differ from uniform ones only on a weighted graph. Forests are as many as the walks.
func Estimators(p Problem, w Walks) (all []Estimator) {
	walks := func(coupling Coupling, repel bool, hops int) {
		variant := w.Independent()
		variant.Coupling, variant.Repel, variant.ExactHops = coupling, repel, hops
		all = append(all, variant)
	}
	for _, c := range couplings {
		// Above p = 1/3 an ensemble is a pair or a single walker.
		redundant := c.example == Ensemble{} && (w.Halt > 1.0/3 || !w.Geometric())
		if c.parse == nil && !redundant {
			walks(c.example, false, 0)
		}
	}
	walks(IID{}, true, 0)
	walks(Stratified{}, true, 0)
	walks(Antithetic{}, false, 1)
	walks(Stratified{}, true, 1)
	walks(Antithetic{}, false, 2)
	all = append(all, Stitched{2, w.Independent()})
	w.AutoHalt, w.Law = true, nil
	walks(Stratified{}, false, 0)
	all = append(all, Thinned{Work: min(32*w.Count, maxWork)}, Sparse{Nonzeros: 2 * w.Count})
	if p.Graph != nil && p.Graph.Weighted() && p.Kernel.Normalised() && w.Transition != Natural {
		all = append(all, Walks{Count: w.Count, Coupling: Stratified{}, AutoHalt: true, Transition: Natural})
	}
	if forests := (Forests{w.Count}); forests.Suits(p) == nil {
		all = append(all, forests)
	}
	return all
}
