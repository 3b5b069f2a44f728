package apps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/qgrf"
)

// Route is a way to get entries of a kernel.
type Route string

// The routes. The zero Route samples.
const (
	Sampled Route = "sampled" // from random features or particles, with a standard error
	Exact   Route = "exact"   // by sparse products, with a bound on what is left out
	// Cheapest takes whichever of those reaches the error with less work. Work is counted and
	// not timed, so every machine makes the same choice.
	Cheapest Route = "cheapest"
)

// Precision says how well to find some entries of a kernel, and by what means.
type Precision struct {
	// RelMSE is the relative mean squared error to reach.
	RelMSE float64
	// Estimator is drawn as often as that takes. If it is nil, thinned propagation does as
	// much work as that takes.
	Estimator qgrf.Estimator
	// Route says whether to sample. With an Estimator, Cheapest does.
	Route Route
}

// leastRelMSE is twelve digits, about all that a sum of many float64 terms keeps.
const leastRelMSE = 1e-24

func (p Precision) validate() error {
	if !(p.RelMSE >= leastRelMSE) || math.IsInf(p.RelMSE, 0) {
		return fmt.Errorf("the error to reach is %v, and must be finite and at least 1e-24", p.RelMSE)
	}
	if !slices.Contains([]Route{"", Sampled, Exact, Cheapest}, p.Route) {
		return fmt.Errorf("the route is %q, and must be %s, %s or %s", p.Route, Sampled, Exact, Cheapest)
	}
	return nil
}

// mayBeExact reports whether the exact route is to be weighed against sampling.
func (p Precision) mayBeExact() bool { return p.Route == Cheapest && p.Estimator == nil }

// Effort reports the work that was spent on some entries, and the error that it reached.
type Effort struct {
	// Route is Sampled or Exact.
	Route Route
	// Estimator and Replicates are what was sampled. They are nil and 0 on the exact route.
	Estimator  qgrf.Estimator
	Replicates int
	// RelMSE is estimated from the spread of the replicates, or bounded on the exact route.
	// It is nil if the entries are all zero though the kernel is not.
	RelMSE   *float64
	Warnings []string
}

const (
	// roundWork is the most steps that one round of replicates may take.
	roundWork = 2e9
	// weightedWork is the least on a weighted graph. A few entries can rest on a light
	// edge, and a round that never takes it looks precise.
	weightedWork = 4_000_000
	// rowWork is the most work in a row, and mostReplicates the most draws of one.
	rowWork, mostReplicates = 1 << 24, 4096
	// bytesPerEntry allows for both sides of a product, its transposed copy, and the collector.
	bytesPerEntry = 200

	// safetyMargin is how far below the target a pilot must be, since its error is itself an estimate.
	safetyMargin = 1.6
	// The effort grows by a factor between these, from one round to the next. More work often
	// gains far more than in proportion, so a larger step could overshoot.
	leastGrowth, mostGrowth = 1.5, 8.0
	// blindShare is the share of the limits that is spent while no sample has found anything.
	blindShare = 1.0 / 50
	// stepCost is the cost of a sampled step, in the units of spectral.BlockCost.
	stepCost = 25
)

// round draws some replicates, from the ensembles with the given upper bits, and
// returns the relative squared error of their mean. That is NaN if it is not known.
type round func(s *qgrf.Sampler, ensembles uint64, replicates int) (relMSE float64, err error)

// job is some rows that are drawn again and again.
type job struct {
	rows       int // in a replicate
	replicates int // at least
	repeatable bool
	round      round
	// target, unless it is nil, may lower the error to reach, given the last round.
	target func(asked float64) float64
	// rival, unless it is 0, is the cost of the exact route.
	rival float64
}

// errExactIsCheaper ends sampling that would cost more than its rival.
var errExactIsCheaper = errors.New("the exact route is cheaper")

// refiner raises the effort of a job until a pilot round is well within the target. The last
// round then has ensembles of its own, so the choice of effort cannot bias it.
type refiner struct {
	job
	want    Precision
	sampler *qgrf.Sampler
	unsound bool // the sampler warns that its spread is no guide
}

