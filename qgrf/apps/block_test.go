package apps_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

func problem(name string, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: graphtest.Named(name), Kernel: k, Seed: 1}
}

func exactBlock(t *testing.T, p qgrf.Problem, rows, columns []int) *mat.Dense {
	t.Helper()
	k := tu.Must(theory.NewExact(t.Context(), p.Graph, p.Kernel, 0))
	block := mat.NewDense(len(rows), len(columns), nil)
	for j, node := range columns {
		column := make([]float64, p.Graph.NumNodes())
		column[node] = 1
		tu.Must(0, k.Apply(t.Context(), column, column))
		for i, row := range rows {
			block.Set(i, j, column[row])
		}
	}
	return block
}

func relativeMiss(got, want *mat.Dense) float64 {
	var d mat.Dense
	d.Sub(got, want)
	return math.Pow(mat.Norm(&d, 2)/mat.Norm(want, 2), 2)
}

func every(step, n int) (nodes []int) {
	for i := 0; i < n; i += step {
		nodes = append(nodes, i)
	}
	return nodes
}

// TestBlocksMeetTheirError averages over seeds, since the promise is of a mean.
func TestBlocksMeetTheirError(t *testing.T) {
	const target = 1e-3
	seeds := float64(tu.Repeats(3, 8))
	for turn, name := range []string{"grid:15:16", "ba:240:3"} {
		for _, k := range tu.Some([]qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Diffusion(10)}, turn, 2) {
			for what, o := range map[string]apps.BlockOptions{
				"square":       {Rows: every(7, 240)},
				"oblong":       {Rows: every(7, 240), Columns: every(5, 240)},
				"semidefinite": {Rows: every(7, 240), Semidefinite: true},
				"walks":        {Rows: every(7, 240), Precision: apps.Precision{Estimator: qgrf.Walks{Count: 256, AutoHalt: true, Halt: 0.5, Coupling: qgrf.IID{}}}},
			} {
				p, columns := problem(name, k), o.Columns
				if o.RelMSE = target; columns == nil {
					columns = o.Rows
				}
				want := exactBlock(t, p, o.Rows, columns)
				var miss, said float64
				for p.Seed = range uint64(seeds) {
					b := tu.Must(apps.KernelBlock(t.Context(), p, o))
					miss, said = miss+relativeMiss(b.K, want)/seeds, said+*b.RelMSE/seeds
					if o.Columns == nil && !mat.Equal(b.K, b.K.T()) || o.Semidefinite && !new(mat.Cholesky).Factorize(mat.NewSymDense(len(columns), b.K.RawMatrix().Data)) {
						t.Errorf("%s, %v, %s: the block is not symmetric, or not definite", name, k, what)
					}
				}
				if miss > target || miss > 2*said+1e-20 || said > 2*miss+1e-20 {
					t.Errorf("%s, %v, %s: the error is %.3g, and is said to be %.3g", name, k, what, miss, said)
				}
			}
		}
	}
}

// TestBlocksAreUnbiased would catch an effort that is chosen by the draws that are returned. The
// estimator makes that bias large: draws that miss its rare value agree, and so look precise.
func TestBlocksAreUnbiased(t *testing.T) {
	p := problem("path:40", qgrf.Laplacian(1, 2))
	o := apps.BlockOptions{Rows: []int{0}, Precision: apps.Precision{RelMSE: 0.1, Estimator: lottery{}}}
	var estimates []float64
	for p.Seed = range uint64(1500) {
		estimates = append(estimates, tu.Must(apps.KernelBlock(t.Context(), p, o)).K.At(0, 0))
	}
	mean, spread := stat.MeanStdDev(estimates, nil)
	if miss := (mean - 1) / stat.StdErr(spread, float64(len(estimates))); math.Abs(miss) > 4 {
		t.Errorf("the mean is %v, which is %.1f standard errors from 1", mean, miss)
	}
}

// lottery has rows whose mean is 1 at the node itself, mostly from a rare large value.
type lottery struct{}

