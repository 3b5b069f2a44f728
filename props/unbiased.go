package props

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// ErrCannotTell is the cause when the samples show no bias, but could have missed a
// gross one. It wraps ErrNotApplicable, since it is no pass.
var ErrCannotTell = fmt.Errorf("could not tell (%w)", ErrNotApplicable)

const (
	// A pass must have been able to catch a bias of a quarter in all rows together,
	// and any one row whose walks deposit nothing.
	loosestWhole, loosestRow = 0.25, 1.0
	// A run that falls short of those by up to this factor is repeated, with its square
	// times the samples.
	nearMissFactor = 3
	// singleSteps is how many steps are always tested one at a time. Later ones share a
	// kernel while their variance grows slowly.
	singleSteps = 6
	// lastStep is where the test of single steps ends, if the samples reach that far.
	// Its cost grows with the square of this for walks that adapt to the kernel.
	lastStep = 32
	// bandGrowth is the most that the mean square may grow across steps that share a
	// kernel. Beyond it the last of them would drown the first.
	bandGrowth = 3
	// faintTerm stands for 0 before the tested steps, since an estimator may take a
	// term of 0 for the end of the series.
	faintTerm = 1e-3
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
// declines those by returning an error from Prepare.
//
// The error of a biased estimator names the step, the row or node, and the size of the
// bias. If the samples could have missed a gross bias, the error wraps ErrCannotTell.
func Bias(ctx context.Context, c Case) (Power, error) {
	power, err := searchForBias(ctx, c)
	nearMiss := power.Kernel.Whole <= nearMissFactor*loosestWhole && power.Kernel.WorstRow <= nearMissFactor*loosestRow
	if errors.Is(err, ErrCannotTell) && nearMiss {
		c.Samples = c.samples() * nearMissFactor * nearMissFactor
		return searchForBias(ctx, c)
	}
	return power, err
}

func searchForBias(ctx context.Context, c Case) (Power, error) {
	s, err := newSubject(ctx, c)
	if err != nil {
		return Power{}, err
	}
	search := &biasSearch{Case: c, own: s, rows: chooseRows(s)}
	search.power = Power{Rows: len(search.rows), Nodes: c.Graph.NumNodes()}
	if err := search.testSteps(ctx); err != nil {
		return search.power, err
	}
	if err := search.testKernel(ctx); err != nil {
		return search.power, err
	}
	if s.model != nil {
		if err := s.checkProducts(ctx); err != nil {
			return search.power, err
		}
	}
	if seen := search.power.Kernel; seen.Whole > loosestWhole || seen.WorstRow > loosestRow {
		return search.power, fmt.Errorf("%w: the samples would show only %v. "+
			"Raise Case.Samples, or use longer walks or a milder kernel", ErrCannotTell, seen)
	}
	return search.power, nil
}

// biasSearch is one run of Bias.
type biasSearch struct {
	Case
	own   *subject // on the case's kernel
	rows  []int
	power Power

	// What the steps so far say of an estimator whose tails are not known.
	reached    int     // the last step that its samples measure
	outOfReach bool    // the next step was tried, and was too rare to measure
	rareInOwn  float64 // the size of their rarest events, as the case's kernel weighs them
}

// stepKernel returns the kernel whose terms from first to last are 1.
func stepKernel(first, last int) qgrf.Kernel {
	terms := slices.Repeat([]float64{faintTerm}, last+1)
	for k := first; k <= last; k++ {
		terms[k] = 1
	}
	return qgrf.PowerSeries(terms...)
}

// testSteps tests step after step, until they are too rare to measure.
func (b *biasSearch) testSteps(ctx context.Context) error {
	if b.Sampler != nil {
		b.power.Untested = "single steps, since a Case.Sampler has only one kernel"
		return nil
	}
	// The mean square of a row grows by some factor a step, and its rare events grow with it.
	largest, meanSquare, growth := 0.0, 1.0, 1.0
	unevenness := unevenness(b.Graph)
	for first := 1; first <= lastStep; {
		last := min(first+bandWidth(first, growth)-1, lastStep)
		width := float64(last - first + 1)
		seen, err := b.surveySteps(ctx, first, last)
		if err != nil {
			b.power.Untested = fmt.Sprintf("single steps from %d on, since the estimator declined their kernel: %v", first, err)
			return ctx.Err()
		}
		foreseen := largest * math.Pow(growth*unevenness, width)
		seen.bound(foreseen, nil)
		if err := seen.findBias(); err != nil {
			return fmt.Errorf("%s, tested alone on a series kernel: %w", stepsName(first, last), err)
		}
		resolution := seen.resolution()
		if resolution.Whole > loosestWhole {
			b.outOfReach = true
			b.power.Untested = fmt.Sprintf("single steps from %d on, which too few walks reach", first)
			return nil
		}
		b.power.Steps = append(b.power.Steps, StepResolution{first, last, resolution})
		b.reached = last
		b.rareInOwn = max(b.rareInOwn, seen.rare*b.own.weightOf(first, last)/width)

		largest = seen.largest()
		growth = max(1, math.Pow(seen.meanSquare()/meanSquare, 1/width))
		meanSquare = seen.meanSquare()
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

func (b *biasSearch) surveySteps(ctx context.Context, first, last int) (*survey, error) {
	s, err := newSubject(ctx, b.withKernel(stepKernel(first, last)))
	if err != nil {
		return nil, err
	}
	seen := &survey{subject: s, first: first, last: last}
	return seen, seen.draw(ctx, b.rows, stepShare)
}

// testKernel tests the case's own kernel.
func (b *biasSearch) testKernel(ctx context.Context) error {
	seen := &survey{subject: b.own, first: 1, last: b.own.last}
	if err := seen.draw(ctx, b.rows, kernelShare); err != nil {
		return err
	}
	// The part of the mean in steps that the samples cannot be shown to reach may be missing.
	var unseen func(node int) []float64
	if b.outOfReach || seen.heavyTailed() {
		unseen = func(node int) []float64 { return b.own.sizesAfter(node, b.reached) }
	}
	seen.bound(b.rareInOwn, unseen)
	b.power.Kernel = seen.resolution()
	if err := seen.findBias(); err != nil {
		return fmt.Errorf("on kernel %v: %w", b.own.spec, err)
	}
	return nil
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
