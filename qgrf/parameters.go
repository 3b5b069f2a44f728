package qgrf

import (
	"cmp"
	"errors"
	"fmt"
)

// Parameters is a kernel, a seed and an estimator laid out flat, as flags, file headers and JSON have them.
// What does not apply to the estimator is zero.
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
	ByLength   int     `json:"by_length,omitempty"` // Walks.Reach
	Size       int     `json:"size,omitempty"`
	Leading    int     `json:"leading,omitempty"`
	Tau        float64 `json:"tau,omitempty"`
	// OpenLengths and OpenSteps are those of Walks. A file has the laws that were taken, and so has neither.
	OpenLengths bool `json:"open_lengths,omitempty"`
	OpenSteps   bool `json:"open_steps,omitempty"`
	// Law is the name of a law of lengths that is not built in.
	Law string `json:"law,omitempty"`
	// Custom is the name of an estimator that is not built in.
	Custom string `json:"custom,omitempty"`

	ownCoupling bool // it is not built in, whatever its name
}

// ParametersOf returns the parameters of an estimator on a problem.
func ParametersOf(problem Problem, e Estimator) Parameters {
	p := Describe(e)
	p.Kernel = problem.Kernel.String()
	p.Seed = problem.Seed
	return p
}

// Describe returns the parameters of an estimator alone. It is the one place that takes the built-in ones apart.
func Describe(e Estimator) (p Parameters) {
	switch e := e.(type) {
	case Forests:
		return Parameters{Forests: e.Count}
	case Sized:
		return Parameters{Size: e.Size}
	case Pooled:
		if e.Size > 0 {
			return Parameters{Size: e.Size, Leading: e.Leading, Tau: e.Tau}
		}
	}
	inner := e
	if sparse, ok := inner.(Sparse); ok {
		p.Nonzeros, inner = sparse.Nonzeros, sparse.Of
	}
	if stitched, ok := inner.(Stitched); ok {
		p.Stitch, inner = stitched.Degree, stitched.Of
	}
	switch inner := inner.(type) {
	case nil:
		return p
	case Walks:
		p.setWalks(inner)
		return p
	case Thinned:
		p.Work = inner.Work
		return p
	}
	return Parameters{Custom: e.Name()}
}

func (p *Parameters) setWalks(w Walks) {
	p.Walks = w.Count
	p.Coupling = fmt.Sprint(w.Coupling)
	p.Transition = w.Transition.String()
	p.Repel = w.Repel
	p.ExactHops = w.ExactHops
	p.ByLength = w.Reach
	p.AutoHalt = w.AutoHalt
	p.OpenLengths, p.OpenSteps = w.OpenLengths, w.OpenSteps
	if w.Geometric() {
		p.Halt = w.Halt
	}
	if w.Law != nil {
		p.Law = w.Law.String()
	}
	parsed, err := ParseCoupling(p.Coupling)
	p.ownCoupling = err != nil || parsed != w.Coupling
}

// ProvedUnbiased reports whether all of the estimator is built in, apart from a law of lengths, and no row is cut. Any law is
// unbiased, since the walks divide by it themselves.
func (p Parameters) ProvedUnbiased() bool { return p.Custom == "" && !p.ownCoupling && p.Size == 0 }

// Halting names the law of lengths: the halting probability, "auto", or Law.
func (p Parameters) Halting() string {
	if p.AutoHalt {
		return "auto"
	}
	return cmp.Or(p.Law, fmt.Sprint(p.Halt))
}

// AsWalks returns the walks that the estimator is, or is built on. It is an error unless they are valid and built in.
func (p Parameters) AsWalks() (Walks, error) {
	if p.Law != "" {
		return Walks{}, fmt.Errorf("the law of lengths %q is not built in", p.Law)
	}
	w := Walks{
		Halt: p.Halt, Count: p.Walks, Repel: p.Repel, ExactHops: p.ExactHops, Reach: p.ByLength,
		AutoHalt: p.AutoHalt, OpenLengths: p.OpenLengths, OpenSteps: p.OpenSteps,
	}
	var errCoupling, errTransition error
	w.Coupling, errCoupling = ParseCoupling(p.Coupling)
	w.Transition, errTransition = ParseTransition(p.Transition)
	return w, cmp.Or(errors.Join(errCoupling, errTransition), w.Validate())
}

// Estimator undoes Describe. It is an error if a value is outside its range, or if the estimator, its
// coupling or its law of lengths is not built in.
func (p Parameters) Estimator() (e Estimator, err error) {
	switch walks := p.Coupling != ""; {
	case p.Custom != "":
		return nil, fmt.Errorf("estimator %q is not built in", p.Custom)
	case p.Size != 0 && (walks || p.Work != 0 || p.Stitch != 0 || p.Nonzeros != 0 || p.Forests != 0):
		return nil, errors.New("features of a given size are a whole estimator, and take no other")
	case p.Size != 0: // It chooses the same shape again.
		return Sized{p.Size}, Sized{p.Size}.Validate()
	case p.Forests != 0 && (walks || p.Work != 0 || p.Stitch != 0 || p.Nonzeros != 0):
		return nil, errors.New("forests are a whole estimator, and take no walks, work, stitching or limit on entries")
	case p.Forests != 0:
		return Forests{p.Forests}, Forests{p.Forests}.Validate()
	case walks && p.Work != 0:
		return nil, errors.New("work is a quota in place of walks; give one or the other")
	case p.Work != 0:
		e = Thinned{p.Work}
		err = Thinned{p.Work}.Validate()
	case walks || p.Nonzeros == 0 || p.Stitch != 0:
		e, err = p.AsWalks()
	}
	if p.Stitch != 0 {
		stitched := Stitched{p.Stitch, e}
		e, err = stitched, cmp.Or(err, stitched.Validate())
	}
	if p.Nonzeros != 0 {
		sparse := Sparse{p.Nonzeros, e}
		e, err = sparse, cmp.Or(err, sparse.Validate())
	}
	return e, err
}

// WithWalks returns the parameters with another number of walks, if they have any.
func (p Parameters) WithWalks(count int) Parameters {
	if p.Coupling != "" {
		p.Walks = count
	}
	return p
}
