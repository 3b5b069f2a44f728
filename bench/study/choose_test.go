package study_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// denseErrors returns the relative squared error of some estimates among some nodes, against the kernel's definition.
func denseErrors(t *testing.T, p qgrf.Problem, e qgrf.Estimator, nodes []int, trials int) (errors []float64) {
	t.Helper()
	whole := tu.Kernel(p.Graph, p.Kernel)
	if nodes == nil {
		for i := range p.Graph.NumNodes() {
			nodes = append(nodes, i)
		}
	}
	k := mat.NewDense(len(nodes), len(nodes), nil)
	k.Apply(func(i, j int, _ float64) float64 { return whole.At(nodes[i], nodes[j]) }, k)
	sampler := tu.Must(qgrf.Prepare(t.Context(), p, e))
	side := func(ensemble int) *mat.Dense {
		f := tu.Must(sampler.RowsAt(t.Context(), uint64(ensemble), nodes))
		dense := mat.NewDense(len(nodes), p.Graph.NumNodes(), nil)
		for i := range nodes {
			columns, values := f.Row(i)
			for at, j := range columns {
				dense.Set(i, int(j), values[at])
			}
		}
		return dense
	}
	for trial := range trials {
		var miss mat.Dense
		miss.Mul(side(2*trial), side(2*trial+1).T())
		miss.Sub(&miss, k)
		errors = append(errors, math.Pow(miss.Norm(2)/k.Norm(2), 2))
	}
	return errors
}

// reweighted gives a graph's edges weights that spread over some powers of ten.
func reweighted(g *graphs.Graph, decades float64, rng *rand.Rand) *graphs.Graph {
	var triples [][3]float64
	for i := range g.NumNodes() {
		for j := range g.Neighbours(i) {
			if i < j {
				triples = append(triples, [3]float64{float64(i), float64(j), math.Pow(10, decades*(rng.Float64()-0.5))})
			}
		}
	}
	return graphtest.FromTriples(triples)
}

func TestDefaultFeaturesHaveTheirStatedError(t *testing.T) {
	kernels := []string{
		"laplacian:2:0.1", "laplacian:2:0.6", "laplacian:2:10", "laplacian:1:5", "laplacian:5:2", "diffusion:8", "diffusion:30",
		"pstep:8:2", "pstep:3:2.2", "cosine:0.75", "resolvent:2:0.9", "series:0.5,-2,0,1", "series:1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1",
	}
	for seed := range tu.Repeats(len(kernels), 12*len(kernels)) {
		awkward := tu.NewAwkward(seed)
		g := []*graphs.Graph{
			graphtest.FromTriples(awkward.Edges),
			reweighted(graphtest.Named("ba:120:2"), 6, awkward.Rand),
			graphtest.Named("ba:200:3"),
			reweighted(graphtest.Named("star:60"), 3, awkward.Rand),
		}[seed%4]
		p := qgrf.Problem{Graph: g, Kernel: tu.Must(qgrf.ParseKernel(kernels[seed%len(kernels)])), Seed: uint64(seed)}
		t.Run(fmt.Sprint(seed, " ", p.Kernel), func(t *testing.T) {
			t.Parallel()
			choice := tu.Must(study.Choose(t.Context(), p, study.Need{}))
			stated := choice.RelMSE.Best().Value
			errors := denseErrors(t, p, choice.Use, nil, 40)
			mean, deviation := stat.MeanStdDev(errors, nil)
			margin := 4 * math.Hypot(stat.StdErr(deviation, float64(len(errors))), choice.RelMSE.Best().StdErr)
			t.Logf("%s states %.3g, and has %.3g ± %.2g", choice.Flags, stated, mean, margin/4)
			if stated > study.DefaultRelMSE || mean > stated+margin+1e-20 {
				t.Error("the error is above the target, or above the stated one")
			}
			// With uneven weights, much of the mean can lie in walks that 40 trials do not see.
			if !g.Weighted() && mean < stated-margin-1e-20 {
				t.Error("the error is below the stated one")
			}
		})
	}
}

func TestThePapersWalksAreKeptWhereTheyAreEnough(t *testing.T) {
	for _, name := range []string{"karate", "kite", "grid:150:150"} {
		p := qgrf.Problem{Graph: graphtest.Named(name), Kernel: qgrf.DefaultKernel()}
		if got := tu.Must(study.Choose(t.Context(), p, study.Need{})).Use; got != qgrf.PaperWalks() {
			t.Errorf("%s has %+v", name, got)
		}
	}
	// The paper's error here is 0.031540.
	for target, paper := range map[float64]bool{0.0316: true, 0.0315: false} {
		if got := tu.Must(study.Choose(t.Context(), karate(0.6), study.Need{RelMSE: target})).Use; (got == qgrf.PaperWalks()) != paper {
			t.Errorf("the target %v has %+v", target, got)
		}
	}
}

