package bench

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// short returns the first of a list under -short, and otherwise all of it.
func short[T qgrf.Kernel | string | int](list ...T) []T {
	if testing.Short() {
		return list[:1]
	}
	return list
}

func eachProblem(b *testing.B, names []string, kernels []qgrf.Kernel, run func(*testing.B, qgrf.Problem)) {
	b.Helper()
	eachGraph(b, names, func(b *testing.B, g *graphs.Graph) {
		for _, k := range kernels {
			b.Run(fmt.Sprint("kernel=", k), func(b *testing.B) { run(b, problemOn(g, k)) })
		}
	})
}

func sigma(s float64) qgrf.Kernel { return qgrf.Laplacian(s, 2) }

// someRows times a row, over nodes that are spread through the graph.
func someRows(b *testing.B, s *qgrf.Sampler) {
	b.Helper()
	n, nodes := s.Problem().Graph.NumNodes(), make([]int, 1000)
	var steps int64
	for round := 0; b.Loop(); round++ {
		for k := range nodes {
			nodes[k] = (round*len(nodes) + k) * 7919 % n
		}
		steps += tu.Must(s.RowsAt(b.Context(), 0, nodes)).Steps()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(nodes)), "ns/row")
	b.ReportMetric(float64(steps)/float64(b.N*len(nodes)), "steps/row")
}

// BenchmarkFloor gives the error of rows of bounded size over the least possible, on
// a grid, a mesh, a citation graph, hubs and an expander.
func BenchmarkFloor(b *testing.B) {
	kernels := short(sigma(1), sigma(3), sigma(10), qgrf.Diffusion(10), qgrf.Diffusion(50))
	eachProblem(b, short("grid:40:40", "busted", "citeseer", "ba:3000:3", "regular:1600:10"), kernels, func(b *testing.B, p qgrf.Problem) {
		for _, entries := range short(16, 32, 64, 128) {
			b.Run(fmt.Sprint("nonzeros=", entries), func(b *testing.B) {
				sampler := tu.Must(qgrf.Prepare(b.Context(), p, qgrf.Sparse{Nonzeros: entries}))
				someRows(b, sampler)
				p := p
				p.Threads = 0
				f := tu.Must(tu.Must(study.NewGauge(b.Context(), p)).FloorRatios(b.Context(), 3*theory.Quick, sampler))[0]
				if reportPrecisely(b, metric{f.Floor, "floor"}); f.Ratio != nil {
					b.ReportMetric(*f.Ratio, "x-floor")
					b.ReportMetric(*f.StdErr, "x-floor-stderr")
				}
			})
		}
	})
}

// BenchmarkRowCost sets a row of 32 entries at σ = 3 beside a step of the paper's walks.
func BenchmarkRowCost(b *testing.B) {
	names := []string{"regular:1000000:10", "ba:1000000:5", "grid:1000:1000"}
	if testing.Short() {
		names = []string{"regular:1000:10"}
	}
	for _, name := range names {
		b.Run("graph="+name, func(b *testing.B) {
			p, walks := problemOn(graphtest.Named(name), sigma(3)), qgrf.PaperWalks()
			sampler := tu.Must(qgrf.Prepare(b.Context(), p, walks))
			step := math.Inf(1)
			for range 3 {
				start := time.Now()
				steps := tu.Must(sampler.Features(b.Context(), 0)).Steps()
				step = min(step, float64(time.Since(start))/float64(steps))
			}
			someRows(b, tu.Must(qgrf.Prepare(b.Context(), p, qgrf.Sparse{Nonzeros: 32})))
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*1000)/step, "walk-steps/row")
		})
	}
}

// atBestHalt returns the walks that take about the given steps from a node, at the p
// that gives their estimator the least error. That is exact where theory has it.
func atBestHalt(b *testing.B, p qgrf.Problem, w qgrf.Walks, steps float64, estimator func(qgrf.Walks) qgrf.Estimator, halts []float64) qgrf.Estimator {
	b.Helper()
	p.Threads, p.Seed = 0, 0
	gauge, best, least := tu.Must(study.NewGauge(b.Context(), p)), qgrf.Estimator(nil), math.Inf(1)
	for _, w.Halt = range halts {
		w.Count = 2 * max(1, int(math.Round(steps*w.Halt/(1-w.Halt)/2)))
		e := estimator(w)
		r, err := tu.Must(theory.Analyse(b.Context(), p, e)).RelMSE(b.Context(), theory.Quick)
		if errors.Is(err, theory.ErrNoClosedForm) {
			if m := tu.Must(gauge.Measure(b.Context(), 8, tu.Must(qgrf.Prepare(b.Context(), p, e))))[0]; m.Unmeasurable == "" {
				r.Coupled, err = m.Mean, nil
			}
		}
		// Whole pairs cannot take exactly the steps asked for.
		if cost := r.Coupled * float64(w.Count) * (1 - w.Halt) / w.Halt; err == nil && cost < least {
			best, least = e, cost
		}
	}
	if best == nil {
		b.Skip("no p gives an error that is finite and can be measured")
	}
	return best
}

func plain(w qgrf.Walks) qgrf.Estimator { return w }

// BenchmarkWork sets thinned propagation beside the paper's estimator at its best p,
// both with 2000 steps a node.
func BenchmarkWork(b *testing.B) {
	eachProblem(b, short("grid:40:40", "databases", "regular:1600:10"), short(sigma(1), sigma(3), sigma(10), qgrf.Diffusion(10)), func(b *testing.B, p qgrf.Problem) {
		for _, e := range []qgrf.Estimator{atBestHalt(b, p, qgrf.PaperWalks(), 2000, plain, study.Halts(p.Kernel)), qgrf.Thinned{Work: 2000}} {
			b.Run("estimator="+e.Name(), func(b *testing.B) { benchmarkFeatures(b, p, e, cmp.Or(*trialsFlag, 16)) })
		}
	})
}
