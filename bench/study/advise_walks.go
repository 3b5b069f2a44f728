package study

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

const (
	maxAdvisedWalks = 1 << 20
	maxAdvisedHops  = 4
)

// Halts returns halting probabilities among which the best for a kernel lies. They
// are a fixed few, and some around the one that has its walks as long as matched ones.
func Halts(k qgrf.Kernel) []float64 {
	halts := []float64{0.5, 0.3, 0.7, 0.2, 0.1, 0.85}
	law, err := kernel.Spec(k).MatchedLengths(kernel.Spec(k).Gain(), 0)
	if err != nil {
		return halts
	}
	var long []float64
	for _, share := range []float64{1, 0.7, 1.3, 0.45, 0.2, 0.05} {
		// Two digits are enough, and easier to type.
		p, _ := strconv.ParseFloat(strconv.FormatFloat(share*law.Typical(), 'g', 2, 64), 64)
		if p < 0.09 || p < 0.4 && share >= 0.7 && !slices.Contains(halts, p) {
			long = append(long, p)
		}
	}
	if law.Typical() < 0.25 { // The likeliest come first, so that a search can pass over the rest.
		return append(long, halts...)
	}
	return append(halts, long...)
}

// candidates returns the walks to try for each number of exact hops.
func (a *adviser) candidates() (list []qgrf.Walks) {
	halts, couplings := Halts(qgrf.Kernel(a.spec)), []qgrf.Coupling{qgrf.Antithetic{}, qgrf.Stratified{}}
	transitions := []qgrf.Transition{qgrf.Uniform, qgrf.Weighted}
	if g := a.problem.Graph; g.NumEdges() > 100_000 {
		if halts, couplings = []float64{halts[0], halts[3]}, couplings[1:]; !g.Weighted() {
			transitions = transitions[:1]
		}
	}
	for _, transition := range transitions {
		for _, halt := range append(slices.Clip(halts), 0) {
			for _, coupling := range couplings {
				list = append(list, qgrf.Walks{Halt: halt, AutoHalt: halt == 0, Count: 1, Coupling: coupling, Transition: transition})
			}
		}
	}
	return list
}

// searchWalks finds the cheapest walks with one p for each number of exact hops, and
// the cheapest with matched lengths.
func (a *adviser) searchWalks(ctx context.Context) error {
	list, degree := a.candidates(), 2*float64(a.problem.Graph.NumEdges())/float64(a.nodes)
	spread, least, matched := 0.0, math.Inf(1), Choice{Work: math.Inf(1)}
	for hops := range maxAdvisedHops + 1 {
		// With next to no walking, a row is the nodes within the exact hops.
		sampler, fillsIn := qgrf.Prepare(ctx, a.problem, qgrf.Walks{Halt: 1 - 1e-9, Count: 1, Coupling: qgrf.IID{}, ExactHops: hops})
		if fillsIn != nil || spread+sampler.RowSize() >= least {
			break
		}
		best := Choice{Work: math.Inf(1)}
		for k, w := range list {
			a.progress.tell("advise", hops*len(list)+k, (maxAdvisedHops+1)*len(list))
			rival := &best
			if w.ExactHops = hops; w.AutoHalt {
				rival = &matched
			}
			if err := a.improve(ctx, w, spread+sampler.RowSize(), rival); err != nil {
				return err
			}
		}
		if least = min(least, best.Work); best.RelMSE.Exact != nil {
			a.Others = append(a.Others, best)
		}
		spread += sampler.RowSize() * degree
	}
	if matched.RelMSE.Exact != nil {
		a.Beyond = append(a.Beyond, matched)
	}
	return ctx.Err()
}

// improve makes best the fewest such walks that reach the target, if that is cheaper.
// The error is close to a constant over m, which gives the next guess within a bracket.
func (a *adviser) improve(ctx context.Context, w qgrf.Walks, fixed float64, best *Choice) error {
	model, tooFar := a.modelOf(ctx, w)
	if tooFar != nil || !model.FiniteVariance() {
		return ctx.Err()
	}
	perWalk := 0.25 + model.MeanLength() + model.Survival(1)*float64(w.ExactHops)
	// Neither end is a candidate: lo misses the target, and hi costs too much.
	lo, hi := 0, int(min(math.Ceil((best.Work-fixed)/perWalk-1e-9), maxAdvisedWalks+1, maxAdvisedSteps/perWalk))
	for guess := min(hi-1, maxAdvisedWalks/4096); hi-lo > 1+hi/1000; {
		w.Count = guess
		model, err := model.With(ctx, a.problem.Config(w))
		if err != nil {
			return err
		}
		r, err := model.RelMSE(ctx, theory.Quick)
		if theory.Unavailable(err) {
			break
		} else if err != nil {
			return err
		}
		ratio := (r.Coupled + 3*r.CoupledStdErr) / a.Target
		if ratio > 1 {
			lo = guess
		} else {
			found := w
			if guess == 1 {
				found.Coupling = qgrf.IID{}
			}
			_, accuracy := exactAccuracy(r)
			hi, *best = guess, a.newChoice(qgrf.Settings{Walks: found}, fixed+perWalk*float64(guess), accuracy)
		}
		// The margin keeps a poor guess from creeping along the bracket.
		margin := 1 + min(hi-lo, guess)/32
		guess = int(min(max(math.Ceil(float64(guess)*ratio), float64(lo+margin)), float64(hi-margin)))
	}
	return nil
}