func TestAChoiceIgnoresTheSeedAndTheThreads(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:300:2"), Kernel: qgrf.Diffusion(5), Seed: 1, Threads: 1}
	first := tu.Must(study.Choose(t.Context(), p, study.Need{}))
	p.Seed, p.Threads = 2, 3
	second := tu.Must(study.Choose(t.Context(), p, study.Need{Streamed: true}))
	if first.Use != second.Use || first.RelMSE.Best().Value != second.RelMSE.Best().Value || second.Seed != 2 {
		t.Errorf("got %+v and %+v", first, second)
	}
}

func TestChosenNodesHaveTheErrorOfTheirBlock(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:200:2"), Kernel: qgrf.Laplacian(3, 2), Seed: 1}
	nodes := []int{199, 0, 57, 58, 120}
	choice := tu.Must(study.Choose(t.Context(), p, study.Need{Nodes: nodes, RelMSE: 0.003}))
	mean := stat.Mean(denseErrors(t, p, choice.Use, nodes, 300), nil)
	if mean > 0.003 {
		t.Errorf("%s has the error %v", choice.Flags, mean)
	}
	tu.Near(t, "the stated error", choice.RelMSE.Best().Value, mean, 0.3)
}

// TestMeasuredErrorsAgreeWithTheory has graphs too large for FeatureError to take a closed form.
func TestMeasuredErrorsAgreeWithTheory(t *testing.T) {
	long := qgrf.Walks{Count: 16, AutoHalt: true, Coupling: qgrf.Mirrored{}, Transition: qgrf.Natural}
	weighted := reweighted(graphtest.Named("ba:20000:2"), 1, rand.New(rand.NewPCG(1, 2)))
	for k, c := range []struct {
		graph     *graphs.Graph
		kernel    qgrf.Kernel
		estimator qgrf.Estimator
	}{
		{graphtest.Named("grid:130:130"), qgrf.DefaultKernel(), qgrf.PaperWalks()},
		{graphtest.Named("star:25000"), qgrf.Laplacian(0.5, 2), qgrf.PaperWalks()},
		{graphtest.Named("ba:20000:2"), qgrf.Diffusion(5), qgrf.PaperWalks()},
		{graphtest.Named("grid:130:130"), qgrf.Laplacian(3, 2), long},
		{weighted, qgrf.Laplacian(3, 2), long},
		{graphtest.Named("er:30000:0.00005"), qgrf.Laplacian(3, 1), qgrf.Forests{Count: 4}},
		{weighted, qgrf.Laplacian(10, 1), qgrf.Forests{Count: 4}},
	} {
		p := qgrf.Problem{Graph: c.graph, Kernel: c.kernel}
		got := tu.Must(study.FeatureError(t.Context(), p, c.estimator, nil))
		want := tu.Must(tu.Must(theory.Analyse(t.Context(), p, c.estimator)).RelMSE(t.Context(), theory.Rough))
		if got.Measured == nil || *got.StdErr > want.Coupled/4 || math.Abs(*got.Measured-want.Coupled) > 4*math.Hypot(*got.StdErr, want.CoupledStdErr) {
			t.Errorf("case %d has %v ± %v, want %v", k, got.Best().Value, got.Best().StdErr, want.Coupled)
		}
	}
}

func TestAnErrorThatIsNotKnownHasItsReason(t *testing.T) {
	reinforced := qgrf.PaperWalks()
	reinforced.Transition = qgrf.Reinforced
	for reason, c := range map[string]struct {
		sigma float64
		walks qgrf.Walks
	}{"the variance is infinite": {5, qgrf.PaperWalks()}, "rare walks": {0.1, reinforced}} {
		got := tu.Must(study.FeatureError(t.Context(), karate(c.sigma), c.walks, nil))
		if !math.IsNaN(got.Best().Value) || !strings.Contains(got.Reason, reason) {
			t.Errorf("got %+v, want %q", got, reason)
		}
	}
	bipartite := qgrf.Problem{Graph: graphtest.Named("grid:3:3"), Kernel: qgrf.Cosine(math.Pi / 4)}
	tu.WantError(t, tu.Second(study.Choose(t.Context(), bipartite, study.Need{})), "no estimator has a finite variance")
	tu.WantError(t, tu.Second(study.Choose(t.Context(), karate(1), study.Need{RelMSE: -1})), "must be finite")
}
