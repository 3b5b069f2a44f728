package bench

import (
	"slices"
	"sync"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// leaderSteps is the work for each node, on each side of the product.
const leaderSteps = 500

// entrant is a method, and how to set it up for a problem.
type entrant struct {
	name   string
	choose func(*testing.B, qgrf.Problem) qgrf.Estimator
}

func entrants() []entrant {
	walks := func(coupling qgrf.Coupling, repel bool, stitch int) func(*testing.B, qgrf.Problem) qgrf.Estimator {
		return func(b *testing.B, p qgrf.Problem) qgrf.Estimator {
			var halts []float64
			for halt := 0.95; halt > 0.25*slices.Min(study.Halts(p.Kernel)) || len(halts) < 8; halt /= 1.4 {
				halts = append(halts, halt)
			}
			return atBestHalt(b, p, qgrf.Walks{Coupling: coupling, Repel: repel}, leaderSteps/float64(max(stitch, 1)), func(w qgrf.Walks) qgrf.Estimator {
				return tu.Must(qgrf.Settings{Walks: w, Stitch: stitch}.Estimator())
			}, halts)
		}
	}
	fixed := func(e qgrf.Estimator) func(*testing.B, qgrf.Problem) qgrf.Estimator {
		return func(*testing.B, qgrf.Problem) qgrf.Estimator { return e }
	}
	return []entrant{
		{"GRF", walks(qgrf.IID{}, false, 0)},
		{"q-GRF", walks(qgrf.Antithetic{}, false, 0)},
		{"repelling", walks(qgrf.IID{}, true, 0)},
		{"quantiles", walks(qgrf.Mirrored{}, false, 0)}, // No permutation does better.
		{"stitch2", walks(qgrf.IID{}, false, 2)},
		{"stratified", walks(qgrf.Stratified{}, false, 0)},
		{"work500", fixed(qgrf.Thinned{Work: leaderSteps})},
		{"nonzeros32", fixed(qgrf.Sparse{Nonzeros: 32})},
	}
}

// BenchmarkLeaderboard times each method from the graph to one product K·x, and gives its
// error. A method whose error is neither exact nor measurable is left out.
func BenchmarkLeaderboard(b *testing.B) {
	names := []string{"grid:40:40", "ba:1600:3", "regular:1600:10"}
	if testing.Short() {
		names = []string{"grid:6:6"}
	}
	eachProblem(b, names, short(sigma(0.3), sigma(1), sigma(3), sigma(10), qgrf.Diffusion(10)), func(b *testing.B, p qgrf.Problem) {
		x, everyCore := slices.Repeat([]float64{1, -1}, p.Graph.NumNodes())[:p.Graph.NumNodes()], p
		everyCore.Threads = 0
		gauge, y := tu.Must(study.NewGaugeFor(b.Context(), everyCore)), slices.Clone(x)
		enter := func(b *testing.B, mse float64, kernel func(trial uint64) qgrf.Operator) {
			for trial := uint64(0); b.Loop(); trial++ {
				tu.Must(0, kernel(trial).Apply(b.Context(), y, x))
			}
			reportPrecisely(b, metric{mse, "rel-mse"}, metric{mse * b.Elapsed().Seconds() / float64(b.N), "mse*sec"})
		}
		for _, method := range entrants() {
			var s *qgrf.Sampler
			var mse float64
			var floor study.FloorRatio
			b.Run("method="+method.name, func(b *testing.B) {
				if s == nil { // Repeats share the search.
					e := method.choose(b, p)
					many := tu.Must(qgrf.Prepare(b.Context(), everyCore, e))
					if mse = exactError(b, p, e); mse < 0 {
						m := tu.Must(gauge.MeasureSamplers(b.Context(), 24, many))[0]
						if mse = m.Mean; m.Doubt != "" {
							b.Skip(m.Doubt)
						}
					}
					s, floor = tu.Must(qgrf.Prepare(b.Context(), p, e)), tu.Must(gauge.FloorRatios(b.Context(), theory.Quick, many))[0]
				}
				enter(b, mse, func(trial uint64) qgrf.Operator { return tu.Must(s.Estimate(b.Context(), trial)) })
				if floor.Ratio != nil {
					b.ReportMetric(*floor.Ratio, "x-floor")
				}
			})
		}
		exact := tu.Must(theory.NewExact(b.Context(), p.Graph, p.Kernel, p.Threads))
		costs := sync.OnceValue(func() []study.Cost { return tu.Must(gauge.Baselines(b.Context())) })
		for _, name := range []string{"series8", "chebyshev8", "chebyshev32"} {
			b.Run("method="+name, func(b *testing.B) {
				k := slices.IndexFunc(costs(), func(c study.Cost) bool { return c.Method == name })
				if k < 0 {
					b.Skip("a shorter series is already exact")
				}
				operator := map[string]qgrf.Operator{"series8": exact.Truncated(8), "chebyshev8": exact.Chebyshev(8), "chebyshev32": exact.Chebyshev(32)}[name]
				enter(b, costs()[k].RelMSE.Best(), func(uint64) qgrf.Operator { return operator })
			})
		}
	})
}