func (lottery) Name() string { return "lottery" }

func (lottery) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) {
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), 0.8)
		if row.Rand().IntN(100) == 0 {
			row.Add(row.Node(), 20)
		}
		return nil
	}), nil
}

func TestBlocksOfFarNodes(t *testing.T) {
	o := apps.BlockOptions{Rows: []int{0}, Columns: []int{3}, Precision: apps.Precision{RelMSE: 1e-3}}
	p := qgrf.Problem{Graph: graphtest.FromTriples([][3]float64{{0, 1, 1}, {2, 3, 1}}), Kernel: qgrf.Laplacian(1, 2)}
	if b := tu.Must(apps.KernelBlock(t.Context(), p, o)); b.K.At(0, 0) != 0 || *b.RelMSE != 0 || b.Warnings != nil {
		t.Errorf("two components give %+v", b)
	}
	p.Graph, o.Columns = graphtest.Named("path:2000"), []int{1999}
	if b := tu.Must(apps.KernelBlock(t.Context(), p, o)); b.RelMSE != nil || len(b.Warnings) != 1 {
		t.Errorf("the ends of a path give %+v", b)
	}
	o.Rows = []int{2000}
	tu.WantError(t, tu.Second(apps.KernelBlock(t.Context(), p, o)), "[0, 2000)")
	tu.WantError(t, tu.Second(apps.KernelBlock(t.Context(), p, apps.BlockOptions{Rows: []int{0}})), "the error to reach is 0")
}

func TestSimilarNodes(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Laplacian(3, 1), qgrf.Diffusion(5)} {
		p, from := problem("ba:600:4", k), every(20, 600)
		want := exactBlock(t, p, every(1, 600), from)
		var squares, count float64
		for at, list := range tu.Must(apps.Similar(t.Context(), p, from, 5, apps.Precision{RelMSE: 1e-3})).Lists {
			row := mat.Col(nil, at, want) // The kernel is symmetric.
			row[from[at]] = 0
			fifth := slices.Sorted(slices.Values(row))[600-5]
			for _, m := range list {
				if len(list) != 5 || row[m.Node] < 0.8*fifth {
					t.Errorf("%v: node %d has %+v, but its fifth entry is %v", k, from[at], list, fifth)
				}
				squares, count = squares+math.Pow((m.Kernel-row[m.Node])/m.StdErr, 2), count+1
			}
		}
		// Student's t with 11 degrees has the mean square 1.2.
		if mean := squares / count; mean < 0.5 || mean > 2.5 {
			t.Errorf("%v: the mean squared miss is %.2f standard errors", k, mean)
		}
	}
}

// TestLightEdgesAreFollowed has entries that rest on edges which sampling would hardly ever take.
func TestLightEdgesAreFollowed(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Diffusion(2), qgrf.RandomWalk(2, 8), qgrf.Laplacian(1, 2)} {
		for _, light := range []float64{1e-3, 1e-9} {
			g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 3, light}, {0, 2, light}, {2, 3, 1}, {1, 4, 1}, {4, 5, 1}})
			want := tu.Must(tu.Must(theory.NewExact(t.Context(), g, k, 1)).Entrywise().Dense(t.Context()))
			p, precision := qgrf.Problem{Graph: g, Kernel: k}, apps.Precision{RelMSE: 1e-3}
			block := tu.Must(apps.KernelBlock(t.Context(), p, apps.BlockOptions{Rows: []int{0}, Columns: []int{3}, Precision: precision}))
			tu.Near(t, k.String(), block.K.At(0, 0), want.At(0, 3), 1e-6)
			near := tu.Must(apps.Similar(t.Context(), p, []int{0}, 5, precision)).Lists[0]
			if len(near) != 5 {
				t.Errorf("%v: only %v are found", k, near)
			}
			for _, m := range near {
				tu.Near(t, k.String(), m.Kernel, want.At(0, m.Node), 1e-6)
			}
		}
	}
}
