package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// oddNodes are those that withOddNodes adds: three lone edges, and two isolated nodes.
const oddNodes = 8

// withOddNodes returns a generated graph with those, and with weights from 1e-9 to 1e9 if it is uneven.
func withOddNodes(name string, uneven bool, rng *rand.Rand) *graphs.Graph {
	g := graphtest.Named(name)
	n, edges := g.NumNodes(), slices.Collect(g.Edges())
	for k := 0; uneven && k < len(edges); k++ {
		edges[k].Weight = math.Pow(10, 18*rng.Float64()-9)
	}
	for k := range 3 {
		edges = append(edges, graphs.Edge{From: n + 2*k, To: n + 2*k + 1, Weight: 1})
	}
	g, _, err := graphs.New(n+oddNodes, edges)
	return tu.Must(g, err)
}

// BenchmarkRoutes gives the default route's time over that of the quickest route which reaches the error. The odd
// nodes are listed first.
func BenchmarkRoutes(b *testing.B) {
	sizes := []int{20_000, 200_000}
	if testing.Short() {
		sizes = []int{200}
	}
	for _, n := range sizes {
		side := int(math.Sqrt(float64(n)))
		for _, name := range []string{
			fmt.Sprintf("ba:%d:5", n), fmt.Sprint("tree:", n), fmt.Sprint("path:", n), fmt.Sprint("star:", n), fmt.Sprintf("grid:%d:%[1]d", side),
		} {
			for _, uneven := range []bool{false, true} {
				b.Run(fmt.Sprintf("graph=%s/uneven=%t", name, uneven), func(b *testing.B) { routeJobs(b, name, uneven) })
			}
		}
	}
}

func routeJobs(b *testing.B, name string, uneven bool) {
	rng := rand.New(rand.NewPCG(1, 1))
	g := withOddNodes(name, uneven, rng)
	n := g.NumNodes() - oddNodes
	nodes := append([]int{n, n + 2, n + 7}, rng.Perm(n)[:97]...)
	for _, k := range []qgrf.Kernel{sigma(1), sigma(3), qgrf.Diffusion(5)} {
		p := problemOn(g, k)
		block := func(rows, columns []int) routeJob {
			return func(ctx context.Context, route apps.Route) ([]float64, *float64, error) {
				o := apps.BlockOptions{Rows: rows, Columns: columns, Precision: apps.Precision{RelMSE: 1e-3, Route: route}}
				found, err := apps.KernelBlock(ctx, p, o)
				if err != nil {
					return nil, nil, err
				}
				return found.K.RawMatrix().Data, found.RelMSE, nil
			}
		}
		lists := func(ctx context.Context, route apps.Route) (entries []float64, relMSE *float64, err error) {
			found, err := apps.Similar(ctx, p, nodes[:32], 10, apps.Precision{RelMSE: 1e-4, Route: route})
			if err != nil {
				return nil, nil, err
			}
			for _, list := range found.Lists {
				for _, match := range append(list, make([]apps.Match, 10-len(list))...) {
					entries = append(entries, match.Kernel)
				}
			}
			return entries, found.RelMSE, nil
		}
		b.Run(fmt.Sprintf("kernel=%v/job=square", k), block(nodes, nodes).compare)
		b.Run(fmt.Sprintf("kernel=%v/job=against", k), block(nodes[:50], nodes[50:]).compare)
		b.Run(fmt.Sprintf("kernel=%v/job=similar", k), routeJob(lists).compare)
	}
}

// routeJob returns some entries, and their stated error.
type routeJob func(ctx context.Context, route apps.Route) (entries []float64, relMSE *float64, err error)

// compare stops sampling once it has taken as long as the default. It counts only if its true error is
// within three times that of a block.
func (job routeJob) compare(b *testing.B) {
	var got []float64
	for b.Loop() {
		entries, _, err := job(b.Context(), apps.Cheapest)
		got = tu.Must(entries, err)
	}
	own := b.Elapsed() / time.Duration(b.N)

	start := time.Now()
	want, _, err := job(b.Context(), apps.Exact)
	best := tu.Must(time.Since(start), err)
	miss := func(entries []float64) float64 {
		return math.Pow(floats.Distance(entries, want, 2)/max(floats.Norm(want, 2), 1e-300), 2)
	}

	ctx, cancel := context.WithTimeout(b.Context(), own)
	defer cancel()
	start = time.Now()
	if sampled, stated, err := job(ctx, apps.Sampled); err == nil && stated != nil && miss(sampled) <= 3e-3 {
		best = min(best, time.Since(start))
	}
	b.ReportMetric(float64(own)/float64(best), "x-best")
	b.ReportMetric(1e6*miss(got), "rel-mse-ppm")
}
