package apps_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// routeKernels has every family.
var routeKernels = []qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Laplacian(10, 1), qgrf.Diffusion(6), qgrf.Resolvent(0.7, 2), qgrf.RandomWalk(2, 4)}

func pick(k *mat.Dense, rows, columns []int) *mat.Dense {
	block := mat.NewDense(len(rows), len(columns), nil)
	block.Apply(func(i, j int, _ float64) float64 { return k.At(rows[i], columns[j]) }, block)
	return block
}

func TestExactRouteIsTheDenseKernel(t *testing.T) {
	for turn, name := range []string{"path:300", "ba:150:3"} {
		for _, k := range tu.Some(routeKernels, turn, 2) {
			p := problem(name, k)
			dense, n := tu.Kernel(p.Graph, k), p.Graph.NumNodes()
			for _, route := range []apps.Route{apps.Exact, apps.Cheapest} {
				want := apps.Precision{RelMSE: 1e-3, Route: route}
				for _, o := range []apps.BlockOptions{
					{Rows: every(7, n), Columns: every(7, n)}, {Rows: every(13, n), Columns: every(5, n)}, {Rows: every(5, n), Columns: []int{9, 2}},
				} {
					o.Precision = want
					b := tu.Must(apps.KernelBlock(t.Context(), p, o))
					if miss := relativeMiss(b.K, pick(dense, o.Rows, o.Columns)); miss > 1e-18 || b.Route != apps.Exact || *b.RelMSE > 1e-18 {
						t.Errorf("%s, %v: the %s route misses by %.2g, and says %.2g", name, k, b.Route, miss, *b.RelMSE)
					}
				}
				from := every(41, n)
				for at, list := range tu.Must(apps.Similar(t.Context(), p, from, 3, want)).Lists {
					row := slices.Clone(dense.RawRowView(from[at]))
					row[from[at]] = 0
					sorted := slices.Sorted(slices.Values(row))
					for rank, m := range list {
						tu.Near(t, "an entry", m.Kernel, row[m.Node], 1e-8)
						tu.Near(t, "its rank", m.Kernel, sorted[n-1-rank], 1e-8)
					}
				}
			}
		}
	}
}

// TestSimilarCountsDrawsThatWereZero has so few walks that most draws miss most nodes.
func TestSimilarCountsDrawsThatWereZero(t *testing.T) {
	p := problem("star:12", qgrf.Laplacian(0.4, 2))
	want := tu.Kernel(p.Graph, p.Kernel).At(0, 1)
	walks := qgrf.Walks{Count: 2, Halt: 0.5, Coupling: qgrf.IID{}}
	var values, errors []float64
	for p.Seed = range uint64(8) {
		for _, m := range tu.Must(apps.Similar(t.Context(), p, []int{0}, 11, apps.Precision{RelMSE: 0.02, Estimator: walks})).Lists[0] {
			values = append(values, m.Kernel)
			errors = append(errors, (m.Kernel-want)/m.StdErr)
		}
	}
	tu.Near(t, "the mean entry", stat.Mean(values, nil), want, 0.05) // Each is off by 0.1, and there are 88.
	tu.Near(t, "the misses in standard errors", stat.StdDev(errors, nil), 1, 0.3)
}

// TestCheapestSamplesALargeExpander has a graph on which an exact list must visit every edge, many times.
func TestCheapestSamplesALargeExpander(t *testing.T) {
	p, from := problem("ba:60000:5", qgrf.Laplacian(3, 2)), []int{100, 20000, 40000, 59999}
	exact := tu.Must(apps.Similar(t.Context(), p, from, 8, apps.Precision{RelMSE: 1e-4, Route: apps.Exact}))
	got := tu.Must(apps.Similar(t.Context(), p, from, 4, apps.Precision{RelMSE: 1e-4, Route: apps.Cheapest}))
	squares := 0.0
	for at, list := range got.Lists {
		for _, m := range list {
			k := slices.IndexFunc(exact.Lists[at], func(e apps.Match) bool { return e.Node == m.Node })
			squares += math.Pow(m.Kernel/exact.Lists[at][k].Kernel-1, 2) / 16
		}
	}
	if got.Route != apps.Sampled || squares > 1e-4 || *got.RelMSE > 1e-4 {
		t.Errorf("the route is %s, with the error %.2g, said to be %.2g", got.Route, squares, *got.RelMSE)
	}
}

