package props

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// listedForest is a way to cut the graph into trees, with its chance and its estimate.
type listedForest struct {
	chance   float64
	estimate *mat.Dense
}

// listForests tries every set of edges. A forest's chance is in proportion to the product of its weights, and
// of vol(T)/σ² over its trees. The key gives each node the least node of its tree.
func listForests(g *graphs.Graph, sigma float64) map[string]*listedForest {
	n, edges := g.NumNodes(), slices.Collect(g.Edges())
	strengths := make([]float64, n)
	for _, e := range edges {
		strengths[e.From] += e.Weight
		strengths[e.To] += e.Weight
	}
	listed, total := map[string]*listedForest{}, 0.0
	for set := range 1 << len(edges) {
		tree, weight := treesOf(n, edges, set)
		volumes := make([]float64, n)
		for i, least := range tree {
			volumes[least] += strengths[i]
		}
		estimate := mat.NewDense(n, n, nil)
		estimate.Apply(func(i, j int, _ float64) float64 {
			switch {
			case tree[i] != tree[j]:
				return 0
			case strengths[i] == 0:
				return 1 / (1 + sigma*sigma)
			}
			return math.Sqrt(strengths[i]*strengths[j]) / volumes[tree[i]]
		}, estimate)
		for _, volume := range volumes {
			if volume > 0 {
				weight *= volume / (sigma * sigma)
			}
		}
		key := fmt.Sprint(tree)
		if listed[key] == nil {
			listed[key] = &listedForest{estimate: estimate}
		}
		listed[key].chance += weight
		total += weight
	}
	for _, f := range listed {
		f.chance /= total
	}
	return listed
}

// treesOf returns the product of the weights of a set of edges, or 0 if they close a cycle.
func treesOf(n int, edges []graphs.Edge, set int) (tree []int, weight float64) {
	for i := range n {
		tree = append(tree, i)
	}
	weight = 1
	for k, e := range edges {
		if set>>k&1 == 0 {
			continue
		}
		least, other := min(tree[e.From], tree[e.To]), max(tree[e.From], tree[e.To])
		if weight *= e.Weight; least == other {
			weight = 0
		}
		for i := range tree {
			if tree[i] == other {
				tree[i] = least
			}
		}
	}
	return tree, weight
}

func tinyGraphs() []*graphs.Graph {
	return []*graphs.Graph{
		graphtest.Named("complete:4"), graphtest.Named("star:5"),
		graphtest.FromTriples([][3]float64{{0, 1, 30}, {1, 3, 1}, {3, 0, 0.05}, {3, 4, 2}, {5, 6, 7}}), // Node 2 is isolated.
	}
}

// TestEveryForest has no sampling noise. The mean of m has the variance of one over m, and order 2 takes every pair.
func TestEveryForest(t *testing.T) {
	for _, g := range tinyGraphs() {
		for _, sigma := range []float64{0.3, 1, 10} {
			first := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(sigma, 1)}
			second := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(sigma, 2)}
			k1, k2 := tu.Must(theory.Factorize(t.Context(), g, first.Kernel)).Kernel(), tu.Must(theory.Factorize(t.Context(), g, second.Kernel)).Kernel()
			mean := mat.NewDense(g.NumNodes(), g.NumNodes(), nil)
			var miss mat.Dense
			var error1, error2 float64
			listed := listForests(g, sigma)
			for _, f := range listed {
				miss.Scale(f.chance, f.estimate)
				mean.Add(mean, &miss)
				miss.Sub(f.estimate, k1)
				error1 += f.chance * math.Pow(miss.Norm(2)/k1.Norm(2), 2)
				for _, other := range listed {
					miss.Mul(f.estimate, other.estimate)
					miss.Sub(&miss, k2)
					error2 += f.chance * other.chance * math.Pow(miss.Norm(2)/k2.Norm(2), 2)
				}
			}
			if !mat.EqualApprox(mean, k1, 1e-12) {
				t.Errorf("the mean is\n%v", mat.Formatted(mean))
			}
			tu.Near(t, "order 1", forestError(t, first, 3), error1/3, 1e-10)
			tu.Near(t, "order 2", forestError(t, second, 1), error2, 1e-10)
		}
	}
}

func forestError(t *testing.T, p qgrf.Problem, count int) float64 {
	t.Helper()
	return tu.Must(tu.Must(theory.Analyse(t.Context(), p, qgrf.Forests{Count: count})).RelMSE(t.Context(), theory.Thorough)).Coupled
}

