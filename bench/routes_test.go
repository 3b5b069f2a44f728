package bench_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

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
			return func(ctx context.Context, route apps.Route) (apps.Effort, error) {
				o := apps.BlockOptions{Rows: rows, Columns: columns, Precision: apps.Precision{RelMSE: 1e-3, Route: route}}
				found, err := apps.KernelBlock(ctx, p, o)
				if err != nil {
					return apps.Effort{}, err
				}
				return found.Effort, nil
			}
		}
		lists := func(ctx context.Context, route apps.Route) (apps.Effort, error) {
			found, err := apps.Similar(ctx, p, nodes[:32], 10, apps.Precision{RelMSE: 1e-4, Route: route})
			if err != nil {
				return apps.Effort{}, err
			}
			return found.Effort, nil
		}
		b.Run(fmt.Sprintf("kernel=%v/job=square", k), block(nodes, nodes).compare)
		b.Run(fmt.Sprintf("kernel=%v/job=against", k), block(nodes[:50], nodes[50:]).compare)
		b.Run(fmt.Sprintf("kernel=%v/job=similar", k), routeJob(lists).compare)
	}
}

type routeJob func(ctx context.Context, route apps.Route) (apps.Effort, error)

// compare stops each other route once it has taken as long as the default.
func (job routeJob) compare(b *testing.B) {
	for b.Loop() {
		tu.Must(job(b.Context(), apps.Cheapest))
	}
	own := b.Elapsed() / time.Duration(b.N)
	best := own
	for _, route := range []apps.Route{apps.Exact, apps.Sampled} {
		ctx, cancel := context.WithTimeout(b.Context(), own)
		start := time.Now()
		if effort, err := job(ctx, route); err == nil && effort.RelMSE != nil && *effort.RelMSE <= 1e-3 {
			best = min(best, time.Since(start))
		}
		cancel()
	}
	b.ReportMetric(float64(own)/float64(best), "x-best")
}
