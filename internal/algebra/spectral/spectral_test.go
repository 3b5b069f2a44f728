package spectral_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
)

func kernelOf(t *testing.T, p qgrf.Problem) *spectral.Function {
	t.Helper()
	spec := p.Kernel
	return tu.Must(spectral.New(t.Context(), p.Graph, spec, 0)).Kernel(spec)
}

func named(t *testing.T, graph string, k qgrf.Kernel) *spectral.Function {
	t.Helper()
	return kernelOf(t, qgrf.Problem{Graph: graphtest.Named(graph), Kernel: k})
}

func eachCase(t *testing.T, test func(t *testing.T, f *spectral.Function, want *mat.Dense)) {
	t.Helper()
	for seed := range tu.AwkwardSeeds() {
		c := tu.NewAwkward(seed)
		t.Run(c.String(), func(t *testing.T) {
			p := setup.Awkward(c)
			test(t, kernelOf(t, p), tu.PreciseKernel(p.Graph, p.Kernel))
		})
	}
}

func identity(n int) (*mat.Dense, [][]float64) {
	m := mat.NewDense(n, n, nil)
	var rows [][]float64
	for i := range n {
		m.Set(i, i, 1)
		rows = append(rows, m.RawRowView(i))
	}
	return m, rows
}

func upTo(n int) (nodes []int) {
	for i := range n {
		nodes = append(nodes, i)
	}
	return nodes
}

// TestColumnsKeepTheirBound checks every column that is handed over, rough or fine. Alone a column takes
// a ball, and together most take blocks.
func TestColumnsKeepTheirBound(t *testing.T) {
	eachCase(t, func(t *testing.T, f *spectral.Function, want *mat.Dense) {
		for _, sources := range [][]int{{29}, {3}, slices.Repeat(upTo(30), 2)} {
			for _, share := range []float64{1e-3, 1e-25} {
				allowed := share * f.Size()
				last := make([]float64, len(sources))
				r := spectral.Request{Sources: sources, Guess: f.Size(), LowGuess: f.Size() / 10, Margin: 1}
				r.Take = func(k int, c spectral.Column) float64 {
					last[k] = c.Bound(0)
					for i, entry := range want.RawRowView(sources[k]) {
						if got, size := c.At(i); !(math.Abs(got-entry) <= c.Bound(size)+1e-70) {
							t.Errorf("entry (%d, %d) is %g, and is off by %.2g with the bound %.2g", i, sources[k], got, got-entry, c.Bound(size))
						}
					}
					return allowed
				}
				tu.Must(0, f.Columns(t.Context(), r))
				if worst := slices.Max(last); !(worst <= allowed) {
					t.Errorf("the bound ends at %.2g, above %.2g", worst, allowed)
				}
			}
		}
	})
}

func TestProductsAreTheDenseKernels(t *testing.T) {
	eachCase(t, func(t *testing.T, f *spectral.Function, want *mat.Dense) {
		got, rows := identity(30)
		tu.Must(0, f.Apply(t.Context(), rows[:2]...))
		tu.Must(0, f.Apply(t.Context(), rows[2:]...))
		for i := range rows {
			tu.Close(t, fmt.Sprint("column ", i), got.RowView(i), want.RowView(i), 1e-9)
		}

		got, rows = identity(30)
		tu.Must(0, f.Entrywise(t.Context(), math.Inf(1), rows...))
		for at, entry := range want.RawMatrix().Data {
			if mat.Min(want) >= 0 { // Nothing cancels.
				tu.Near(t, "an entry", got.RawMatrix().Data[at], entry, 1e-10)
			}
		}
		tu.Close(t, "the entries", got, want, 1e-10)

		for i := range rows {
			if least := f.LeastDiagonal(); f.Graph.Degree(i) > 0 && want.At(i, i) < least/2 {
				t.Errorf("node %d has %g on the diagonal, below %g", i, want.At(i, i), least)
			}
		}
	})
}

