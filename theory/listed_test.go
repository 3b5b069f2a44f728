package theory_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// These tests list every walk of a short series, and take the moments from their definitions.

// listing is one walker's law on a small graph.
type listing struct {
	u        *mat.SymDense
	f        []float64
	walks    qgrf.Walks
	survival func(a int) float64
}

// chance returns that of taking step s, which is 1 for the exact hops.
func (l listing) chance(s int) float64 { return l.survival(max(0, s-l.walks.ExactHops)) }

// stepLaw returns the chance of each next node.
func (l listing) stepLaw(x int) []float64 {
	law := mat.Row(nil, x, l.u)
	for y, v := range law {
		law[y] = math.Abs(v)
		if v != 0 && l.walks.Transition == qgrf.Uniform {
			law[y] = 1
		}
	}
	floats.Scale(1/floats.Sum(law), law)
	return law
}

// each visits every walk from a node with its probability, and the sum of its random deposits.
func (l listing) each(from int, visit func(probability float64, deposits []float64)) {
	var walk func(x, s int, path, load float64, deposits []float64)
	walk = func(x, s int, path, load float64, deposits []float64) {
		if s == len(l.f)-1 {
			visit(path*l.chance(s), deposits)
			return
		}
		visit(path*(l.chance(s)-l.chance(s+1)), deposits)
		for y, p := range l.stepLaw(x) {
			if p == 0 {
				continue
			}
			next := load * l.u.At(x, y) / p
			more := append([]float64(nil), deposits...)
			if s+1 > l.walks.ExactHops {
				more[y] += l.f[s+1] * next / l.chance(s+1)
			}
			walk(y, s+1, path*p, next, more)
		}
	}
	walk(from, 0, 1, 1, make([]float64, l.u.SymmetricDim()))
}

// term returns row i of fₛ·Uˢ.
func (l listing) term(i, s int) *mat.VecDense {
	var power mat.Dense
	var row mat.VecDense
	power.Pow(l.u, s)
	row.ScaleVec(l.f[s], power.RowView(i))
	return &row
}

// moments returns the mean and the covariance of φ(i), given the chance that two walkers last a and b steps.
func (l listing) moments(i int, both func(a, b int) float64) (*mat.VecDense, *mat.Dense) {
	n, m, hops := l.u.SymmetricDim(), float64(l.walks.Count), l.walks.ExactHops
	mean, covariance := mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
	l.each(i, func(probability float64, deposits []float64) {
		v := mat.NewVecDense(n, deposits)
		covariance.RankOne(covariance, probability/m, v, v)
	})
	for s := range l.f {
		mean.AddVec(mean, l.term(i, s))
		for r := hops + 1; s > hops && r < len(l.f); r++ {
			together := both(s-hops, r-hops) / l.chance(s) / l.chance(r)
			covariance.RankOne(covariance, (1-1/m)*together-1, l.term(i, s), l.term(i, r))
		}
	}
	return mean, covariance
}

// bothLast returns the chance that two walkers last a and b steps, from the definition of their coupling.
func bothLast(coupling qgrf.Coupling, survival func(int) float64) func(a, b int) float64 {
	return func(a, b int) float64 {
		x, y := survival(min(a, b)), survival(max(a, b))
		switch c := coupling.(type) {
		case qgrf.Mirrored:
			return max(0, x+y-1)
		case qgrf.Stratified: // One walker has u/2, and the other (1 + u)/2.
			lower := min(2*x, 1, max(0, 2*y-1))
			upper := min(2*y, 1, max(0, 2*x-1))
			return (lower + upper) / 2
		case qgrf.Offset: // At each step, each halts on its own arc of a circle.
			both := y / x
			for step := 1; step <= min(a, b); step++ {
				halt := 1 - survival(step)/survival(step-1)
				both *= 1 - min(halt, c.Delta) - min(halt, 1-c.Delta)
			}
			return both
		}
		return x * y
	}
}

func TestMomentsAreThoseOfListedWalks(t *testing.T) {
	f := []float64{1, 0.8, 0.6, 0.5, 0.3}
	for _, g := range []*graphs.Graph{graphtest.Named("signed"), graphtest.Named("path:2")} {
		for _, coupling := range []qgrf.Coupling{qgrf.Mirrored{}, qgrf.Stratified{}, qgrf.Offset{Delta: 0.1, Group: 2}} {
			for _, walks := range []qgrf.Walks{
				{},
				{ExactHops: 1, Transition: qgrf.Weighted},
				{ExactHops: 1, AutoHalt: true},
			} {
				walks.Halt, walks.Count, walks.Coupling = 0.2, 2, coupling
				t.Run(fmt.Sprint(g.NumNodes(), walks.Name()), func(t *testing.T) { checkListed(t, g, f, walks) })
			}
		}
	}
}

