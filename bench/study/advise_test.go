package study

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestHaltsFollowTheKernel uses that matched walks halt with the probability 1/(1+σ²).
func TestHaltsFollowTheKernel(t *testing.T) {
	for sigma, want := range map[float64][]float64{
		1: {0.5, 0.3, 0.7, 0.2, 0.1, 0.85, 0.35, 0.025},
		7: {0.02, 0.014, 0.026, 0.009, 0.004, 0.001, 0.5, 0.3, 0.7, 0.2, 0.1, 0.85},
	} {
		if got := Halts(qgrf.Laplacian(sigma, 2)); !slices.Equal(got, want) {
			t.Errorf("σ = %v has %v, want %v", sigma, got, want)
		}
	}
}

// counter is a Progress that must be told of each step of one task, in order.
type counter struct{ told, total int }

func (c *counter) progress(t *testing.T, task string) Progress {
	return func(name string, done, total int) {
		if name != task {
			return
		}
		if done != c.told {
			t.Errorf("%s is at %d of %d, after %d steps", task, done, total, c.told)
		}
		c.told++
		c.total = total
	}
}

// workOnTree counts by hand the work of walks on a graph of degree 3 with no short cycle.
func workOnTree(w qgrf.Walks, sigma float64) (fixed, walking float64) {
	ball := 1.0
	for hop := range w.ExactHops {
		fixed += 3 * ball
		ball += 3 * math.Pow(2, float64(hop))
	}
	starts, length := 1-w.Halt, 1/w.Halt
	if w.AutoHalt { // The first step is certain.
		starts, length = 1, 1+sigma*sigma
	}
	steps := starts * (length + float64(w.ExactHops))
	if w.Repel {
		steps *= 2
	}
	return fixed + ball, float64(w.Count) * (steps + 0.25)
}

// TestAdvisedWorkIsCounted is on the Petersen graph, which looks like a tree for two hops.
func TestAdvisedWorkIsCounted(t *testing.T) {
	const sigma = 0.5
	var triples [][3]float64
	for i := range 5 {
		outer, inner := float64(i), float64(5+i)
		triples = append(triples,
			[3]float64{outer, inner, 1},
			[3]float64{outer, float64((i + 1) % 5), 1},
			[3]float64{inner, float64(5 + (i+2)%5), 1})
	}
	p := qgrf.Problem{Graph: graphtest.FromTriples(triples), Kernel: qgrf.Laplacian(sigma, 2)}
	a := tu.Must(AdviseFor(t.Context(), p, Goal{RelMSE: 1e-4}, nil))

	var hops []int
	for _, c := range slices.Concat(a.Others, a.Beyond, []Choice{a.Best}) {
		w := c.Use.(qgrf.Walks)
		fixed, walking := workOnTree(w, sigma)
		tu.Near(t, c.Flags, c.Work, fixed+walking, 1e-6)
		hops = append(hops, w.ExactHops)
	}
	// Three exact hops cost 55 before any walk, which is more than the best.
	if slices.Min(hops) != 0 || slices.Max(hops) != 2 || a.Best.Work > 55 {
		t.Errorf("the hops are %v, and the best work is %v", hops, a.Best.Work)
	}
}

func TestAdviceTriesFourHopsForATightTarget(t *testing.T) {
	var steps counter
	p := qgrf.Problem{Graph: graphtest.Named("path:3"), Kernel: qgrf.Laplacian(0.3, 2)}
	a := tu.Must(AdviseFor(t.Context(), p, Goal{RelMSE: 1e-13}, steps.progress(t, "advise")))
	if a.Best.ExactHops != 4 || steps.told != steps.total {
		t.Errorf("the best is %s, after %d steps of %d", a.Best.Flags, steps.told, steps.total)
	}
}

