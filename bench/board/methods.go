package board

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Method is a line on the leaderboard.
type Method struct {
	// Name is one word.
	Name string
	// At enters the first track, of unbiased estimates. Its budget is about the number of edges to cross for each node, on
	// one side of an estimate. The work is then counted, so it need not be exact.
	At Choice
	// OfSize enters the second track, of one matrix that goes with itself. Its budget is the most entries that a row may have
	// on average. The matrix is an estimator's rows or, if it has none, its factor. See also Matrix.
	OfSize Choice
}

// Choice returns a method's estimator for a budget. An error leaves the method out at that point, and is given as the reason.
type Choice = func(ctx context.Context, p qgrf.Problem, budget int) (qgrf.Estimator, error)

// Baseline is the method that the others are measured against: the fair study.Rival, with a whole number of walkers.
const Baseline = "GRF"

// Methods returns the built-in ones. Walks have the p and the steps that suit them best. They are not safe for concurrent use.
func Methods() []Method {
	t := new(tuner)
	thinned := func(_ context.Context, _ qgrf.Problem, budget int) (qgrf.Estimator, error) {
		return qgrf.Thinned{Work: budget}, nil
	}
	sized := func(_ context.Context, _ qgrf.Problem, size int) (qgrf.Estimator, error) {
		return qgrf.Sized{Size: size}, nil
	}
	return []Method{
		{Name: Baseline, At: t.rival, OfSize: t.fittingWalks(qgrf.IID{})},
		{Name: "q-GRF", At: t.walks(qgrf.Antithetic{}, false), OfSize: t.fittingWalks(qgrf.Antithetic{})},
		{Name: "mirrored", At: t.walks(qgrf.Mirrored{}, false)}, // No other pairing of quantiles does better.
		{Name: "stratified", At: t.walks(qgrf.Stratified{}, false)},
		{Name: "repelling", At: t.walks(qgrf.IID{}, true)},
		{Name: "stitched", At: stitched},
		{Name: "thinned", At: thinned},
		{Name: "forests", At: forests, OfSize: nearestForests},
		{Name: "nonzeros", OfSize: nonzeros},
		{Name: "largest", OfSize: fixed(largestEntries)},
		{Name: "eigenvectors", OfSize: fixed(eigenvectors)},
		{Name: "Nyström", OfSize: Matrix(nystrom)},
		{Name: "size", OfSize: sized},
	}
}

// tuner keeps the theory of the last problem, which every search for a p shares.
type tuner struct {
	problem qgrf.Problem
	theory  *theory.Analyser
	rivalry *study.Rivalry
}

func (t *tuner) rival(ctx context.Context, p qgrf.Problem, budget int) (qgrf.Estimator, error) {
	rival, err := t.rivalOn(ctx, p, budget)
	if err == nil && rival.Count*overshoot < 1 {
		err = errors.New("one walk of the best length takes more than the budget")
	}
	return rival.Walks, err
}

// overshoot is the most that whole walkers may exceed a budget by.
const overshoot = 1.3

func (t *tuner) walks(coupling qgrf.Coupling, repel bool) Choice {
	return func(ctx context.Context, p qgrf.Problem, budget int) (qgrf.Estimator, error) {
		best, err := t.best(ctx, p, coupling, budget, repel)
		best.Repel = repel // They mostly have no exact error, and so take the p of independent walks.
		return best, err
	}
}

// rivalOn turns to a problem, and returns its fair rival for some work.
func (t *tuner) rivalOn(ctx context.Context, p qgrf.Problem, work int) (study.Rival, error) {
	if t.rivalry == nil || t.problem != p {
		*t = tuner{p, theory.NewAnalyser(p), study.NewRivalry(p)}
	}
	return t.rivalry.At(ctx, float64(work))
}

// best returns the pairs of walks with the least exact error for their work. If the error is to be measured, their
// tails must allow that.
func (t *tuner) best(ctx context.Context, p qgrf.Problem, coupling qgrf.Coupling, budget int, measured bool) (best qgrf.Walks, err error) {
	const ratio = 1.25                      // between one p and the next
	rival, err := t.rivalOn(ctx, p, budget) // Its steps are the best for coupled walks too.
	if err != nil {
		return best, err
	}
	least := math.Inf(1)
	lowest := slices.Min(study.Halts(p.Kernel)) / 9 // Walks nine times as long as any that advise tries.
	for halt := 0.95; halt > lowest; halt /= ratio {
		length := (1 - halt) / halt
		w := qgrf.Walks{Halt: halt, Count: 2 * max(1, int(math.Round(float64(budget)/length/2))), Coupling: coupling, Transition: rival.Walks.Transition}
		work := float64(w.Count) * length
		if work > overshoot*float64(budget) {
			continue
		}
		model, err := t.theory.Model(ctx, w)
		if err != nil {
			return best, err
		}
		r, err := model.RelMSE(ctx, theory.Rough)
		if err != nil && !theory.Unavailable(err) {
			return best, err
		}
		cost := r.Coupled * work
		improves := err == nil && cost < least
		if improves && (!measured || lightTailed(ctx, model)) {
			best, least = w, cost
		}
	}
	if math.IsInf(least, 1) {
		return best, errors.New("no pair of walks within the budget has an error that is finite and can be found")
	}
	return best, nil
}

// lightTailed reports whether some thousands of walks are enough to measure an error.
func lightTailed(ctx context.Context, model *theory.Model) bool {
	const mostSkewness = 300
	skewness, err := model.Skewness(ctx)
	return err == nil && skewness < mostSkewness
}

// stitched has two factors on each side, each the fair rival for the kernel's square root.
func stitched(ctx context.Context, p qgrf.Problem, budget int) (qgrf.Estimator, error) {
	switch spec := p.Kernel; {
	case spec.Family() == kernel.Diffusion:
		p.Kernel = qgrf.Diffusion(spec.Param() / 2)
	case spec.Family() == kernel.Laplacian && spec.Order()%2 == 0:
		p.Kernel = qgrf.Laplacian(spec.Param(), spec.Order()/2)
	default:
		return nil, errors.New("the kernel's square root has no exact error to choose p by")
	}
	walks, err := new(tuner).rival(ctx, p, budget/2)
	return qgrf.Stitched{Degree: 2, Of: walks}, err
}

func forests(ctx context.Context, p qgrf.Problem, budget int) (qgrf.Estimator, error) {
	sampler, err := qgrf.Prepare(ctx, p, qgrf.Forests{Count: 1})
	if err != nil {
		return nil, err
	}
	one, err := study.MeasureWork(ctx, sampler)
	if err != nil {
		return nil, err
	}
	return qgrf.Forests{Count: max(1, int(float64(budget) / *one.Steps))}, nil
}
