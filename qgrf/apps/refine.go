package apps

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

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
	// Pushed says that the exact route dropped what is far, and sampled that. RelMSE is then a high estimate, and no bound.
	Pushed bool
	// Estimator and Replicates are what was sampled. They are nil and 0 on the exact route.
	Estimator  qgrf.Estimator
	Replicates int
	// RelMSE is estimated from the spread of the replicates, or bounded on the exact route.
	// It is nil if the entries are all zero though the kernel is not.
	RelMSE   *float64
	Warnings []string
}

func (e *Effort) warn(text string) { e.Warnings = append(e.Warnings, text) }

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

	// shareWhileNothingFound is the share of the limits that is spent while no sample has found anything.
	shareWhileNothingFound = 1.0 / 50
	// These are the costs of a sampled step, in the units of linalg.ProductCost. A weighted one searches for its arc.
	stepCost, weightedStepCost = 25, 70
)

// The error falls in proportion to the replicates, so they can grow at once as far as they need.
var (
	workPace      = pace{margin: 1.6, power: 1, most: mostGrowth}
	replicatePace = pace{margin: 1.6, power: 1, most: math.Inf(1)}
)

// round draws some replicates, from the ensembles with the given upper bits, and
// returns the relative squared error of their mean. That is NaN if it is not known.
type round func(ctx context.Context, s *qgrf.Sampler, ensembles uint64, replicates int) (relMSE float64, err error)

// job is some rows that are drawn again and again.
type job struct {
	rows       int // in a replicate
	replicates int // at least
	repeatable bool
	round      round
	// target, unless it is nil, may lower the error to reach, given the last round.
	target func(asked float64) float64
	// toJudge, unless it is nil, returns the replicates whose spread can be trusted, given the last round.
	toJudge func() int
	// rival, unless it is 0, is the cost of the exact route.
	rival float64
}

// refiner raises the effort of a job until a pilot round is well within the target. The last
// round then has ensembles of its own, so the choice of effort cannot bias it.
type refiner struct {
	job
	want    Precision
	sampler *qgrf.Sampler
	pilots  uint64
	unsound bool // the sampler warns that its spread is no guide
}

func refine(ctx context.Context, p qgrf.Problem, want Precision, j job) (e Effort, err error) {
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
	if !r.sampler.HasRows() { // Every node is drawn, and each column takes a product that costs about a tenth of that.
		r.rows = p.Graph.NumNodes() * (2 + j.rows/10)
	}
	if r.rival > 0 && (r.unsound || r.cost() > r.rival) {
		return e, errExactIsCheaper
	}
	pace := workPace
	if want.Estimator != nil {
		pace = replicatePace
	}
	if _, err := pace.raise(r.rival, func() (outcome, error) { return r.pilot(ctx) }, r.grow); err != nil {
		return e, err
	}
	if r.toJudge != nil && !r.unsound {
		affordable := float64(r.replicates) * roundWork / r.steps()
		r.replicates = max(r.replicates, int(min(float64(r.toJudge()), affordable)))
	}
	if lastRound := r.cost() / 2; r.rival > 0 && lastRound > r.rival {
		return e, errExactIsCheaper
	}
	relMSE, err := r.round(ctx, r.sampler, 0, r.replicates)
	e.Route, e.Estimator, e.Replicates = Sampled, r.sampler.Estimator(), r.replicates
	e.conclude(relMSE, want.RelMSE, r.unsound)
	return e, err
}

// conclude sets the error that was reached, or says why it is not known.
func (e *Effort) conclude(relMSE, target float64, unsound bool) {
	switch {
	case unsound:
		e.warn("so the spread of the samples says nothing of their error")
		return
	case math.IsNaN(relMSE):
		e.warn("nothing joined these nodes, so the entries are 0 to within their error, and their relative error is " +
			"unknown: they are too far apart for this kernel")
		return
	case relMSE > target && e.Route == Exact:
		e.warn(fmt.Sprintf("the entries are so small, or the range so long, that their relative squared error may be up to %.2g", relMSE))
	case relMSE > target:
		e.warn(fmt.Sprintf("the relative squared error is about %.2g, above the %g asked for, "+
			"even with the most work that these nodes may take: use [apps.Exact]", relMSE, target))
	}
	e.RelMSE = &relMSE
}

// steps returns those of one round.
func (r *refiner) steps() float64 { return float64(r.rows*r.replicates) * r.sampler.Cost().Work }

// cost returns that of going on, which takes a pilot and the last round.
func (r *refiner) cost() float64 {
	if r.sampler.Problem().Graph.Weighted() {
		return 2 * r.steps() * weightedStepCost
	}
	return 2 * r.steps() * stepCost
}

// room returns the factor by which the effort may still grow.
func (r *refiner) room() float64 {
	room := roundWork / r.steps()
	if r.want.Estimator != nil && (!r.repeatable || r.unsound) {
		return 1
	}
	if r.want.Estimator != nil {
		return min(room, mostReplicates/float64(r.replicates))
	}
	work := float64(r.sampler.Estimator().(qgrf.Thinned).Work)
	bytes := bytesPerEntry * float64(r.rows) * r.sampler.Cost().Entries
	return min(room, rowWork/work, memory.Total()/bytes)
}

// pilot runs one round, on ensembles of its own.
func (r *refiner) pilot(ctx context.Context) (outcome, error) {
	r.pilots++
	relMSE, err := r.round(ctx, r.sampler, r.pilots<<48, r.replicates)
	if err != nil {
		return outcome{}, err
	}
	target := r.want.RelMSE
	if r.target != nil {
		target = r.target(target)
	}
	found := outcome{excess: relMSE / target, room: r.room(), cost: r.cost()}
	if math.IsNaN(relMSE) { // There may be nothing to find.
		found.room *= shareWhileNothingFound
	}
	return found, nil
}

func (r *refiner) grow(by float64) (err error) {
	if r.want.Estimator != nil {
		r.replicates = int(math.Ceil(float64(r.replicates) * by))
		return nil
	}
	r.sampler, err = r.sampler.WithWork(int(float64(r.sampler.Estimator().(qgrf.Thinned).Work) * by))
	return err
}

// With firstArcs and firstWalks, the first pilot can cross the arcs of a usual node, and send a few particles the whole way.
const firstArcs, firstWalks = 32, 4

// firstWork is enough for a few particles, below which a pilot is too noisy to go by.
func firstWork(k qgrf.Kernel) int {
	law, err := k.MatchedLengths(k.Gain(), 0)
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
