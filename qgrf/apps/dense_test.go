package apps_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// TestAwkwardCasesAreTheDenseKernel holds blocks and lists to extended precision, and to their stated errors.
func TestAwkwardCasesAreTheDenseKernel(t *testing.T) {
	for seed := range tu.AwkwardSeeds() {
		c := tu.NewAwkward(seed)
		t.Run(c.String(), func(t *testing.T) {
			p := setup.Awkward(c)
			dense := tu.PreciseKernel(p.Graph, p.Kernel)
			for _, route := range []apps.Route{apps.Exact, apps.Cheapest} {
				want, nodes := apps.Precision{RelMSE: 1e-4, Route: route}, c.Rand.Perm(30)
				checkBlock(t, p, dense, apps.BlockOptions{Rows: nodes, Columns: nodes, Precision: want})
				for k := 0; k < 30; k += 3 {
					checkBlock(t, p, dense, apps.BlockOptions{Rows: nodes[k : k+1], Columns: nodes[k+1 : k+3], Precision: want})
				}
				for k, list := range tu.Must(apps.Similar(t.Context(), p, nodes, 6, want)).Lists {
					checkExactList(t, list, dense.RawRowView(nodes[k]), nodes[k], 6)
				}
			}
		})
	}
}

func checkBlock(t *testing.T, p qgrf.Problem, dense *mat.Dense, o apps.BlockOptions) {
	t.Helper()
	got, want := tu.Must(apps.KernelBlock(t.Context(), p, o)), pick(dense, o.Rows, o.Columns)
	if want.Norm(2) == 0 {
		tu.Close(t, "a block of zeros", got.K, want, 0)
		return
	}
	if got.RelMSE == nil || relativeMiss(got.K, want) > *got.RelMSE || *got.RelMSE > 1e-10 {
		t.Fatalf("%v by %v has the error %.2g, and the effort %+v", o.Rows, o.Columns, relativeMiss(got.K, want), got.Effort)
	}
	for r, i := range o.Rows {
		for c, j := range o.Columns {
			if miss := math.Abs(got.K.At(r, c) - dense.At(i, j)); miss > 1e-6*math.Sqrt(dense.At(i, i)*dense.At(j, j)) {
				t.Errorf("entry (%d, %d) is %g, want %g", i, j, got.K.At(r, c), dense.At(i, j))
			}
		}
	}
}

func checkExactList(t *testing.T, list []apps.Match, row []float64, from, top int) {
	t.Helper()
	others := slices.DeleteFunc(slices.Delete(slices.Clone(row), from, from+1), func(v float64) bool { return v == 0 })
	slices.Sort(others)
	slices.Reverse(others)
	if len(list) != min(top, len(others)) {
		t.Fatalf("node %d has the list %v, of %v", from, list, others)
	}
	for rank, m := range list {
		miss := max(math.Abs(m.Kernel-row[m.Node]), math.Abs(m.Kernel-others[rank])/2)
		// The bound always holds. Unless terms of both signs cancel, it is also a hundredth of the error asked for.
		if miss > m.StdErr || m.StdErr > 1e-4*m.Kernel && slices.Min(row) >= 0 {
			t.Errorf("node %d has %+v, which is off by %.2g", from, m, miss)
		}
	}
}

// reweighted returns a generated graph with weights from 1e-9 to 1e9, and then some lone edges.
func reweighted(name string, lone int, rng *rand.Rand) *graphs.Graph {
	g := graphtest.Named(name)
	var triples [][3]float64
	for i := range g.NumNodes() {
		for j := range g.Neighbours(i) {
			if i < j {
				triples = append(triples, [3]float64{float64(i), float64(j), math.Pow(10, 18*rng.Float64()-9)})
			}
		}
	}
	for k := range lone {
		triples = append(triples, [3]float64{float64(g.NumNodes() + 2*k), float64(g.NumNodes() + 2*k + 1), 1})
	}
	return graphtest.FromTriples(triples)
}

// TestSampledListsKeepTheirErrorOnUnevenWeights has entries that rest on paths which particles seldom take.
// Nodes of tiny components, first or last, must change no other list.
func TestSampledListsKeepTheirErrorOnUnevenWeights(t *testing.T) {
	const n = 40_000
	rng := rand.New(rand.NewPCG(1, 1))
	p := qgrf.Problem{Graph: reweighted("ba:40000:4", 3, rng), Kernel: qgrf.Laplacian(2, 2), Seed: 1}
	from, odd := rng.Perm(n)[:24], []int{n, n + 2, n + 4}
	want := apps.Precision{RelMSE: 1e-4, Route: apps.Cheapest}
	got := tu.Must(apps.Similar(t.Context(), p, slices.Concat(from, odd), 10, want))
	reordered := tu.Must(apps.Similar(t.Context(), p, slices.Concat(odd, from), 10, want))
	exact := exactBlock(t, p, every(1, n), from)
	squares := 0.0
	for k := range from {
		for _, m := range got.Lists[k] {
			miss := m.Kernel - exact.At(m.Node, k)
			squares += math.Pow(miss/m.Kernel, 2) / float64(10*len(from))
			if math.Abs(miss) > 5*m.StdErr+1e-9 {
				t.Errorf("node %d has %+v, which is off by %.2g", from[k], m, miss)
			}
		}
		if !slices.Equal(got.Lists[k], reordered.Lists[len(odd)+k]) {
			t.Errorf("the order changes the list of node %d", from[k])
		}
	}
	if got.Route != apps.Sampled || squares > 2**got.RelMSE || *got.RelMSE > 1e-4 {
		t.Errorf("the %s route has the error %.2g, said to be %.2g", got.Route, squares, *got.RelMSE)
	}
}

