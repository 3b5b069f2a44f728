package study_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/statistics/bias"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// copied has nothing of another estimator but its Draw, or its DrawKernel if it has one.
type copied struct{ of qgrf.Estimator }

func (c copied) Name() string { return "copy" }

func (c copied) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	d, err := c.of.Prepare(ctx, p)
	if err != nil {
		return nil, err
	}
	if whole, ok := d.(qgrf.KernelDrawer); ok {
		return qgrf.KernelFunc(whole.DrawKernel), nil
	}
	return qgrf.DrawFunc(d.Draw), nil
}

// drawn is an estimator that is made by a function of U and the series.
type drawn func(u *qgrf.Matrix, f func(int) float64, row *qgrf.Row)

func (drawn) Name() string { return "drawn" }

func (d drawn) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		d(u, f, row)
		return nil
	}), err
}

// walker returns one walker with p = 1/2, whose deposits are off by a factor, and who counts each step so often.
func walker(factor float64, counts int) drawn {
	return func(u *qgrf.Matrix, f func(int) float64, row *qgrf.Row) {
		x, load := row.Node(), factor
		row.Add(x, f(0))
		for step := 1; row.Rand().IntN(2) == 0; step++ {
			nodes, entries := u.Row(x)
			k := row.Rand().IntN(len(nodes))
			x, load = int(nodes[k]), load*2*entries[k]*float64(len(nodes))
			row.Add(x, f(step)*load)
			row.Step(counts)
		}
	}
}

type poisson float64

func (poisson) String() string           { return "poisson" }
func (p poisson) Survival(k int) float64 { return mathext.GammaIncReg(float64(k), float64(p)) }

func karateAt(sigma float64) qgrf.Problem {
	return qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2), Seed: 1}
}

func within(t *testing.T, what string, got, want *float64, stdErrs ...*float64) {
	t.Helper()
	if got == nil || want == nil {
		t.Errorf("%s is missing: %v, %v", what, got, want)
		return
	}
	variance := 0.0
	for _, e := range stdErrs {
		if e != nil {
			variance += *e * *e
		}
	}
	if !(math.Abs(*got-*want) <= 5*math.Sqrt(variance)+1e-9**want) {
		t.Errorf("%s is %v, want %v ± %v", what, *got, *want, math.Sqrt(variance))
	}
}

func TestCopiesGetTheOriginalsFigures(t *testing.T) {
	t.Parallel()
	for _, sigma := range []float64{0.6, 0.1, 3}[:tu.Repeats(1, 3)] {
		originals := tu.Some(qgrf.Estimators(qgrf.Problem{}, qgrf.Walks{Halt: 0.5, Count: 4, AutoHalt: sigma > 1}), 0, 3)
		lineup := slices.Clone(originals)
		for _, e := range originals {
			lineup = append(lineup, copied{e})
		}
		c := tu.Must(study.CompareWith(t.Context(), karateAt(sigma), lineup, tu.Repeats(200, 1500), nil))
		for k := range originals {
			want, got := c.Costs[k], c.Costs[k+len(originals)]
			what := fmt.Sprint("at σ = ", sigma, ", for a copy of ", want.Method, ", ")
			within(t, what+"the error", got.RelMSE.Measured, new(want.RelMSE.Best().Value), got.RelMSE.StdErr, want.RelMSE.StdErr)
			within(t, what+"the work", got.Work.Steps, want.Work.Steps, got.Work.StdErr, want.Work.StdErr)
			within(t, what+"mse*steps", got.ErrorSteps, want.ErrorSteps, got.ErrorStepsStdErr, want.ErrorStepsStdErr)
			if !got.Unbiased || got.BiasTest == nil || !want.Unbiased || want.BiasTest != nil {
				t.Errorf("%sthe test for bias is %+v", what, got.BiasTest)
			}
		}
		if len(c.Warnings) > 0 {
			t.Error(c.Warnings)
		}
	}
}

