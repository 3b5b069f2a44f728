package featureio

import (
	"errors"
	"fmt"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// Parameters records a problem and an estimator in a file or in JSON, without the graph
// and the threads. It is not a way to choose them: Split gives them back. What does not apply to the estimator is zero.
type Parameters struct {
	Kernel     string  `json:"kernel"`
	Halt       float64 `json:"halt"`
	Walks      int     `json:"walks"`
	Coupling   string  `json:"coupling"`
	Transition string  `json:"transition"`
	Repel      bool    `json:"repel"`
	ExactHops  int     `json:"exact_hops"`
	Seed       uint64  `json:"seed"`
	AutoHalt   bool    `json:"auto_halt,omitempty"`
	Work       int     `json:"work,omitempty"`
	Stitch     int     `json:"stitch,omitempty"`
	Nonzeros   int     `json:"nonzeros,omitempty"`
	Forests    int     `json:"forests,omitempty"`
	// Law is the name of a law of lengths that is not built in.
	Law string `json:"law,omitempty"`
	// Custom is the name of an estimator that is not built in.
	Custom string `json:"custom,omitempty"`
}

// ParametersFor returns the parameters of an estimator on a problem.
func ParametersFor(problem qgrf.Problem, e qgrf.Estimator) Parameters {
	p := Parameters{Kernel: problem.Kernel.String(), Seed: problem.Seed}
	s, builtIn := qgrf.SettingsOf(e)
	if !builtIn {
		if e != nil {
			p.Custom = e.Name()
		}
		return p
	}
	w := s.Walks
	p.Work, p.Stitch, p.Nonzeros, p.Forests = s.Work, s.Stitch, s.Nonzeros, s.Forests
	if w.Coupling == nil && s.Work+s.Nonzeros+s.Forests > 0 {
		return p
	}
	p.Halt = w.Halt
	p.Walks = w.Count
	p.Coupling = fmt.Sprint(w.Coupling)
	p.Transition = w.Transition.String()
	p.Repel = w.Repel
	p.ExactHops = w.ExactHops
	p.AutoHalt = w.AutoHalt
	if !w.Geometric() {
		p.Halt = 0
	}
	if w.Law != nil {
		p.Law = w.Law.String()
	}
	return p
}

// Split returns the problem and the estimator that the parameters describe, on the given graph. It
// is an error if the estimator, its coupling or its law of lengths is not built in.
func (p Parameters) Split(g *graphs.Graph) (qgrf.Problem, qgrf.Estimator, error) {
	problem := qgrf.Problem{Graph: g, Seed: p.Seed}
	if p.Custom != "" {
		return problem, nil, fmt.Errorf("estimator %q is not built in", p.Custom)
	}
	if p.Law != "" {
		return problem, nil, fmt.Errorf("the law of lengths %q is not built in", p.Law)
	}
	s := qgrf.Settings{Work: p.Work, Stitch: p.Stitch, Nonzeros: p.Nonzeros, Forests: p.Forests}
	var errs [3]error
	problem.Kernel, errs[0] = qgrf.ParseKernel(p.Kernel)
	if p.Walks != 0 || p.Work+p.Nonzeros+p.Forests == 0 {
		s.Walks = qgrf.Walks{Halt: p.Halt, Count: p.Walks, Repel: p.Repel, ExactHops: p.ExactHops, AutoHalt: p.AutoHalt}
		s.Walks.Coupling, errs[1] = qgrf.ParseCoupling(p.Coupling)
		s.Walks.Transition, errs[2] = qgrf.ParseTransition(p.Transition)
	}
	if err := errors.Join(errs[:]...); err != nil {
		return problem, nil, err
	}
	e, err := s.Estimator()
	return problem, e, err
}