// TestSolverGivesWayToTheSeries has a long path, on which conjugate gradients are slow. Far from its ends, a
// wave is an eigenvector.
func TestSolverGivesWayToTheSeries(t *testing.T) {
	const n, turn = 4000, 0.05
	f := named(t, fmt.Sprint("path:", n), qgrf.Laplacian(20, 2))
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Cos(turn * float64(i-n/2))
	}
	tu.Must(0, f.Apply(t.Context(), x))
	tu.Near(t, "the eigenvalue", x[n/2], math.Pow(1+400*(1-math.Cos(turn)), -2), 1e-11)
}

// TestRelativeSeriesHoldAtEveryEigenvalue reads them off the Fourier modes of a cycle.
func TestRelativeSeriesHoldAtEveryEigenvalue(t *testing.T) {
	const n, share = 300, 0.01
	for _, order := range []int{1, 2} {
		f := named(t, fmt.Sprint("cycle:", n), qgrf.Laplacian(30, order))
		for power, g := range map[float64]*spectral.Function{1: f, 0.5: f.Graph.Root(f.Spec())} {
			series := tu.Must(g.Relative(share))
			column := make([]float64, n)
			column[0] = 1
			tu.Must(0, f.Graph.Apply(t.Context(), series, column))
			worst := 0.0
			for mode := range n {
				turn, eigenvalue := 2*math.Pi*float64(mode)/n, 0.0
				for i, v := range column {
					eigenvalue += v * math.Cos(turn*float64(i))
				}
				worst = max(worst, math.Abs(eigenvalue*math.Pow(1+900*(1-math.Cos(turn)), power*float64(order))-1))
			}
			if !(worst <= share) || order == 2 && worst < share/10 {
				t.Errorf("the power %v of order %d is off by %.2g", power, order, worst)
			}
		}
	}
}

// TestAmongMixesTheForms has a kernel that needs powers beside one that does not, and an isolated node.
func TestAmongMixesTheForms(t *testing.T) {
	p := setup.Awkward(tu.NewAwkward(0))
	g := kernelOf(t, p).Graph
	kernels := []qgrf.Kernel{qgrf.Diffusion(40), qgrf.Laplacian(1, 2), qgrf.Diffusion(2)}
	var all []spectral.Series
	for _, k := range kernels {
		f := g.Kernel(k)
		all = append(all, tu.Must(f.Within(1e-8*f.LeastDiagonal(), 1e-9*f.LeastDiagonal(), 0)))
	}
	for j, got := range tu.Must(g.Among(t.Context(), upTo(30), all, 30)) {
		want := tu.PreciseKernel(p.Graph, kernels[j])
		for i := range 30 {
			tu.Near(t, "the diagonal", got.At(i, i), want.At(i, i), 1e-8)
		}
		tu.Close(t, kernels[j].String(), got, want, 1e-8)
	}
}

// TestCostFollowsTheSourcesInAnyOrder has a grid, where balls stay small, and a graph with hubs.
func TestCostFollowsTheSourcesInAnyOrder(t *testing.T) {
	sources := []int{5050, 3030, 7070, 2050, 6020}
	for graph, local := range map[string]bool{"grid:100:100": true, "ba:10000:3": false} {
		f := named(t, graph, qgrf.Laplacian(1, 2))
		r := spectral.Request{Sources: sources, Guess: 1e-6, LowGuess: 1e-6, Margin: 1}
		cost := tu.Must(f.Cost(t.Context(), r, math.Inf(1)))
		slices.Reverse(sources)
		block := f.Graph.ColumnsCost(len(sources), tu.Must(f.Within(1e-6, 1e-6, 0)))
		if cost != tu.Must(f.Cost(t.Context(), r, math.Inf(1))) || local && cost > block/10 || !local && math.Abs(cost/block-1) > 1e-12 {
			t.Errorf("on %s the cost is %g, and that of a block %g", graph, cost, block)
		}
	}
}