// TestErrorTimesSteps has the reference error of 8 independent walkers on karate. Each takes one step on average.
func TestErrorTimesSteps(t *testing.T) {
	t.Parallel()
	const relMSE, steps = 4.48615e-05, 8
	lineup := []qgrf.Estimator{qgrf.PaperWalks().Independent()}
	got := tu.Must(study.CompareWith(t.Context(), karateAt(0.1), lineup, 0, nil)).Costs[0]
	within(t, "mse*steps", got.ErrorSteps, new(relMSE*steps), got.ErrorStepsStdErr)
	tu.Near(t, "its standard error", *got.ErrorStepsStdErr, relMSE**got.Work.StdErr, 1e-5)
}

// TestWorkIsCountedArcs has the work by hand. A walker that halts with p takes (1−p)/p steps, and two
// exact hops on a cycle cross 6 arcs and add two steps to each walker that sets out.
func TestWorkIsCountedArcs(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		graph string
		e     qgrf.Estimator
		want  float64
	}{
		{"cycle:9", qgrf.Walks{Halt: 0.25, Count: 5, Coupling: qgrf.IID{}}, 15},
		{"cycle:50000", qgrf.Walks{Halt: 0.5, Count: 4, Coupling: qgrf.IID{}, ExactHops: 2}, 6 + 4 + 2*2},
		{"cycle:9", qgrf.Stitched{Degree: 3, Of: qgrf.PaperWalks()}, 3 * 8},
		{"cycle:9", walker(1, 7), 7},
	} {
		p := qgrf.Problem{Graph: graphtest.Named(c.graph), Kernel: qgrf.DefaultKernel()}
		work := tu.Must(study.MeasureWork(t.Context(), tu.Must(qgrf.Prepare(t.Context(), p, c.e))))
		within(t, c.e.Name(), work.Steps, &c.want, work.StdErr)
		if *work.StdErr > 0.01*c.want {
			t.Errorf("%s has the standard error %v", c.e.Name(), *work.StdErr)
		}
	}
}

func TestCopyOfTheRivalSavesNothing(t *testing.T) {
	t.Parallel()
	for _, sigma := range []float64{1, 0.3, 3}[:tu.Repeats(1, 3)] {
		const work = 16
		rivalry := study.NewRivalry(karateAt(sigma))
		rival := tu.Must(rivalry.At(t.Context(), work)).Walks
		r := tu.Must(study.CheckWith(t.Context(), karateAt(sigma), copied{rival}, study.Auto))
		within(t, fmt.Sprint("the saving at σ = ", sigma), r.Saving, new(0.0), r.SavingStdErr)
		tu.Near(t, "the baseline's walkers", r.BaselineWalks, float64(rival.Count), 0.005)
		if *r.SavingStdErr > 0.02 || r.BiasTest.Verdict != study.Consistent || !*r.RelMSE.IID.Agrees {
			t.Errorf("at σ = %v: ± %v, %+v", sigma, *r.SavingStdErr, r.BiasTest)
		}
	}
}

// TestBaselineNeedNotBeWhole has matched walks of two steps on average.
func TestBaselineNeedNotBeWhole(t *testing.T) {
	t.Parallel()
	p := karateAt(1)
	whole := func(m int) float64 {
		model := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Count: m, Coupling: qgrf.IID{}, AutoHalt: true}))
		return tu.Must(model.RelMSE(t.Context(), theory.Thorough)).IID
	}
	b := 2*whole(1) - 4*whole(2) // The error is a/m + b/m².
	for _, counts := range []int{1, 3} {
		r := tu.Must(study.CheckWith(t.Context(), p, walker(1, counts), 3000))
		m, iid := r.BaselineWalks, r.RelMSE.IID
		tu.Near(t, "the walkers", m, float64(counts)/2, 0.015)
		tu.Near(t, "their error", *iid.Exact, (whole(1)-b)/m+b/(m*m), 1e-9)
		if m > 1 {
			within(t, "their measured error", iid.Measured, iid.Exact, iid.StdErr)
		} else if iid.Measured != nil || !strings.Contains(iid.Reason, "no run has 0.") {
			t.Errorf("half a walker has %+v", iid)
		}
	}
}

