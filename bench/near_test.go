package bench

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/rows"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

// agp is the Approximate Graph Propagation of Wang et al. (KDD 2021), for a row of the kernel
// on an unweighted graph. Level by level, a node keeps the share of its residue that the
// series gives that level, and passes on the rest. A share below epsilon goes to each
// neighbour with a probability in proportion, as epsilon. It serves any series.
type agp struct {
	store.Adjacency
	terms, tails       []float64 // of the series in the random walk, and their sums from each on
	sum, residue, next []float64
	rng                *rand.Rand
}

func newAGP(p qgrf.Problem) *agp {
	spec, n := p.Kernel, p.Graph.NumNodes()
	a := &agp{Adjacency: p.Graph.Adjacency(), terms: spec.KernelSeries(400), rng: rand.New(rand.NewPCG(1, 1))}
	for k := range a.terms {
		a.terms[k] *= math.Pow(spec.Gain(), float64(k))
	}
	a.tails = floats.AddTo(make([]float64, len(a.terms)), spectral.Tails(a.terms), a.terms)
	a.sum, a.residue, a.next = make([]float64, n), make([]float64, n), make([]float64, n)
	return a
}

func (a *agp) top(source int32, epsilon float64) []rows.Scored {
	var touched, coming []int32
	front := []int32{source}
	a.residue[source] = a.tails[0]
	for level := 0; len(front) > 0; level++ {
		for _, x := range front {
			if a.sum[x] == 0 {
				touched = append(touched, x)
			}
			a.sum[x] += a.residue[x] * a.terms[level] / a.tails[level]
			neighbours := a.Neighbours(int(x))
			share := a.residue[x] * a.tails[level+1] / a.tails[level] / float64(len(neighbours))
			a.residue[x] = 0
			stride := max(epsilon/share, 1)
			for at := stride * a.rng.Float64(); at < float64(len(neighbours)); at += stride {
				y := neighbours[int(at)]
				if a.next[y] == 0 {
					coming = append(coming, y)
				}
				a.next[y] += max(share, epsilon)
			}
		}
		front, coming = coming, front[:0]
		a.residue, a.next = a.next, a.residue
	}
	best := rows.NewTop(10)
	for _, x := range touched {
		if x != source {
			best.Offer(x, a.sum[x]*math.Sqrt(float64(a.Degree(int(source)))/float64(a.Degree(int(x)))))
		}
		a.sum[x] = 0
	}
	return best.Sorted()
}

// nearCase is some queries, with their exact rows.
type nearCase struct {
	p    qgrf.Problem
	from []int
	rows [][]float64
}

// miss returns the mean squared relative error of some lists.
func (c nearCase) miss(lists [][]rows.Scored) float64 {
	var squares []float64
	for k, list := range lists {
		for _, entry := range list {
			squares = append(squares, math.Pow(entry.Value/c.rows[k][entry.Node]-1, 2))
		}
	}
	return stat.Mean(squares, nil)
}

func (c nearCase) run(b *testing.B, method string, lists func() [][]rows.Scored) {
	b.Run("method="+method, func(b *testing.B) {
		var got [][]rows.Scored
		for b.Loop() {
			got = lists()
		}
		reportPrecisely(b, metric{c.miss(got), "rel-mse"})
		b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*len(c.from)), "ms/query")
	})
}

// told returns a method at the least effort that reaches the error, which its user would not know.
func (c nearCase) told(target float64, query func(effort float64) func(node int) []rows.Scored) func() [][]rows.Scored {
	for effort := 64.0; ; effort *= math.Sqrt2 {
		one := query(effort)
		lists := func() (all [][]rows.Scored) {
			for _, node := range c.from {
				all = append(all, one(node))
			}
			return all
		}
		if c.miss(lists()) <= target {
			return lists
		}
	}
}

func topOf(source int, nodes []int32, values []float64) []rows.Scored {
	best := rows.NewTop(10)
	for k, x := range nodes {
		if int(x) != source {
			best.Offer(x, values[k])
		}
	}
	return best.Sorted()
}

// BenchmarkNear times the ten nearest nodes, for a mean squared relative error of 1e-4. The
// peers are told the effort that reaches half of that, and give no error of their own.
func BenchmarkNear(b *testing.B) {
	const target, queries = 1e-4, 16
	names := []string{"ba:300000:5", "grid:550:550", "as"}
	if testing.Short() {
		names = []string{"ba:300:5"}
	}
	eachGraph(b, names, func(b *testing.B, g *graphs.Graph) {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(2, 1), qgrf.Diffusion(5)} {
			b.Run("kernel="+k.String(), func(b *testing.B) {
				c := nearCase{p: problemOn(g, k), from: rand.New(rand.NewPCG(1, 1)).Perm(g.NumNodes())[:queries]}
				exact := tu.Must(theory.NewExact(b.Context(), g, k, 0))
				for _, node := range c.from {
					row := make([]float64, g.NumNodes())
					row[node] = 1
					check(b, exact.Apply(b.Context(), row, row))
					c.rows = append(c.rows, row)
				}
				nearMethods(b, c, target)
			})
		}
	})
}

func nearMethods(b *testing.B, c nearCase, target float64) {
	for _, route := range []apps.Route{apps.Cheapest, apps.Sampled, apps.Exact} {
		c.run(b, string(route), func() (lists [][]rows.Scored) {
			for _, list := range tu.Must(apps.Similar(b.Context(), c.p, c.from, 10, apps.Precision{RelMSE: target, Route: route})).Lists {
				var scored []rows.Scored
				for _, m := range list {
					scored = append(scored, rows.Scored{Node: int32(m.Node), Value: m.Kernel})
				}
				lists = append(lists, scored)
			}
			return lists
		})
	}
	rowsOfK := c.p
	rowsOfK.Kernel = c.p.Kernel.Power(2)
	c.run(b, "one-draw", c.told(target/2, func(effort float64) func(int) []rows.Scored {
		s := tu.Must(qgrf.Prepare(b.Context(), rowsOfK, qgrf.Thinned{Work: int(effort)}))
		return func(node int) []rows.Scored {
			nodes, values := tu.Must(s.RowsAt(b.Context(), 0, []int{node})).Row(0)
			return topOf(node, nodes, values)
		}
	}))
	peer := newAGP(c.p)
	c.run(b, "agp", c.told(target/2, func(effort float64) func(int) []rows.Scored {
		return func(node int) []rows.Scored { return peer.top(int32(node), 1/effort) }
	}))
}

func TestAGPConverges(t *testing.T) {
	p := problemOn(graphs.Karate(), qgrf.Diffusion(5))
	want := tu.Kernel(p.Graph, p.Kernel)
	for _, entry := range newAGP(p).top(16, 1e-13) {
		tu.Near(t, "an entry", entry.Value, want.At(16, int(entry.Node)), 1e-9)
	}
}