// TestFailedColumnsArePlannedAgainTogether counts the rounds, each of which ends with a call of Shared.
func TestFailedColumnsArePlannedAgainTogether(t *testing.T) {
	f := named(t, "ba:3000:2", qgrf.Laplacian(3, 2))
	var taken atomic.Int64
	rounds := 0
	r := spectral.Request{Sources: upTo(40), Guess: 1e-2, LowGuess: 1e-2, Margin: 1}
	r.Take = func(int, spectral.Column) float64 {
		taken.Add(1)
		return math.Inf(1)
	}
	r.Shared = func() float64 {
		rounds++
		return 1e-8
	}
	tu.Must(0, f.Columns(t.Context(), r))
	if rounds != 2 || taken.Load() != 80 {
		t.Errorf("%d columns were taken in %d rounds", taken.Load(), rounds)
	}

	// A rival is told the cost of each round's five blocks, and can end the call before the second.
	var costs []float64
	cheaper := errors.New("the rival is cheaper")
	r.Rival = func(cost float64) error {
		costs = append(costs, cost)
		if len(costs) > 1 {
			return cheaper
		}
		return nil
	}
	if err := f.Columns(t.Context(), r); !errors.Is(err, cheaper) || taken.Load() != 120 {
		t.Fatalf("%v, after %d more columns", err, taken.Load()-80)
	}
	terms := tu.Must(f.Within(1e-8/8, 1e-8/8, 0)).Len()
	tu.Near(t, "the second round's cost", costs[1], 5*float64(terms)*f.Graph.BlockCost(), 1e-12)
}

func TestSeriesThatAreTooLongAreRefused(t *testing.T) {
	tu.WantError(t, tu.Second(named(t, "karate", qgrf.Laplacian(1e5, 2)).Within(1, 1, 0)), "reaches too far")
	f := named(t, "path:500", qgrf.Laplacian(1, 2))
	x := make([]float64, 500)
	x[0] = 1
	tu.WantError(t, f.Entrywise(t.Context(), 200*f.Graph.BlockCost(), x), "over 200 sparse products")
}

// TestBallStopsAtALightEdge has a path whose tenth edge carries next to nothing, and a series of hundreds of powers.
func TestBallStopsAtALightEdge(t *testing.T) {
	const nodes, beforeLightEdge, allowed = 40, 10, 1e-20
	var ofSeries float64 // the bound where next to nothing is dropped
	for _, light := range []float64{1e-40, 1e-24, 1e-20, 1e-16} {
		var triples [][3]float64
		for i := range nodes - 1 {
			triples = append(triples, [3]float64{float64(i), float64(i + 1), 1})
		}
		triples[beforeLightEdge-1][2] = light
		p := qgrf.Problem{Graph: graphtest.FromTriples(triples), Kernel: qgrf.Laplacian(3, 2)}
		want := tu.PreciseKernel(p.Graph, p.Kernel)
		reached := 0
		r := spectral.Request{Sources: []int{0}, Guess: allowed, LowGuess: allowed, Margin: 1}
		r.Take = func(_ int, c spectral.Column) float64 {
			reached = 1 + len(c.Greatest(nodes, 0))
			ofSeries = cmp.Or(ofSeries, c.Bound(0))
			if dropped := want.At(0, beforeLightEdge+1); light == 1e-24 && c.Bound(0) < ofSeries+dropped {
				t.Errorf("the bound %g is that of the series, %g, without the entry %g", c.Bound(0), ofSeries, dropped)
			}
			for i := beforeLightEdge; i < nodes; i++ {
				if got, size := c.At(i); math.Abs(got-want.At(0, i)) > c.Bound(size) || c.Bound(0) > allowed {
					t.Errorf("past the weight %g, entry %d is %g and not %g, with the bound %g", light, i, got, want.At(0, i), c.Bound(size))
				}
			}
			return allowed
		}
		tu.Must(0, kernelOf(t, p).Columns(t.Context(), r))
		if stopped := reached == beforeLightEdge+1; stopped != (light < allowed) {
			t.Errorf("with the weight %g the column has %d entries", light, reached)
		}
	}
}
