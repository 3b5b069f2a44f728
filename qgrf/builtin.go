package qgrf

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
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
	if p.Graph != nil && p.Graph.Weighted() && kernel.Spec(p.Kernel).Normalised() && w.Transition != Natural {
		all = append(all, Walks{Count: w.Count, Coupling: Stratified{}, AutoHalt: true, Transition: Natural})
	}
	if forests := (Forests{w.Count}); forests.Suits(p) == nil {
		all = append(all, forests)
	}
	return all
}

// Settings is a built-in Estimator laid out flat, as flags and file headers have it. It
// is only for converting to and from those: to sample or to compare, make the Estimator
// itself. What is zero is not used.
type Settings struct {
	Walks    Walks
	Work     int // for Thinned, in place of Walks
	Stitch   int // for Stitched, around either of those
	Nonzeros int // for Sparse, around any of those or alone
	Forests  int // for Forests, in place of all the others
}

// Estimator returns the estimator that the settings choose. It is an error if a
// value is outside its range.
func (s Settings) Estimator() (e Estimator, err error) {
	switch walks := s.Walks.Count != 0 || s.Walks.Coupling != nil; {
	case s.Forests != 0 && (walks || s.Work != 0 || s.Stitch != 0 || s.Nonzeros != 0):
		return nil, errors.New("forests are a whole estimator, and take no walks, work, stitching or limit on entries")
	case s.Forests != 0:
		return Forests{s.Forests}, Forests{s.Forests}.Validate()
	case walks && s.Work != 0:
		return nil, errors.New("work is a quota in place of walks; give one or the other")
	case s.Work != 0:
		e = Thinned{s.Work}
		err = Thinned{s.Work}.Validate()
	case walks || s.Nonzeros == 0 || s.Stitch != 0:
		e, err = s.Walks, s.Walks.Validate()
	}
	if s.Stitch != 0 {
		stitched := Stitched{s.Stitch, e}
		e, err = stitched, cmp.Or(err, stitched.Validate())
	}
	if s.Nonzeros != 0 {
		sparse := Sparse{s.Nonzeros, e}
		e, err = sparse, cmp.Or(err, sparse.Validate())
	}
	return e, err
}

// SettingsOf returns the flat form of a built-in estimator, from which Settings.Estimator makes it
// again. Its second result is false for any other estimator.
func SettingsOf(e Estimator) (s Settings, builtIn bool) {
	if forests, ok := e.(Forests); ok {
		return Settings{Forests: forests.Count}, true
	}
	if sparse, ok := e.(Sparse); ok {
		s.Nonzeros, e = sparse.Nonzeros, sparse.Of
		if e == nil {
			return s, true
		}
	}
	if stitched, ok := e.(Stitched); ok {
		s.Stitch, e = stitched.Degree, stitched.Of
	}
	switch e := e.(type) {
	case Walks:
		s.Walks = e
	case Thinned:
		s.Work = e.Work
	default:
		return Settings{}, false
	}
	return s, true
}

// Flags returns the settings as a command line has them.
func (s Settings) Flags() string {
	var flags []string
	if w := s.Walks; w.Count > 0 {
		halt := fmt.Sprint(w.Halt)
		if w.AutoHalt {
			halt = "auto"
		} else if w.Law != nil { // No flag gives one, so the command will name it in its refusal.
			halt = w.Law.String()
		}
		flags = append(flags, fmt.Sprintf("--coupling %v --transition %v --exact-hops %d --halt %s --walks %d",
			w.Coupling, w.Transition, w.ExactHops, halt, w.Count))
		if w.Repel {
			flags = append(flags, "--repel")
		}
	}
	if s.Work > 0 {
		flags = append(flags, fmt.Sprint("--work ", s.Work))
	}
	if s.Forests > 0 {
		flags = append(flags, fmt.Sprint("--forests ", s.Forests))
	}
	if s.Stitch > 0 {
		flags = append(flags, fmt.Sprint("--stitch ", s.Stitch))
	}
	if s.Nonzeros > 0 {
		flags = append(flags, fmt.Sprint("--nonzeros ", s.Nonzeros))
	}
	return strings.Join(flags, " ")
}
