package report

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/bench/survey"
	"github.com/graphrf/qgrf/qgrf/gp"
)

// These tests hold the points of each figure to values that follow from small, round inputs.

// wantPoints fails unless the named series of a figure's first chart starts with the given points.
func wantPoints(t *testing.T, f Figure, name string, want ...point) {
	t.Helper()
	all := f.drawing.charts[0].series
	k := slices.IndexFunc(all, func(s series) bool { return s.name == name })
	if k < 0 {
		t.Fatalf("figure %s has no series %q, in %v", f.Name, name, all)
	}
	same := func(a, b point) bool {
		return floats.EqualApprox([]float64{a.x, a.y, a.bar}, []float64{b.x, b.y, b.bar}, 1e-9)
	}
	if got := all[k].points; len(got) < len(want) || !slices.EqualFunc(got[:len(want)], want, same) {
		t.Errorf("in figure %s, %q has the points %v, want %v", f.Name, name, got, want)
	}
}

func wantTable(t *testing.T, got [][]string, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("the table is %v, want %s", got, want)
	}
}

func TestSweepPoints(t *testing.T) {
	sections := Sweep(&study.Map{
		Parameter: "sigma",
		Values:    []float64{1, 2, 3},
		Rows:      []study.MapRow{{Halt: 0.5, Edge: new(2.5), RhoLoad: []float64{0.5, 0.9, 1.6}, Saving: []*float64{new(0.25), nil, nil}}},
		Offsets:   []study.OffsetPoint{{Offset: 0.1, C: 1.6, Saving: new(-0.3)}},
	})
	wantTable(t, sections[0].Table[1:], "[[0.5 25.0% - inf 2.5]]")
	wantPoints(t, sections[0].Figures[0], "σ = 1", point{0.5, 25, 0})
	wantPoints(t, sections[0].Figures[1], "edge", point{0.5, 2.5, 0})
	wantPoints(t, sections[1].Figures[0], "saving", point{0.1, -30, 0})
}

func TestSurveyPoints(t *testing.T) {
	setting := survey.SettingSummary{Label: survey.Label{Kernel: "k"}, Points: []survey.Point{{ReturnProbability: 0.4, Saving: 0.25}}}
	page := Survey(&survey.Summary{Settings: []survey.SettingSummary{setting}}, true)
	wantPoints(t, page.Sections[1].Figures[0], "k", point{0.4, 25, 0})
}

func TestPaperPoints(t *testing.T) {
	rows := []paper.Row{
		{Graph: "g", Estimator: "iid", Walks: 2, Mean: 4, StdErr: new(0.8), Paper: new(10.0)},
		{Graph: "g", Estimator: "antithetic", Walks: 2, Mean: 2, StdErr: new(0.3), Paper: new(8.0)},
	}
	wantPoints(t, frobeniusFigure(rows), "antithetic", point{2, 2, 0.3})

	// The relative errors are 20% and 15%, so that of the ratio is 25%.
	ratios := ratioFigure(&paper.Result{Experiment: paper.Diffusion, Rows: rows})
	wantPoints(t, ratios, "antithetic", point{-0.15, 0.5, 2 * 0.25 * 0.5})
	wantPoints(t, ratios, "antithetic, in the paper", point{0.15, 0.8, 0})

	agreement := agreementFigure([]paper.Point{{Estimator: "iid", Exact: 4, Measured: study.Measurement{Mean: 5, StdErr: 1}}})
	wantPoints(t, agreement, "iid", point{4, 1.25, 0.5})
}

// TestProcessPoints has one value at its prediction, and one that is 1.5 deviations off.
func TestProcessPoints(t *testing.T) {
	r := &study.Prediction{
		Posterior: &gp.Posterior{Mean: [][]float64{{1, 2}}, SD: [][]float64{{0.5, 2}}},
		Labels:    study.Labels{Values: [][]float64{{1, 5}}, Test: []int{0, 1}},
	}
	figures := valueSection([]string{"v"}, r).Figures
	wantPoints(t, figures[0], "node", point{1, 1, 0.98}, point{5, 2, 3.92})
	wantPoints(t, figures[1], "gp", point{10, 50, 60 / math.Sqrt2}, point{20, 50, 80 / math.Sqrt2})

	r.Classification = &gp.Classification{Classes: []string{"a", "b"}, Class: []int{0, 0, 0, 1}, Probability: []float64{0.8, 0.8, 0.8, 0.8}}
	r.Labels = study.Labels{Classes: []string{"a", "a", "b", "b"}, Test: []int{0, 1, 2, 3}}
	classes := classSection(r)
	wantTable(t, classes.Table[1:], "[[a 2 100.0%] [b 2 50.0%]]")
	wantPoints(t, classes.Figures[0], "gp", point{80, 75, 40})
}

func TestCostsHaveBarsOfTwoStandardErrors(t *testing.T) {
	cost := study.Cost{Method: "mine", Walks: 4, Setup: 2, Apply: 1, RelMSE: study.Accuracy{Measured: new(0.5), StdErr: new(0.1)}}
	wantPoints(t, figure("costs", "", costChart([]study.Cost{cost})), "mine", point{3, 0.5, 0.2})
}

func TestFiguresHaveFourChartsAcross(t *testing.T) {
	line := &chart{series: []series{{name: "line", points: points{{1, 1, 0}, {2, 2, 0}}}}}
	for count, rows := range map[int]int{1: 1, 4: 1, 5: 2, 9: 3} {
		if got := figure("grid", "", slices.Repeat([]*chart{line}, count)...).drawing.down; got != rows {
			t.Errorf("%d charts take %d rows, want %d", count, got, rows)
		}
	}
}
