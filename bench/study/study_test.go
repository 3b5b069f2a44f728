package study_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func Example() {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel(), Seed: 1}
	r, err := study.CheckWith(context.Background(), p, qgrf.PaperWalks(), study.Auto)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, saving %.1f%%, sampling agrees: %t\n", r.Verdict, 100**r.Saving, *r.RelMSE.Coupled.Agrees)
	// Output: guaranteed, saving 9.3%, sampling agrees: true
}

// TestMeasuredAgrees covers both ways to measure: every entry, and random signs.
func TestMeasuredAgrees(t *testing.T) {
	for _, name := range []string{"signed", "ba:160:2"} {
		cfg := setup.Paper()
		cfg.Kernel, cfg.Halt = qgrf.Laplacian(0.6, 2), 0.4
		r := tu.Must(study.CheckWith(t.Context(), cfg.On(graphtest.Named(name)), cfg.Walks, 1000))
		f := r.RelMSE.Coupled
		if m := (study.Measurement{Mean: *f.Measured, StdErr: *f.StdErr, Trials: r.Trials}); !*f.Agrees || !*r.RelMSE.IID.Agrees || m.Agrees(1.3**f.Exact, 0) {
			t.Errorf("%s: measured %+v, exact %v", name, m, *f.Exact)
		}
	}
}

func TestCheckAlwaysGivesJSON(t *testing.T) {
	for k, change := range []func(*setup.Setup){
		func(*setup.Setup) {},
		func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(1e6, 2) },
		func(c *setup.Setup) { c.Kernel = qgrf.Laplacian(1e-30, 2) },
		func(c *setup.Setup) { c.Kernel, c.Coupling = qgrf.Resolvent(0.99, 2), qgrf.Offset{Group: 2} },
		func(c *setup.Setup) { c.Kernel = qgrf.Diffusion(200) },
		func(c *setup.Setup) { c.Kernel, c.ExactHops = qgrf.RandomWalk(2, 2), 5 },
		func(c *setup.Setup) { c.Repel, c.Coupling = true, qgrf.Stratified{} },
		func(c *setup.Setup) { c.Transition = qgrf.Reinforced },
		func(c *setup.Setup) { c.Halt = 1 - 1e-16 },
		func(c *setup.Setup) { c.Halt, c.Coupling = 1e-3, qgrf.Ensemble{} },
		func(c *setup.Setup) { c.ExactHops = 64 },
	} {
		for _, name := range []string{"path:1", "path:2", "er:3:0", "signed", "star:5"} {
			g, cfg := graphtest.Named(name), setup.Paper()
			change(&cfg)
			r, err := study.CheckWith(t.Context(), cfg.On(g), cfg.Walks, 1+k%3, [2]int{0, g.NumNodes() - 1})
			if err == nil {
				_, err = json.Marshal(r)
			}
			if err != nil {
				t.Errorf("change %d on %s: %v", k, name, err)
			}
		}
	}
}

func TestSweep(t *testing.T) {
	m := tu.Must(study.Sweep(t.Context(), setup.Paper().On(graphs.Karate()), setup.Paper().Walks, study.Grid{}, nil))
	if len(m.Rows) != 10 || len(m.Values) != 7 || len(m.Offsets) != 11 || slices.ContainsFunc(m.Rows, func(r study.MapRow) bool { return len(r.Saving) != 7 }) {
		t.Fatalf("the sweep has the wrong shape: %+v", m)
	}
	tu.Near(t, "the saving at the defaults", *m.Rows[5].Saving[0], 0.0928, 1e-3)
	for _, row := range m.Rows {
		a := math.Sqrt(1 - row.Halt)
		tu.Near(t, "the edge", *row.Edge, math.Sqrt(a/(1-a)), 1e-9)
		for k, saving := range row.Saving {
			if (saving != nil) != (m.Values[k] < *row.Edge) || saving != nil && *saving <= 0 {
				t.Errorf("p = %v, sigma = %v has the saving %v", row.Halt, m.Values[k], saving)
			}
		}
	}
	for _, p := range m.Offsets {
		if (*p.Saving > 0) != (p.Offset > 0.25) || (*p.Saving == 0) != (p.Offset == 0.25) {
			t.Errorf("offset %v has the saving %v", p.Offset, *p.Saving)
		}
	}
}

