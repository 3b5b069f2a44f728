package bench

import (
	"os"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Estimators runs Features for each estimator, under the name estimator=LABEL, so
// that `benchstat -col /estimator` gives each a column. The labels are those of qgrf.Labels.
func Estimators(b *testing.B, p qgrf.Problem, estimators ...qgrf.Estimator) {
	b.Helper()
	for k, column := range columnNames(estimators) {
		check(b, holdLines(os.Stdout, func() {
			b.Run("estimator="+column, func(b *testing.B) { Features(b, p, estimators[k], study.Auto) })
		}))
	}
}

// notInAValue matches what benchstat would take for the next key, or for the GOMAXPROCS at the end of a name.
var notInAValue = regexp.MustCompile(`[/\s]|-(\d+)$`)

// columnNames returns labels that stay whole, and stay different, in a benchmark's name.
func columnNames(estimators []qgrf.Estimator) []string {
	names := qgrf.Labels(estimators...)
	for k, label := range names {
		names[k] = notInAValue.ReplaceAllString(label, "_$1")
		for slices.Contains(names[:k], names[k]) {
			names[k] += "_"
		}
	}
	return names
}

// runs is added to the seed, so that repeats are independent samples, as
// benchstat's p-values assume.
var runs atomic.Uint64

// Features times one ensemble, or half of an estimate that is drawn whole. After the timer has stopped,
// it measures the error over the given trials, which may be study.Auto for fewer on larger graphs. An
// error whose tails are too heavy to measure is left out, and so is mse*steps if the work is not known.
//
// With -count 1, the errors of a program's first benchmark come before the lines that name the machine, and
// benchstat gives them a table of their own. Under [Estimators] they never do.
func Features(b *testing.B, p qgrf.Problem, e qgrf.Estimator, trials int) {
	b.Helper()
	useListedCPUs(b)
	e = qgrf.Fixed(e)
	exact := exactError(b, p, e)
	p.Seed += runs.Add(1) - 1
	sampler, err := qgrf.Prepare(b.Context(), p, e)
	check(b, err)
	seconds := timeOneSide(b, sampler)

	if trials == study.Auto {
		trials = 2 + 10000/max(p.Graph.NumNodes(), 50)
	}
	gauge, err := study.NewGauge(b.Context(), p)
	check(b, err)
	measured, err := gauge.MeasureSamplers(b.Context(), trials, sampler)
	check(b, err)
	work, err := study.MeasureWork(b.Context(), sampler)
	check(b, err)

	var metrics []metric
	mse := exact
	if exact >= 0 {
		metrics = append(metrics, metric{exact, "exact-rel-mse"})
	}
	if measured[0].Doubt == "" {
		mse = measured[0].Mean
		metrics = append(metrics, metric{mse, "rel-mse"})
	} else if exact < 0 {
		b.Logf("the error is left out: %s", measured[0].Doubt)
	}
	if mse >= 0 {
		metrics = append(metrics, metric{mse * seconds, "mse*sec"})
	}
	if work.Steps == nil {
		b.Logf("mse*steps is left out: %s", work.Reason)
	} else if mse >= 0 {
		metrics = append(metrics, metric{mse * *work.Steps, "mse*steps"})
	}
	reportPrecisely(b, metrics...)
}

// timeOneSide runs the benchmark's loop, and returns the seconds for one side of an estimate.
func timeOneSide(b *testing.B, s *qgrf.Sampler) (seconds float64) {
	b.Helper()
	s.Cost() // Any pilot rows are drawn now, and not under the timer.
	b.ReportAllocs()
	var steps int64
	sides := 0
	for turn := uint64(0); b.Loop(); turn++ {
		switch {
		case !s.DrawsKernel():
			f, err := s.Features(b.Context(), turn)
			if err != nil {
				b.Fatal(err)
			}
			steps += f.Work()
			sides++
		case turn%2 == 0: // An estimate stands for two turns.
			estimate, err := s.Estimate(b.Context(), turn/2)
			if err != nil {
				b.Fatal(err)
			}
			steps += estimate.Work()
			sides += 2
		}
	}
	elapsed := b.Elapsed()
	if sides != b.N {
		b.ReportMetric(float64(elapsed)/float64(sides), "ns/op")
	}
	if steps > 0 {
		b.ReportMetric(float64(elapsed)/float64(steps), "ns/step")
	}
	return elapsed.Seconds() / float64(sides)
}

// exactErrors is by benchmark name, so that every repeat has the same. A negative
// error does not exist.
var exactErrors = map[string]float64{}

func exactError(b *testing.B, p qgrf.Problem, e qgrf.Estimator) float64 {
	b.Helper()
	if _, ok := exactErrors[b.Name()]; !ok || b.Name() == "" { // Those of testing.Benchmark have no name.
		p.Seed = 0
		moments, err := theory.Analyse(b.Context(), p, e)
		check(b, err)
		exactErrors[b.Name()] = -1
		if r, err := moments.RelMSE(b.Context(), theory.Quick); err == nil {
			exactErrors[b.Name()] = r.Coupled
		}
	}
	return exactErrors[b.Name()]
}

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