// TestEstimatedErrorsGetAMargin has a graph so large that the search samples its columns.
func TestEstimatedErrorsGetAMargin(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:3000:2"), Kernel: qgrf.Resolvent(0.3, 2)}
	a := newAdviser(t, p, 1e-3)
	w := qgrf.Walks{Halt: 0.5, Count: 1, Coupling: qgrf.IID{}}
	best := Choice{Work: math.Inf(1)}
	tu.Must(0, a.improve(t.Context(), w, 0, &best))

	for fewer, want := range []bool{true, false} {
		w.Count = best.Walks - fewer
		r := tu.Must(tu.Must(theory.ModelOf(t.Context(), p, w)).RelMSE(t.Context(), theory.Quick))
		if reaches := r.Coupled+3*r.CoupledStdErr <= 1e-3; reaches != want || r.Sampled == 0 {
			t.Errorf("%d walks have %+v", w.Count, r)
		}
	}
}

func newAdviser(t *testing.T, p qgrf.Problem, target float64) *adviser {
	return &adviser{
		Gauge:  tu.Must(NewGaugeFor(t.Context(), p)),
		Goal:   Goal{RelMSE: target, Trials: Auto},
		Advice: &Advice{Target: target},
	}
}

func TestTriedEstimatorsMustReachByThreeErrors(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("cycle:5"), Kernel: qgrf.Laplacian(0.1, 2)}
	// A row costs 16,000 steps, 4000 for its walkers and 1, so 4 million buy 39 trials.
	s := qgrf.Settings{Walks: qgrf.Walks{Halt: 0.5, Count: 16000, Coupling: qgrf.IID{}}}
	m := tu.Must(newAdviser(t, p, 1).MeasureEstimators(t.Context(), 39, s.Walks))[0]
	for errors, want := range map[float64]bool{2.9: false, 3.1: true} {
		c, reaches, err := newAdviser(t, p, m.Mean+errors*m.StdErr).try(t.Context(), s)
		if tu.Must(reaches, err) != want || *c.RelMSE.Measured != m.Mean || c.Work != 20002 {
			t.Errorf("%v errors below the target: reaches is %v, with %+v", errors, reaches, c)
		}
	}

	a := newAdviser(t, p, 1)
	s.Walks.Count = 9_000_000
	if c, _, err := a.try(t.Context(), s); tu.Must(c, err).Work != 0 || !strings.Contains(a.Notes[0], "too long") {
		t.Errorf("got %+v, with %q", c, a.Notes)
	}
}

// TestLeastDoublesAndThenBisects has an estimator that reaches the target from the size 40 on.
func TestLeastDoublesAndThenBisects(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("cycle:5"), Kernel: qgrf.Laplacian(0.5, 2)}
	for first, want := range map[int][]int{3: {3, 6, 12, 24, 48, 36, 42, 39}, 50: {50}} {
		var tried []int
		settings := func(size int) qgrf.Settings {
			tried = append(tried, size)
			if size < 40 {
				return qgrf.Settings{Work: 3}
			}
			return qgrf.Settings{Work: 100 + size}
		}
		best := tu.Must(newAdviser(t, p, 1e-5).least(t.Context(), first, 1000, settings, func(Choice) {}))
		if !slices.Equal(tried, want) || best.Settings.Work != 100+max(42, first) {
			t.Errorf("from %d it tries %v, and takes %s", first, tried, best.Flags)
		}
	}
}

// TestSearchForWorkHasItsRange starts from four whole walks, of 1 + σ² steps each. It gives up at
// 64 more than four times the work of the walks that were found.
func TestSearchForWorkHasItsRange(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("cycle:5"), Kernel: qgrf.Laplacian(4.6, 2)}
	for rival, want := range map[float64]string{6.3: "[work89]", 6.2: "[]"} {
		a := newAdviser(t, p, 1e6)
		a.Others = []Choice{{Work: rival}}
		tu.Must(0, a.searchWork(t.Context()))
		var found []string
		for _, c := range a.Beyond {
			found = append(found, c.Estimator)
		}
		if fmt.Sprint(found) != want {
			t.Errorf("beside the work %v it finds %v, want %v", rival, found, want)
		}
	}
}
