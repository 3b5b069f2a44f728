package theory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

// orders is the highest moment that Skewness needs.
const orders = 6

// logMoments holds log E|X|ʲ at index j − 1.
type logMoments [orders]float64

// Skewness returns roughly the skewness of the squared size of one walk's deposits,
// which is +Inf if they have no sixth moment. A measured squared error is a sum of
// such squares, and is near normal only if their number is far above its square.
//
// It is E Z⁶/(E Z⁴)^(3/2), where Z sums the sizes of the deposits of a walk from a
// random node. How a load grows is taken not to depend on what it has reached.
func (m *Model) Skewness(ctx context.Context) (float64, error) {
	if m.deterministic() {
		return 0, nil
	}
	if m.walks.Transition == qgrf.Reinforced || !m.FiniteVariance() {
		return math.Inf(1), nil
	}
	growth, err := m.loadGrowth(ctx)
	if err != nil {
		return 0, err
	}
	loads, weights := m.loadMoments(growth)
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
func (m *Model) loadGrowth(ctx context.Context) ([]logMoments, error) {
	n := m.u.Len()
	growth := make([]logMoments, min(max(4, 2e7/(len(m.u.Val)+n)), 100)&^1)
	for j := range orders {
		step := m.u.Map(func(x, _ int, u float64) float64 {
			probability := 1 / float64(m.graph.Degree(x))
			if m.walks.Transition == qgrf.Weighted && u != 0 {
				probability = math.Abs(u) / (m.load.R[x] * m.load.R[x])
			}
			factor := math.Abs(u) / m.spec.Gain() / probability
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

// logSpent is how far the logarithm of a term must fall below the peak before the rest is ignored:
// e⁻³⁰ is 1e-13.
const logSpent = 30

// loadMoments returns the moments of the load at each step that deposits, with the
// logarithm of that step's |fₛ|, until they no longer matter. If they always do, it
// returns nil.
func (m *Model) loadMoments(growth []logMoments) (loads []logMoments, weights []float64) {
	var load, peak logMoments
	floats.AddConst(math.Inf(-1), peak[:])
	f := kernel.NewSequence(m.spec.Series)
	for s, quiet := 1, 0; quiet < 2 && s <= m.spec.Degree() && m.boost(s) > 0; s++ {
		// Later steps repeat the last two, which differ on a bipartite graph.
		factors, weight := growth[min(s-1, len(growth)-2+(s-1)%2)], math.Log(math.Abs(f.At(s)))
		quiet++
		for k := range load {
			load[k] += factors[k] + float64(k+1)*math.Log(m.spec.Gain()) + float64(k)*math.Log(m.boost(s))
			if term := load[k] + float64(k+1)*weight; s > m.walks.ExactHops {
				peak[k] = max(peak[k], term)
				if term > peak[k]-logSpent {
					quiet = 0
				}
			}
		}
		if s <= m.walks.ExactHops {
			quiet = 0
			continue
		}
		if m.spec.Family() == kernel.Polynomial { // Large terms can follow small ones.
			quiet = 0
		}
		loads, weights = append(loads, load), append(weights, weight)
		if s > 1<<18 || peak[orders-1] > 1e4 {
			return nil, nil
		}
	}
	return loads, weights
}

// Survival returns the probability that a walker takes at least a steps after its
// exact hops: (1−p)ᵃ, if the law is geometric.
func (m *Model) Survival(a int) float64 { return m.lengths.Survival(max(a, 0)) }

// MeanLength returns the mean number of those steps.
func (m *Model) MeanLength() float64 { return m.lengths.Mean() }

// PairSurvival returns the probability that two different walkers, picked at random,
// take at least a and b of those steps. It is an error if there is only one walker,
// or the coupling has no closed form.
func (m *Model) PairSurvival(a, b int) (float64, error) {
	walks := float64(m.walks.Count)
	if walks < 2 || min(a, b) < 1 {
		return 0, fmt.Errorf("%w of %d walkers at steps %d and %d", ErrNoClosedForm, m.walks.Count, a, b)
	}
	if m.noLaw != nil {
		return 0, m.noLaw
	}
	return m.Survival(a) * m.Survival(b) * max(0, 1+m.dependence.excess(a, b)*walks/(walks-1)), nil
}
