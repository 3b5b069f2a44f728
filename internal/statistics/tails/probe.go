package tails

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
)

// Theory knows nothing of a user's estimator, and its trials cannot show events that they never
// meet. But on the kernel whose only term is Uᵏ, the deposits of a row should add up to 1, once
// they are scaled by the nodes' strengths. The mean square Mₖ of that sum says how rare and large the
// deposits of step k are: for m walkers it is about 1/(m·Pr(length ≥ k)). This file measures how Mₖ
// grows, and carries the trend on to the steps that no run reaches.
//
// The standard error of a squared error needs a fourth moment. Step k adds at least (fₖ·ρᵏ)⁴·Mₖ³ to that.

const (
	// probeRows rows reach a step that one in 1500 takes, leastHits times.
	probeRows, leastProbeRows = 30_000, 500
	leastHits                 = 20
	// Dear rows are fewer: they take searchingSteps to find how far they reach, and trendSteps to show a trend.
	searchingSteps, trendSteps = 1 << 17, 1 << 21
	// lastProbed is the last step that is measured, and lastForeseen the last that the trend is carried to.
	lastProbed, lastForeseen = 64, 2000
	// From a mean square of rareSquare on, most rows have no deposit at the step.
	rareSquare = 2
	// leastQuickening is a rise in the logarithm of the rate of growth that a geometric law never shows.
	// It must be passed by clearErrors standard errors, as chance does in 3 runs of 100,000.
	leastQuickening, clearErrors = 0.02, 4
	// mostUnseen is the share of the fourth moment that may lie in steps rarer than the probe reaches.
	mostUnseen = 0.1
)

// stepMoment is Mₖ, with its relative standard error. It is 0 if too few rows reach the step.
type stepMoment struct{ square, stdErr float64 }

// prober measures the steps of one estimator, each once.
type prober struct {
	totals Totals
	steps  float64 // that each measurement may take
	known  map[int]stepMoment
}

// Totals returns the scaled sums of as many rows as Rows allows for some steps, on the kernel of one step. It returns nil if
// the estimator declines that kernel.
type Totals func(step int, steps float64) []float64

// Rows returns how many rows of some work a probe draws within so many steps.
func Rows(steps, work float64) int { return int(min(max(steps/work, leastProbeRows), probeRows)) }

// Probe returns why the errors of a user's estimator cannot be measured on a kernel, or nothing if its
// steps give no reason. That is also so if it declines their kernels.
func Probe(spec kernel.Spec, totals Totals) (unmeasurable string) {
	p := &prober{totals: totals, steps: searchingSteps, known: map[int]stepMoment{}}
	last := p.lastReached(0)
	if last > 0 && p.at(last).square >= rareSquare {
		p.steps = trendSteps
		clear(p.known)
		last = p.lastReached(last)
	}
	apart := max(1, last/4)
	if last <= 2*apart {
		return ""
	}
	// The trend is clearest among steps whose deposits are all rare.
	for apart > 1 && p.at(last).square >= rareSquare && p.at(last-2*apart).square < rareSquare {
		apart = 2 * apart / 3
	}
	var moments [3]stepMoment
	for k := range moments {
		moments[k] = p.at(last - (2-k)*apart)
	}
	if slices.Contains(moments[:], stepMoment{}) {
		return ""
	}
	rate, rise := trendOf(moments, apart)
	diverges := rise > 0 && !spec.Entire() // In the end it outgrows any geometric series.
	if !diverges && unseenShare(spec, last, moments[2].square, rate, rise) <= mostUnseen {
		return ""
	}
	growth := fmt.Sprintf("grows %.3g times a step", rate)
	if rise > 0 {
		growth = "grows faster at each step than at the last"
	}
	return fmt.Sprintf("up to step %d, the mean square of a deposit %s. If that goes on, rare long walks carry the error, "+
		"which no run can measure, and its variance may be infinite: use longer walks or a milder kernel", last, growth)
}

// lastReached returns the last step that enough rows reach, by doubling from one that they do and then halving.
func (p *prober) lastReached(from int) int {
	reached := func(step int) bool { return p.at(step).square > 0 }
	lo, hi := from, max(1, 2*from)
	for hi <= lastProbed && reached(hi) {
		lo, hi = hi, 2*hi
	}
	for hi = min(hi, lastProbed+1); hi-lo > max(1, lo/8); {
		if middle := (lo + hi) / 2; reached(middle) {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}

func (p *prober) at(step int) stepMoment {
	if _, ok := p.known[step]; !ok {
		p.known[step] = momentOf(p.totals(step, p.steps))
	}
	return p.known[step]
}

// momentOf takes Σx²/Σx for the mean square, since the mean is 1. That is the size of a deposit,
// which a few of them show well, where their number is noisy.
func momentOf(totals []float64) stepMoment {
	sum := floats.Sum(totals)
	squares := floats.Dot(totals, totals)
	reached := sum > float64(len(totals))/2 && sum*sum >= leastHits*squares
	if !reached {
		return stepMoment{}
	}
	square, spread := squares/sum, 0.0
	for _, x := range totals {
		spread += math.Pow(x*(x-square), 2)
	}
	return stepMoment{square, math.Sqrt(spread) / squares}
}

// trendOf returns the factor by which the mean square grows a step, from three that are equally far
// apart. Rise is what each further step adds to that factor, if it clearly adds anything.
func trendOf(m [3]stepMoment, apart int) (rate, rise float64) {
	steps := float64(apart)
	if m[0].square < rareSquare {
		return max(1, math.Pow(m[2].square/m[1].square, 1/steps)), 0
	}
	// Less the square of the mean, a geometric law's rate never rises.
	before := math.Log((m[1].square-1)/(m[0].square-1)) / steps
	after := math.Log((m[2].square-1)/(m[1].square-1)) / steps
	noise := 0.0 // of the difference between those
	for k, weight := range []float64{1, 2, 1} {
		noise = math.Hypot(noise, weight*m[k].stdErr*m[k].square/(m[k].square-1)/steps)
	}
	if after-before > leastQuickening+clearErrors*noise {
		rise = (math.Exp(after) - math.Exp(before)) / steps
	}
	return max(1, math.Exp(after)), rise
}

// unseenShare returns the share of the fourth moment that lies in steps whose mean square is above
// probeRows, if the trend goes on from the last step that was measured.
func unseenShare(spec kernel.Spec, last int, square, rate, rise float64) float64 {
	// These hold logarithms.
	all := []float64{math.Inf(-1)}
	unseen := []float64{math.Inf(-1)}
	logSquare := 0.0
	for step, f := range spec.Terms(lastForeseen + 1)[1:] {
		if step < last {
			logSquare += math.Log(square) / float64(last)
		} else {
			logSquare += math.Log(rate + rise*float64(step-last))
		}
		term := 4*(math.Log(math.Abs(f))+float64(step+1)*math.Log(spec.Gain())) + 3*logSquare
		all = append(all, term)
		if logSquare > math.Log(probeRows) {
			unseen = append(unseen, term)
		}
	}
	if math.IsInf(floats.Max(unseen), -1) {
		return 0
	}
	return math.Exp(floats.LogSumExp(unseen) - floats.LogSumExp(all))
}
