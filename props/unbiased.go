package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/statistics/bias"
)

// ErrCannotTell is the cause when the samples show no bias, but could have missed a
// gross one. It wraps ErrNotApplicable, since it is no pass.
var ErrCannotTell = fmt.Errorf("could not tell (%w)", ErrNotApplicable)

const (
	// A pass must have been able to catch a bias of a quarter in all rows together,
	// and any one row whose walks deposit nothing.
	loosestWhole, loosestRow = bias.Loosest, 1.0
	// A run that falls short of those by up to this factor is repeated, with its square
	// times the samples.
	nearMissFactor = 3
	// A small run is repeated for as long as each repeat brings its shortfall below this share.
	// Samples would give a third, and a part of the mean that no walk reaches would not shrink at all.
	leastGain = 0.7
	// singleSteps is how many steps are always tested one at a time. Later ones share a
	// kernel while their variance grows slowly.
	singleSteps = 6
	// lastStep is where the test of single steps ends, if the samples reach that far.
	// Its cost grows with the square of this for walks that adapt to the kernel.
	lastStep = 32
	// bandGrowth is the most that the mean square may grow across steps that share a
	// kernel. Beyond it the last of them would drown the first.
	bandGrowth = 3
	// A survey in which some test gets this far towards its threshold is repeated with closerLook
	// times the samples. That is about five standard errors, which chance seldom gives. The
	// repeat then has half as much again as it needs.
	suspicious, closerLook = 0.5, 9
	// sameLaw is the most that the work of a row differs between two kernels, by chance or where a series ends.
	sameLaw = 2
	// allSeen stands for the step after which nothing may be missing from a survey.
	allSeen = -1
)

// Unbiased checks that the features have the mean f(U). It is Bias, without the Power.
func Unbiased(ctx context.Context, c Case) error {
	_, err := Bias(ctx, c)
	return err
}

// Bias checks that the features have the mean f(U), and says how small a bias it
// would have caught. It tests each row, each entry and each step from a node to a
// neighbour. It does so on the case's kernel, and on kernels that weigh one step at a
// time, so that a fault in a late step cannot hide under small terms. An estimator
// declines those by returning an error from Prepare. It then tests that the product of
// two ensembles has the mean K. The whole estimates of a qgrf.KernelDrawer are tested
// against K in the same way as rows.
//
// The error of a biased estimator names the step, the row or node, and the size of the
// bias, and what it assumes about rare events. If the cause is dependence, it wraps
// ErrDependent. If the samples could have missed a gross bias, it wraps ErrCannotTell.
func Bias(ctx context.Context, c Case) (Power, error) {
	for miss, isFirst := math.Inf(1), true; ; isFirst = false {
		power, err := searchForBias(ctx, c)
		before := miss
		miss = max(power.Kernel.Whole/loosestWhole, power.Kernel.WorstRow/loosestRow)
		factor := nearMissFactor
		if power.ofEstimates { // There are few of those to begin with.
			factor++
		}
		nearMiss := isFirst && miss <= float64(factor)
		helps := c.samples() < DefaultSamples/nearMissFactor && miss < leastGain*before
		if !errors.Is(err, ErrCannotTell) || !nearMiss && !helps {
			return power, err
		}
		c.Samples = c.samples() * factor * factor
	}
}

func searchForBias(ctx context.Context, c Case) (power Power, err error) {
	s, err := newSubject(ctx, c)
	if err != nil {
		return Power{}, err
	}
	if s.hasRows() {
		power, err = searchRows(ctx, s)
	}
	if s.drawsKernel() && (err == nil || errors.Is(err, ErrCannotTell)) {
		n := c.Graph.NumNodes()
		search := &biasSearch{own: s, survey: surveyEstimates, power: Power{Rows: n, Nodes: n, ofEstimates: true}}
		// The estimates are what is used, so they decide unless the rows failed to.
		if errKernel := search.run(ctx); err == nil || errKernel != nil {
			power, err = search.power, errKernel
		}
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, ErrNotApplicable) && !errors.Is(err, ErrDependent) {
		// Draws that depend on each other stray further than the tests allow for.
		if dependence := Independence(ctx, c); errors.Is(dependence, ErrDependent) {
			return power, dependence
		}
	}
	return power, err
}

