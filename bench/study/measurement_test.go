package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestFalseAlarms judges true means of skewed laws. At the promised rate, 100,000 runs
// give over 25 alarms twice in 100,000 suites; a plain t interval gives hundreds.
func TestFalseAlarms(t *testing.T) {
	rng, alarms, decided := rand.New(rand.NewPCG(1, 1)), 0, 0
	for run := range 100_000 {
		freedom, squares := 1+run%4, make([]float64, 50+run%3*25)
		for k := range squares {
			for range freedom {
				squares[k] += rng.ExpFloat64() / float64(freedom)
			}
		}
		m := summarise(squares, slices.Repeat([]float64{1}, len(squares)), 34, tails.Trial{})
		if agrees, _ := m.Judge(1, 0); agrees != nil {
			if decided++; !*agrees {
				alarms++
			}
		}
	}
	if alarms > 25 || decided < 70_000 {
		t.Errorf("%d false alarms in %d decided runs", alarms, decided)
	}
}

func TestLowerBoundAllowsAnyTail(t *testing.T) {
	const shape = 1.05 // A Pareto law with barely a mean.
	rng, samples := rand.New(rand.NewPCG(1, 2)), make([]float64, 300)
	for range 300 {
		for k := range samples {
			samples[k] = math.Pow(1-rng.Float64(), -1/shape)
		}
		if bound := evidence.LowerBound(samples, falseAlarm/10); bound > shape/(shape-1) || bound < 1.5 {
			t.Fatalf("the bound is %v", bound)
		}
	}
}

func TestHeavyTailsCannotTell(t *testing.T) {
	for name, change := range map[string]func(*setup.Setup){
		"sigma 1.2":    func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(1.2, 2) },
		"sigma 1.4":    func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(1.4, 2) },
		"p 0.9":        func(c *setup.Setup) { c.Kernel, c.Halt = qgrf.Laplacian(0.6, 2), 0.9 },
		"diffusion 20": func(c *setup.Setup) { c.Kernel = qgrf.Diffusion(20) },
		"repel":        func(c *setup.Setup) { c.Kernel, c.Repel = qgrf.Laplacian(1.5, 2), true },
		"reinforced":   func(c *setup.Setup) { c.Transition = qgrf.Reinforced },
		"infinite":     func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(2, 2) },
	} {
		cfg := setup.Paper()
		change(&cfg)
		r := tu.Must(CheckWith(t.Context(), cfg.On(graphs.Karate()), cfg.Walks, Auto))
		if f := r.RelMSE.Coupled; f.Agrees != nil || f.Measured != nil || f.StdErr != nil || f.Reason == "" || (r.Saving != nil) != (f.Exact != nil) {
			t.Errorf("%s gives %+v, and the saving %v", name, f, r.Saving)
		}
	}
}

// TestMeasuredSaving has walkers that never meet, so repelling changes nothing.
func TestMeasuredSaving(t *testing.T) {
	cfg := setup.Paper()
	cfg.Kernel, cfg.Count = qgrf.Laplacian(0.6, 2), 2
	want := tu.Must(CheckWith(t.Context(), cfg.On(graphs.Karate()), cfg.Walks, 0))
	cfg.Repel, cfg.Coupling = true, qgrf.Stratified{} // The same lengths, but theory does not know it.
	got := tu.Must(CheckWith(t.Context(), cfg.On(graphs.Karate()), cfg.Walks, Auto))
	if want.SavingStdErr != nil || math.Abs(*got.Saving-*want.Saving) > 5**got.SavingStdErr || *got.SavingStdErr > 0.01 || *got.Ceiling != *want.Ceiling {
		t.Errorf("the saving is %v ± %v, want %v", *got.Saving, *got.SavingStdErr, *want.Saving)
	}
}

// impostor draws some walks, and claims the variance of others.
type impostor struct{ drawn, claimed qgrf.Walks }

func (impostor) Name() string { return "impostor" }

func (i impostor) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	return i.drawn.Prepare(ctx, p)
}

