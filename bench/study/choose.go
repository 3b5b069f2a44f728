package study

import (
	"context"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// DefaultRelMSE is the error of features for which none is asked: a tenth of the kernel's norm.
const DefaultRelMSE = 0.01

// Need says which features are wanted.
type Need struct {
	// RelMSE is the error to reach, for the product of two seeds' features. 0 stands for DefaultRelMSE.
	RelMSE float64
	// Nodes are those whose block of the kernel must reach it. Nil stands for all.
	Nodes []int
	// Streamed says that the rows will not all be in memory at once, as with shards.
	Streamed bool
}

// formulaSize is the most nodes and arcs at which the spectrum takes no longer than a pilot.
const formulaSize = 1 << 16

// hasCheapFormulas reports whether closed forms are for the wanted block, and quick to evaluate.
func (s *search) hasCheapFormulas() bool {
	g := s.problem.Graph
	return s.pilot.nodes == nil && g.NumNodes()+2*g.NumEdges() <= formulaSize
}

// Choose returns an estimator whose features reach an error. That is the paper's if it is enough, and otherwise the
// one of least work that has rows. The choice depends on the graph, the kernel and the error, and never on the seed, the
// threads or the machine.
//
// It is an error if no estimator has a finite variance, or if the features would not fit in memory.
func Choose(ctx context.Context, p qgrf.Problem, need Need) (Choice, error) {
	if need.RelMSE == 0 {
		need.RelMSE = DefaultRelMSE
	}
	s, err := newSearch(p, need.Nodes, need.RelMSE)
	if err != nil {
		return Choice{}, err
	}
	if paper, err := s.tryPaper(ctx); err != nil || paper.Use != nil {
		return paper, err
	}
	if !need.Streamed {
		s.tooLarge = s.checkFit
	}
	if s.hasCheapFormulas() {
		if err := s.searchWalks(ctx); err != nil {
			return Choice{}, err
		}
	}
	if err := s.searchWork(ctx); err != nil {
		return Choice{}, err
	}
	if len(s.found) == 0 {
		return Choice{}, s.errNothingFound(ctx)
	}
	best := s.found[0]
	if need.Streamed {
		return best, nil
	}
	sampler, err := qgrf.Prepare(ctx, s.problem, best.Use)
	if err != nil {
		return Choice{}, err
	}
	return best, s.checkFit(ctx, sampler)
}

// tryPaper returns the paper's walks if they reach the target, and otherwise an empty choice.
func (s *search) tryPaper(ctx context.Context) (Choice, error) {
	sampler, tails, err := s.prepare(ctx, qgrf.PaperWalks())
	if err != nil || tails != qgrf.LightTails && !s.hasCheapFormulas() {
		return Choice{}, err
	}
	accuracy, err := s.errorOf(ctx, sampler, tails, s.target)
	if reaches := s.excess(accuracy) <= 1; err != nil || !reaches {
		return Choice{}, err
	}
	return s.newChoice(sampler.Estimator(), sampler.Cost().Work, accuracy), nil
}

// errNothingFound says why no estimator reaches the target.
func (s *search) errNothingFound(ctx context.Context) error {
	_, tails, err := s.prepare(ctx, qgrf.Thinned{Work: 1})
	if err != nil {
		return err
	}
	if tails == qgrf.InfiniteVariance {
		return fmt.Errorf("no estimator has a finite variance for kernel %v on this graph, where its series barely converges: "+
			"move the kernel's parameter from the end of its range", s.problem.Kernel)
	}
	return fmt.Errorf("no estimator reaches a relative squared error of %g within %d steps a node: ask for a larger one", s.target, mostRowWork)
}

// checkFit returns an error if a sampler's rows do not fit in memory. It names the least error that would.
func (s *search) checkFit(ctx context.Context, sampler *qgrf.Sampler) error {
	count := s.problem.Graph.NumNodes()
	if s.pilot.nodes != nil {
		count = len(s.pilot.nodes)
	}
	bytes := rows.EntryBytes * float64(count) * sampler.Cost().Entries
	tooLarge := memory.Check(bytes, fmt.Sprintf("features with a relative squared error of %g do not fit: even %.0f entries a row", s.target, sampler.Cost().Entries))
	if tooLarge == nil {
		return nil
	}
	// Half of the memory, and a margin on the error, leave room for the search that follows this advice.
	const shareOfMemory, margin = 0.5, 1.3
	work := sampler.Cost().Work * shareOfMemory * memory.Total() / bytes
	smaller, err := qgrf.Prepare(ctx, s.problem, qgrf.Thinned{Work: max(int(work), 1)})
	if err != nil {
		return err
	}
	accuracy, err := s.byPilot(ctx, smaller, math.Inf(1))
	if err != nil {
		return err
	}
	const sized = "[qgrf.Sized] for biased features of a given size"
	const someRows = "[Need.Nodes] or [Need.Streamed] for some of the rows"
	fitting := evidence.Rounded(margin*s.excess(accuracy)*s.target, 2)
	if useful := fitting < 1; !useful {
		return fmt.Errorf("%w. Any that fit are no better than zeros: use %s, or %s", tooLarge, sized, someRows)
	}
	return fmt.Errorf("%w. Use %s, or [Need.RelMSE] %g, or %s", tooLarge, sized, fitting, someRows)
}

// FeatureError returns the error of the features that an estimator gives: that of two seeds' product, or of a
// factor's product with itself. Nodes, unless they are nil, are those whose block of the kernel is meant.
//
// It is from a closed form on a small graph, and otherwise measured on a few rows. It does not depend on the seed.
func FeatureError(ctx context.Context, p qgrf.Problem, e qgrf.Estimator, nodes []int) (Accuracy, error) {
	s, err := newSearch(p, nodes, DefaultRelMSE)
	if err != nil {
		return Accuracy{}, err
	}
	sampler, tails, err := s.prepare(ctx, e)
	if err != nil {
		return Accuracy{}, err
	}
	return s.errorOf(ctx, sampler, tails, math.Inf(1))
}

// errorOf is FeatureError. A measurement ends early if it is clearly above a limit.
func (s *search) errorOf(ctx context.Context, sampler *qgrf.Sampler, tails qgrf.Tails, limit float64) (Accuracy, error) {
	if tails == qgrf.InfiniteVariance {
		return Accuracy{Reason: "the variance is infinite"}, nil
	}
	onlyFormulaTells := tails == qgrf.HeavyTails && s.pilot.nodes == nil
	if s.hasCheapFormulas() || onlyFormulaTells {
		accuracy, err := s.byFormula(ctx, sampler.Estimator())
		if !theory.Unavailable(err) {
			return accuracy, err
		}
	}
	if tails == qgrf.HeavyTails {
		return Accuracy{Reason: "rare walks carry the error, so no run can measure it, and it has no closed form"}, nil
	}
	if forests, ok := sampler.Estimator().(qgrf.Forests); ok {
		return forestError(ctx, s.problem, forests.Count)
	}
	if sampler.HasRows() {
		return s.byPilot(ctx, sampler, limit)
	}
	factor, err := sampler.Factor(ctx, 0)
	if err != nil {
		return Accuracy{}, err
	}
	return FactorError(ctx, s.problem, factor)
}
