package apps_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/theory"
)

func ExampleDiffuse() {
	heat := make([]float64, 34)
	heat[0] = 1
	walks := qgrf.PaperWalks()
	walks.ExactHops = 3
	p := qgrf.Problem{Graph: graphs.Karate(), Seed: 1}
	if _, err := apps.Diffuse(context.Background(), p, walks, apps.Diffusion{Time: 1, Method: apps.Direct}, [][]float64{heat}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", heat[0])
	// Output: 0.44
}

func clusterSetup() setup.Setup {
	s := setup.Of(apps.ClusterKernel(), apps.ClusterWalks())
	s.Seed = 1
	return s
}

func estimate(t *testing.T, g *graphs.Graph, cfg setup.Setup) *qgrf.Estimate {
	t.Helper()
	f := tu.Must(tu.Must(qgrf.Prepare(t.Context(), cfg.On(g), cfg.Walks)).Features(t.Context(), 0))
	return tu.Must(qgrf.NewProduct(f, f))
}

// TestDiffusionBias allows seven standard errors; the samples have light tails.
func TestDiffusionBias(t *testing.T) {
	g, cfg := graphtest.Named("kite"), setup.Paper()
	cfg.Count = 2
	for method, unbiased := range map[apps.Method]bool{apps.Fresh: true, apps.Direct: true, apps.Reuse: false} {
		d := apps.Diffusion{Time: 1, Steps: 11, Method: method}
		want, samples := []float64{1, 0, 0, 0, 0}, make([]float64, tu.Repeats(8000, 20000))
		tu.Must(0, apps.DiffuseExactly(t.Context(), cfg.On(g), d, [][]float64{want}))
		for k := range samples {
			u := []float64{1, 0, 0, 0, 0}
			cfg.Seed = uint64(k)
			tu.Must(apps.Diffuse(t.Context(), cfg.On(g), cfg.Walks, d, [][]float64{u}))
			samples[k] = u[0]
		}
		mean, deviation := stat.MeanStdDev(samples, nil)
		if z := (mean - want[0]) / stat.StdErr(deviation, float64(len(samples))); math.Abs(z) < 7 != unbiased {
			t.Errorf("%s gives %v, which is %.1f standard errors from %v", method, mean, z, want[0])
		}
	}
}

func TestEulerTendsToHeat(t *testing.T) {
	var results [2][]float64
	for k, d := range []apps.Diffusion{{Time: 2, Steps: 2000, Method: apps.Fresh}, {Time: 2, Method: apps.Direct}} {
		results[k] = []float64{1, 0}
		tu.Must(0, apps.DiffuseExactly(t.Context(), qgrf.Problem{Graph: graphtest.Named("path:2")}, d, results[k:k+1]))
		tu.Near(t, string(d.Method), results[k][0], (1+math.Exp(-4))/2, 1e-4)
	}
}

func TestClusterFindsPlantedGroups(t *testing.T) {
	var triples [][3]float64
	truth := make([]int, 50)
	for i := range truth { // A ring of five cliques.
		truth[i], triples = i/10, append(triples, [3]float64{float64(i), float64((i + 1) % 50), 1})
		for j := i / 10 * 10; j < i; j++ {
			triples = append(triples, [3]float64{float64(i), float64(j), 1})
		}
	}
	g := graphtest.FromTriples(triples)
	start := tu.Must(apps.SpectralStart(t.Context(), g, 5, 1))
	start[3], start[25] = start[25], start[3]
	for _, k := range []qgrf.Operator{estimate(t, g, clusterSetup()), tu.Must(theory.NewExact(t.Context(), g, apps.ClusterKernel(), 1))} {
		if c := tu.Must(apps.Cluster(t.Context(), k, start, 20)); tu.Must(apps.Agree(c.Cluster, truth)).PairError != 0 || c.Moved != 2 || !c.Converged {
			t.Errorf("got %+v", c)
		}
	}
}

func TestAnyNumberOfClusters(t *testing.T) {
	for _, name := range []string{"path:1", "path:2", "star:9", "complete:7", "er:12:0", "er:40:0.03", "signed"} {
		g := graphtest.Named(name)
		for k := 1; k <= g.NumNodes(); k++ {
			c := tu.Must(apps.Cluster(t.Context(), estimate(t, g, clusterSetup()), tu.Must(apps.SpectralStart(t.Context(), g, k, 1)), 10))
			if used := slices.Compact(slices.Sorted(slices.Values(c.Cluster))); len(used) != k || used[k-1] != k-1 {
				t.Errorf("%s with k = %d gives %v", name, k, c.Cluster)
			}
		}
		tu.WantError(t, tu.Second(apps.SpectralStart(t.Context(), g, g.NumNodes()+1, 1)), "from 1 to")
	}
}

func TestClusterOnPublicLabels(t *testing.T) {
	for name, k := range map[string]int{"karate": 2, "dolphins": 2, "polbooks": 3} {
		r := tu.Must(graphio.ReadFile(filepath.Join(tu.Data(t), "graphs", name+".gml"), graphio.Options{}))
		for seed := range uint64(10) {
			cfg := clusterSetup()
			cfg.Seed = seed
			c := tu.Must(apps.Cluster(t.Context(), estimate(t, r.Graph, cfg), tu.Must(apps.SpectralStart(t.Context(), r.Graph, k, seed)), 100))
			if a := tu.Must(apps.Agree(c.Cluster, r.Attributes["gt"])); a.AdjustedRand < 0.5 {
				t.Errorf("%s with seed %d has %+v", name, seed, a)
			}
		}
	}
}

func TestAgree(t *testing.T) {
	// Of 15 pairs, the first joins 6, the second 3, and both 2.
	a := tu.Must(apps.Agree([]int{0, 0, 0, 1, 1, 1}, []string{"x", "x", "y", "y", "z", "z"}))
	tu.Near(t, "pair error", a.PairError, 5.0/15, 1e-15)
	tu.Near(t, "adjusted Rand index", a.AdjustedRand, (2-1.2)/(4.5-1.2), 1e-15)
}

func TestRegress(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {3, 4, 1}})
	nan := math.NaN()
	values, known := [][]float64{{2, nan, 6, nan, nan}, {5, nan, 5, nan, nan}}, []bool{true, false, true, false, false}
	p := tu.Must(apps.Regress(t.Context(), tu.Must(theory.NewExact(t.Context(), g, qgrf.Laplacian(0.1, 2), 1)), values, known))
	if !floats.EqualApprox(slices.Concat(p.Columns...), []float64{2, 4, 6, 0, 0, 5, 5, 5, 0, 0}, 1e-12) || !slices.Equal(p.Unlinked, []int{3, 4}) {
		t.Errorf("got %+v", p)
	}
	score := p.Score([][]float64{{0, 5, 0, 1, 1}, {0, -4, 0, 1, 1}}, []int{1, 3})
	if !floats.EqualApprox([]float64{float64(score.Nodes), score.RMSE, score.Angular}, []float64{1, math.Sqrt(82), 1}, 1e-12) {
		t.Errorf("got %+v", score)
	}
	known[1] = true
	tu.WantError(t, tu.Second(apps.Regress(t.Context(), estimate(t, g, setup.Paper()), values, known)), "column 1 has the value NaN at node 1")
	tu.WantError(t, tu.Second(apps.Regress(t.Context(), estimate(t, g, setup.Paper()), [][]float64{{1}}, known)), "column 1 has 1 values")
}

// TestScoreIsTheMeanOverNodes has the angles 60° and 0°.
func TestScoreIsTheMeanOverNodes(t *testing.T) {
	p := &apps.Prediction{Columns: [][]float64{{4, 3}, {0, 4}}}
	score := p.Score([][]float64{{1, 6}, {math.Sqrt(3), 8}}, []int{0, 1})
	tu.Near(t, "the angular error", score.Angular, 0.25, 1e-14)
	tu.Near(t, "the RMSE", score.RMSE, math.Sqrt((12+25)/2.0), 1e-14)
}
