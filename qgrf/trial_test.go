package qgrf_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// whole is a KernelFunc as an estimator.
type whole qgrf.KernelFunc

func (whole) Name() string { return "whole" }

func (w whole) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) {
	return qgrf.KernelFunc(w), nil
}

// randomFactor returns a matrix with about half of its entries set.
func randomFactor(rng *rand.Rand, rows, columns int) *qgrf.Features {
	start, nodes, values := []int{0}, []int32{}, []float64{}
	for range rows {
		for j := range columns {
			if rng.IntN(2) == 0 {
				nodes, values = append(nodes, int32(j)), append(values, rng.NormFloat64())
			}
		}
		start = append(start, len(nodes))
	}
	return tu.Must(qgrf.NewFeatures(columns, start, nodes, values))
}

func TestProductsOfAnyShape(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, sizes := range [][]int{{5, 5}, {5, 9, 5}, {5, 2, 5}, {5, 9, 3, 5}, {5, 2, 11, 7, 5}} {
		var factors []*qgrf.Features
		var placed []mat.Matrix
		for k := range len(sizes) - 1 {
			f := randomFactor(rng, sizes[k+k%2], sizes[k+1-k%2])
			factors, placed = append(factors, f), append(placed, []mat.Matrix{f, f.T()}[k%2])
		}
		var want mat.Dense
		want.Product(placed...)
		e := tu.Must(qgrf.NewProduct(factors...))
		tu.Close(t, "the entries", e, &want, 1e-12)
		x := []float64{1, -2, 3, 0, 5}
		var product mat.VecDense
		product.MulVec(&want, mat.NewVecDense(5, x))
		tu.Must(0, e.Apply(t.Context(), x, x))
		tu.Close(t, "a product in place", mat.NewVecDense(5, x), &product, 1e-12)
	}
	tall, wide := randomFactor(rng, 5, 2), randomFactor(rng, 5, 9)
	tu.WantError(t, tu.Second(qgrf.NewProduct(tall, wide)), "factor 2 enters the product as 9 × 5, and must have 2 rows")
	tu.WantError(t, tu.Second(qgrf.NewProduct(tall)), "5 × 2, and must be square")
	tu.WantError(t, tu.Second(qgrf.NewProduct(tall, nil)), "none may be nil")
}

// TestTwoDifferentSides splits (I + σ²L)⁻² into the powers 1/2 and 3/2.
func TestTwoDifferentSides(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.6, 2), Seed: 3}
	side := func(d int) qgrf.Drawer {
		q := p
		q.Kernel = qgrf.Laplacian(0.6, d)
		return tu.Must(qgrf.PaperWalks().Prepare(t.Context(), q))
	}
	short, long := side(1), side(3)
	identity := qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), 1)
		row.Step(100)
		return nil
	})
	for _, third := range []bool{false, true} { // With a third factor, the next estimate starts at a transposed place.
		s := tu.Must(qgrf.Prepare(t.Context(), p, whole(func(ctx context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
			factors := []*qgrf.Features{tu.Must(trial.Rows(ctx, short)), tu.Must(trial.Rows(ctx, long)), tu.Must(trial.Rows(ctx, identity))}
			trial.Step(7)
			if !third {
				factors = factors[:2]
			}
			return qgrf.NewProduct(factors...)
		})))
		kernel := tu.Kernel(p.Graph, p.Kernel)
		tu.Unbiased(t, "K", kernel, 4000, func(k uint64) mat.Matrix { return tu.Must(s.Estimate(t.Context(), k)) })

		e := tu.Must(s.Estimate(t.Context(), 0))
		if want := e.Factors()[0].Steps() + e.Factors()[1].Steps() + 5*100 + 7; e.Work() != want {
			t.Errorf("the work is %d, want %d", e.Work(), want)
		}
		tu.Near(t, "the cost", s.Cost().Work, float64(e.Work())/10, 1e-12)
		if _, err := s.Product(t.Context(), 0, 3); !errors.Is(err, qgrf.ErrNoRows) || s.HasRows() || !s.DrawsKernel() {
			t.Errorf("an odd power gives %v", err)
		}
	}
}