func searchRows(ctx context.Context, s *subject) (Power, error) {
	rows := chooseRows(s)
	search := newRowSearch(s, rows)
	err := search.run(ctx)
	if err == nil || errors.Is(err, ErrCannotTell) {
		err = cmp.Or(s.checkProducts(ctx, rows), err)
	}
	return search.power, err
}

func newRowSearch(own *subject, rows []int) *biasSearch {
	surveyRows := func(ctx context.Context, s *subject, first, last, share int) (sampling, error) {
		seen := &survey{subject: s, first: first, last: last}
		return seen, seen.draw(ctx, rows, share)
	}
	return &biasSearch{own: own, survey: surveyRows, power: Power{Rows: len(rows), Nodes: own.Graph.NumNodes()}}
}

// sampling is a survey of rows, or of whole estimates, on one kernel.
type sampling interface {
	// bound completes the tests. Unless the variance is proved or declared, they allow for rare events
	// of at least the foreseen size, and for the loss of every step after unseenAfter. It returns the size that they allow for.
	bound(foreseen float64, unseenAfter int) (rare float64)
	// findBias returns how near the nearest test is to failing, which it does above 1.
	findBias() (excess float64, err error)
	Resolution(level, share float64) (whole, worstRow float64)
	Spread() bias.Spread
	// weightIn returns the size that the survey's steps have in a subject's kernel.
	weightIn(s *subject) float64
}

func resolutionOf(seen sampling) (r Resolution) {
	r.Whole, r.WorstRow = seen.Resolution(FalseAlarm, suspicious)
	return r
}

// biasSearch is one run of Bias, on rows or on whole estimates.
type biasSearch struct {
	own *subject // on the case's kernel
	// survey draws a multiple of Case.Samples. A bias is relative to the steps from first to last.
	survey func(ctx context.Context, s *subject, first, last, share int) (sampling, error)
	power  Power

	// What the steps so far say of an estimator whose tails are not known.
	reached    int     // the last step that its samples measure
	outOfReach bool    // the next step was tried, and was too rare to measure
	rareInOwn  float64 // the size of their rarest events, as the case's kernel weighs them
}

func (b *biasSearch) run(ctx context.Context) error {
	if err := b.testSteps(ctx); err != nil {
		return err
	}
	if err := b.testKernel(ctx); err != nil {
		return err
	}
	if seen := b.power.Kernel; seen.Whole > loosestWhole || seen.WorstRow > loosestRow {
		return fmt.Errorf("%w: the samples would show only %v. Raise Case.Samples, or use longer walks or a milder kernel", ErrCannotTell, seen)
	}
	return nil
}

// look surveys a subject, and again more closely if that is suspicious. It returns the first survey, and what its bound did.
func (b *biasSearch) look(ctx context.Context, s *subject, first, last, share int, bound func(sampling) float64) (firstLook sampling, firstRare float64, _ error) {
	for _, share := range []int{share, closerLook * share} {
		seen, err := b.survey(ctx, s, first, last, share)
		if err != nil {
			return nil, 0, err
		}
		rare := bound(seen)
		if firstLook == nil {
			firstLook, firstRare = seen, rare
		}
		excess, found := seen.findBias()
		if found != nil {
			return firstLook, firstRare, fmt.Errorf("%w%s", found, s.assumption(rare))
		}
		if excess <= suspicious {
			break
		}
	}
	return firstLook, firstRare, nil
}

