package study

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Rival is the fair rival of an estimator: independent walks, with the laws of lengths and steps that
// give the least error for the same work. CheckWith, the benchmarks and the leaderboard all measure against it.
type Rival struct {
	// Walks has the whole number of walkers that is nearest to Count.
	Walks qgrf.Walks
	// Count need not be whole, since the error is a/m + b/m².
	Count  float64
	RelMSE Accuracy

	model *theory.Model // with Count walkers
}

// Rivalry finds the fair rivals on one problem, which share its spectrum. It is not safe for concurrent use.
type Rivalry struct {
	problem qgrf.Problem
	theory  *theory.Analyser
	linked  float64 // the share of the nodes that have an edge; the others take no step
}

// NewRivalry does no work yet.
func NewRivalry(p qgrf.Problem) *Rivalry {
	p.Seed = pilotSeed // The rival is the same whatever the seed.
	return &Rivalry{problem: p, theory: theory.NewAnalyser(p)}
}

// ErrNoRival is the cause when no independent walks have an error that is finite and can be found.
var ErrNoRival = errors.New("no independent walks have an error that is finite and can be found")

// At returns the fair rival for some work, in steps for each node on one side.
//
// It takes matched lengths or the best p on a fine grid, with the steps that keep the loads even. Steps in
// proportion to |U| can be a little better at short range, so it then tries those.
func (r *Rivalry) At(ctx context.Context, work float64) (Rival, error) {
	if !(work > 0) || math.IsInf(work, 1) {
		return Rival{}, fmt.Errorf("the work is %v, and must be positive and finite", work)
	}
	if err := r.problem.Validate(); err != nil {
		return Rival{}, err
	}
	g := r.problem.Graph
	r.linked = float64(g.NumNodes()-len(g.Adjacency().Isolated())) / float64(g.NumNodes())
	start := qgrf.Walks{AutoHalt: true, Count: 1, Coupling: qgrf.IID{}, Transition: qgrf.EvenSteps(r.problem)}
	best, err := r.bestLengths(ctx, start, work)
	if err == nil && best.model != nil && start.Transition != qgrf.Weighted {
		weighted := best.Walks
		weighted.Transition = qgrf.Weighted
		var other Rival
		if other, err = r.with(ctx, weighted, work); err == nil && other.beats(best) {
			best, err = r.bestLengths(ctx, weighted, work)
		}
	}
	if err == nil && best.model == nil {
		err = ErrNoRival
	}
	return best, err
}

// beats reports whether one rival has clearly less error than another. An empty one beats none.
func (a Rival) beats(b Rival) bool {
	const clearly = 1e-3 // Laws that are the same on this graph differ by less.
	margin := clearly*a.RelMSE.Best().Value + math.Hypot(a.RelMSE.Best().StdErr, b.RelMSE.Best().StdErr)
	if a.Walks.Transition == b.Walks.Transition { // The same random vectors estimate both.
		margin = clearly * a.RelMSE.Best().Value
	}
	return a.model != nil && (b.model == nil || a.RelMSE.Best().Value+margin < b.RelMSE.Best().Value)
}

// bestLengths starts from the p whose walks are as long as matched ones, and goes each way while that gains.
func (r *Rivalry) bestLengths(ctx context.Context, w qgrf.Walks, work float64) (Rival, error) {
	const stride, mostStrides = 1.2, 30 // of the mean length, from one p to the next
	w.AutoHalt, w.Halt = true, 0
	matched, err := r.with(ctx, w, work)
	if err != nil {
		return Rival{}, err
	}
	first := Halts(r.problem.Kernel)[0]
	w.AutoHalt = false
	var best Rival
	for _, factor := range []float64{stride, 1 / stride} {
		length := (1 - first) / first
		if factor < 1 {
			length *= factor
		}
		for range mostStrides {
			w.Halt = evidence.Rounded(1/(1+length), 3)
			next, err := r.with(ctx, w, work)
			if err != nil {
				return Rival{}, err
			}
			if next.beats(best) {
				best = next
			} else if stillInfinite := best.model == nil && factor > 1; !stillInfinite {
				break
			}
			length *= factor
		}
	}
	if best.beats(matched) {
		return best, nil
	}
	return matched, nil
}

// with returns some walks at the given work. The rival is empty if their error is infinite, or cannot be found.
func (r *Rivalry) with(ctx context.Context, w qgrf.Walks, work float64) (Rival, error) {
	model, tooFar := r.theory.Model(ctx, w)
	if tooFar != nil || !model.FiniteVariance() {
		return Rival{}, ctx.Err()
	}
	length := model.MeanLength()
	if degree := r.problem.Kernel.Degree(); degree < math.MaxInt { // No walker goes past the last term.
		length = 0
		for step := 1; step <= degree; step++ {
			length += model.Survival(step)
		}
	}
	count := work / (length * r.linked)
	if math.IsInf(count, 1) { // Nothing is left to chance.
		count = 1
	}
	model, err := model.WithWalkers(ctx, count)
	if err != nil {
		return Rival{}, err
	}
	relMSE, err := model.RelMSE(ctx, theory.Rough)
	if theory.Unavailable(err) {
		return Rival{}, nil
	}
	w.Count = int(min(max(math.Round(count), 1), mostWalkers))
	accuracy, _ := exactAccuracy(relMSE)
	return Rival{Walks: w, Count: count, RelMSE: accuracy, model: model}, err
}
