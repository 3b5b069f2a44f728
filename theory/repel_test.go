package theory_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func repelling(k qgrf.Kernel, p float64, m int) setup.Setup {
	return setup.Of(k, qgrf.Walks{Halt: p, Count: m, Coupling: qgrf.IID{}, Repel: true})
}

// TestRepellingValues has figures from an independent calculation.
func TestRepellingValues(t *testing.T) {
	for _, c := range []struct {
		graph          string
		sigma, p       float64
		m              int
		iid, repelling float64
		exact          bool
	}{
		{"karate", 1, 0.25, 2, 0.36083247, 0.32811960, true},
		{"complete:10", 1, 0.25, 8, 0.06148565, 0.04368817, true},
		{"karate", 1, 0.25, 8, 0.08411720, 0.05604445, false},
		{"karate", 0.1, 0.5, 8, 4.486150e-5, 2.566078e-5, false},
	} {
		model := modelOf(t, graphtest.Named(c.graph), repelling(qgrf.Laplacian(c.sigma, 2), c.p, c.m))
		r, err := model.RelMSE(t.Context(), theory.Thorough)
		if errors.Is(err, theory.ErrNoClosedForm) == c.exact {
			t.Errorf("%+v gives %v", c, err)
		}
		if !c.exact {
			r = tu.Must(tu.Must(model.AtMost()).RelMSE(t.Context(), theory.Thorough))
		}
		tu.Near(t, "independent", r.IID, c.iid, 1e-6)
		tu.Near(t, "repelling", r.Coupled, c.repelling, 1e-6)
		if r.Bound > 1e-9*r.Coupled || !model.Semidefinite() {
			t.Errorf("%+v gives %+v", c, r)
		}
	}
}

func TestRepellingVerdicts(t *testing.T) {
	cycle := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 0, -1}})
	worse := graphtest.FromTriples([][3]float64{{0, 1, -1}, {0, 2, -1}, {0, 3, 1}, {2, 3, -1}, {0, 4, 1}, {2, 4, 1}})
	for k, c := range []struct {
		graph  *graphs.Graph
		walks  qgrf.Walks
		want   theory.Outcome
		reason string
	}{
		{graphs.Karate(), qgrf.Walks{Halt: 0.2, Count: 8, Coupling: qgrf.IID{}, ExactHops: 1}, theory.Guaranteed, ""},
		{graphs.Karate(), qgrf.Walks{AutoHalt: true, Count: 8, Coupling: qgrf.IID{}}, theory.Guaranteed, ""},
		{graphs.Karate(), qgrf.Walks{Halt: 0.5, Count: 7, Coupling: qgrf.Ensemble{}}, theory.Guaranteed, ""},
		{graphs.Karate(), qgrf.Walks{Halt: 0.5, Count: 8, Coupling: qgrf.Offset{Delta: 0.5, Group: 3}}, theory.Undecided, "lengths are offset"},
		{graphs.Karate(), qgrf.Walks{Halt: 0.4, Count: 8, Coupling: qgrf.Antithetic{}}, theory.Undecided, "lengths are antithetic"},
		{graphs.Karate(), qgrf.Walks{Halt: 0.5, AutoHalt: true, Count: 8, Coupling: qgrf.Antithetic{}}, theory.Undecided, "lengths"},
		{graphs.Karate(), qgrf.Walks{Halt: 0.5, Count: 8, Coupling: qgrf.IID{}, Transition: qgrf.Weighted}, theory.Undecided, "steps are weighted"},
		{graphs.Karate(), qgrf.Walks{Halt: 0.5, Count: 1, Coupling: qgrf.IID{}}, theory.Equal, ""},
		{cycle, qgrf.Walks{Halt: 0.5, Count: 2, Coupling: qgrf.IID{}}, theory.Holds, "negative"},
		{signed("path:3"), qgrf.Walks{Halt: 0.5, Count: 2, Coupling: qgrf.IID{}}, theory.Holds, "negative"},
		{worse, qgrf.Walks{Halt: 0.1, Count: 2, Coupling: qgrf.IID{}}, theory.Fails, "entry (3, 3) has variance"},
		{cycle, qgrf.Walks{Halt: 0.5, Count: 8, Coupling: qgrf.IID{}}, theory.Undecided, "negative"},
	} {
		c.walks.Repel = true
		model := modelOf(t, c.graph, setup.Of(qgrf.PowerSeries(0, 0, 0, 1, 1), c.walks))
		if v := tu.Must(model.Verdict(t.Context())); v.Outcome != c.want || !strings.Contains(v.Reason, c.reason) {
			t.Errorf("case %d is %s, want %s: %s", k, v.Outcome, c.want, v.Reason)
		}
	}
}