// testSteps tests step after step, until they are too rare to measure.
func (b *biasSearch) testSteps(ctx context.Context) error {
	if b.own.Sampler != nil {
		b.power.Untested = "single steps, since a Case.Sampler has only one kernel"
		return nil
	}
	// The mean square of a row grows by some factor a step, and its rare events grow with it.
	before, growth := bias.Spread{MeanSquare: 1}, 1.0
	unevenness := unevenness(b.own.Graph)
	for first := 1; first <= lastStep; {
		last := min(first+bandWidth(first, growth)-1, lastStep)
		width := float64(last - first + 1)
		foreseen := before.Largest * math.Pow(growth*unevenness, width)
		s, err := newSubject(ctx, b.own.withKernel(kernel.Steps(first, last)))
		var seen sampling
		var rare float64
		if err == nil {
			seen, rare, err = b.look(ctx, s, first, last, stepShare, func(seen sampling) float64 { return seen.bound(foreseen, allSeen) })
		}
		if seen == nil {
			b.power.Untested = fmt.Sprintf("single steps from %d on, since the estimator declined their kernel: %v", first, err)
			return ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("%s, tested alone on a series kernel: %w%s", stepsName(first, last), err, b.own.howToDecline())
		}
		resolution := resolutionOf(seen)
		if resolution.Whole > loosestWhole {
			// An estimator that walks further for the case's kernel has another law there, of which this says nothing.
			b.outOfReach = b.own.own.Cost().Work < sameLaw*s.own.Cost().Work
			b.power.Untested = fmt.Sprintf("single steps from %d on, which too few walks reach", first)
			return nil
		}
		b.power.Steps = append(b.power.Steps, StepResolution{first, last, resolution})
		b.reached = last
		now := seen.Spread()
		b.rareInOwn = max(b.rareInOwn, rare*seen.weightIn(b.own)/seen.weightIn(s))

		growth = max(1, math.Pow(now.MeanSquare/before.MeanSquare, 1/width))
		before = now
		first = last + 1
	}
	return nil
}

// bandWidth returns how many steps from the first are tested together.
func bandWidth(first int, growth float64) int {
	if first <= singleSteps {
		return 1
	}
	allowed := math.Log(bandGrowth) / math.Log(growth)
	return int(max(1, min(allowed, float64(first/2))))
}

// testKernel tests the case's own kernel.
func (b *biasSearch) testKernel(ctx context.Context) error {
	seen, _, err := b.look(ctx, b.own, 1, b.own.last, kernelShare, func(seen sampling) float64 {
		// The part of the mean in steps that the samples cannot be shown to reach may be missing.
		unseenAfter := allSeen
		if b.outOfReach || seen.Spread().HeavyTailed {
			unseenAfter = b.reached
		}
		return seen.bound(b.rareInOwn, unseenAfter)
	})
	if seen == nil {
		return err
	}
	b.power.Kernel = resolutionOf(seen)
	if err != nil {
		return fmt.Errorf("on kernel %v: %w", b.own.spec, err)
	}
	return nil
}

// assumption returns a sentence to follow a finding, on what it takes for granted about rare events.
func (s *subject) assumption(rare float64) string {
	switch {
	case s.model != nil:
		return ""
	case s.declared != nil:
		return fmt.Sprintf(". That rests on the declared bound of %.3g on the variance", *s.declared)
	}
	return fmt.Sprintf(". That assumes that no event too rare to have been seen is larger than %.3g. "+
		"If the estimator has such events, declare a bound on its variance by implementing theory.Bounded", rare)
}

// howToDecline returns a sentence to follow a finding on a kernel that the user did not choose.
func (s *subject) howToDecline() string {
	if s.model != nil {
		return ""
	}
	return ". If it is meant for only some kernels, return an error from Prepare for the others, as Kernel.AsLaplacian helps to do"
}

// unevenness returns the most that a uniform step can multiply a load by, because
// the weights at a node differ. It is 1 on an unweighted graph.
func unevenness(g *graphs.Graph) float64 {
	most := 1.0
	for x := range g.NumNodes() {
		var heaviest, strength float64
		for _, weight := range g.Neighbours(x) {
			heaviest = max(heaviest, math.Abs(weight))
			strength += math.Abs(weight)
		}
		if strength > 0 {
			most = max(most, float64(g.Degree(x))*heaviest/strength)
		}
	}
	return most
}