// TestBlocksServeRidgeRegression holds sampled blocks to the exact ones, at what they are for.
func TestBlocksServeRidgeRegression(t *testing.T) {
	train, test := every(4, 300), every(3, 300)
	for _, sigma := range []float64{1, 3} {
		p := problem("ba:300:2", qgrf.Laplacian(sigma, 2))
		dense := tu.Kernel(p.Graph, p.Kernel)
		y := mat.NewVecDense(len(train), nil)
		for k, i := range train {
			y.SetVec(k, math.Sin(float64(i)))
		}
		predict := func(inner, cross *mat.Dense) *mat.Dense {
			ridge := 0.01 * inner.Trace() / float64(len(train))
			for k := range train {
				inner.Set(k, k, inner.At(k, k)+ridge)
			}
			var alpha, prediction mat.Dense
			tu.Must(0, alpha.Solve(inner, y))
			prediction.Mul(cross, &alpha)
			return &prediction
		}
		o := apps.BlockOptions{Rows: train, Columns: train, Precision: apps.Precision{RelMSE: 1e-2}, ForMachine: true}
		inner := tu.Must(apps.KernelBlock(t.Context(), p, o))
		o.Rows = test
		cross := tu.Must(apps.KernelBlock(t.Context(), p, o))
		want := predict(pick(dense, train, train), pick(dense, test, train))
		if miss := relativeMiss(predict(inner.K, cross.K), want); miss > 0.01 || inner.Warnings != nil {
			t.Errorf("at sigma %v the prediction has the relative squared error %.2g, with the warnings %q", sigma, miss, inner.Warnings)
		}
	}
}

func TestIndefiniteBlockWarns(t *testing.T) {
	p := problem("ba:300:4", qgrf.Laplacian(10, 2))
	b := tu.Must(apps.KernelBlock(t.Context(), p, apps.BlockOptions{Rows: every(3, 300), Precision: apps.Precision{RelMSE: 0.01}}))
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(100, b.K.RawMatrix().Data), false)
	want := fmt.Sprintf("eigenvalue %.2g, beside a diagonal of %.2g", eigen.Values(nil)[0], b.K.Trace()/100)
	if !strings.Contains(strings.Join(b.Warnings, ""), want) {
		t.Errorf("the warnings are %q, want %q", b.Warnings, want)
	}
}

// TestCheapestBlockOfALargeGraph is past the size at which a block is exact without a look at sampling.
func TestCheapestBlockOfALargeGraph(t *testing.T) {
	p := problem("ba:30000:5", qgrf.Laplacian(3, 2))
	o := apps.BlockOptions{Rows: every(120, 30000), Columns: every(300, 30000), Precision: apps.Precision{RelMSE: 1e-7, Route: apps.Cheapest}}
	fine := tu.Must(apps.KernelBlock(t.Context(), p, o))
	want := exactBlock(t, p, o.Rows, []int{0})
	if miss := relativeMiss(mat.DenseCopyOf(fine.K.ColView(0)), want); fine.Route != apps.Exact || miss > *fine.RelMSE || *fine.RelMSE > 1e-7 {
		t.Errorf("the %s route has the error %.2g, said to be %.2g", fine.Route, miss, *fine.RelMSE)
	}
	o.RelMSE = 1e-2
	rough := tu.Must(apps.KernelBlock(t.Context(), p, o))
	if miss := relativeMiss(rough.K, fine.K); rough.Route != apps.Sampled || miss > 1e-2 || miss > 2**rough.RelMSE {
		t.Errorf("the %s route has the error %.2g, said to be %.2g", rough.Route, miss, *rough.RelMSE)
	}
}

func TestResultsTooLargeAreRefused(t *testing.T) {
	p, want := problem("star:400000", qgrf.Laplacian(1, 2)), apps.Precision{RelMSE: 1e-3}
	nodes := every(1, 400000)
	tu.WantError(t, tu.Second(apps.KernelBlock(t.Context(), p, apps.BlockOptions{Rows: nodes, Precision: want})), "6.4 TB")
	tu.WantError(t, tu.Second(apps.Similar(t.Context(), p, nodes, 400000, want)), "15.4 TB")
}
