package study

import (
	"context"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/evidence"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

const (
	maxAdvisedWalks = 1 << 20
	maxAdvisedHops  = 4
)

// Halts returns the halting probabilities that are worth trying for a kernel: a fixed few, and some
// near the one whose walks are as long, on average, as those of Walks.AutoHalt.
func Halts(k qgrf.Kernel) []float64 {
	halts := []float64{0.5, 0.3, 0.7, 0.2, 0.1, 0.85}
	law, err := kernel.Spec(k).MatchedLengths(kernel.Spec(k).Gain(), 0)
	if err != nil {
		return halts
	}
	var long []float64
	for _, share := range []float64{1, 0.7, 1.3, 0.45, 0.2, 0.05} {
		// Two digits are enough, and easier to type.
		p := evidence.Rounded(share*law.Typical(), 2)
		belowFixed := p < 0.9*slices.Min(halts)
		nearMatched := p < 0.4 && share >= 0.7 && !slices.Contains(halts, p) // The fixed ones are too far apart there.
		if belowFixed || nearMatched {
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
	halts := Halts(qgrf.Kernel(a.spec))
	couplings := []qgrf.Coupling{qgrf.Antithetic{}, qgrf.Stratified{}}
	transitions := []qgrf.Transition{qgrf.Uniform, qgrf.Weighted}
	if g := a.problem.Graph; g.NumEdges() > largeEdges {
		halts = []float64{halts[0], halts[3]}
		couplings = couplings[1:]
		if !g.Weighted() {
			transitions = transitions[:1]
		}
	}
	if a.problem.Graph.Weighted() && a.spec.Normalised() { // Their errors cost least to find, so they set the first bar.
		transitions = append([]qgrf.Transition{qgrf.Natural}, transitions...)
	}
	const auto = 0
	halts = append(halts, auto)
	for _, transition := range transitions {
		for _, halt := range halts {
			for _, coupling := range couplings {
				list = append(list, qgrf.Walks{Halt: halt, AutoHalt: halt == auto, Count: 1, Coupling: coupling, Transition: transition})
			}
		}
	}
	if a.problem.Graph.Signed() { // The theorem on repelling does not apply.
		return list
	}
	for _, halt := range halts {
		repelling := qgrf.Walks{Halt: halt, AutoHalt: halt == auto, Count: 1, Coupling: qgrf.IID{}, Repel: true}
		if halt == 0.5 {
			repelling.Coupling = qgrf.Antithetic{}
		}
		list = append(list, repelling)
	}
	return list
}

// searchWalks finds the cheapest walks with one p for each number of exact hops, the
// cheapest with matched lengths, and the cheapest that repel.
func (a *adviser) searchWalks(ctx context.Context) error {
	list := a.candidates()
	meanDegree := 2 * float64(a.problem.Graph.NumEdges()) / float64(a.nodes)
	none := Choice{Work: math.Inf(1)}
	matched, repelling := none, none
	least := none.Work
	hopWork := 0.0 // of computing the exact terms
	for hops := range maxAdvisedHops + 1 {
		// With next to no walking, a row is the nodes within the exact hops.
		sampler, fillsIn := qgrf.Prepare(ctx, a.problem, qgrf.Walks{Halt: 1 - 1e-9, Count: 1, Coupling: qgrf.IID{}, ExactHops: hops})
		if fillsIn != nil || hopWork+sampler.RowSize() >= least {
			break
		}
		plain := none
		for k, w := range list {
			a.progress.tell("advise", hops*len(list)+k, (maxAdvisedHops+1)*len(list))
			w.ExactHops = hops
			rival := &plain
			if w.Repel {
				rival = &repelling
			} else if w.AutoHalt {
				rival = &matched
			}
			if err := a.improve(ctx, w, hopWork+sampler.RowSize(), rival); err != nil {
				return err
			}
		}
		least = min(least, plain.Work)
		if plain.Use != nil {
			a.Others = append(a.Others, plain)
		}
		hopWork += sampler.RowSize() * meanDegree
	}
	if matched.Use != nil {
		a.Beyond = append(a.Beyond, matched)
	}
	if repelling.Walks > 1 { // One walker has none to repel.
		a.Beyond = append(a.Beyond, repelling)
	}
	return ctx.Err()
}

const (
	// launchWork is the work of starting a walker, in steps.
	launchWork = 0.25
	// repelWork is the work of a repelling step. It took 1.6 plain ones on regular:200000:10
	// and 3.5 on grid:100:100, with 32 walks.
	repelWork = 2
	// firstGuess is a number of walks at which the error is close to a constant over m.
	firstGuess = 256
)

// improve makes best the fewest such walks that reach the target, if that is cheaper.
// The error is close to a constant over m, which gives the next guess within a bracket.
func (a *adviser) improve(ctx context.Context, w qgrf.Walks, fixed float64, best *Choice) error {
	model, tooFar := a.modelOf(ctx, w)
	if tooFar != nil || !model.FiniteVariance() {
		return ctx.Err()
	}
	steps := model.MeanLength() + model.Survival(1)*float64(w.ExactHops)
	if w.Repel {
		steps *= repelWork
	}
	perWalk := launchWork + steps
	// Neither end is a candidate: lo misses the target, and hi costs too much.
	asCostly := math.Ceil((best.Work-fixed)/perWalk - 1e-9)
	lo, hi := 0, int(min(asCostly, maxAdvisedWalks+1, maxAdvisedSteps/perWalk))
	for guess := min(hi-1, firstGuess); hi-lo > 1+hi/1000; {
		w.Count = guess
		model, err := model.Vary(ctx, a.problem.Kernel, w)
		if err != nil {
			return err
		}
		accuracy, err := theoryOf(ctx, model, theory.Quick)
		if err != nil && !theory.Unavailable(err) {
			return err
		}
		relMSE, stdErr := accuracy.claim()
		if relMSE == nil {
			break
		}
		ratio := (*relMSE + 3*stdErr) / a.Target
		if ratio > 1 {
			lo = guess
		} else {
			found := w
			if guess == 1 {
				found.Coupling = qgrf.IID{}
			}
			hi = guess
			*best = a.newChoice(qgrf.Settings{Walks: found}, fixed+perWalk*float64(guess), accuracy)
		}
		// The margin keeps a poor guess from creeping along the bracket.
		margin := 1 + min(hi-lo, guess)/32
		guess = int(min(max(math.Ceil(float64(guess)*ratio), float64(lo+margin)), float64(hi-margin)))
	}
	return nil
}
