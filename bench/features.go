package bench

import (
	"errors"
	"os"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// Estimators benchmarks the features of each estimator, under the name estimator=LABEL, so
// that `benchstat -col /estimator` gives each a column. The labels are those of qgrf.Labels.
//
// If any is not built in, the first column is the fair study.Rival of the last such, which benchstat then takes for its base. The
// label of one that is found to be biased ends in +BIASED.
func Estimators(b *testing.B, p qgrf.Problem, estimators ...qgrf.Estimator) {
	b.Helper()
	names := columnNames(estimators)
	var rival qgrf.Estimator
	for k, e := range estimators {
		if qgrf.Describe(e).Custom == "" {
			continue
		}
		found := examine(b, p, e)
		if found.bias.Found() {
			names[k] += "+BIASED"
		}
		if found.rival != nil {
			rival = found.rival.Walks
		}
	}
	if rival != nil {
		estimators = append([]qgrf.Estimator{rival}, estimators...)
		names = append([]string{"fair-rival"}, names...)
	}
	for k, column := range names {
		check(b, holdLines(os.Stdout, func() {
			b.Run("estimator="+column, func(b *testing.B) { benchmarkFeatures(b, p, estimators[k], study.Auto) })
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

// benchmarkFeatures times one ensemble, or half of an estimate that is drawn whole. After the timer has stopped,
// it measures the error over the given trials, which may be study.Auto for fewer on larger graphs. An
// error whose tails are too heavy to measure is left out, and so is mse*steps if the work is not known.
// An estimator that is found to be biased has the metric "biased", and none that would rank it.
func benchmarkFeatures(b *testing.B, p qgrf.Problem, e qgrf.Estimator, trials int) {
	b.Helper()
	useListedCPUs(b)
	e = qgrf.Fixed(e)
	found := examineOnce(b, p, e)
	exact := found.exact
	p.Seed += runs.Add(1) - 1
	sampler, err := qgrf.Prepare(b.Context(), p, e)
	check(b, err)
	seconds := timeOneSide(b, sampler)

	if trials == study.Auto {
		trials = 2 + 10000/max(p.Graph.NumNodes(), 50)
	}
	gauge, err := study.NewGauge(b.Context(), p)
	check(b, err)
	measured, err := gauge.Measure(b.Context(), trials, sampler)
	check(b, err)
	work, err := study.MeasureWork(b.Context(), sampler)
	check(b, err)

	var metrics []metric
	mse := exact
	if exact >= 0 {
		metrics = append(metrics, metric{exact, "exact-rel-mse"})
	}
	if measured[0].Unmeasurable == "" {
		mse = measured[0].Mean
		metrics = append(metrics, metric{mse, "rel-mse"})
	} else if exact < 0 {
		b.Logf("the error is left out: %s", measured[0].Unmeasurable)
	}
	switch {
	case found.bias.Found():
		b.Logf("%s is biased, so it is not ranked: %s", e.Name(), found.bias.Reason)
		metrics = append(metrics, metric{1, "biased"})
	case mse < 0:
	case work.Steps == nil:
		b.Logf("mse*steps is left out: %s", work.Reason)
		metrics = append(metrics, metric{mse * seconds, "mse*sec"})
	default:
		metrics = append(metrics, metric{mse * seconds, "mse*sec"}, metric{mse * *work.Steps, "mse*steps"})
		if found.rival != nil && found.rival.RelMSE.Best().Value > 0 {
			metrics = append(metrics, metric{mse / found.rival.RelMSE.Best().Value, "mse/rival"})
		}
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

// findings is what every repeat of a benchmark has in common.
type findings struct {
	exact float64         // the error from theory, or a negative number
	bias  *study.BiasTest // nil if it is proved to have none
	rival *study.Rival    // nil if the work is not known, or no walks are finite
}

// knownFindings is by benchmark name.
var knownFindings = map[string]findings{}

func examineOnce(b *testing.B, p qgrf.Problem, e qgrf.Estimator) findings {
	b.Helper()
	if _, ok := knownFindings[b.Name()]; !ok || b.Name() == "" { // Those of testing.Benchmark have no name.
		knownFindings[b.Name()] = examine(b, p, e)
	}
	return knownFindings[b.Name()]
}

func examine(b *testing.B, p qgrf.Problem, e qgrf.Estimator) findings {
	b.Helper()
	ctx := b.Context()
	p.Seed = 0
	found := findings{exact: -1}
	moments, err := theory.Analyse(ctx, p, e)
	check(b, err)
	if r, err := moments.RelMSE(ctx, theory.Quick); err == nil {
		found.exact = r.Coupled
	}
	sampler, err := qgrf.Prepare(ctx, p, e)
	check(b, err)
	gauge, err := study.NewGauge(ctx, p)
	check(b, err)
	found.bias, err = gauge.TestBias(ctx, sampler)
	check(b, err)
	work, err := study.MeasureWork(ctx, sampler)
	check(b, err)
	if work.Steps == nil {
		return found
	}
	rival, err := study.NewRivalry(p).At(ctx, *work.Steps)
	if !errors.Is(err, study.ErrNoRival) {
		check(b, err)
		found.rival = &rival
	}
	return found
}

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