func TestUnknownWorkGivesNoSaving(t *testing.T) {
	t.Parallel()
	undercounting := drawn(func(u *qgrf.Matrix, f func(int) float64, row *qgrf.Row) {
		walker(1, 0)(u, f, row)
		row.Step(row.Node() / 33)
	})
	for want, e := range map[string]drawn{"counts no steps": walker(1, 0), "fewer steps than the nodes": undercounting} {
		r := tu.Must(study.CheckWith(t.Context(), karateAt(0.3), e, 100))
		if r.Saving != nil || r.Work.Coupled.Steps != nil || !strings.Contains(report.Check("", r).Text(), "work is not known") {
			t.Errorf("the saving is %v, with %q", r.Saving, r.Notes)
		}
		if !strings.Contains(r.Work.Coupled.Reason, want) {
			t.Errorf("the reason is %q", r.Work.Coupled.Reason)
		}
	}
}

func TestBiasedEstimatorsAreNotPraised(t *testing.T) {
	t.Parallel()
	oneHop := drawn(func(u *qgrf.Matrix, f func(int) float64, row *qgrf.Row) {
		row.Add(row.Node(), f(0))
		nodes, entries := u.Row(row.Node())
		for k, x := range nodes {
			row.Add(int(x), f(1)*entries[k])
		}
		row.Step(len(nodes))
	})
	c := tu.Must(study.CompareWith(t.Context(), karateAt(0.5), []qgrf.Estimator{oneHop, walker(1.2, 1), walker(1, 1), qgrf.PaperWalks()}, 50, nil))
	for k, want := range []bias.Verdict{study.Biased, study.Biased, study.Consistent} {
		if cost := c.Costs[k]; cost.BiasTest.Verdict != want || cost.Unbiased != (want == study.Consistent) {
			t.Errorf("%s: %+v", cost.Method, cost.BiasTest)
		}
	}
	warnings := strings.Join(c.Warnings, "\n")
	for _, want := range []string{"drawn is biased", "drawn~2 is biased", "drawn has 0."} {
		if !strings.Contains(warnings, want) {
			t.Errorf("the warnings lack %q:\n%s", want, warnings)
		}
	}
	if text := report.Compare("", c).Text(); strings.Contains(text, "drawn is nearest") || strings.Contains(text, "drawn has the least") {
		t.Error(text)
	}
}

// TestHiddenTailsGiveNoSaving holds what is found from a copy's draws to what theory knows of the original.
func TestHiddenTailsGiveNoSaving(t *testing.T) {
	t.Parallel()
	geometric := qgrf.Walks{Halt: 0.5, Count: 8, Coupling: qgrf.IID{}}
	lengths := func(mean float64) qgrf.Walks { return qgrf.Walks{Count: 8, Coupling: qgrf.IID{}, Law: poisson(mean)} }
	cases := []struct {
		walks  qgrf.Walks
		kernel qgrf.Kernel
		shown  bool
	}{
		{lengths(1), qgrf.Laplacian(0.6, 2), false},
		{lengths(2), qgrf.Diffusion(1), true},
		{geometric, qgrf.Laplacian(0.9, 2), true},
		{geometric, qgrf.Laplacian(1.4, 2), false},
		{lengths(2), qgrf.DefaultKernel(), false},
		{lengths(3), qgrf.Laplacian(0.6, 2), false},
		{lengths(10), qgrf.Laplacian(0.2, 2), false},
		{geometric, qgrf.Diffusion(40), false},
	}
	for _, c := range cases[:tu.Repeats(4, len(cases))] {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: c.kernel, Seed: 1}
		original := tu.Must(study.CheckWith(t.Context(), p, c.walks, 200))
		r := tu.Must(study.CheckWith(t.Context(), p, copied{c.walks}, 200))
		if (original.RelMSE.Coupled.Measured != nil) != c.shown || (r.Saving != nil) != c.shown || (r.BiasTest.Verdict == study.Consistent) != c.shown {
			t.Errorf("%v on %v: %q, and for the copy %q and %+v", c.walks, c.kernel, original.RelMSE.Coupled.Reason, r.RelMSE.Coupled.Reason, r.BiasTest)
		}
	}
}
