package bench

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// problemOn has one thread, so that times compare estimators and not cores.
func problemOn(g *graphs.Graph, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: g, Kernel: k, Seed: *seed, Threads: 1}
}

func trials() int { return cmp.Or(*trialsFlag, study.Auto) }

func eachCoupling(b *testing.B, run func(*testing.B, qgrf.Problem, qgrf.Estimator)) {
	b.Helper()
	eachGraph(b, defaultGraphs(), func(b *testing.B, g *graphs.Graph) {
		eachWalks(b, func(b *testing.B, walks int) {
			for _, coupling := range couplings(b) {
				b.Run("coupling="+coupling.String(), func(b *testing.B) {
					run(b, problemOn(g, qgrf.Laplacian(*sigmaFlag, 2)), qgrf.Walks{Halt: *haltFlag, Count: walks, Coupling: coupling})
				})
			}
		})
	})
}

func BenchmarkFeatures(b *testing.B) {
	eachCoupling(b, func(b *testing.B, p qgrf.Problem, e qgrf.Estimator) { benchmarkFeatures(b, p, e, trials()) })
}

// BenchmarkApply times K·x with two ensembles.
func BenchmarkApply(b *testing.B) {
	eachCoupling(b, func(b *testing.B, p qgrf.Problem, e qgrf.Estimator) {
		p.Seed += runs.Add(1)
		sampler, err := qgrf.Prepare(b.Context(), p, e)
		check(b, err)
		estimate, err := sampler.Estimate(b.Context(), 0)
		check(b, err)
		apply(b, estimate)
	})
}

func apply(b *testing.B, k qgrf.Operator) {
	b.Helper()
	n, _ := k.Dims()
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = float64(1 + i%7)
	}
	b.ReportAllocs()
	for b.Loop() {
		if err := k.Apply(b.Context(), y, x); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkEstimators sets the built-in estimators side by side, on
// the graphs of its Figure 2.
func BenchmarkEstimators(b *testing.B) {
	names := []string{"er:20:0.2", "er:100:0.04", "tree:127", "ladder:100", "karate", "dolphins", "football", "eurosis-lcc"}
	if testing.Short() {
		names = names[:1]
	}
	for _, sigma := range []float64{0.1, 0.6, 1} {
		b.Run(fmt.Sprint("sigma=", sigma), func(b *testing.B) {
			eachGraph(b, names, func(b *testing.B, g *graphs.Graph) {
				for _, e := range append(qgrf.Estimators(qgrf.Problem{}, qgrf.Walks{Halt: *haltFlag, Count: 8}), PlainWalks{Halt: *haltFlag, Count: 8}) {
					b.Run("estimator="+e.Name(), func(b *testing.B) { benchmarkFeatures(b, problemOn(g, qgrf.Laplacian(sigma, 2)), e, trials()) })
				}
			})
		})
	}
}
