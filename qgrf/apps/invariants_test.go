package apps_test

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

// spy is the identity, and counts how often it is given each random number.
type spy struct {
	sync.Mutex
	seen map[uint64]int
}

func (*spy) Name() string { return "spy" }

func (s *spy) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) { return s, nil }

func (*spy) Cost() qgrf.Cost { return qgrf.Cost{} }

func (s *spy) Draw(row *qgrf.Row) error {
	s.Lock()
	defer s.Unlock()
	s.seen[row.Rand().Uint64()]++
	row.Add(row.Node(), 2)
	return nil
}

func TestEachStepHasItsOwnEnsemble(t *testing.T) {
	for method, want := range map[apps.Method]struct {
		ensembles int
		factors   float64
	}{apps.Fresh: {301, 301}, apps.Reuse: {1, 301}, apps.Direct: {2, 2}} {
		s, u := &spy{seen: map[uint64]int{}}, []float64{1, 0}
		tu.Must(apps.Diffuse(t.Context(), qgrf.Problem{Graph: graphtest.Named("path:2")}, s, apps.Diffusion{Time: 1, Steps: 301, Method: method}, [][]float64{u}))
		if len(s.seen)/2 != want.ensembles || math.Log2(u[0]) != want.factors {
			t.Errorf("%s draws %d ensembles, and applies %v", method, len(s.seen)/2, math.Log2(u[0]))
		}
	}
}

// TestAnIterationMovesToTheNearestCentre takes the distances from the dense kernel.
func TestAnIterationMovesToTheNearestCentre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, k := graphtest.Named(rapid.SampledFrom([]string{"karate", "ba:30:1", "grid:4:7"}).Draw(t, "graph")), rapid.IntRange(2, 4).Draw(t, "k")
		exact := tu.Must(theory.NewExact(t.Context(), g, qgrf.Diffusion(6), 1))
		start, kernel := tu.Must(apps.RandomStart(g, k, rapid.Uint64().Draw(t, "seed"))), tu.Must(exact.Dense(t.Context()))
		distance := func(i, c int) float64 {
			v, size := mat.NewVecDense(len(start), nil), 0.0
			for j := range start {
				if start[j] == c {
					v.SetVec(j, -1)
					size++
				}
			}
			v.ScaleVec(1/size, v)
			v.SetVec(i, v.AtVec(i)+1)
			return mat.Inner(v, kernel, v)
		}
		got := tu.Must(apps.Cluster(t.Context(), exact, start, 1)).Cluster
		for i, c := range got {
			alone := !slices.Contains(got[:i], c) && !slices.Contains(got[i+1:], c) // It may fill an empty cluster.
			for other := range k {
				if distance(i, other) < distance(i, c)-1e-12 && !alone {
					t.Fatalf("node %d goes to cluster %d, and %d is nearer", i, c, other)
				}
			}
		}
	})
}

func TestHeldOutValuesAreNeverRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := props.Graphs(12, props.Positive).Draw(t, "graph")
		known := rapid.SliceOfN(rapid.Bool(), g.NumNodes(), g.NumNodes()).Draw(t, "known")
		before, share := slices.Clone(known), rapid.Float64Range(0.01, 0.99).Draw(t, "share")
		train, test, err := apps.HoldOut(known, share, rapid.Uint64().Draw(t, "seed"))
		if err != nil {
			t.Skip(err)
		}
		values, count := make([]float64, len(known)), 0
		for i := range known {
			if hidden := slices.Contains(test, i); train[i] != (before[i] && !hidden) || hidden && !before[i] || known[i] != before[i] {
				t.Fatalf("node %d is misplaced in %v and %v", i, train, test)
			}
			if values[i] = 7; !train[i] {
				values[i] = math.NaN()
			}
			if known[i] {
				count++
			}
		}
		p := tu.Must(apps.Regress(t.Context(), tu.Must(theory.NewExact(t.Context(), g, qgrf.Laplacian(1, 2), 1)), [][]float64{values}, train))
		score := p.Filled(train).Score([][]float64{slices.Repeat([]float64{4}, len(known))}, test)
		if len(test) != min(max(1, int(share*float64(count))), count-1) || score.Nodes != len(test) || !(math.Abs(score.RMSE-3) < 1e-6) {
			t.Fatalf("%d of %d are held out, with %+v", len(test), count, score)
		}
	})
}