func TestBadEstimatesAreRefused(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.DefaultKernel()}
	for want, draw := range map[string]whole{
		"drew no estimate": func(context.Context, *qgrf.Trial) (*qgrf.Estimate, error) { return new(qgrf.Estimate), nil },
		"3 × 3, and the graph has 5": func(_ context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
			return qgrf.NewProduct(randomFactor(trial.Rand(), 3, 3))
		},
		"no Drawer": func(ctx context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
			return nil, tu.Second(trial.Rows(ctx, nil))
		},
	} {
		s := tu.Must(qgrf.Prepare(t.Context(), p, draw))
		tu.WantError(t, tu.Second(s.Estimate(t.Context(), 0)), "estimator whole", want)
	}
}

// TestExactHopsAreWork counts the arcs by hand. On a cycle, two hops cross 2 arcs and then 4.
func TestExactHopsAreWork(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("cycle:10"), Kernel: qgrf.DefaultKernel()}
	walks := qgrf.Walks{Halt: 0.5, Count: 4, Coupling: qgrf.IID{}, ExactHops: 2}
	s := tu.Must(qgrf.Prepare(t.Context(), p, walks))
	all := tu.Must(s.Features(t.Context(), 0))
	one := tu.Must(s.RowsAt(t.Context(), 0, []int{3}))
	if all.Work() != all.Steps()+60 || one.Work() != one.Steps()+6 {
		t.Errorf("the work is %d and %d, beside %d and %d steps", all.Work(), one.Work(), all.Steps(), one.Steps())
	}
	if e := tu.Must(qgrf.NewProduct(all, all)); e.Work() != all.Work() {
		t.Errorf("one ensemble, used twice, has the work %d", e.Work())
	}
}

func TestAsLaplacian(t *testing.T) {
	if sigma, d, ok := qgrf.Laplacian(math.Pi, 3).AsLaplacian(); !ok || sigma != math.Pi || d != 3 {
		t.Errorf("got %v, %v, %v", sigma, d, ok)
	}
	if _, _, ok := qgrf.Resolvent(0.5, 2).AsLaplacian(); ok {
		t.Error("a resolvent passes for a Laplacian kernel")
	}
}

// countedFactor draws a factor with no steps of its own, and counts seven beside it.
type countedFactor struct{ qgrf.KernelFunc }

func (countedFactor) Name() string { return "counted" }

func (c countedFactor) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) { return c, nil }

func (countedFactor) DrawFactor(_ context.Context, trial *qgrf.Trial) (*qgrf.Features, error) {
	trial.Step(7)
	return randomFactor(trial.Rand(), 5, 2), nil
}

func TestWorkAddsUp(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("path:5"), Kernel: qgrf.Laplacian(0.6, 2), Seed: 1}
	s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.PaperWalks()))
	want := tu.Must(s.Estimate(t.Context(), 0)).Work() + tu.Must(s.Estimate(t.Context(), 1)).Work()
	if got := tu.Must(s.Product(t.Context(), 0, 4)).Work(); got != want || got <= 0 {
		t.Errorf("a product has the work %d, and its two estimates %d", got, want)
	}
	if b := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, countedFactor{})).Factor(t.Context(), 0)); b.Steps() != 7 {
		t.Errorf("the factor has %d steps", b.Steps())
	}
}

// TestStitchedProductsHaveEveryOrder uses that K^(d/2) is the Laplacian kernel of order d.
func TestStitchedProductsHaveEveryOrder(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.6, 2), Seed: 1}
	s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Stitched{Degree: 2, Of: qgrf.PaperWalks()}))
	for _, d := range []int{1, 3, 4} {
		want := tu.Kernel(p.Graph, qgrf.Laplacian(0.6, d))
		tu.Unbiased(t, fmt.Sprint("order ", d), want, 2000, func(k uint64) mat.Matrix { return tu.Must(s.Product(t.Context(), k, d)) })
	}
}
