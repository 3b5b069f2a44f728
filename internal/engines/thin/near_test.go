package thin_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/thin"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// searcherOn returns a searcher, and the matrix whose rows it estimates.
func searcherOn(t *testing.T, g *graphs.Graph, k qgrf.Kernel) (*thin.Searcher, *mat.Dense) {
	t.Helper()
	engine := tu.Must(thin.New(t.Context(), g.Adjacency(), k, 1))
	return engine.NewSearcher(), tu.Features(g, k)
}

func signedWheel() *graphs.Graph {
	var edges [][3]float64
	for i := range 12 {
		edges = append(edges, [3]float64{12, float64(i), float64(1 + i%3)}, [3]float64{float64(i), float64((i + 1) % 12), float64(i%4) - 1.5})
	}
	return graphtest.FromTriples(edges)
}

func TestSearchWithAmpleParticlesIsExact(t *testing.T) {
	for _, g := range []*graphs.Graph{graphs.Karate(), signedWheel()} {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(1, 4), qgrf.Diffusion(3), qgrf.Resolvent(0.5, 2)} {
			s, want := searcherOn(t, g, k)
			tu.Must(0, s.Draw(t.Context(), 1, 1e15, 1))
			others := slices.Sorted(slices.Values(slices.Delete(slices.Clone(want.RawRowView(1)), 1, 2)))
			for rank, e := range s.Leaders(1, 3) {
				tu.Near(t, fmt.Sprint(k, " at ", e.Node), e.Value, want.At(1, e.Node), 1e-6)
				tu.Near(t, "the entry of that rank", e.Value, others[len(others)-1-rank], 1e-6)
			}
		}
	}
}

// TestSearchIsUnbiasedAndKnowsItsError asks for every node, so that none is chosen for being high.
func TestSearchIsUnbiasedAndKnowsItsError(t *testing.T) {
	const draws, particles = 1500, 160
	for g, kernel := range map[*graphs.Graph]qgrf.Kernel{
		graphtest.Named("complete:9"): qgrf.Laplacian(4, 2),
		graphtest.Named("star:9"):     qgrf.Laplacian(4, 2),
		signedWheel():                 qgrf.Laplacian(4, 2),
		graphtest.Named("complete:8"): qgrf.Resolvent(0.8, 2), // Its particles lose load at each step.
	} {
		s, want := searcherOn(t, g, kernel)
		var values, stated []float64
		for draw := range uint64(draws) {
			tu.Must(0, s.Draw(t.Context(), 1, particles, random.Ensemble(draw, 0)))
			entries := s.Leaders(1, g.NumNodes())
			if k := slices.IndexFunc(entries, func(e thin.Entry) bool { return e.Node == 2 }); k >= 0 {
				values = append(values, entries[k].Value)
				stated = append(stated, entries[k].StdErr*entries[k].StdErr)
			}
		}
		mean, variance := stat.MeanVariance(values, nil)
		if math.Abs(mean-want.At(1, 2)) > 5*math.Sqrt(variance/draws) || len(values) < draws {
			t.Errorf("the mean of %d draws is %v ± %.2g, want %v", len(values), mean, math.Sqrt(variance/draws), want.At(1, 2))
		}
		// Systematic sampling spreads the particles more evenly than the groups show, so it may be overstated.
		if ratio := stat.Mean(stated, nil) / variance; ratio < 0.8 || ratio > 2.5 {
			t.Errorf("on %d nodes the stated variance is %.2f times the true one", g.NumNodes(), ratio)
		}
	}
}
