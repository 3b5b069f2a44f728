package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/engines/rows"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/gp"
	"github.com/graphrf/qgrf/theory"
)

// nearest returns the nodes nearest to one, whose block is far from diagonal.
func nearest(g *graphs.Graph, from, count int) []int {
	nodes, seen := []int{from}, map[int]bool{from: true}
	for k := 0; len(nodes) < count; k++ {
		for y := range g.Neighbours(nodes[k]) {
			if !seen[y] {
				nodes, seen[y] = append(nodes, y), true
			}
		}
	}
	return nodes[:count]
}

// BenchmarkBlock times a block of 1,000 nodes at σ = 3, to a rel_mse of 1e-3.
func BenchmarkBlock(b *testing.B) {
	names, size := []string{"grid:1000:1000", "ba:1000000:5"}, 1000
	if testing.Short() {
		names, size = []string{"grid:30:30"}, 100
	}
	for _, name := range names {
		b.Run("graph="+name, func(b *testing.B) {
			p, rng := problemOn(graphtest.Named(name), sigma(3)), rand.New(rand.NewPCG(1, 1))
			n := p.Graph.NumNodes()
			near := nearest(p.Graph, n/2+int(math.Sqrt(float64(n)))/2, size)
			rng.Shuffle(size, func(i, j int) { near[i], near[j] = near[j], near[i] })
			b.Run("nodes=scattered", func(b *testing.B) { blockMethods(b, p, rng.Perm(n)[:size]) })
			b.Run("nodes=near", func(b *testing.B) { blockMethods(b, p, near) })
		})
	}
}

// firstColumns returns those of a block, exactly. It is not timed, so it takes every core.
func firstColumns(b *testing.B, p qgrf.Problem, nodes []int, count int) *mat.Dense {
	columns := make([][]float64, count)
	for c := range columns {
		columns[c] = make([]float64, p.Graph.NumNodes())
		columns[c][nodes[c]] = 1
	}
	check(b, tu.Must(theory.NewExact(b.Context(), p.Graph, p.Kernel, 0)).ApplyAll(b.Context(), columns))
	block := mat.NewDense(len(nodes), count, nil)
	block.Apply(func(r, c int, _ float64) float64 { return columns[c][nodes[r]] }, block)
	return block
}

// blockMethods judges each method by the first few columns. Products with the whole graph are timed on
// one or two of those, and scaled up. Chebyshev and push are told the least effort that reaches the
// error, while the time of the features includes finding it.
func blockMethods(b *testing.B, p qgrf.Problem, nodes []int) {
	const target, solved = 1e-3, 16
	ctx, x := b.Context(), make([]float64, p.Graph.NumNodes())
	columns := func(k qgrf.Operator, count int) (*mat.Dense, float64) {
		block, start := mat.NewDense(len(nodes), count, nil), time.Now()
		for c := range count {
			clear(x)
			x[nodes[c]] = 1
			tu.Must(0, k.Apply(ctx, x, x))
			for r, i := range nodes {
				block.Set(r, c, x[i])
			}
		}
		return block, float64(time.Since(start)) / float64(count) * float64(len(nodes))
	}
	exact := tu.Must(theory.NewExact(ctx, p.Graph, p.Kernel, p.Threads))
	want := firstColumns(b, p, nodes, solved)
	_, solver := columns(exact, 1)
	miss := func(got *mat.Dense, count int) float64 {
		var d mat.Dense
		part := want.Slice(0, len(nodes), 0, count)
		d.Sub(got.Slice(0, len(nodes), 0, count), part)
		return math.Pow(mat.Norm(&d, 2)/mat.Norm(part, 2), 2)
	}
	chebyshev := 0.0
	for degree, reached := 4, false; !reached; degree += 2 {
		var got *mat.Dense
		got, chebyshev = columns(exact.Chebyshev(degree), 2)
		reached = miss(got, 2) <= target
	}
	run := func(b *testing.B, block func() *mat.Dense) {
		var got *mat.Dense
		for b.Loop() {
			got = block()
		}
		each := float64(b.Elapsed()) / float64(b.N)
		reportPrecisely(b, metric{miss(got, solved), "rel-mse"})
		b.ReportMetric(solver/each, "x-solver")
		b.ReportMetric(chebyshev/each, "x-chebyshev")
	}
	for _, route := range []apps.Route{apps.Cheapest, apps.Sampled} {
		b.Run("method="+string(route), func(b *testing.B) {
			o := apps.BlockOptions{Rows: nodes, Precision: apps.Precision{RelMSE: target, Route: route}}
			var block *apps.Block
			run(b, func() *mat.Dense {
				block = tu.Must(apps.KernelBlock(ctx, p, o))
				return block.K
			})
			b.Log("the route is", block.Route)
		})
	}
	b.Run("method=push", func(b *testing.B) {
		e := pushed{0.1}
		block := func() *mat.Dense {
			f := tu.Must(tu.Must(qgrf.Prepare(ctx, p, e)).RowsAt(ctx, 0, nodes))
			return tu.Must(rows.Product(ctx, f, f, p.Threads))
		}
		for miss(block(), solved) > target {
			e.epsilon /= math.Sqrt2
		}
		run(b, block)
	})
}

// BenchmarkProcess fits a smooth field with noise of 0.1 on a grid, a tenth of which is
// known, and predicts every node. It uses every core.
func BenchmarkProcess(b *testing.B) {
	sides := []int{316, 1000}
	if testing.Short() {
		sides = []int{8}
	}
	for _, side := range sides {
		b.Run(fmt.Sprint("nodes=", side*side), func(b *testing.B) {
			p, rng := qgrf.Problem{Graph: graphtest.Named(fmt.Sprintf("grid:%d:%[1]d", side)), Kernel: sigma(1)}, rand.New(rand.NewPCG(1, 1))
			y, known, test := make([]float64, side*side), make([]bool, side*side), []int{}
			for i := range y {
				y[i], known[i] = math.Sin(float64(i/side)/9)*math.Cos(float64(i%side)/13)+0.1*rng.NormFloat64(), rng.IntN(10) == 0
				if !known[i] {
					test = append(test, i)
				}
			}
			processRoutes(b, p, y, known, test)
		})
	}
}

// processRoutes has the default, the features, and the exact process with the parameters that suit the field.
func processRoutes(b *testing.B, p qgrf.Problem, y []float64, known []bool, test []int) {
	p.Kernel = sigma(20)
	for _, route := range []struct {
		name    string
		options gp.Options
	}{{"exact", gp.Options{}}, {"features", gp.Options{Estimator: qgrf.Thinned{Work: 512}}}, {"told", gp.Options{FixedKernel: true, Noise: 0.1}}} {
		b.Run("route="+route.name, func(b *testing.B) {
			var post *gp.Posterior
			for b.Loop() {
				post = tu.Must(gp.Regress(b.Context(), p, [][]float64{y}, known, route.options))
			}
			score := post.Score([][]float64{y}, test)
			b.ReportMetric(*score.RMSE, "rmse")
			b.ReportMetric(*score.Coverage, "coverage")
			b.ReportMetric(post.Noise[0], "noise")
		})
	}
}