func TestSamplingErrors(t *testing.T) {
	apart, _, _ := graphs.New(2, nil) // Its nodes keep their heat.
	heat, got := [][]float64{{3, 4}, {3, 4}, {0, 0}}, [][]float64{{3, 4}, {3, 6}, {0, 0}}
	e := tu.Must(apps.DiffusionError(t.Context(), qgrf.Problem{Graph: apart}, apps.Diffusion{Time: 1, Method: apps.Direct}, heat, got))
	if tu.Near(t, "diffusion", *e.Relative, 0.4, 1e-15); e.Warning() == "" || (apps.SamplingError{Relative: new(0.3)}).Warning() != "" {
		t.Errorf("the warning is misplaced for %v", e)
	}
	// The exact kernel predicts 4 between 2 and 6, and 12 beside 12. The known mean is 20/3.
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {3, 4, 1}})
	exact, known := tu.Must(theory.NewExact(t.Context(), g, qgrf.Laplacian(1, 2), 1)), []bool{true, false, true, true, false}
	e = tu.Must(apps.RegressError(t.Context(), exact, &apps.Prediction{Columns: [][]float64{{2, 5, 6, 12, 12}}}, known))
	tu.Near(t, "regression", *e.Relative, 1/math.Hypot(8.0/3, 16.0/3), 1e-12)
	if e = tu.Must(apps.RegressError(t.Context(), exact, &apps.Prediction{Columns: [][]float64{{2, 0, 6, 12, 0}}, Unlinked: []int{1, 4}}, known)); e.Relative != nil {
		t.Errorf("with no prediction the error is %v", e)
	}
	// Where all values are the same, the miss is set beside a thousandth of that value.
	e = tu.Must(apps.RegressError(t.Context(), exact, &apps.Prediction{Columns: [][]float64{{5, 5.01, 5, 5, 5}}}, known))
	tu.Near(t, "a constant", *e.Relative, 0.01/math.Hypot(0.005, 0.005), 1e-9)
	g = graphtest.Named("karate")
	wide, narrow := tu.Must(theory.NewExact(t.Context(), g, qgrf.Diffusion(10), 1)), tu.Must(theory.NewExact(t.Context(), g, qgrf.Diffusion(0.01), 1))
	start := tu.Must(apps.RandomStart(g, 2, 1))
	if same, other := tu.Must(apps.ClusterError(t.Context(), wide, wide, start, 50)), tu.Must(apps.ClusterError(t.Context(), narrow, wide, start, 50)); *same.Relative != 0 || *other.Relative < 0.7 {
		t.Errorf("clustering has the errors %v and %v", same, other)
	}
}

func TestConvergedClustersStay(t *testing.T) {
	g := graphtest.Named("grid:15:15")
	k := tu.Must(theory.NewExact(t.Context(), g, qgrf.Laplacian(10, 2), 0))
	for seed := range uint64(5) {
		c := tu.Must(apps.Cluster(t.Context(), k, tu.Must(apps.RandomStart(g, 4, seed)), 100))
		if again := tu.Must(apps.Cluster(t.Context(), k, c.Cluster, 1)); !c.Converged || again.Moved != 0 {
			t.Errorf("seed %d: converged is %t, and %d nodes still move", seed, c.Converged, again.Moved)
		}
	}
}

// TestStartIgnoresWhiskers has two cliques, and a tail that is cheaper to cut off than they are to part.
func TestStartIgnoresWhiskers(t *testing.T) {
	var edges [][3]float64
	for i := range 40 {
		for j := range i {
			if i/20 == j/20 || (i-j)%10 == 0 {
				edges = append(edges, [3]float64{float64(i), float64(j), 1})
			}
		}
	}
	for i := 39.0; i < 49; i++ {
		edges = append(edges, [3]float64{i, i + 1, 1})
	}
	start := tu.Must(apps.SpectralStart(t.Context(), graphtest.FromTriples(edges), 2, 1))
	if slices.Contains(start[:20], start[20]) || slices.Contains(start[20:40], start[0]) {
		t.Errorf("the start is %v", start)
	}
}

// TestRegressErrorLeavesOutRounding has a path with one known end. At this range each hop divides a node's weight
// by about 200, so the far end has only rounding. The kernel's scale must not matter.
func TestRegressErrorLeavesOutRounding(t *testing.T) {
	const nodes, near, far = 20, 3, 15
	known := make([]bool, nodes)
	known[0] = true
	for _, scale := range []float64{1e-6, 1, 1e6} {
		exact := tu.Must(theory.NewExact(t.Context(), graphtest.Named("path:20"), qgrf.PowerSeries(scale, scale/100, scale/1e4, scale/1e6, scale/1e8), 1))
		for wrong, counts := range map[int]bool{near: true, 8: false, far: false} {
			predicted := slices.Repeat([]float64{7}, nodes)
			predicted[wrong] = 8
			e := tu.Must(apps.RegressError(t.Context(), exact, &apps.Prediction{Columns: [][]float64{predicted}}, known))
			if (*e.Relative > 1) != counts {
				t.Errorf("at the scale %g, a miss at node %d gives %v", scale, wrong, e)
			}
		}
	}
}
