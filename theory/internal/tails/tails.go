// Package tails has the higher moments of a walk, which say whether its error can be measured. See "Heavy tails" in
// docs/theory.md.
package tails

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/qgrf"

	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// orders is the highest moment that Skewness needs.
const orders = 6

// logMoments holds log E|X|ʲ at index j − 1.
type logMoments [orders]float64

// Skewness is theory.Model.Skewness.
func Skewness(ctx context.Context, m *walkers.Walkers) (float64, error) {
	if m.Deterministic() {
		return 0, nil
	}
	if m.Walks.Transition == qgrf.Reinforced || !m.Stability().Finite() {
		return math.Inf(1), nil
	}
	growth, err := loadGrowth(ctx, m)
	if err != nil {
		return 0, err
	}
	loads, weights := loadMoments(m, growth)
	if loads == nil {
		return math.Inf(1), nil
	}
	// From the last step back, Z = deposit + rest, raised to each power by the binomial theorem.
	var rest logMoments
	floats.AddConst(math.Inf(-1), rest[:])
	terms := make([]float64, 0, orders+1)
	for s, load := range slices.Backward(loads) {
		for j := orders; j >= 1; j-- {
			terms = append(terms[:0], rest[j-1], float64(j)*weights[s]+load[j-1])
			for i := 1; i < j; i++ {
				terms = append(terms, math.Log(float64(combin.Binomial(j, i)))+float64(j-i)*weights[s]+load[j-1]-load[i-1]+rest[i-1])
			}
			rest[j-1] = floats.LogSumExp(terms)
		}
	}
	if skewness := math.Exp(rest[5] - 1.5*rest[3]); !math.IsNaN(skewness) {
		return skewness, nil
	}
	return 0, nil // Every deposit underflows.
}

// loadGrowth returns the factors by which the first steps multiply the moments of a
// load that never halts, without the gain, which can underflow. The j-th moment
// follows the matrix P·|U/P|ʲ.
func loadGrowth(ctx context.Context, m *walkers.Walkers) ([]logMoments, error) {
	n := m.U.Len()
	growth := make([]logMoments, int(min(max(4, 4e7/m.U.Cost()), 100))&^1)
	chances := m.Chances()
	for j := range orders {
		step := linalg.OnArcs(m.Adjacency(), m.Threads, func(x, _ int, arc uint32) float64 {
			probability := chances.From(x, arc)
			factor := math.Abs(m.U.Val[arc]) / m.Spec.Gain() / probability
			for range j + 1 {
				probability *= factor
			}
			return probability
		})
		moment := slices.Repeat([]float64{1}, n)
		spare := make([]float64, n)
		for s := range growth {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			step.MulVec(spare, moment)
			mean := max(floats.Sum(spare)/float64(n), 1e-300)
			floats.ScaleTo(moment, 1/mean, spare)
			growth[s][j] = math.Log(mean)
		}
	}
	return growth, nil
}

// growthAt returns the factors of step s. Later steps repeat the last two, which differ on a bipartite graph.
//
// A natural load is √(dᵢ/dₓ) wherever it has been, so its moments level off. Their trend is then carried on as a power
// of s, and not as an exponential.
func growthAt(m *walkers.Walkers, growth []logMoments, s int) logMoments {
	known := len(growth)
	if s <= known {
		return growth[s-1]
	}
	factors := growth[known-2+(s-1)%2]
	if m.EvenLoads() {
		for k := range factors {
			trend := (growth[known-2][k] + growth[known-1][k]) / 2
			factors[k] -= trend * (1 - float64(known)/float64(s))
		}
	}
	return factors
}

// logSpent is how far the logarithm of a term must fall below the peak before the rest is ignored:
// e⁻³⁰ is 1e-13.
const logSpent = 30

// loadMoments returns the moments of the load at each step that deposits, with the
// logarithm of that step's |fₛ|, until they no longer matter. If they always do, it
// returns nil.
func loadMoments(m *walkers.Walkers, growth []logMoments) (loads []logMoments, weights []float64) {
	var load, peak logMoments
	floats.AddConst(math.Inf(-1), peak[:])
	f := kernel.NewSequence(m.Spec.Series)
	for s, quiet := 1, 0; quiet < 2 && s <= m.Spec.Degree() && m.InverseSurvival(s) > 0; s++ {
		factors := growthAt(m, growth, s)
		weight := math.Log(math.Abs(f.At(s)))
		quiet++
		for k := range load {
			load[k] += factors[k] + float64(k+1)*math.Log(m.Spec.Gain()) + float64(k)*math.Log(m.InverseSurvival(s))
			if term := load[k] + float64(k+1)*weight; s > m.Walks.ExactHops {
				peak[k] = max(peak[k], term)
				if term > peak[k]-logSpent {
					quiet = 0
				}
			}
		}
		if s <= m.Walks.ExactHops {
			quiet = 0
			continue
		}
		if m.Spec.Family() == kernel.Polynomial { // Large terms can follow small ones.
			quiet = 0
		}
		loads, weights = append(loads, load), append(weights, weight)
		if s > 1<<18 || peak[orders-1] > 1e4 {
			return nil, nil
		}
	}
	return loads, weights
}
