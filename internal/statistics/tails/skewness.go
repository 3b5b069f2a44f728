package tails

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// orders is the highest moment that Skewness needs.
const orders = 6

// logMoments holds log E|X|ʲ at index j − 1.
type logMoments [orders]float64

// Walk is one walker.
type Walk struct {
	Kernel    kernel.Spec
	Graph     store.Adjacency
	U         linalg.Sparse
	Steps     walkmat.StepLaw
	Lengths   kernel.Lengths // after the exact hops
	Hops      int
	EvenLoads bool // the steps are natural ones, on normalised weights
}

// inverseSurvival is 1/Pr(the walker takes step s, given the one before), or 0 if it never does.
func (m Walk) inverseSurvival(s int) float64 { return m.Lengths.InverseSurvival(s - m.Hops) }

// stepMoments returns the matrix P·|U/(P·scale)|^q, by which a step that is never halted multiplies the q-th
// moment of a load. With transpose, its rows are the heads of the arcs.
func (m Walk) stepMoments(q, scale float64, transpose bool) linalg.Sparse {
	chances := walkmat.NewChances(m.Graph, m.U, m.Steps)
	return linalg.OnArcs(m.Graph, m.U.Threads, func(x, y int, arc uint32) float64 {
		if transpose {
			x = y
		}
		probability := chances.From(x, arc)
		return probability * math.Pow(math.Abs(m.U.Val[arc])/scale/probability, q)
	})
}

// Skewness is theory.Model.Skewness, for a walker whose variance is finite.
func (m Walk) Skewness(ctx context.Context) (float64, error) {
	if len(m.Graph.Node) == 0 || m.Hops >= m.Kernel.Degree() { // Nothing is left to chance.
		return 0, nil
	}
	if m.Steps == walkmat.Reinforced {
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
// load that never halts, without the gain, which can underflow.
func loadGrowth(ctx context.Context, m Walk) ([]logMoments, error) {
	n := m.U.Len()
	growth := make([]logMoments, int(min(max(4, 4e7/m.U.Cost()), 100))&^1)
	for j := range orders {
		step := m.stepMoments(float64(j+1), m.Kernel.Gain(), false)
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
func growthAt(m Walk, growth []logMoments, s int) logMoments {
	known := len(growth)
	if s <= known {
		return growth[s-1]
	}
	factors := growth[known-2+(s-1)%2]
	if m.EvenLoads {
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
func loadMoments(m Walk, growth []logMoments) (loads []logMoments, weights []float64) {
	var load, peak logMoments
	floats.AddConst(math.Inf(-1), peak[:])
	f := kernel.NewSequence(m.Kernel.Terms)
	for s, quiet := 1, 0; quiet < 2 && s <= m.Kernel.Degree() && m.inverseSurvival(s) > 0; s++ {
		factors := growthAt(m, growth, s)
		weight := math.Log(math.Abs(f.At(s)))
		quiet++
		for k := range load {
			load[k] += factors[k] + float64(k+1)*math.Log(m.Kernel.Gain()) + float64(k)*math.Log(m.inverseSurvival(s))
			if term := load[k] + float64(k+1)*weight; s > m.Hops {
				peak[k] = max(peak[k], term)
				if term > peak[k]-logSpent {
					quiet = 0
				}
			}
		}
		if s <= m.Hops {
			quiet = 0
			continue
		}
		if m.Kernel.Family() == kernel.Polynomial { // Large terms can follow small ones.
			quiet = 0
		}
		loads, weights = append(loads, load), append(weights, weight)
		if s > 1<<18 || peak[orders-1] > 1e4 {
			return nil, nil
		}
	}
	return loads, weights
}
