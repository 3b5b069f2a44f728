package board_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// outsider has nothing but the required methods. It is forests, with one more mean than the kernel has if it is faulty.
type outsider struct {
	count  int
	faulty bool
}

func (outsider) Name() string { return "outsider" }

func (o outsider) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	if sigma, order, _ := p.Kernel.AsLaplacian(); sigma != 3 {
		return nil, errors.New("it is for one range")
	} else if o.faulty {
		p.Kernel = qgrf.Laplacian(sigma, order+1)
	}
	return qgrf.Forests{Count: o.count}.Prepare(ctx, p)
}

func TestOutsidersAreMeasuredAndTested(t *testing.T) {
	t.Setenv("QGRF_DATA", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	method := func(name string, faulty bool) board.Method {
		return board.Method{Name: name, At: func(_ context.Context, _ qgrf.Problem, budget int) (qgrf.Estimator, error) {
			return outsider{budget / 16, faulty}, nil
		}}
	}
	var text strings.Builder
	options := board.Options{Graphs: []string{"pems", "karate"}, Quick: true}
	leftOut := tu.Must(board.Run(t.Context(), &text, options, method("right", false), method("wrong", true)))
	b := tu.Must(board.Read(strings.NewReader(text.String())))
	if len(b.Results) != 2 || !slices.Equal(b.LeftOut, leftOut) {
		t.Fatalf("got %s", &text)
	}
	for k, count := range []int{2, 31} {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(3, 2)}
		want := tu.Must(tu.Must(theory.Analyse(t.Context(), p, qgrf.Forests{Count: count})).RelMSE(t.Context(), theory.Quick)).Coupled
		if r := b.Results[k]; r.Method != "right" || r.StdErr == 0 || math.Abs(r.RelMSE-want) > 6*r.StdErr || r.Time() <= 0 || r.Steps < 2*float64(count) {
			t.Errorf("got %+v, want the error %v", r, want)
		}
	}
	for _, want := range []string{"pems: pems has not been downloaded", "wrong on karate at laplacian:2:3, budget=500: the test for bias says biased", "one range"} {
		if !strings.Contains(strings.Join(leftOut, "\n"), want) {
			t.Errorf("%q is not in %q", want, leftOut)
		}
	}
	tu.WantError(t, tu.Second(board.Run(t.Context(), &text, board.Options{Graphs: []string{"club"}})), `no graph "club"`)
	tu.WantError(t, tu.Second(board.Run(t.Context(), &text, options, method("a b", false))), "one word")
	tu.WantError(t, tu.Second(board.Run(t.Context(), &text, options, method("a", false), method("a", true))), "twice")
}

// TestMethodsSpendTheirBudget also holds the walks to the best p of a finer search.
func TestMethodsSpendTheirBudget(t *testing.T) {
	const budget = 200
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(2, 2)}
	for _, m := range board.Methods() {
		if m.At == nil {
			continue
		}
		e := tu.Must(m.At(t.Context(), p, budget))
		estimate := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Estimate(t.Context(), 0))
		tu.Near(t, m.Name, float64(estimate.Work())/(2*34), budget, 0.15)
	}
	cost := func(w qgrf.Walks) float64 {
		model := tu.Must(theory.ModelOf(t.Context(), p, w))
		r, err := model.RelMSE(t.Context(), theory.Quick)
		if err != nil {
			return math.Inf(1)
		}
		return r.Coupled * float64(w.Count) * model.MeanLength()
	}
	chosen := tu.Must(board.Methods()[0].At(t.Context(), p, budget)).(qgrf.Walks)
	for halt := 0.02; halt < 0.5; halt += 0.01 {
		if other := (qgrf.Walks{Halt: halt, Count: int(budget * halt / (1 - halt)), Coupling: qgrf.IID{}}); cost(other) < 0.97*cost(chosen) {
			t.Errorf("%+v is better than %+v", other, chosen)
		}
	}
}

// TestSmallBudgetsWeighTheWork has so few pairs that the work of one p is far from that of the next. The least error
// would then go to whichever overshoots most.
func TestSmallBudgetsWeighTheWork(t *testing.T) {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(1, 2)}
	for budget := 3; budget < 12; budget++ {
		errorTimesWork := func(halt float64, count int) float64 {
			walks := qgrf.Walks{Halt: halt, Count: count, Coupling: qgrf.Antithetic{}}
			r := tu.Must(tu.Must(theory.ModelOf(t.Context(), p, walks)).RelMSE(t.Context(), theory.Quick))
			return r.Coupled * float64(count) * (1 - halt) / halt
		}
		chosen := tu.Must(board.Methods()[1].At(t.Context(), p, budget)).(qgrf.Walks)
		for halt := 0.2; halt < 0.7; halt += 0.02 {
			count := 2 * int(float64(budget)*halt/(1-halt)/2)
			if count > 0 && errorTimesWork(halt, count) < 0.97*errorTimesWork(chosen.Halt, chosen.Count) {
				t.Errorf("at a budget of %d, %d walks with p = %.2f are better than %+v", budget, count, halt, chosen)
			}
		}
	}
}