// TestFarBlocksOnUnevenWeightsKeepTheirError has so little overlap between the two sides that particles miss most of it.
func TestFarBlocksOnUnevenWeightsKeepTheirError(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	p := qgrf.Problem{Graph: reweighted("tree:60000", 0, rng), Kernel: qgrf.Diffusion(12), Seed: 1}
	nodes := rng.Perm(60_000)
	o := apps.BlockOptions{Rows: nodes[:200], Columns: nodes[200:400], Precision: apps.Precision{RelMSE: 1e-3, Route: apps.Cheapest}}
	got := tu.Must(apps.KernelBlock(t.Context(), p, o))
	o.Route = apps.Exact
	if miss := relativeMiss(got.K, tu.Must(apps.KernelBlock(t.Context(), p, o)).K); miss > 3**got.RelMSE {
		t.Errorf("the %s route has the error %.2g, said to be %.2g", got.Route, miss, *got.RelMSE)
	}
}

// TestBoundCoversAnInexactRadius has a path too long for its radius, 2·cos(π/(N+1)), to be found in full. Far from
// the ends, (I − ρ·W/2)⁻¹ has the diagonal 1/√(1 − ρ²).
func TestBoundCoversAnInexactRadius(t *testing.T) {
	const n, rho = 300_000, 0.99
	o := apps.BlockOptions{Rows: []int{n / 2}, Precision: apps.Precision{RelMSE: 1e-3, Route: apps.Exact}}
	got := tu.Must(apps.KernelBlock(t.Context(), problem("path:300000", qgrf.Resolvent(rho, 1)), o))
	want := 1 / math.Sqrt(1-math.Pow(rho/math.Cos(math.Pi/(n+1)), 2))
	if miss := math.Pow(got.K.At(0, 0)/want-1, 2); miss > *got.RelMSE || miss < *got.RelMSE/1e6 {
		t.Errorf("the error is %.2g, said to be %.2g", miss, *got.RelMSE)
	}
}

func TestRemediesNameNoFlags(t *testing.T) {
	o := apps.BlockOptions{Rows: every(3, 300), Precision: apps.Precision{RelMSE: 0.01}}
	b := tu.Must(apps.KernelBlock(t.Context(), problem("ba:300:4", qgrf.Laplacian(10, 2)), o))
	if !strings.HasSuffix(b.Warnings[0], "use [apps.Exact], or [BlockOptions.ForMachine]") {
		t.Errorf("the warnings are %q", b.Warnings)
	}

	// Walks that halt half the time have a finite variance while σ² < 1/(√2 − 1), and σ² is the time over the steps.
	d := apps.Diffusion{Time: 300, Steps: 10, Method: apps.Fresh}
	warnings := tu.Must(apps.Diffuse(t.Context(), problem("karate", qgrf.Kernel{}), qgrf.PaperWalks(), d, nil))
	if text := strings.Join(warnings, ""); !strings.Contains(text, "more than 125 [Diffusion.Steps]") || strings.Contains(text, "sigma") {
		t.Errorf("the warnings are %q", warnings)
	}
}

// farLeaves returns a block of a tree whose error lies in the one pair of nodes that is nearest.
func farLeaves(nodes int, route apps.Route) apps.BlockOptions {
	o := apps.BlockOptions{Precision: apps.Precision{RelMSE: 1e-3, Route: route}}
	const side = 32
	firstLeaf, stride := nodes/2, nodes/4/side
	for k := range side {
		o.Rows = append(o.Rows, firstLeaf+k*stride)
		o.Columns = append(o.Columns, nodes-1-k*stride)
	}
	o.Columns[0] = o.Rows[0] + stride/2
	return o
}

// TestFarBlockKnowsItsError asks that the true error is as far from the stated one as a normal error would be.
func TestFarBlockKnowsItsError(t *testing.T) {
	const seeds = 40
	p, o := problem("tree:2047", qgrf.Laplacian(1, 2)), farLeaves(2047, apps.Sampled)
	want := exactBlock(t, p, o.Rows, o.Columns)
	ratio := 0.0
	for p.Seed = range uint64(seeds) {
		got := tu.Must(apps.KernelBlock(t.Context(), p, o))
		ratio += relativeMiss(got.K, want) / *got.RelMSE / seeds
	}
	// The square of Student's t has a mean of 1.2 at 12 degrees of freedom, and none at 1.
	tu.Near(t, "the true error over the stated one", ratio, 1.2, 0.6)
}

// TestFarBlockTurnsToSampling has a first exact round in small balls, which shows that a second must cover the graph.
func TestFarBlockTurnsToSampling(t *testing.T) {
	if tu.Repeats(0, 1) == 0 {
		t.Skip("takes some seconds, so it needs QGRF_THOROUGH=1")
	}
	const n = 1<<20 - 1
	p, o := problem("tree:1048575", qgrf.Laplacian(1, 2)), farLeaves(n, apps.Cheapest)
	o.Columns[0] = o.Rows[0] + 1<<11 // 24 hops away
	got := tu.Must(apps.KernelBlock(t.Context(), p, o))
	o.Columns, o.Route = o.Columns[:1], apps.Exact
	want := tu.Must(apps.KernelBlock(t.Context(), p, o)).K
	if miss := relativeMiss(mat.DenseCopyOf(got.K.ColView(0)), want); got.Route != apps.Sampled || miss > o.RelMSE {
		t.Errorf("the %s route has the error %.2g, said to be %.2g", got.Route, miss, *got.RelMSE)
	}
}