func refine(ctx context.Context, p qgrf.Problem, want Precision, j job) (e Effort, err error) {
	if err := want.validate(); err != nil {
		return e, err
	}
	work := firstWork(p.Kernel)
	if p.Graph.Weighted() {
		work = max(work, weightedWork/(j.rows*j.replicates))
	}
	r := &refiner{job: j, want: want}
	if r.sampler, err = qgrf.Prepare(ctx, p, cmp.Or[qgrf.Estimator](want.Estimator, qgrf.Thinned{Work: work})); err != nil {
		return e, err
	}
	if e.Warnings, err = r.sampler.Warnings(ctx); err != nil {
		return e, err
	}
	r.unsound = len(e.Warnings) > 0
	if r.rival > 0 && (r.unsound || r.steps()*stepCost > r.rival) {
		return e, errExactIsCheaper
	}
	for pilot, settled := uint64(1), false; !settled; pilot++ {
		if settled, err = r.pilot(pilot << 48); err != nil {
			return e, err
		}
	}
	relMSE, err := r.round(r.sampler, 0, r.replicates)
	e.Route, e.Estimator, e.Replicates = Sampled, r.sampler.Estimator(), r.replicates
	e.conclude(relMSE, want.RelMSE, r.unsound)
	return e, err
}

// conclude sets the error that was reached, or says why it is not known.
func (e *Effort) conclude(relMSE, target float64, unsound bool) {
	switch {
	case unsound:
		e.Warnings = append(e.Warnings, "so the spread of the samples says nothing of their error")
		return
	case math.IsNaN(relMSE):
		e.Warnings = append(e.Warnings, "nothing joined these nodes, so the entries are 0 and their relative error is "+
			"unknown: they are too far apart for this kernel")
		return
	case relMSE > target && e.Route == Exact:
		e.Warnings = append(e.Warnings, fmt.Sprintf("the entries are so small that their relative squared "+
			"error may be up to %.2g", relMSE))
	case relMSE > target:
		e.Warnings = append(e.Warnings, fmt.Sprintf("the relative squared error is about %.2g, above the %g asked for: "+
			"ask for fewer nodes, for another estimator, or for --exact", relMSE, target))
	}
	e.RelMSE = &relMSE
}

// steps returns those of one round.
func (r *refiner) steps() float64 { return float64(r.rows*r.replicates) * r.sampler.Cost().Work }

// room returns the factor by which the effort may still grow.
func (r *refiner) room() float64 {
	room := roundWork / r.steps()
	if r.want.Estimator != nil {
		return min(room, mostReplicates/float64(r.replicates))
	}
	work := float64(r.sampler.Estimator().(qgrf.Thinned).Work)
	bytes := bytesPerEntry * float64(r.rows) * r.sampler.Cost().Entries
	return min(room, rowWork/work, memory.Total()/bytes)
}

// pilot runs one round, and raises the effort unless that is enough or all there can be.
func (r *refiner) pilot(ensembles uint64) (settled bool, err error) {
	relMSE, err := r.round(r.sampler, ensembles, r.replicates)
	if err != nil {
		return false, err
	}
	target := r.want.RelMSE
	if r.target != nil {
		target = r.target(target)
	}
	if relMSE <= target/safetyMargin {
		return true, nil
	}
	growth := max(2*relMSE/target, leastGrowth)
	room := r.room()
	if math.IsNaN(relMSE) { // There may be nothing to find.
		growth, room = mostGrowth, room*blindShare
	}
	if r.want.Estimator == nil {
		growth = min(growth, mostGrowth)
	}
	growth = min(growth, room)
	canRepeat := r.repeatable && !r.unsound
	stuck := growth < leastGrowth || r.want.Estimator != nil && !canRepeat
	twoMoreRounds := 2 * growth * r.steps() * stepCost
	switch {
	case r.rival > 0 && (stuck || twoMoreRounds > r.rival):
		return false, errExactIsCheaper
	case stuck:
		return true, nil
	case r.want.Estimator != nil:
		r.replicates = int(math.Ceil(float64(r.replicates) * growth))
		return false, nil
	}
	r.sampler, err = r.sampler.WithWork(int(float64(r.sampler.Estimator().(qgrf.Thinned).Work) * growth))
	return false, err
}

// With firstArcs and firstWalks, the first pilot can cross the arcs of a usual node, and send a few particles the whole way.
const firstArcs, firstWalks = 32, 4

// firstWork is enough for a few particles, below which a pilot is too noisy to go by.
func firstWork(k qgrf.Kernel) int {
	law, err := kernel.Spec(k).MatchedLengths(kernel.Spec(k).Gain(), 0)
	if err != nil {
		return 1 // Prepare will say why.
	}
	return firstArcs + int(firstWalks*law.Mean())
}

func checkNodes(p qgrf.Problem, nodes []int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if len(nodes) == 0 || slices.Min(nodes) < 0 || slices.Max(nodes) >= p.Graph.NumNodes() {
		return fmt.Errorf("there must be some nodes, all in [0, %d)", p.Graph.NumNodes())
	}
	return nil
}
