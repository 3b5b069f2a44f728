package gp_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/gp"
)

// prior draws from the model, with an amplitude of 1.
type prior struct {
	qgrf.Problem
	root *mat.Dense
	rng  *rand.Rand
}

func newPrior(g *graphs.Graph, sigma float64, seed int) prior {
	root := mat.DenseCopyOf(tu.Features(g, qgrf.Laplacian(sigma, 2)))
	for i := range g.NumNodes() {
		floats.Scale(1/floats.Norm(root.RawRowView(i), 2), root.RawRowView(i))
	}
	return prior{qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(1, 2)}, root, rand.New(rand.NewPCG(uint64(seed), 1))}
}

func (p prior) noisy(f []float64, noise float64) (y []float64) {
	for _, v := range f {
		y = append(y, v+noise*p.rng.NormFloat64())
	}
	return y
}

func (p prior) signal() []float64 {
	n := p.Graph.NumNodes()
	var f mat.VecDense
	f.MulVec(p.root, mat.NewVecDense(n, p.noisy(make([]float64, n), 1)))
	return f.RawVector().Data
}

// regress predicts from some nodes, and also returns the others.
func (p prior) regress(t *testing.T, columns [][]float64, nodes []int) (post *gp.Posterior, others []int) {
	t.Helper()
	known := make([]bool, p.Graph.NumNodes())
	for i := range known {
		if known[i] = slices.Contains(nodes, i); !known[i] {
			others = append(others, i)
		}
	}
	return tu.Must(gp.Regress(t.Context(), p.Problem, columns, known, gp.Options{})), others
}

// shapes returns a grid, a graph with hubs, and paths and lone nodes, each of a square number of nodes.
func shapes(side int) map[string]*graphs.Graph {
	n := side * side
	var paths [][3]float64
	for i := 3; i+1 < n; i++ {
		if i%(n/3) != 0 {
			paths = append(paths, [3]float64{float64(i), float64(i + 1), 1})
		}
	}
	return map[string]*graphs.Graph{
		"grid":       graphtest.Named(fmt.Sprintf("grid:%d:%[1]d", side)),
		"hubs":       graphtest.Named(fmt.Sprintf("ba:%d:2", n)),
		"components": graphtest.FromTriples(paths),
	}
}

// eachShape runs a test on each, with more seeds in a thorough run.
func eachShape(t *testing.T, side int, sigma float64, test func(t *testing.T, p prior)) {
	for name, g := range shapes(side) {
		for seed := range tu.Repeats(1, 3) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) { test(t, newPrior(g, sigma, seed)) })
		}
	}
}

// TestIntervalsHoldOnThePrior has 100 draws for each count, so the standard error is about 0.01.
func TestIntervalsHoldOnThePrior(t *testing.T) {
	eachShape(t, 7, 3, func(t *testing.T, p prior) {
		for _, count := range []int{5, 10, 25} {
			var signals, columns, again [][]float64
			for c := range 100 {
				signals = append(signals, p.signal())
				columns = append(columns, p.noisy(signals[c], 0.3))
				again = append(again, p.noisy(signals[c], 0.3))
			}
			nodes := p.rng.Perm(49)[:count]
			post, others := p.regress(t, columns, nodes)
			if covered := post.Coverage(columns, others, 0.95); covered < 0.9 || covered > 0.98 {
				t.Errorf("with %d known nodes, the intervals cover %.3f", count, covered)
			}
			// A noise that is fitted as none would leave no room for a new observation at a known node.
			if covered := post.Coverage(again, nodes, 0.95); covered < 0.9 {
				t.Errorf("at the %d known nodes, the intervals cover %.3f", count, covered)
			}
		}
	})
}

// TestIntervalsHoldFarFromTheKnownNodes has only the first quarter of the nodes known.
func TestIntervalsHoldFarFromTheKnownNodes(t *testing.T) {
	eachShape(t, 8, 5, func(t *testing.T, p prior) {
		var columns [][]float64
		for range 100 {
			columns = append(columns, p.noisy(p.signal(), 0.1))
		}
		post, others := p.regress(t, columns, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
		if covered := post.Coverage(columns, others, 0.95); covered < 0.9 || covered > 0.99 {
			t.Errorf("the intervals cover %.3f", covered)
		}
	})
}

func TestColumnsHaveNoBearingOnEachOther(t *testing.T) {
	eachShape(t, 8, 10, func(t *testing.T, p prior) {
		smooth, rough, flat := p.noisy(p.signal(), 0.02), p.noisy(make([]float64, 64), 5), slices.Repeat([]float64{7}, 64)
		nodes := p.rng.Perm(64)[:30]
		all, _ := p.regress(t, [][]float64{rough, flat, smooth}, nodes)
		alone, _ := p.regress(t, [][]float64{smooth}, nodes)
		if !slices.Equal(all.Mean[2], alone.Mean[0]) || !slices.Equal(all.SD[2], alone.SD[0]) || !slices.Equal(all.Mean[1], flat) {
			t.Errorf("together the kernels are %v, and alone %v", all.Kernels, alone.Kernels)
		}
	})
}

// TestDeviationsFollowARoughPlace has 30 times the noise on the 40 nodes nearest to the last.
func TestDeviationsFollowARoughPlace(t *testing.T) {
	eachShape(t, 15, 1, func(t *testing.T, p prior) {
		place := []int{224}
		for k := 0; len(place) < 40; k++ {
			for i := range p.Graph.Neighbours(place[k]) {
				if !slices.Contains(place, i) {
					place = append(place, i)
				}
			}
		}
		var columns [][]float64
		for c := range 10 {
			columns = append(columns, p.noisy(make([]float64, 225), 1))
			for _, i := range place {
				columns[c][i] *= 30
			}
		}
		known, _ := split(225, 2)
		inside := slices.DeleteFunc(place, func(i int) bool { return known[i] })
		local := tu.Must(gp.Regress(t.Context(), p.Problem, columns, known, gp.Options{})).Score(columns, inside)
		even := tu.Must(gp.RegressWithOneScale(t.Context(), p.Problem, columns, known)).Score(columns, inside)
		if *local.NLPD >= *even.NLPD || *local.Coverage <= *even.Coverage {
			t.Errorf("the nlpd is %.3g, and %.3g with one scale", *local.NLPD, *even.NLPD)
		}
		// Among hubs, most of a place's neighbours lie outside it, so residuals cannot mark it out.
		if *local.Coverage < 0.85 && !strings.Contains(t.Name(), "hubs") {
			t.Errorf("in the rough place, the intervals cover %.3f", *local.Coverage)
		}
	})
}

// TestOneScaleLosesNothing sets the deviations beside those of the same fit with no regard to the residuals.
func TestOneScaleLosesNothing(t *testing.T) {
	eachShape(t, 12, 3, func(t *testing.T, p prior) {
		var columns [][]float64
		for range 20 {
			columns = append(columns, p.noisy(p.signal(), 0.3))
		}
		known, others := split(144, 3)
		nlpd := func(post *gp.Posterior, err error) float64 {
			return *tu.Must(post, err).Score(columns, others).NLPD / 20
		}
		local := nlpd(gp.Regress(t.Context(), p.Problem, columns, known, gp.Options{}))
		// An nlpd of 0.005 is what a deviation loses by being 7% off.
		if lost := local - nlpd(gp.RegressWithOneScale(t.Context(), p.Problem, columns, known)); lost > 0.005 {
			t.Errorf("the nlpd is worse by %.3f", lost)
		}
	})
}
