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

	bound                              bool // the flags of walks are ours
	work, stitch, nonzeros, forests    int
	defaultKernel                      qgrf.Kernel
	walks                              qgrf.Walks
	rawWeights                         bool
	sigma, rho                         float64
	kernel, halt, coupling, transition string
}

const auto = "auto"

// New returns flags whose defaults are the given kernel and walks. A law that the walks leave open
// stays so unless its flag is set.
func New(k qgrf.Kernel, walks qgrf.Walks) *Estimator {
	halt := fmt.Sprint(walks.Halt)
	if walks.AutoHalt {
		halt = auto
	}
	return &Estimator{
		defaultKernel: k, walks: walks, halt: halt, sigma: kernel.Spec(k).Param(),
		coupling: walks.Coupling.String(), transition: walks.Transition.String(),
	}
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
	s.IntVar(&e.walks.Count, "walks", e.walks.Count, "the number `M` of walks from each node")
	s.StringVar(&e.coupling, "coupling", e.coupling, "the `COUPLING` of lengths: "+strings.Join(qgrf.CouplingForms(), ", "))
	s.StringVar(&e.transition, "transition", e.transition, "the `LAW` of a step: "+strings.Join(Values()["transition"], ", "))
	s.BoolVar(&e.walks.Repel, "repel", false, "walkers that meet choose neighbours without replacement")
	s.IntVar(&e.walks.ExactHops, "exact-hops", 0, "compute the terms up to length `H` exactly")
	s.IntVar(&e.work, "work", 0, "in place of walks, thinned propagation with a quota of `W` arcs a row")
	s.IntVar(&e.forests, "forests", 0, "in place of walks, the mean of `M` random spanning forests for each factor of a Laplacian kernel")
	s.IntVar(&e.stitch, "stitch", 0, "estimate the kernel as a product of 2`L` factors, with shorter walks")
	s.IntVar(&e.nonzeros, "nonzeros", 0, "keep at most `S` entries a row, still unbiased; alone, it chooses the work too")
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
	Walks     qgrf.Walks   // as their flags have them, even if the settings use none
	Settings  qgrf.Settings
	Estimator qgrf.Estimator // of the settings
	// ScaleGiven says whether a flag gave the kernel's σ, ρ, time, α or θ.
	ScaleGiven bool

	estimatorGiven bool
}

// Given returns the estimator if any flag chose it, and otherwise nil.
func (c Choice) Given() qgrf.Estimator {
	if !c.estimatorGiven {
		return nil
	}
	return c.Estimator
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
	if c.Settings, err = e.settings(given, c.Walks); err != nil {
		return c, err
	}
	c.estimatorGiven = e.work != 0 || e.stitch != 0 || e.nonzeros != 0 || e.forests != 0 || slices.ContainsFunc(walkFlags, given)
	c.ScaleGiven = given("sigma") || given("rho") || strings.Count(e.kernel, ":") == strings.Count(c.Problem.Kernel.String(), ":")
	c.ScaleGiven = c.ScaleGiven || e.rawWeights
	c.Estimator, err = c.Settings.Estimator()
	return c, cmp.Or(c.Problem.ValidateSettings(), err)
}

func (e *Estimator) chosenWalks(given func(string) bool) (qgrf.Walks, error) {
	walks := e.walks
	walks.OpenLengths = walks.OpenLengths && !given("halt")
	walks.OpenSteps = walks.OpenSteps && !given("transition")
	var errCoupling, errTransition, errHalt error
	walks.Coupling, errCoupling = qgrf.ParseCoupling(e.coupling)
	walks.Transition, errTransition = qgrf.ParseTransition(e.transition)
	walks.AutoHalt = e.halt == auto
	if !walks.AutoHalt {
		walks.Halt, errHalt = strconv.ParseFloat(e.halt, 64)
	}
	if errHalt != nil {
		errHalt = fmt.Errorf("--halt is %q, and must be a probability or auto", e.halt)
	}
	return walks, errors.Join(errCoupling, errTransition, errHalt)
}

// walkFlags are the flags that describe walks.
var walkFlags = []string{"halt", "walks", "coupling", "transition", "repel", "exact-hops"}

func (e *Estimator) settings(given func(string) bool, walks qgrf.Walks) (s qgrf.Settings, err error) {
	s.Work, s.Stitch, s.Nonzeros, s.Forests = e.work, e.stitch, e.nonzeros, e.forests
	switch named := slices.IndexFunc(walkFlags, given); {
	case given("work") && e.work == 0:
		err = qgrf.Thinned{}.Validate()
	case given("stitch") && e.stitch == 0:
		err = qgrf.Stitched{}.Validate()
	case given("nonzeros") && e.nonzeros == 0 && e.bound:
		err = qgrf.Sparse{}.Validate()
	case given("forests") && e.forests == 0:
		err = qgrf.Forests{}.Validate()
	case e.forests != 0 && named >= 0 && !e.SideBySide:
		err = fmt.Errorf("--forests takes the place of walks, so --%s does not apply; give one", walkFlags[named])
	case e.work != 0 && named >= 0 && !e.SideBySide:
		err = fmt.Errorf("--work takes the place of walks, so --%s does not apply; give one", walkFlags[named])
	case e.work == 0 && e.forests == 0 && (named >= 0 || e.nonzeros == 0 || e.stitch != 0):
		s.Walks = walks
	}
	return s, cmp.Or(err, walks.Validate())
}

func (e *Estimator) chosenKernel(given func(string) bool) (qgrf.Kernel, error) {
	k := kernel.Spec(e.defaultKernel)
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
	return qgrf.Kernel(k), nil
}