// TestStitchedFactorsSuitTheRoot holds each factor to the fair rival for the kernel's square root, at half the budget.
func TestStitchedFactorsSuitTheRoot(t *testing.T) {
	methods := board.Methods()
	stitched := methods[slices.IndexFunc(methods, func(m board.Method) bool { return m.Name == "stitched" })]
	for whole, root := range map[qgrf.Kernel]qgrf.Kernel{qgrf.Diffusion(4): qgrf.Diffusion(2), qgrf.Laplacian(1, 4): qgrf.Laplacian(1, 2)} {
		got := tu.Must(stitched.At(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: whole}, 200))
		want := tu.Must(methods[0].At(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: root}, 100))
		if got != (qgrf.Stitched{Degree: 2, Of: want}) {
			t.Errorf("%v has %+v, and its root %+v", whole, got, want)
		}
	}
}

func TestResultsReadBack(t *testing.T) {
	first := board.Result{Graph: "grid:2:2", Kernel: "k", Method: "m-1", Size: "budget=5", RelMSE: 1.0 / 3e20, StdErr: 1e-30, Steps: 4.5, Machine: "a", Version: "v1"}
	first.Seconds = []float64{4, 1, 2, 8}
	again, other := first, first
	again.Seconds, again.Machine, other.Size = []float64{0.5}, "b", "budget=6"
	var text strings.Builder
	tu.Must(0, errors.Join(board.Write(&text, first, other), board.Write(&text, again)))
	got := tu.Must(board.Read(strings.NewReader("BenchmarkOther 1 2 ns/op\n" + text.String()))).Results
	if len(got) != 2 || got[0].Time() != 0.5 || got[0].Machine != "b" || got[1].Time() != 3 || got[1].RelMSE != first.RelMSE || got[1].Version != "v1" {
		t.Errorf("got %+v", got)
	}
	tu.WantError(t, tu.Second(board.Read(strings.NewReader(strings.ReplaceAll(text.String(), board.Set, "qgrf-0")))), `"qgrf-0"`)
	tu.WantError(t, tu.Second(board.Read(strings.NewReader(strings.ReplaceAll(text.String(), "4.5 steps", "0 steps")))), "positive steps")
	tu.WantError(t, tu.Second(board.Read(strings.NewReader("PASS\n"))), "no results")
}

// TestProblemsAreFixed pins the graphs that need no data. If one changes, so must board.Set.
func TestProblemsAreFixed(t *testing.T) {
	for name, want := range map[string]string{"grid:40:40": "6ca8e5dd8672a221", "ba:1600:3": "98cb5bd67098f960", "points": "87d4e0518c91679a"} {
		if got := tu.Must(board.Problem{Graph: name}.Load("")).Fingerprint(); !strings.HasPrefix(got, want) {
			t.Errorf("%s has the fingerprint %s", name, got)
		}
	}
}

// TestSeriesPayForEachProduct has karate's 78 edges and 34 nodes.
func TestSeriesPayForEachProduct(t *testing.T) {
	var text strings.Builder
	tu.Must(board.Run(t.Context(), &text, board.Options{Graphs: []string{"karate"}, Series: true, Quick: true}))
	for _, r := range tu.Must(board.Read(strings.NewReader(text.String()))).Results {
		products := tu.Must(strconv.Atoi(strings.TrimPrefix(r.Size, "products=")))
		tu.Near(t, r.Method, r.Steps, float64(products)*78/34, 1e-12)
	}
}

func TestErrorTimesCost(t *testing.T) {
	var text strings.Builder
	r := board.Result{Graph: "g", Kernel: "k", Method: "m", Size: "budget=5", RelMSE: 0.25, Steps: 6, Seconds: []float64{8}}
	if tu.Must(0, board.Write(&text, r)); !strings.Contains(text.String(), " 1.5 mse*steps") || !strings.Contains(text.String(), " 2 mse*sec") {
		t.Errorf("got %s", &text)
	}
}
