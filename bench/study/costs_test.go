package study

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestFloorRatioIsItsSums repeats the measurement with dense rows. On 34 nodes it has 117 draws.
func TestFloorRatioIsItsSums(t *testing.T) {
	const draws = 117
	p := onKarate(0.5)
	s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.PaperWalks()))
	exact := tu.Features(p.Graph, p.Kernel)
	var miss, variance, floor, entries float64
	for i := range 34 {
		misses, size := make([]float64, draws), 0.0
		for k := range misses {
			f := tu.Must(s.Rows(t.Context(), uint64(k), i, i+1))
			misses[k] = math.Pow(floats.Distance(mat.Row(nil, 0, f), exact.RawRowView(i), 2), 2)
			size += float64(f.NNZ())
		}
		miss += stat.Mean(misses, nil)
		variance += stat.Variance(misses, nil) / draws
		floor += theory.RowFloor(exact.RawRowView(i), size/draws)
		entries += size / draws
	}

	got := tu.Must(tu.Must(NewGauge(t.Context(), p)).FloorRatios(t.Context(), theory.Thorough, s))[0]
	tu.Near(t, "the entries", got.Entries, entries/34, 1e-9)
	tu.Near(t, "the ratio", *got.Ratio, miss/floor, 1e-7)
	tu.Near(t, "its error", *got.StdErr, math.Sqrt(variance)/floor, 1e-7)
}

// TestFloorRatioNeedsLightTails has the skewness of a trial on each side of 0.3·√117.
func TestFloorRatioNeedsLightTails(t *testing.T) {
	seen := map[bool]bool{}
	for _, sigma := range []float64{1.0, 1.05, 1.08, 1.1, 1.12} {
		p := onKarate(sigma)
		g := tu.Must(NewGauge(t.Context(), p))
		s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.PaperWalks()))
		skewness := tu.Must(s.TrialTails(t.Context())).Skewness
		got := tu.Must(g.FloorRatios(t.Context(), theory.Thorough, s))[0]
		light := skewness < 0.3*math.Sqrt(117)
		seen[light] = true
		if (got.Ratio != nil) != light {
			t.Errorf("the skewness %.3g gives %+v", skewness, got)
		}
	}
	if len(seen) != 2 {
		t.Error("all the cases are on one side")
	}
}

func TestCostOfAMeasuredEstimator(t *testing.T) {
	var steps counter
	p, e := onKarate(0.5), qgrf.Thinned{Work: 20}
	c := tu.Must(CompareWith(t.Context(), p, []qgrf.Estimator{e}, Auto, steps.progress(t, "compare"))).Costs[0]
	if steps.told != 1 || steps.total != 2 { // The baselines are the last step.
		t.Errorf("the progress ends at %+v", steps)
	}

	// A comparison takes a quarter of the usual trials.
	m := tu.Must(tu.Must(NewGauge(t.Context(), p)).Measure(t.Context(), 250, tu.Must(qgrf.Prepare(t.Context(), p, e))))[0]
	seconds := c.Setup + c.Apply
	tu.Near(t, "the error times the time", *c.ErrorTime, m.Mean*seconds, 1e-12)
	tu.Near(t, "its standard error", *c.ErrorTimeStdErr, m.StdErr*seconds, 1e-12)

	// A vector takes 8 bytes a node. A factor takes 12 a row, and 12 an entry.
	factors := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Estimate(t.Context(), 0)).Factors()
	if want := 8*34 + 12*(2*34+factors[0].NNZ()+factors[1].NNZ()); c.Bytes != want {
		t.Errorf("it takes %d bytes, want %d", c.Bytes, want)
	}
}

// TestAutoTrialsFillTheirTime counts the nanoseconds of a trial by hand, for 4000 walks with p = 1/2.
func TestAutoTrialsFillTheirTime(t *testing.T) {
	for _, c := range []struct {
		nodes, probes, solver float64
	}{
		{100, 100, 0},
		{400, 11, 30 * (2*400 + 4*400)},
	} {
		p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("cycle:", c.nodes)), Kernel: qgrf.DefaultKernel()}
		s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Walks{Halt: 0.5, Count: 4000, Coupling: qgrf.IID{}}))
		entries := c.nodes * c.nodes
		sampling := 20 * (5001*c.nodes + entries)
		want := int(2e9 / (sampling + c.probes*(2*entries+c.solver)))
		if got := tu.Must(NewGauge(t.Context(), p)).autoTrials(s); got != want {
			t.Errorf("%v nodes get %d trials, want %d", c.nodes, got, want)
		}
	}
}

func TestSweepCountsItsPoints(t *testing.T) {
	var steps counter
	p := qgrf.Problem{Graph: graphtest.Named("path:2"), Kernel: qgrf.Diffusion(1)}
	walks := qgrf.Walks{Halt: 0.875, Count: 2, Coupling: qgrf.Antithetic{}}
	m := tu.Must(Sweep(t.Context(), p, walks, Grid{}, steps.progress(t, "sweep")))
	if steps.told != steps.total {
		t.Errorf("the progress ends at %+v", steps)
	}
	for _, want := range []float64{0.125, 0.875 * 0.125} {
		if !slices.ContainsFunc(m.Offsets, func(o OffsetPoint) bool { return o.Offset == want }) {
			t.Errorf("the offset %v is not among %v", want, m.Offsets)
		}
	}
}

// counter is a Progress that must be told of each step of one task, in order.
type counter struct{ told, total int }

func (c *counter) progress(t *testing.T, task string) Progress {
	return func(name string, done, total int) {
		if name != task {
			return
		}
		if done != c.told {
			t.Errorf("%s is at %d of %d, after %d steps", task, done, total, c.told)
		}
		c.told++
		c.total = total
	}
}
