package study

import (
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/statistics/tails"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func TestJudgingByBaselines(t *testing.T) {
	exact := func(name string, e, setup, apply float64) Cost {
		return Cost{Method: name, RelMSE: Accuracy{Exact: &e}, Setup: setup, Apply: apply}
	}
	baselines := []Cost{exact("rough", 0.5, 0, 1), exact("fair", 0.01, 1, 4), exact("solver", 0, 1, 20)}
	measured := func(e, stdErr float64) Cost {
		return Cost{RelMSE: Accuracy{Measured: &e, StdErr: &stdErr}, Setup: 10, Apply: 2}
	}
	for k, c := range []struct {
		cost         Cost
		beaten, with string
		even         float64 // 0 for never
	}{
		{exact("", 0.1, 10, 2), "fair", "fair", 5},
		{exact("", 0.001, 10, 2), "", "solver", 1},
		{exact("", 0.9, 100, 2), "solver", "rough", 0},
		{measured(0.02, 0.001), "fair", "fair", 5},
		{measured(0.02, 0.005), "", "solver", 1},
		{Cost{Setup: 100}, "", "", 0},
		{Cost{Setup: 3, Apply: 2, InfiniteVariance: true}, "fair", "rough", 0},
	} {
		c.cost.judge(baselines)
		if got := c.cost; got.BeatenBy != c.beaten || got.BreakEvenWith != c.with || (got.BreakEven == nil) != (c.even == 0) || c.even > 0 && *got.BreakEven != c.even {
			t.Errorf("case %d gives %+v", k, got)
		}
	}
}

func TestConfirms(t *testing.T) {
	m := Measurement{Mean: 1, StdErr: 0.01, Trials: 1000}
	if !*confirms(m, 2) || !*confirms(m, 0.98) || *confirms(m, 0.9) {
		t.Error("a light-tailed run is misjudged")
	}
	if m.Unmeasurable = "heavy"; confirms(m, 2) != nil {
		t.Error("a doubtful run confirms")
	}
}

// TestBaselinesCountTheirMemory has 16 bytes for each edge of U, and 8 for each entry of a vector.
func TestBaselinesCountTheirMemory(t *testing.T) {
	g := tu.Must(NewGauge(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel()}))
	want := map[string]int{"identity": 0, "series2": 16*78 + 3*8*34, "solver": 16*78 + 5*8*34}
	for _, cost := range tu.Must(g.Baselines(t.Context())) {
		if bytes, listed := want[cost.Method]; listed && cost.Bytes != bytes {
			t.Errorf("%s takes %d bytes, want %d", cost.Method, cost.Bytes, bytes)
		}
	}
}

// TestFloorRatioOfSampledRows has equal floors, so that the ratio is a plain mean with its usual error.
func TestFloorRatioOfSampledRows(t *testing.T) {
	misses := []float64{3, 5, 4, 9, 6}
	var rows []rowErrors
	for _, miss := range misses {
		rows = append(rows, rowErrors{entries: 7, miss: miss, floor: 2, norm: 10})
	}
	mean, spread := stat.MeanStdDev(misses, nil)
	f := newFloorRatio(rows, len(rows), tails.Trial{})
	tu.Near(t, "the ratio", *f.Ratio, mean/2, 1e-12)
	tu.Near(t, "its error", *f.StdErr, stat.StdErr(spread, 5)/2, 1e-12)
	tu.Near(t, "the floor", f.Floor, 0.2, 1e-12)
}