// TestForestsAreDrawnAsListed compares the share of each way to cut the graph, and its entries.
func TestForestsAreDrawnAsListed(t *testing.T) {
	t.Parallel()
	const count, sigma = 40_000, 1.5
	for _, g := range tinyGraphs() {
		p := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(sigma, 1), Seed: 3}
		b := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Forests{Count: count})).Factor(t.Context(), 0))
		listed, drawn := listForests(g, sigma), map[string]float64{}
		columns, values, tree := make([]int32, g.NumNodes()), make([]float64, g.NumNodes()), make([]int, g.NumNodes())
		for k := range count {
			for i := range tree {
				rowColumns, rowValues := b.Row(i)
				columns[i], values[i] = rowColumns[k], rowValues[k]
				tree[i] = slices.Index(columns, columns[i])
			}
			key := fmt.Sprint(tree)
			if drawn[key]++; drawn[key] > 1 {
				continue
			}
			for i, least := range tree {
				tu.Near(t, "an entry of "+key, count*values[i]*values[least], listed[key].estimate.At(i, least), 1e-13)
			}
		}
		for key, f := range listed {
			if err := checkShare("the share of "+key, drawn[key], count, f.chance); err != nil {
				t.Error(err)
			}
		}
	}
}

// TestForestErrors has values from an independent calculation, for 8 forests at σ = 1, 3 and 10.
func TestForestErrors(t *testing.T) {
	check := func(g *graphs.Graph, order int, want ...float64) {
		for k, sigma := range []float64{1, 3, 10} {
			tu.Near(t, fmt.Sprint("order ", order), forestError(t, qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(sigma, order)}, 8), want[k], 1e-7)
		}
	}
	check(graphs.Karate(), 1, 0.097076738, 0.24707599, 0.05062933)
	check(graphs.Karate(), 2, 0.13250032, 0.030368799, 0.00024073556)
	t.Run("public data", func(t *testing.T) {
		g := tu.Must(graphio.ReadFile(filepath.Join(tu.Data(t), "formats/out.moreno_lesmis"), graphio.Options{})).Graph
		check(g, 2, 0.14498866, 0.072910697, 0.0011839737)
	})
}

// TestForestsAtAWorkOf500 counts a·mean(1/(1 − aλ)) steps for a node and a forest, and one more.
func TestForestsAtAWorkOf500(t *testing.T) {
	t.Parallel()
	g := graphtest.Named("grid:40:40")
	for sigma, want := range map[float64]float64{1: 0.0028, 3: 0.0045, 10: 0.0045} {
		const count = 200
		p := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(sigma, 2)}
		estimate := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Forests{Count: count})).Estimate(t.Context(), 0))
		work := float64(estimate.Work()) / (2 * count * 1600)
		// The table has two digits, and the work of 400 forests varies by under half a per cent.
		tu.Near(t, fmt.Sprint("the error at ", sigma), forestError(t, p, int(500/work)), want, 0.03)
	}
	const sigma, count = 2.0, 100_000
	p := qgrf.Problem{Graph: graphtest.Named("complete:3"), Kernel: qgrf.Laplacian(sigma, 1)}
	b := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Forests{Count: count})).Factor(t.Context(), 0))
	const a = sigma * sigma / (1 + sigma*sigma)
	tu.Near(t, "the steps", float64(b.Steps())/count-3, a*(1/(1-a)+2/(1+a/2)), 0.02) // That is over six standard errors.
}

// TestForestsThatNeverJoin has a range at which every trial is the identity. That is no bias.
func TestForestsThatNeverJoin(t *testing.T) {
	c := CaseOf(qgrf.Problem{Graph: tinyGraphs()[2], Kernel: qgrf.Laplacian(1e-4, 2)}, qgrf.Forests{Count: 2})
	c.Samples = DefaultSamples / 2
	if err := Unbiased(t.Context(), c); !errors.Is(err, ErrCannotTell) {
		t.Errorf("got %v", err)
	}
	// At this range they do join, and must keep within the bound.
	c = CaseOf(qgrf.Problem{Graph: tinyGraphs()[2], Kernel: qgrf.Laplacian(0.05, 2)}, qgrf.Forests{Count: 2})
	if err := errors.Join(Variance(t.Context(), c), RelMSE(t.Context(), c)); err != nil {
		t.Error(err)
	}
}

func TestForestsPass(t *testing.T) {
	t.Parallel()
	for order, sigma := range map[int]float64{1: 0.5, 2: 10, 3: 1} {
		c := CaseOf(qgrf.Problem{Graph: tinyGraphs()[2], Kernel: qgrf.Laplacian(sigma, order), Seed: 1}, qgrf.Forests{Count: 2})
		c.Samples = DefaultSamples / 4
		if err := Run(t.Context(), c).Err(); err != nil {
			t.Error(err)
		}
	}
	laplacians := rapid.Custom(func(t *rapid.T) qgrf.Kernel {
		return qgrf.Laplacian(rapid.SampledFrom([]float64{1, 0.05, 0.3, 3}).Draw(t, "sigma"), rapid.IntRange(1, 3).Draw(t, "order"))
	})
	forests := rapid.Map(rapid.IntRange(1, 4), func(count int) qgrf.Forests { return qgrf.Forests{Count: count} })
	check := RelMSE
	if tu.Repeats(0, 1) == 1 { // All the properties take half a minute.
		check = Check
	}
	onOneThread := func(c Case) Case { // On so few nodes, starting a thread takes longer than a forest. Threads tries the others.
		c.Threads = 1
		return c
	}
	ForAll(t, rapid.Map(CasesWith(Graphs(7, Unit, Positive), laplacians, forests), onOneThread), check)
}