// TestRepelledEntriesAddUp sets the dense route for one entry against the sparse one for the whole error.
func TestRepelledEntriesAddUp(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(0.6, 2), qgrf.Diffusion(2)} {
		g := graphtest.Named("signed")
		model, n := modelOf(t, g, repelling(k, 0.3, 2)), g.NumNodes()
		var variance, norm float64
		for at := range n * n {
			e := tu.Must(model.Entry(t.Context(), at/n, at%n))
			variance, norm = variance+e.Coupled.Total, norm+e.Kernel*e.Kernel
		}
		tu.Near(t, k.String(), variance/norm, tu.Must(model.RelMSE(t.Context(), theory.Thorough)).Coupled, 1e-9)
	}
}

// copies returns a graph many times over, which has the same relative error.
func copies(g *graphs.Graph, count int) *graphs.Graph {
	var triples [][3]float64
	for k := range count {
		for e := range g.Edges() {
			triples = append(triples, [3]float64{float64(e.From + k*g.NumNodes()), float64(e.To + k*g.NumNodes()), e.Weight})
		}
	}
	return graphtest.FromTriples(triples)
}

// TestRepellingOnLargeGraphs passes the size at which meetings are held densely.
func TestRepellingOnLargeGraphs(t *testing.T) {
	t.Parallel()
	small := graphtest.Named("kite")
	large, cfg := copies(small, 3001/small.NumNodes()+1), repelling(qgrf.PowerSeries(0.2, 0.5, 1, 2), 0.05, 2)
	want := tu.Must(modelOf(t, small, cfg).RelMSE(t.Context(), theory.Thorough)).Coupled
	tu.Near(t, "by columns", tu.Must(modelOf(t, large, cfg).RelMSE(t.Context(), theory.Thorough)).Coupled, want, 1e-9)

	var values, claims []float64
	for cfg.Seed = range uint64(tu.Repeats(25, 60)) {
		r := tu.Must(modelOf(t, large, cfg).RelMSE(t.Context(), 1))
		values, claims = append(values, r.Coupled), append(claims, r.CoupledStdErr)
	}
	mean, spread := stat.MeanStdDev(values, nil)
	tu.Near(t, "the mean of the estimates", mean, want, 5*stat.StdErr(spread, float64(len(values)))/want)
	tu.Near(t, "their spread", spread, stat.Mean(claims, nil), 0.5)

	far := modelOf(t, large, repelling(qgrf.Diffusion(200), 0.01, 2))
	if _, err := far.RelMSE(t.Context(), theory.Quick); !errors.Is(err, theory.ErrTooLarge) {
		t.Errorf("at long range: %v", err)
	}
}

// TestRepelledBoundCoversShortSeries compares a series that is cut early with one that is not.
func TestRepelledBoundCoversShortSeries(t *testing.T) {
	cfg := repelling(qgrf.Laplacian(0.5, 2), 0.3, 2)
	want := tu.Must(modelOf(t, graphs.Karate(), cfg).RelMSE(t.Context(), theory.Thorough))
	cut := tu.Must(modelOf(t, graphs.Karate(), cfg).RelMSE(t.Context(), 1))
	if miss := math.Abs(cut.Coupled - want.Coupled); miss == 0 || miss > cut.Bound || cut.Bound > 1e-4*want.Coupled {
		t.Errorf("the series misses by %g, with %+v", miss, cut)
	}
}