func TestCompare(t *testing.T) {
	errors := map[string]study.Accuracy{}
	for _, cost := range tu.Must(study.CompareWith(t.Context(), karate(0.1), tu.Must(study.Rivals(qgrf.Problem{}, qgrf.PaperWalks(), qgrf.Describe(qgrf.PaperWalks()), []int{8})), study.Auto, nil)).Costs {
		errors[cost.Method] = cost.RelMSE
	}
	tu.Near(t, "antithetic", *errors["antithetic"].Exact, 4.06988e-5, 1e-5)
	tu.Near(t, "identity", math.Sqrt(*errors["identity"].Exact), 0.008, 0.5/8) // Known to one digit.
	tu.Near(t, "series1", math.Sqrt(*errors["series1"].Exact), 6e-5, 0.5/6)
	if errors["stratified+auto"].Exact == nil || errors["work256"].Measured == nil || errors["nonzeros16"].Measured == nil {
		t.Errorf("a new estimator has no error: %+v", errors)
	}
	tu.Near(t, "the bound on repelling", *errors["iid+repel"].AtMost, 2.566078e-5, 1e-6)
	if repel := errors["stratified+repel"]; repel.Exact != nil || *repel.Measured > *errors["antithetic"].Exact/1.4 || *errors["solver"].Exact != 0 {
		t.Errorf("got %+v", errors)
	}
}

func TestAdvise(t *testing.T) {
	g, cfg := graphtest.Named("grid:6:6"), setup.Paper()
	cfg.Kernel = qgrf.Laplacian(0.8, 2)
	advice := tu.Must(study.Advise(t.Context(), cfg.On(g), study.Goal{RelMSE: 1e-3, Trials: study.Auto}, nil))
	for _, choice := range append(advice.Others, advice.Best) {
		for fewer := range min(2, choice.Walks) {
			cfg.Walks = choice.Use.(qgrf.Walks)
			cfg.Count -= fewer * (1 + choice.Walks/50) // The least number is found to 2%.
			if r := tu.Must(tu.Must(theory.ModelOf(t.Context(), cfg.On(g), cfg.Walks)).RelMSE(t.Context(), theory.Thorough)); (r.Coupled <= 1e-3) != (fewer == 0) || choice.Work < advice.Best.Work {
				t.Errorf("%s with %d walks has the error %v", choice.Estimator, cfg.Count, r.Coupled)
			}
		}
	}
	if cfg.Kernel = qgrf.Cosine(math.Pi / 4); !*advice.Confirmed {
		t.Error("sampling does not confirm the advice")
	}
	tu.WantError(t, tu.Second(study.Advise(t.Context(), cfg.On(g), study.Goal{RelMSE: 1e-3}, nil)), "finite variance")
}

func karate(sigma float64) qgrf.Problem {
	return qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2), Seed: 1}
}

func TestAdviseAtLongRange(t *testing.T) {
	a := tu.Must(study.Advise(t.Context(), karate(5), study.Goal{RelMSE: 1e-2, Trials: study.Auto}, nil))
	if b := a.Best; b.Halt <= 0 || b.Halt > 0.075 || *b.RelMSE.Exact > 1e-2 || !*a.Confirmed || len(a.Beyond) < 2 || a.Recommended.Work > min(b.Work, a.Beyond[0].Work) {
		t.Errorf("got %+v", a)
	}
	// With uneven weights, only natural steps have a finite variance at this range.
	p := qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(10, 2)}
	a = tu.Must(study.Advise(t.Context(), p, study.Goal{RelMSE: 1e-2}, nil))
	if a.Best.Transition != "natural" || *a.Best.RelMSE.Exact > 1e-2 {
		t.Errorf("got %+v", a)
	}
	// They are not for this kernel, and no other walks have one.
	p.Kernel = qgrf.Resolvent(0.99, 2)
	if a = tu.Must(study.Advise(t.Context(), p, study.Goal{RelMSE: 1e-2, Trials: study.Auto}, nil)); a.Best.Parameters.Work == 0 || *a.Best.RelMSE.Measured > 1e-2 || a.Best.Flags != a.Recommended.Flags {
		t.Errorf("got %+v", a)
	}
}

func TestAdviseOnEntries(t *testing.T) {
	for target, enough := range map[float64]bool{0.1: true, 1e-2: false} {
		a := tu.Must(study.Advise(t.Context(), karate(3), study.Goal{RelMSE: target, Nonzeros: 16, Trials: study.Auto}, nil))
		tu.Near(t, "the floor", a.Entries.Floor, 0.33808307, 1e-7)
		if e := a.Entries; (e.Needed == 16) != enough || (len(a.Notes) == 0) != enough || *a.Best.RelMSE.Measured > target || a.Best.Nonzeros != e.Needed {
			t.Errorf("at %g: %+v, %q", target, e, a.Notes)
		}
	}
}

func TestChebyshevAgainstTaylor(t *testing.T) {
	errors := map[string]float64{}
	for _, cost := range tu.Must(tu.Must(study.NewGauge(t.Context(), karate(3))).Baselines(t.Context())) {
		errors[cost.Method] = cost.RelMSE.Best().Value
	}
	// Both take 16 products. Interpolating at 17 Chebyshev points gives 1.4e-5, and cutting the expansion a little less.
	tu.Near(t, "Taylor", errors["series8"], 0.37, 0.005/0.37)
	tu.Near(t, "Chebyshev", errors["chebyshev16"], 1.12e-5, 0.005/1.12)
}

