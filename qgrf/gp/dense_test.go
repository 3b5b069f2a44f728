package gp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/memory"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
)

// awkwardModel has known nodes that are scattered, or are the hub and its neighbours. One has a rare value.
func awkwardModel(seed int) *model {
	c := tu.NewAwkward(seed)
	m := &model{Problem: setup.Awkward(c), amplitude: 1, noise: 0.1, known: make([]bool, 30), y: make([]float64, 30)}
	m.k = withUnitDiagonal(tu.PreciseKernel(m.Graph, m.Kernel))
	for i := range m.y {
		m.y[i] = 0.3 * c.Rand.NormFloat64()
		m.known[i] = seed%2 == 0 && c.Rand.IntN(2) == 0
	}
	for i := range m.Graph.Neighbours(29) {
		m.known[i] = m.known[i] || seed%2 == 1
	}
	m.known[29], m.y[29] = true, 3
	return m
}

// TestAwkwardCasesAreTheTextbooks compares every node, on each path. Sampled figures get five of their errors.
func TestAwkwardCasesAreTheTextbooks(t *testing.T) {
	for seed := range tu.AwkwardSeeds() {
		t.Run(tu.NewAwkward(seed).String(), func(t *testing.T) {
			m := awkwardModel(seed)
			mean, sd := m.posterior()
			for _, iterate := range []bool{false, true} {
				post := m.solve(t, m.given(), exactBudget, iterate)
				meanError, sdError := 1e-5, 1e-5
				if iterate {
					meanError, sdError = 1e-3, 5/math.Sqrt(2*float64(post.Samples))
				}
				for i := range mean {
					if !(math.Abs(post.Mean[0][i]-mean[i]) <= meanError && math.Abs(post.SD[0][i]/sd[i]-1) <= sdError) || post.Warnings != nil {
						t.Fatalf("iterating is %t: node %d has %g ± %g, want %g ± %g; %q",
							iterate, i, post.Mean[0][i], post.SD[0][i], mean[i], sd[i], post.Warnings)
					}
				}
			}
		})
	}
}

// TestAwkwardFitsHaveTheirLikelihood compares the cost of some variances with that by dense algebra.
func TestAwkwardFitsHaveTheirLikelihood(t *testing.T) {
	for seed := range tu.AwkwardSeeds() {
		m := awkwardModel(seed)
		pr := m.process(m.given())
		if got, want := pr.trial(*pr.median(t), 1, 1).cost, m.cost(); !(math.Abs(got-want) < 0.01) {
			t.Errorf("%v has the cost %g, want %g", tu.NewAwkward(seed), got, want)
		}
	}
}

// disc has the classes of a grid, of which one is a small disc, and is known at a third of the nodes.
func disc(side int) (truth, classes []string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range side * side {
		class := "common"
		if math.Hypot(float64(i/side-15), float64(i%side-30)) < 4 {
			class = "rare"
		}
		truth = append(truth, class)
		classes = append(classes, []string{class, "", ""}[rng.IntN(3)])
	}
	return truth, classes
}

func TestPatchesMeetARareClass(t *testing.T) {
	const side = 60
	truth, classes := disc(side)
	p := qgrf.Problem{Graph: graphtest.Named("grid:60:60"), Kernel: qgrf.Laplacian(3, 2)}
	for p.Seed = range uint64(tu.Repeats(1, 5)) {
		got := tu.Must(Classify(t.Context(), p, classes, Options{FixedKernel: true}))
		surest := 1 - got.link.surprise/2
		for i, class := range got.Class {
			if got.Classes[class] != truth[i] && got.Probability[i] > surest-1e-6 {
				t.Fatalf("with the seed %d, node %d is wrong with the probability %v", p.Seed, i, got.Probability[i])
			}
		}
	}
}

// TestWeightsUndoTheChoiceOfPatches has a tenth of a cycle with 100 times the variance. Half of the
// starts lie there, yet on average the patches must show the variance of the whole.
func TestWeightsUndoTheChoiceOfPatches(t *testing.T) {
	const n, seeds = 20_000, 40
	r := routeOnCycle(t, n, n, qgrf.Laplacian(1, 2))
	for i := range n {
		r.y.Set(i, 0, float64(1-2*(i%2)))
		if i < n/10 {
			r.y.Set(i, 0, 10*r.y.At(i, 0))
		}
	}
	var weighted, rough float64
	for r.Seed = range uint64(seeds) {
		for _, g := range r.patches(10, 24) {
			square := math.Pow(mat.Norm(r.rowsAt(g.places).ColView(0), 2), 2) / 24
			weighted += g.weight * square / (10 * seeds)
			rough += (square - 1) / 99 / (10 * seeds)
		}
	}
	tu.Near(t, "the share of rough patches", rough, 0.05+0.5*10/10.9, 0.1)
	tu.Near(t, "the weighted variance", weighted, 10.9, 0.1)
}

// TestScaleGoesPastTheUsualLadder has a wave with no noise, which is smoother than any σ.
func TestScaleGoesPastTheUsualLadder(t *testing.T) {
	m := newModel("path:400", qgrf.Laplacian(1, 2), func(i int) bool { return i%20 == 0 })
	for i := range m.y {
		m.y[i] = math.Cos(math.Pi * float64(i) / 399)
	}
	post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, Options{}))
	if sigma := post.Kernels[0].Param(); sigma <= 2*usualSigma {
		t.Errorf("σ is %v", sigma)
	}
}

// TestMemoryRefusesAndNeverChangesTheRoute has room for conjugate gradients, and none for the factor.
func TestMemoryRefusesAndNeverChangesTheRoute(t *testing.T) {
	r := routeOnCycle(t, 200_000, 120, qgrf.Laplacian(1, 2))
	defer func(actual func() float64) { memory.Total = actual }(memory.Total)
	memory.Total = func() float64 { return 300e6 }
	tu.WantError(t, tu.Second(r.solve(t.Context(), &fit{kernel: r.Kernel, signal: 1, noise: 0.1, diagonal: 1})), "the process on these known nodes would need about 294 MB")
}

func TestTooLittleNoiseIsReported(t *testing.T) {
	m := newModel("path:30", qgrf.Laplacian(2, 2), aThird)
	m.noise = 1e-9
	post := tu.Must(Regress(t.Context(), m.Problem, [][]float64{m.y}, m.known, m.given()))
	if !strings.Contains(fmt.Sprint(post.Warnings), "a noise of 1e-05 times") {
		t.Errorf("the warnings are %q", post.Warnings)
	}
}
