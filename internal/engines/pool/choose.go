package pool

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Choose takes the shape whose rows are best on some sampled pairs of nodes. It does not depend on any seed.
func (e *Engine) Choose(ctx context.Context) (Shape, error) {
	if len(e.large) == 0 {
		return Shape{}, e.Take(ctx, Shape{})
	}
	trace, err := e.traces(ctx)
	if err != nil {
		return Shape{}, err
	}
	counts, err := e.leadingCounts(ctx, trace)
	if err != nil {
		return Shape{}, err
	}
	// A row of the rest has the sum q(0) and a mean square of tr q²/N, as if it were level on so many nodes.
	spreadOf := func(leading int) float64 {
		rest := e.restOf(leading)
		square := func(gap float64) float64 { return math.Pow(rest(gap), 2) }
		return min(max(square(0)*float64(e.graph.Len())/trace(square), 1), float64(len(e.large)))
	}
	var shapes []Shape
	for _, leading := range counts {
		for _, tau := range e.taus(spreadOf(leading), e.size-leading) {
			shapes = append(shapes, Shape{leading, tau})
		}
	}
	best := shapes[0]
	if len(shapes) > 1 {
		most := counts[len(counts)-1]
		if best, err = e.compare(ctx, shapes, Shape{Leading: most}, spreadOf(most)); err != nil {
			return Shape{}, err
		}
	}
	return best, e.Take(ctx, best)
}

// traces returns an estimate of the sum of a function of the gap, over the eigenvalues whose vectors are not known.
func (e *Engine) traces(ctx context.Context) (func(f func(gap float64) float64) float64, error) {
	degree := 4 * e.reach // for the fourth power of the root, whose errors add up over every node
	sampled, err := e.graph.SampledMoments(ctx, degree+1, e.lead, 0, []int{0})
	return func(f func(float64) float64) (sum float64) {
		series := spectral.Expansion(f, degree)
		for _, moments := range sampled[0] {
			sum += moments.Trace(series) / spectral.Width
		}
		// The series is rough. The functions are convex, so the mean eigenvalue gives a bound.
		return max(sum, float64(len(e.large))*f(1))
	}, err
}

// leadingCounts returns the numbers of leading vectors that are worth trying, in rising order, and finds those.
func (e *Engine) leadingCounts(ctx context.Context, trace func(func(float64) float64) float64) ([]int, error) {
	spec := e.graph.Spec
	if spec.Family() == kernel.Polynomial {
		return []int{0}, nil
	}
	if err := e.findNextGap(ctx); err != nil {
		return nil, err
	}
	// The vectors that take a search must be able to hold this share of the squared norm that is left. Their eigenvalues fall, so
	// they then hold less.
	const leastShare = 0.5
	square := func(gap float64) float64 { return math.Pow(spec.AtGap(gap), 2) }
	searched := min(e.size, mostVectors, e.dimensions()-1+e.known())
	if searched > e.known() && float64(searched)*square(e.gaps[0]) >= leastShare*trace(square) {
		// The root changes over gaps of about 1/reach², and the tolerance is a small part of that.
		const share, rounds = 1e-2, 150
		if err := e.search(ctx, searched-e.known()+1, share/float64(e.reach*e.reach), rounds); err != nil {
			return nil, err
		}
	}
	counts := []int{0}
	if len(e.gaps) > 1 {
		counts = append(counts, 1, searched/4, searched/2, 3*searched/4, searched)
	} else if e.known() == 1 && spec.RootAtGap(e.gaps[0]) < standsOut*spec.RootAtGap(0) {
		counts = append(counts, 1)
	}
	slices.Sort(counts)
	return e.withoutOutdone(slices.Compact(counts)), nil
}

// withoutOutdone drops the first counts, as long as the next leaves a far smaller rest. They would lose, and their series are long.
func (e *Engine) withoutOutdone(counts []int) []int {
	const farSmaller = 0.25 // in the root, and so 1/256 in the squared error
	for len(counts) > 1 && e.restOf(counts[1])(0) < farSmaller*e.restOf(counts[0])(0) {
		counts = counts[1:]
	}
	return counts
}

const (
	// mostVectors bounds the search, whose cost grows as their square.
	mostVectors = 64
	// standsOut is the most that the root's next eigenvalue may be of its first, for that to be worth an entry.
	standsOut = 0.8
)

// taus returns the scales to try, for rows that spread over some nodes and keep some entries. The best τ² is usually a few times
// their ratio.
func (e *Engine) taus(spread float64, entries int) []float64 {
	const mostOverRatio, step, count, least = 16, 3, 5, 0.1
	taus := []float64{0}
	if entries == 0 || !e.graph.Spec.Normalised() {
		return taus
	}
	// Scales come from one ladder, so that shapes share their forests.
	top := math.Round(math.Log(mostOverRatio*spread/float64(entries)) / math.Log(step))
	for rung := top - count + 1; rung <= top; rung++ {
		if square := math.Pow(step, rung); square > least {
			taus = append(taus, evidence.Rounded(math.Sqrt(square), 2))
		}
	}
	return taus
}