// TestNearTheFloor also holds the ratio to the exact error of walks.
func TestNearTheFloor(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Laplacian(10, 2), qgrf.Diffusion(50)} {
		p := qgrf.Problem{Graph: graphtest.Named("grid:11:11"), Kernel: k}
		walks := qgrf.Walks{AutoHalt: true, Count: 4, Coupling: qgrf.Stratified{}}
		ratios := tu.Must(tu.Must(study.NewGauge(t.Context(), p)).FloorRatios(t.Context(), theory.Thorough,
			tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Sparse{Nonzeros: 16})), tu.Must(qgrf.Prepare(t.Context(), p, walks))))
		exact := tu.Must(theory.NewExact(t.Context(), p.Graph, k, 0))
		tu.Near(t, "the floor", ratios[0].Floor, tu.Must(exact.Floor(t.Context(), 16, theory.Thorough)).Relative, 1e-9)
		if f := ratios[0]; *f.Ratio > 1.2 || *f.Ratio < 1-5**f.StdErr || f.Entries > 16.0001 {
			t.Errorf("%v: %v ± %v times the floor", k, *f.Ratio, *f.StdErr)
		}
		if k == qgrf.Laplacian(10, 2) {
			continue // Each row's exact error would take a second.
		}
		model, miss := tu.Must(theory.ModelOf(t.Context(), p, walks)), 0.0
		for i := range 121 {
			miss += tu.Must(model.DiagonalBias(t.Context(), i))
		}
		f := ratios[1]
		tu.Near(t, "the error of walks", *f.Ratio*f.Floor, miss/tu.Must(exact.Dense(t.Context())).Trace(), 5**f.StdErr / *f.Ratio)
	}
}

// TestFewTrialsMeasureALongRange has kernels whose leading eigenvalue is most of their norm, and one probe a trial.
func TestFewTrialsMeasureALongRange(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("ba:4100:3"), Kernel: qgrf.Laplacian(5, 2)}
	forests := qgrf.Forests{Count: 2}
	exact := tu.Must(tu.Must(theory.Analyse(t.Context(), p, forests)).RelMSE(t.Context(), theory.Quick))
	for p.Seed = range uint64(10) {
		m := tu.Must(tu.Must(study.NewGauge(t.Context(), p)).Measure(t.Context(), 8, tu.Must(qgrf.Prepare(t.Context(), p, forests))))[0]
		if near := math.Abs(m.Mean-exact.Coupled) < 5*math.Hypot(m.StdErr, exact.CoupledStdErr); !near || m.StdErr > 0.1*m.Mean {
			t.Errorf("seed %d measures %.4g ± %.2g, want %.4g", p.Seed, m.Mean, m.StdErr, exact.Coupled)
		}
	}
}

// TestProbesMeasureASeries holds the error of a truncated series to the dense one, with and without a known leading vector.
func TestProbesMeasureASeries(t *testing.T) {
	for _, name := range []string{"ba:160:2", "er:160:0.01", "er:160:0"} {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(5, 2), qgrf.Resolvent(0.95, 2)} {
			p := qgrf.Problem{Graph: graphtest.Named(name), Kernel: k, Seed: 1}
			miss := tu.Kernel(p.Graph, k)
			norm := miss.Norm(2)
			first := k.Series()(0)
			for i := range 160 {
				miss.Set(i, i, miss.At(i, i)-first*first)
			}
			got := tu.Must(tu.Must(study.NewGauge(t.Context(), p)).Baselines(t.Context()))[0].RelMSE
			want := math.Pow(miss.Norm(2)/norm, 2)
			if near := math.Abs(got.Best().Value-want) <= 6*got.Best().StdErr+1e-12; !near {
				t.Errorf("on %s with %v, the identity has %v ± %v, want %v", name, k, got.Best().Value, got.Best().StdErr, want)
			}
		}
	}
}

// TestAdviceOnTrialsCanBeTaken has an edge so light that no run would see a walk cross it.
func TestAdviceOnTrialsCanBeTaken(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1e-9}, {1, 2, 1e9}, {2, 0, 1}})
	walks := qgrf.Walks{Count: 8, Coupling: qgrf.IID{}, AutoHalt: true, Transition: qgrf.Natural}
	known, err := tu.Must(qgrf.Prepare(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(20, 2)}, walks)).TrialTails(t.Context())
	reason := known.Unmeasurable(1000)
	if err != nil || !strings.Contains(reason, "no run has enough trials") {
		t.Errorf("got %q, %v", reason, err)
	}
}