func (i impostor) Moments(ctx context.Context, p qgrf.Problem) (theory.Moments, error) {
	return theory.Analyse(ctx, p, i.claimed)
}

func TestLightTailsCatchAWrongSampler(t *testing.T) {
	p, pairs := setup.Paper().On(graphs.Karate()), qgrf.PaperWalks()
	for e, want := range map[impostor]bool{{pairs, pairs}: true, {pairs, pairs.Independent()}: false, {pairs.Independent(), pairs}: false} {
		if got := tu.Must(CheckWith(t.Context(), p, e, Auto)).RelMSE.Coupled; got.Agrees == nil || *got.Agrees != want {
			t.Errorf("%+v gives %+v", e, got)
		}
	}
	// Too much error shows whatever the tails.
	m := newMeasurement(slices.Repeat([]float64{3, 4}, 50), slices.Repeat([]float64{1}, 100), 34, tails.Trial{Skewness: math.Inf(1)})
	if agrees, _ := m.Judge(2, 0); agrees == nil || *agrees || !m.Agrees(100, 0) {
		t.Errorf("%+v is misjudged", m)
	}
}

func TestFewTrialsAreNoPass(t *testing.T) {
	for _, trials := range []int{1, 2, 3} {
		if f := tu.Must(CheckWith(t.Context(), setup.Paper().On(graphtest.Named("kite")), setup.Paper().Walks, trials)).RelMSE.Coupled; f.Agrees != nil || !strings.Contains(f.Reason, "too few") {
			t.Errorf("%d trials give %+v", trials, f)
		}
	}
}

func TestCompareShowsOnlyWhatItKnows(t *testing.T) {
	for _, sigma := range []float64{0.5, 1.5, 2} {
		cfg := setup.Paper()
		cfg.Kernel = qgrf.Laplacian(sigma, 2)
		p, walks := cfg.On(graphs.Karate()), cfg.Walks
		repel := walks
		repel.Repel = true
		rows := tu.Must(CompareWith(t.Context(), p, []qgrf.Estimator{walks, repel}, Auto, nil)).Costs
		exact, measured := rows[0], rows[1]
		if exact.InfiniteVariance != (sigma == 2) || measured.InfiniteVariance != (sigma == 2) || (exact.ErrorTime != nil) != (sigma < 2) || exact.ErrorTimeStdErr != nil {
			t.Errorf("at sigma = %v, pairs have %+v", sigma, exact)
		}
		if known := sigma == 0.5; (measured.RelMSE.Measured != nil) != known || (measured.ErrorTimeStdErr != nil) != known || (measured.RelMSE.Reason == "") != known || sigma == 1.5 && measured.BeatenBy != "" {
			t.Errorf("at sigma = %v, repelling has %+v", sigma, measured)
		}
	}
}

// TestErrorsAreTheSpreadOverSeeds has 100 seeds, which give a deviation to 7%.
func TestErrorsAreTheSpreadOverSeeds(t *testing.T) {
	cfg := setup.Paper()
	cfg.Repel = true
	var means, meanErrors, savings, savingErrors []float64
	gauge := func() Measurement {
		p := cfg.On(graphs.Karate())
		sampler := tu.Must(qgrf.Prepare(t.Context(), p, cfg.Walks))
		return tu.Must(tu.Must(NewGauge(t.Context(), p)).Measure(t.Context(), 100, sampler))[0]
	}
	for cfg.Seed = range uint64(100) {
		m, r := gauge(), tu.Must(CheckWith(t.Context(), cfg.On(graphs.Karate()), cfg.Walks, 100))
		means, meanErrors = append(means, m.Mean), append(meanErrors, m.StdErr)
		savings, savingErrors = append(savings, *r.Saving), append(savingErrors, *r.SavingStdErr)
	}
	tu.Near(t, "the error's standard error", stat.Mean(meanErrors, nil), stat.StdDev(means, nil), 0.35)
	tu.Near(t, "the saving's standard error", stat.Mean(savingErrors, nil), stat.StdDev(savings, nil), 0.35)
}
