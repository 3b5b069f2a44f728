// Package qgrfflag defines the flags that choose a kernel, an estimator and how to
// read a graph. The commands and the property suite share them, and so can a
// program of your own.
//
// Start with [New], define its flags with [Estimator.BindKernel] and [Estimator.BindWalks], and
// read them with [Estimator.Choice]. [BindGraph] defines those for reading a graph.
package qgrfflag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

// Set is what the flag sets of packages flag and pflag have in common.
type Set interface {
	BoolVar(p *bool, name string, value bool, usage string)
	IntVar(p *int, name string, value int, usage string)
	Float64Var(p *float64, name string, value float64, usage string)
	StringVar(p *string, name, value, usage string)
}

// Estimator is the flags that make a qgrf.Problem and a qgrf.Estimator.
type Estimator struct {
	// SideBySide allows the flags of walks beside --work or --forests, for a command that runs both.
	SideBySide bool

	bound         bool            // the flags of walks are ours
	values        qgrf.Parameters // but for the law of lengths
	defaultKernel qgrf.Kernel
	rawWeights    bool
	sigma, rho    float64
	kernel, halt  string
}

const auto = "auto"

// New returns flags whose defaults are the given kernel and walks. A law that the walks leave open
// stays so unless its flag is set.
func New(k qgrf.Kernel, walks qgrf.Walks) *Estimator {
	values := qgrf.Describe(walks)
	return &Estimator{defaultKernel: k, values: values, halt: values.Halting(), sigma: k.Param()}
}

// BindKernel defines the flags that choose the kernel.
func (e *Estimator) BindKernel(s Set) {
	s.Float64Var(&e.sigma, "sigma", e.sigma, "estimate (I + S^2 L)^-2 for this `S`, where L is the normalised Laplacian")
	s.Float64Var(&e.rho, "rho", 0, "estimate (I - U)^-2 instead, with U = W scaled to spectral radius `R`")
	s.StringVar(&e.kernel, "kernel", "", "another `KERNEL`: "+kernel.Forms)
	s.BoolVar(&e.rawWeights, "raw-weights", false, "for series and resolvent, take U = W as the file has it")
}

// BindWalks defines the flags that choose the estimator.
func (e *Estimator) BindWalks(s Set) {
	e.bound = true
	s.StringVar(&e.halt, "halt", e.halt, "the probability `P` of halting at each step, or auto for lengths matched to the kernel")
	s.IntVar(&e.values.Walks, "walks", e.values.Walks, "the number `M` of walks from each node")
	s.StringVar(&e.values.Coupling, "coupling", e.values.Coupling, "the `COUPLING` of lengths: "+strings.Join(qgrf.CouplingForms(), ", "))
	s.StringVar(&e.values.Transition, "transition", e.values.Transition, "the `LAW` of a step: "+strings.Join(Values()["transition"], ", "))
	s.BoolVar(&e.values.Repel, "repel", false, "walkers that meet choose neighbours without replacement")
	s.IntVar(&e.values.ExactHops, "exact-hops", 0, "compute the terms up to length `H` exactly")
	s.IntVar(&e.values.Work, "work", 0, "in place of walks, thinned propagation with a quota of `W` arcs a row")
	s.IntVar(&e.values.Forests, "forests", 0, "in place of walks, the mean of `M` random spanning forests for each factor of a Laplacian kernel")
	s.IntVar(&e.values.Stitch, "stitch", 0, "estimate the kernel as a product of 2`L` factors, with shorter walks")
	s.IntVar(&e.values.Nonzeros, "nonzeros", 0, "keep at most `S` entries a row, still unbiased; alone, it chooses the work too")
}

// BindSize defines the flag for features of a given size.
func (e *Estimator) BindSize(s Set) {
	s.IntVar(&e.values.Size, "size", 0, "one matrix for a model, with at most `S` entries a row; it goes with itself, and is biased")
}

// Values returns what a shell may complete each flag to.
func Values() map[string][]string {
	values := map[string][]string{
		"halt":    {auto},
		"kernel":  kernel.Names(),
		"format":  graphio.Formats(),
		"header":  {"yes", "no"},
		"decimal": {"point", "comma"},
	}
	for _, c := range qgrf.Couplings() {
		values["coupling"] = append(values["coupling"], c.String())
	}
	for _, t := range qgrf.Transitions() {
		values["transition"] = append(values["transition"], t.String())
	}
	return values
}

// Choice is what the flags ask for.
type Choice struct {
	Problem   qgrf.Problem // with no graph
	Walks     qgrf.Walks   // as their flags have them, even if the estimator has none
	Estimator qgrf.Estimator
	// Given is the estimator if any flag chose it, and otherwise nil.
	Given qgrf.Estimator
	// ScaleGiven says whether a flag gave the kernel's σ, ρ, time, α or θ.
	ScaleGiven bool
}

