package bench

import (
	"runtime"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// BenchmarkSized builds one matrix of 32 entries a row at σ = 10, on one thread, so its time is that of the CPU. The memory is all
// that was allocated, which bounds the peak beside the graph.
func BenchmarkSized(b *testing.B) {
	const size = 32
	names := []string{"grid:316:316", "grid:1000:1000", "ba:100000:5", "ba:1000000:5"}
	if testing.Short() {
		names = []string{"grid:10:10"}
	}
	for _, name := range names {
		b.Run("graph="+name, func(b *testing.B) {
			p := problemOn(graphtest.Named(name), sigma(10))
			plain := 0.0 // its time, if it has run
			for _, e := range []qgrf.Estimator{qgrf.Sparse{Nonzeros: size, Of: qgrf.Thinned{Work: 2000}}, qgrf.Sized{Size: size}} {
				b.Run("method="+e.Name(), func(b *testing.B) {
					var phi *qgrf.Features
					var before, after runtime.MemStats
					runtime.ReadMemStats(&before)
					for b.Loop() {
						if sampler := tu.Must(qgrf.Prepare(b.Context(), p, e)); sampler.HasRows() {
							phi = tu.Must(sampler.Features(b.Context(), 0))
						} else {
							phi = tu.Must(sampler.Factor(b.Context(), 0))
						}
					}
					runtime.ReadMemStats(&after)
					each := b.Elapsed().Seconds() / float64(b.N)
					if plain == 0 {
						plain = each
					}
					b.ReportMetric(each/plain, "time/first")
					b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/1e6, "MB")
					everyCore := p
					everyCore.Threads = 0
					reportPrecisely(b, metric{tu.Must(study.FactorError(b.Context(), everyCore, phi)).Best().Value, "rel-mse"})
				})
			}
		})
	}
}
