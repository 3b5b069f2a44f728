package apps

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// hubsWith returns a graph with hubs and the given weights, followed by a tenth as many nodes in pairs or alone.
func hubsWith(nodes int, weight func() float64) *graphs.Graph {
	var edges []graphs.Edge
	for e := range graphtest.Named(fmt.Sprintf("ba:%d:3", nodes)).Edges() {
		edges = append(edges, graphs.Edge{From: e.From, To: e.To, Weight: weight()})
	}
	for i := nodes; i < nodes+nodes/10-2; i += 3 {
		edges = append(edges, graphs.Edge{From: i, To: i + 1, Weight: 1})
	}
	g, _, err := graphs.New(nodes+nodes/10, edges)
	return tu.Must(g, err)
}

// TestPushedBlocksKeepTheirError sets each beside the exact route. A push declines where a few columns carry its error.
// What it states is no bound: a rare block has a little more.
func TestPushedBlocksKeepTheirError(t *testing.T) {
	t.Parallel()
	const nodes, side, target = 20_000, 150, 1e-3
	rng := rand.New(rand.NewPCG(1, 1))
	tried, pushed := 0, 0
	for _, weight := range []func() float64{func() float64 { return 1 }, func() float64 { return math.Pow(10, 6*rng.Float64()) }, rng.NormFloat64} {
		g := hubsWith(nodes, weight)
		order, hubs := rng.Perm(g.NumNodes()), upTo(2*side)
		for _, kernel := range []qgrf.Kernel{qgrf.Laplacian(2, 2), qgrf.Diffusion(2), qgrf.Laplacian(1, 1)}[:tu.Repeats(1, 3)] {
			for _, o := range []BlockOptions{
				{Rows: order[:side], Columns: order[:side]}, {Rows: hubs[:side], Columns: hubs[:side]},
				{Rows: hubs[:side-9], Columns: hubs[side:]}, {Rows: order[side : 3*side], Columns: order[:side]},
			} {
				p := qgrf.Problem{Graph: g, Kernel: kernel, Seed: rng.Uint64()}
				o.Precision = Precision{RelMSE: target, Route: Exact}
				exact := tu.Must(newExactBlock(t.Context(), p, &blockJob{BlockOptions: o, apart: sync.OnceValue(func() bool { return false })}))
				exact.cost = math.Inf(1)
				got := tu.Must(exact.push(t.Context(), p))
				if tried++; got == nil {
					continue
				}
				pushed++
				var miss mat.Dense
				want := tu.Must(KernelBlock(t.Context(), p, o)).K
				miss.Sub(got.K, want)
				if relMSE := math.Pow(miss.Norm(2)/want.Norm(2), 2); relMSE > 2**got.RelMSE || max(relMSE, *got.RelMSE) > target || relMSE < *got.RelMSE/30 {
					t.Errorf("%v on %d × %d: the error is %.3g, and is stated as %.3g", kernel, len(o.Rows), len(o.Columns), relMSE, *got.RelMSE)
				}
			}
		}
	}
	if 6*pushed < tried {
		t.Errorf("only %d of %d blocks were pushed", pushed, tried)
	}
}

func upTo(n int) (nodes []int) {
	for i := range n {
		nodes = append(nodes, i)
	}
	return nodes
}
