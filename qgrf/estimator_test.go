package qgrf_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// custom is an estimator from outside the package.
type custom qgrf.DrawFunc

func (custom) Name() string { return "custom" }

func (c custom) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) {
	return qgrf.DrawFunc(c), nil
}

func on(g *graphs.Graph, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: g, Kernel: k, Seed: 1}
}

func TestRowsAreKeyed(t *testing.T) {
	p := on(graphtest.Named("ba:9000:2"), qgrf.Laplacian(1, 2))
	noise := custom(func(row *qgrf.Row) error {
		row.Add(row.Rand().IntN(9000), row.Rand().Float64())
		return nil
	})
	reinforced := qgrf.Walks{Halt: 0.5, Count: 8, Coupling: qgrf.IID{}, Transition: qgrf.Reinforced}
	for _, e := range append(qgrf.Estimators(qgrf.Problem{}, qgrf.PaperWalks()), reinforced, noise) {
		s, nodes := tu.Must(qgrf.Prepare(t.Context(), p, e)), []int{8999, 0, 17, 17, 4000}
		all, some, other := tu.Must(s.Features(t.Context(), 5)), tu.Must(s.RowsAt(t.Context(), 5, nodes)), tu.Must(s.RowsAt(t.Context(), 6, nodes))
		for k, i := range nodes {
			gotNodes, got := some.Row(k)
			if wantNodes, want := all.Row(i); !slices.Equal(gotNodes, wantNodes) || !slices.Equal(got, want) {
				t.Errorf("%s: row %d differs when it is drawn alone", e.Name(), i)
			}
		}
		if mat.Equal(some, other) {
			t.Errorf("%s: two ensembles are the same", e.Name())
		}
		tu.WantError(t, tu.Second(s.RowsAt(t.Context(), 0, []int{9000})), "node 9000")
	}
}

func TestDepositsAddUp(t *testing.T) {
	s := tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named("path:3"), qgrf.Diffusion(1)), custom(func(row *qgrf.Row) error {
		for k := range 4 * row.Node() {
			row.Add(k%2, float64(k))
			row.Step(1)
		}
		return nil
	})))
	f := tu.Must(s.Features(t.Context(), 0))
	if !mat.Equal(f, mat.NewDense(3, 3, []float64{0, 0, 0, 2, 4, 0, 12, 16, 0})) || f.NNZ() != 4 || f.Steps() != 12 || s.Lengths(0, 0) != nil {
		t.Errorf("got %v in %d steps", mat.Formatted(f), f.Steps())
	}
}

func TestFaultyEstimators(t *testing.T) {
	p := on(graphs.Karate(), qgrf.Diffusion(1))
	for want, draw := range map[string]custom{
		"1 at node 34":  func(row *qgrf.Row) error { row.Add(34, 1); return nil },
		"1 at node -1":  func(row *qgrf.Row) error { row.Add(-1, 1); return nil },
		"NaN at node 0": func(row *qgrf.Row) error { row.Add(0, math.NaN()); return nil },
		"its own fault": func(*qgrf.Row) error { return errors.New("its own fault") },
	} {
		tu.WantError(t, tu.Second(tu.Must(qgrf.Prepare(t.Context(), p, draw)).Features(t.Context(), 0)), "estimator custom, at node 0", want)
	}
	tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), p, nil)), "no estimator")
	tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), qgrf.Problem{}, qgrf.PaperWalks())), "no nodes")
}

func TestPieces(t *testing.T) {
	p := on(graphtest.Named("signed"), qgrf.Laplacian(2, 4))
	u, f := tu.Must(p.U(t.Context())), p.Kernel.Series()
	tu.Near(t, "U(1,2)", u.At(1, 2), 0.8*-2/math.Sqrt(4*3.5), 1e-15)
	tu.Near(t, "f(1000)", f(1000), 1001.0/25, 1e-12)
	if u.At(0, 3) != 0 || !mat.Equal(u, mat.Transpose{Matrix: u}) {
		t.Errorf("U is %v", mat.Formatted(u))
	}
}

func TestListedCouplingsParse(t *testing.T) {
	for _, c := range qgrf.Couplings() {
		if got := tu.Must(qgrf.ParseCoupling(c.String())); got != c {
			t.Errorf("%v became %v", c, got)
		}
	}
}

// coin deposits ±1 at the row's own node, so a factor that is used twice always gives 1.
type coin struct{}

func (coin) Name() string { return "coin" }

func (c coin) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) { return c, nil }

func (coin) Draw(row *qgrf.Row) error {
	row.Add(row.Node(), float64(2*row.Rand().IntN(2)-1))
	return nil
}

func TestStitchedFactorsAreIndependent(t *testing.T) {
	s := tu.Must(qgrf.Prepare(t.Context(), on(graphs.Karate(), qgrf.Diffusion(1)), qgrf.Stitched{Degree: 2, Of: coin{}}))
	walks := func(e qgrf.Estimator) float64 {
		return tu.Must(qgrf.Prepare(t.Context(), s.Problem(), e)).EstimateWork()
	}
	tu.Near(t, "the work", walks(qgrf.Stitched{Degree: 3, Of: qgrf.PaperWalks()}), 3*walks(qgrf.PaperWalks()), 1e-12)
	for name, m := range map[string]mat.Matrix{"features": tu.Must(s.Features(t.Context(), 0)), "estimate": tu.Must(s.Estimate(t.Context(), 0))} {
		if sum := mat.Sum(m); math.Abs(sum) == 34 {
			t.Errorf("the %s has the same sign at every node", name)
		}
	}
}