// TestLoneEdgeAfterExactHops has a first random step that exactly one walker takes, so the cases cancel.
func TestLoneEdgeAfterExactHops(t *testing.T) {
	walks := qgrf.Walks{Halt: 0.5, Count: 2, Coupling: qgrf.Mirrored{}, ExactHops: 1}
	checkListed(t, graphtest.Named("path:2"), []float64{1, 0.8, 0.6, 1e-3}, walks)
}

func checkListed(t *testing.T, g *graphs.Graph, f []float64, walks qgrf.Walks) {
	t.Helper()
	model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.PowerSeries(f...)}, walks))
	l := listing{tu.Normalised(g), f, walks, model.Survival}
	both := bothLast(walks.Coupling, model.Survival)
	tu.Near(t, "the chance of lasting together", 1+tu.Must(model.PairSurvival(1, 2)), 1+both(1, 2), 1e-12)

	var variances, norm float64
	for i := range g.NumNodes() {
		a, spreadA := l.moments(i, both)
		tu.Near(t, "the bias", tu.Must(model.DiagonalBias(t.Context(), i)), spreadA.Trace(), 1e-9)
		for j := range g.NumNodes() {
			b, spreadB := l.moments(j, both)
			var product mat.Dense
			product.Mul(spreadA, spreadB)
			variance := product.Trace() + mat.Inner(b, spreadA, b) + mat.Inner(a, spreadB, a)
			tu.Near(t, "a variance", tu.Must(model.Entry(t.Context(), i, j)).Coupled.Total, variance, 1e-9)
			variances += variance
			norm += math.Pow(mat.Dot(a, b), 2)
		}
	}
	tu.Near(t, "rel_mse", tu.Must(model.RelMSE(t.Context(), theory.Thorough)).Coupled, variances/norm, 1e-9)
}

// TestSkewnessOfListedWalks has a cycle whose weights alternate. Every node then has the same law
// of steps, so the figure is exact.
func TestSkewnessOfListedWalks(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 3}, {2, 3, 1}, {3, 0, 3}})
	f := []float64{1, 0.8, 0.6, 0.5, 0.3}
	var raw mat.SymDense
	raw.ScaleSym(1+3, tu.Normalised(g))
	t.Run("normalised", func(t *testing.T) { checkSkewness(t, g, qgrf.PowerSeries(f...), tu.Normalised(g), f) })
	t.Run("raw", func(t *testing.T) { checkSkewness(t, g, qgrf.PowerSeries(f...).WithRawWeights(), &raw, f) })
}

func checkSkewness(t *testing.T, g *graphs.Graph, k qgrf.Kernel, u *mat.SymDense, f []float64) {
	t.Helper()
	for _, walks := range []qgrf.Walks{{}, {Transition: qgrf.Weighted}, {ExactHops: 1}} {
		walks.Halt, walks.Count, walks.Coupling = 0.3, 1, qgrf.IID{}
		model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: k}, walks))
		var fourth, sixth float64
		listing{u, f, walks, model.Survival}.each(0, func(probability float64, deposits []float64) {
			fourth += probability * math.Pow(floats.Sum(deposits), 4)
			sixth += probability * math.Pow(floats.Sum(deposits), 6)
		})
		tu.Near(t, walks.Name(), tu.Must(model.Skewness(t.Context())), sixth/math.Pow(fourth, 1.5), 1e-10)
	}
}

// TestPairSurvivalOfManyWalkers picks two of the walkers, who are either partners or independent.
func TestPairSurvivalOfManyWalkers(t *testing.T) {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.5, 2)}
	for count, partners := range map[int]float64{3: 1.0 / 3, 4: 2.0 / 6, 7: 3.0 / 21} {
		model := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Halt: 0.2, Count: count, Coupling: qgrf.Mirrored{}}))
		const first, third = 0.8, 0.8 * 0.8 * 0.8
		want := partners*(first+third-1) + (1-partners)*first*third
		tu.Near(t, fmt.Sprint(count, " walkers"), tu.Must(model.PairSurvival(1, 3)), want, 1e-12)
	}
}

// TestRepelledPairsAtAFork has antithetic pairs, of which one walker steps, and an odd one out that steps half
// the time. They share two leaves as evenly as they can, so a leaf's count has the variance 3/16.
func TestRepelledPairsAtAFork(t *testing.T) {
	g := copies(graphtest.Named("path:3"), 7) // The last fork lies beyond the first block of columns.
	for _, count := range []int{3, 5} {
		walks := qgrf.Walks{Halt: 0.5, Count: count, Coupling: qgrf.Antithetic{}, Repel: true}
		model := tu.Must(theory.ModelOf(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.PowerSeries(0, 1)}, walks))
		deposit := 1 / math.Sqrt2 * 2 / 0.5 / float64(count)
		tu.Near(t, "the bias", tu.Must(model.DiagonalBias(t.Context(), 19)), 2*3.0/16*deposit*deposit, 1e-12)
	}
}