// Choice reads the flags. Given reports whether one was set.
func (e *Estimator) Choice(given func(flag string) bool, seed uint64, threads int) (c Choice, err error) {
	c.Problem = qgrf.Problem{Seed: seed, Threads: threads}
	var errKernel, errWalks error
	c.Problem.Kernel, errKernel = e.chosenKernel(given)
	c.Walks, errWalks = e.chosenWalks(given)
	if err := errors.Join(errKernel, errWalks); err != nil {
		return Choice{}, err
	}
	c.Estimator, err = e.chosenEstimator(given, c.Walks)
	if slices.ContainsFunc(walkFlags, given) || e.values.Work+e.values.Stitch+e.values.Nonzeros+e.values.Forests+e.values.Size > 0 {
		c.Given = c.Estimator
	}
	everyPartGiven := strings.Count(e.kernel, ":") == strings.Count(c.Problem.Kernel.String(), ":")
	c.ScaleGiven = given("sigma") || given("rho") || everyPartGiven || e.rawWeights
	return c, cmp.Or(c.Problem.ValidateSettings(), err)
}

func (e *Estimator) chosenWalks(given func(string) bool) (_ qgrf.Walks, err error) {
	p := e.values
	p.OpenLengths = p.OpenLengths && !given("halt")
	p.OpenSteps = p.OpenSteps && !given("transition")
	p.AutoHalt = e.halt == auto
	if p.AutoHalt {
		return p.AsWalks()
	}
	if p.Halt, err = strconv.ParseFloat(e.halt, 64); err != nil {
		return qgrf.Walks{}, fmt.Errorf("--halt is %q, and must be a probability or auto", e.halt)
	}
	return p.AsWalks()
}

// walkFlags are the flags that describe walks.
var walkFlags = []string{"halt", "walks", "coupling", "transition", "repel", "exact-hops"}

func (e *Estimator) chosenEstimator(given func(string) bool, walks qgrf.Walks) (qgrf.Estimator, error) {
	v := e.values
	var p qgrf.Parameters
	switch named := slices.IndexFunc(walkFlags, given); {
	case given("work") && v.Work == 0:
		return nil, qgrf.Thinned{}.Validate()
	case given("stitch") && v.Stitch == 0:
		return nil, qgrf.Stitched{}.Validate()
	case given("nonzeros") && v.Nonzeros == 0 && e.bound:
		return nil, qgrf.Sparse{}.Validate()
	case given("forests") && v.Forests == 0:
		return nil, qgrf.Forests{}.Validate()
	case given("size") && v.Size == 0:
		return nil, qgrf.Sized{}.Validate()
	case v.Size != 0 && named >= 0:
		return nil, fmt.Errorf("--size takes the place of walks, so --%s does not apply; give one", walkFlags[named])
	case v.Forests != 0 && named >= 0 && !e.SideBySide:
		return nil, fmt.Errorf("--forests takes the place of walks, so --%s does not apply; give one", walkFlags[named])
	case v.Work != 0 && named >= 0 && !e.SideBySide:
		return nil, fmt.Errorf("--work takes the place of walks, so --%s does not apply; give one", walkFlags[named])
	case v.Work == 0 && v.Forests == 0 && v.Size == 0 && (named >= 0 || v.Nonzeros == 0 || v.Stitch != 0):
		p = qgrf.Describe(walks)
	}
	p.Work, p.Stitch, p.Nonzeros, p.Forests = v.Work, v.Stitch, v.Nonzeros, v.Forests
	p.Size = v.Size
	return p.Estimator()
}

func (e *Estimator) chosenKernel(given func(string) bool) (qgrf.Kernel, error) {
	k := e.defaultKernel
	text := e.kernel
	if e.rawWeights {
		if text == "" || given("rho") {
			return qgrf.Kernel{}, errors.New("--raw-weights needs --kernel series:… or --kernel resolvent, and no --rho, " +
				"which would rescale them")
		}
		text = strings.TrimSuffix(text, ":raw") + ":raw"
	}
	if text != "" {
		var err error
		if k, err = kernel.Parse(text, k); err != nil {
			return qgrf.Kernel{}, err
		}
	}
	inverse := k.Family() == kernel.Laplacian || k.Family() == kernel.Resolvent
	switch sigma, rho := given("sigma"), given("rho"); {
	case sigma && rho:
		return qgrf.Kernel{}, errors.New("--sigma and --rho choose different kernels; give one")
	case sigma && k.Family() == kernel.Laplacian:
		return qgrf.Laplacian(e.sigma, k.Order()), nil
	case rho && inverse && !k.RawWeights():
		return qgrf.Resolvent(e.rho, k.Order()), nil
	case sigma || rho:
		return qgrf.Kernel{}, fmt.Errorf("--kernel %s takes its parameters after colons, as in %v, "+
			"and not from --sigma or --rho", e.kernel, k)
	}
	return k, nil
}
