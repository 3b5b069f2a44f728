package eigen

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Spectrum keeps what has been found of the spectrum of one graph, for every curve that is summed over it. No result
// depends on what was asked before. It is safe for concurrent use.
type Spectrum struct {
	Graph   *graphs.Graph
	Seed    uint64
	Threads int

	mu      sync.Mutex
	values  *Values
	engine  *spectral.Graph
	linked  int // the nodes with an edge
	leading *spectral.Leading
	exact   map[bool]spectral.Moments // by whether they were found in balls
	sampled [mostBlocks][]spectral.Moments
}

// How closely a function is expanded, relative to its sum: when that costs next to nothing, when
// the moments are exact, and when they are sampled. A result that is worse than the last is refused.
const fineTolerance, roughTolerance, sampledTolerance, worstTolerance = 1e-13, 1e-7, 1e-5, 1e-3

// The least and the most blocks of vectors that are sampled.
const leastBlocks, mostBlocks = 4, 32

const (
	// budgetPerCost turns the units of theory.Thorough, which count each column of a block, into those of linalg.ProductCost.
	budgetPerCost = 4
	// Exact moments serve every later curve, so they may take sharedUses times a budget, up to about two seconds.
	sharedUses, sharedAllowance = 40, 2e9
	// mostCurveCost is about ten seconds, for evaluating a curve at the points of its expansion.
	mostCurveCost = 1e10
)

// RelMSE returns the error of a curve, by eigenvalues or by moments. It samples the moments if exact ones would pass a budget.
func (s *Spectrum) RelMSE(ctx context.Context, c *Curve, budget float64) (r variance.RelMSE, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.engine == nil {
		if s.engine, err = spectral.New(ctx, s.Graph, c.Spec, s.Threads); err != nil {
			return r, err
		}
		s.linked = len(s.engine.Linked())
		s.exact = map[bool]spectral.Moments{}
	}
	if s.linked > fewNodes {
		var found bool
		if r, found, err = s.byMoments(ctx, c, budget/budgetPerCost); found || err != nil {
			return r, err
		}
	}
	if s.values == nil {
		values, err := ValuesOf(ctx, s.engine.Adjacency)
		if err != nil {
			return r, fmt.Errorf("kernel %v is too steep for moments, and %w", c.Spec, err)
		}
		s.values = &values
	}
	return c.Over(*s.values)
}

// byMoments finds nothing if the eigenvalues cost less, or the moments cannot resolve the curve.
func (s *Spectrum) byMoments(ctx context.Context, c *Curve, budget float64) (r variance.RelMSE, found bool, err error) {
	full, ok := s.expand(c)
	if !ok {
		return r, false, ctx.Err()
	}
	allowance := max(budget, min(sharedUses*budget, sharedAllowance))
	e := full.within(fineTolerance)
	cost, inBalls := s.engine.MomentsCost(e.length())
	if slight := allowance / 100; cost > slight {
		e = full.within(roughTolerance)
		cost, inBalls = s.engine.MomentsCost(e.length())
	}
	var parts []variance.Sums
	denseCost := math.Pow(float64(s.linked), 3)
	const denseShare = 4 // The eigenvalues are exact for every curve, so they may take so many times the allowance.
	switch {
	case s.linked <= variance.MaxDense && denseCost <= denseShare*allowance && (denseCost < cost || cost > allowance):
		return r, false, nil
	case cost <= allowance:
		parts, err = s.exactSums(ctx, e, inBalls)
	default:
		e = full.within(sampledTolerance)
		parts, err = s.sampledSums(ctx, c, e, budget)
	}
	if err != nil {
		return r, false, err
	}
	for k := range parts {
		parts[k] = parts[k].Plus(c.isolated(s.engine.Len() - s.linked))
	}
	r, err = c.ratio(parts, s.linked, e.bound())
	return r, err == nil && r.Bound <= worstTolerance*r.IID, nil
}

func (s *Spectrum) exactSums(ctx context.Context, e expansion, inBalls bool) ([]variance.Sums, error) {
	if have := len(s.exact[inBalls]); have < e.length() {
		moments, err := s.engine.ExactMoments(ctx, grown(have, e.length()), inBalls)
		if err != nil {
			return nil, err
		}
		s.exact[inBalls] = moments
	}
	return []variance.Sums{e.trace(s.exact[inBalls])}, nil
}

// grown returns how many moments to find when there are too few. They start again from nothing, so a need
// that creeps up is met ahead of time.
func grown(have, need int) int { return max(need, have+have/4) }

// sampledSums returns one sample of the sums from each random vector. The leading eigenvalues, which can be nearly all of
// the sums, are exact.
func (s *Spectrum) sampledSums(ctx context.Context, c *Curve, e expansion, budget float64) (parts []variance.Sums, err error) {
	const shareOfBudget = 1.0 / 32 // An estimate is not worth all of it.
	count := int(min(max(shareOfBudget*budget/s.engine.ProbeCost(e.length()), leastBlocks), mostBlocks))
	if s.leading == nil {
		s.leading = new(s.engine.Leading())
	}
	var short []int
	have := 0
	for block, lanes := range s.sampled[:count] {
		if lanes == nil {
			short = append(short, block)
		} else if len(lanes[0]) < e.length() {
			short = append(short, block)
			have = len(lanes[0])
		}
	}
	if short != nil {
		found, err := s.engine.SampledMoments(ctx, grown(have, e.length()), *s.leading, s.Seed, short)
		if err != nil {
			return nil, err
		}
		for k, block := range short {
			s.sampled[block] = found[k]
		}
	}
	leading := c.sums(0).Times(float64(s.leading.Count))
	for _, moments := range slices.Concat(s.sampled[:count]...) {
		parts = append(parts, e.trace(moments).Plus(leading))
	}
	return parts, nil
}
