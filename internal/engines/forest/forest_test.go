package forest

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// sparseGraph has a long path, random chords and nodes with no edge.
func sparseGraph(nodes int32, weighted bool) store.Adjacency {
	rng := rand.New(rand.NewPCG(1, 1))
	var b store.Builder
	weight := func() float64 {
		if weighted {
			return rng.ExpFloat64()
		}
		return 1
	}
	for i := range nodes / 2 {
		b.Add(i, i+1, weight())
		b.Add(rng.Int32N(nodes), rng.Int32N(nodes), weight())
	}
	a, _, err := b.Build(int(nodes))
	return tu.Must(a, err)
}

// TestScoutsAndThreadsChangeNoBit carries over to large graphs what is shown by listing the forests of tiny ones.
func TestScoutsAndThreadsChangeNoBit(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		a := sparseGraph(5000, weighted)
		for _, sigma := range []float64{0.5, 3, 30} {
			plain, tuned := New(a, sigma, 1), New(a, sigma, 0)
			tuned.large = true
			if !reflect.DeepEqual(tu.Must(plain.Factor(t.Context(), 7, 5)), tu.Must(tuned.Factor(t.Context(), 7, 5))) {
				t.Errorf("they differ at sigma = %v, with weights %t", sigma, weighted)
			}
		}
	}
}

// TestLongWalksCanBeStopped has a walk that would take a million million steps.
func TestLongWalksCanBeStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	e := New(sparseGraph(10, false), 1e6, 1)
	if err := newGrower(e).growAll(ctx, []forest{{stream: random.Stream(1), links: make([]int32, e.Len())}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// TestStepsAreWilsons has the mean number of visits that Wilson's algorithm makes, which is the trace of (I − aP)⁻¹.
// A visit is a step with the probability a, and a forest costs one more for each node.
func TestStepsAreWilsons(t *testing.T) {
	const nodes, sigma, forests = 600, 2.0, 2000
	const goesOn = sigma * sigma / (1 + sigma*sigma)
	a := sparseGraph(nodes, false)
	system := mat.NewDense(nodes, nodes, nil)
	for i := range nodes {
		system.Set(i, i, 1)
		for _, j := range a.Node[a.Start[i]:a.Start[i+1]] {
			system.Set(i, int(j), -goesOn/float64(a.Degree(i)))
		}
	}
	tu.Must(0, system.Inverse(system))
	want := float64(nodes)
	for i := range nodes {
		if a.Degree(i) > 0 {
			want += goesOn * system.At(i, i)
		}
	}
	b := tu.Must(New(a, sigma, 0).Factor(t.Context(), 1, forests))
	tu.Near(t, "the work of a forest", float64(b.Steps)/forests, want, 0.005)
}

// TestFactorKeepsTheLeadingVector uses that the mean over a tree keeps a constant. So BBᵀ keeps √d, in every draw.
func TestFactorKeepsTheLeadingVector(t *testing.T) {
	const nodes, sigma, forests = 200, 2.0, 19 // These take three jobs on one thread.
	for _, weighted := range []bool{false, true} {
		a := sparseGraph(nodes, weighted)
		b := tu.Must(New(a, sigma, 1).Factor(t.Context(), 1, forests))
		dense := mat.NewDense(nodes, b.Cols, nil)
		roots := mat.NewVecDense(nodes, nil)
		for x := range nodes {
			columns, values := b.Row(x)
			for k, column := range columns {
				dense.Set(x, int(column), values[k])
			}
			roots.SetVec(x, math.Sqrt(a.Strength(x)))
			if a.Degree(x) == 0 {
				tu.Near(t, "the diagonal at a node with no edge", floats.Dot(values, values), 1/(1+sigma*sigma), 1e-12)
			}
		}
		var kept mat.Dense
		kept.Product(dense, dense.T(), roots)
		tu.Close(t, "BBᵀ·√d", &kept, roots, 1e-12)
	}
}
