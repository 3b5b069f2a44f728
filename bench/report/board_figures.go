package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/bench/board"
)

// nearRival has so narrow an axis that a saving of a tenth shows.
func (v *boardView) nearRival() Figure {
	const least, most = 0.4, 1.5
	charts := v.ratioCharts("error ÷ rival's", least, most, overRival)
	for _, c := range charts {
		c.yTicks = []float64{least, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, most}
	}
	return figure("leaderboard-near", fmt.Sprintf("Near the rival, with two standard errors. Lower is better. A mark at %v or %v lies at or beyond it.",
		least, most), charts...)
}

// The whole figures stop at these ratios, since an estimator that has become exact would flatten the others.
const leastRatio, mostRatio = 1e-4, 100

func (v *boardView) overRival() Figure {
	return figure("leaderboard-work", fmt.Sprintf("The same, on an axis that reaches down to %v.", leastRatio),
		v.ratioCharts("error ÷ rival's", leastRatio, mostRatio, overRival)...)
}

func (v *boardView) overRivalInTime() Figure {
	return figure("leaderboard-time", fmt.Sprintf("Lower is better. A mark at %v lies at or below it.", leastRatio),
		v.ratioCharts("error × time ÷ rival's", leastRatio, mostRatio, v.overBaselineInTime)...)
}

func overRival(r board.Result) float64 { return r.RelMSE / r.Rival }

// ratioCharts has a panel for each problem, with a ratio against work. An entry that is not built in is
// bold and in front, and the built-in methods are then faint.
func (v *boardView) ratioCharts(axis string, least, most float64, ratio func(board.Result) float64) (charts []*chart) {
	var builtIn, entries []string
	for _, method := range v.methods {
		if !board.IsBuiltIn(method) {
			entries = append(entries, method)
		} else if method != board.Baseline {
			builtIn = append(builtIn, method)
		}
	}
	budgets := board.Budgets()
	level := points{{float64(budgets[0]), 1, 0}, {float64(budgets[len(budgets)-1]), 1, 0}}
	for _, problem := range v.problems {
		c := &chart{title: problem[0], subtitle: kernelInWords(problem[1]), x: "work", y: axis, logX: true, logY: true}
		c.series = []series{{name: "the fair rival", style: -1, line: true, faint: entries != nil, points: level}}
		for k, method := range slices.Concat(builtIn, entries) {
			isEntry := k >= len(builtIn)
			s := series{name: method, style: k, line: true, marked: true, bold: isEntry, faint: entries != nil}
			if k == len(builtIn) {
				s.style = -1
			}
			for _, r := range v.line(problem, method) {
				s.points = append(s.points, limited(r, ratio(r), least, most)...)
			}
			c.series = append(c.series, s)
		}
		charts = append(charts, c)
	}
	return charts
}

// limited returns the point of a result's ratio, moved to the nearer limit if it lies beyond. It returns
// none if the ratio is not known.
func limited(r board.Result, ratio, least, most float64) points {
	switch {
	case math.IsNaN(ratio) || math.IsInf(ratio, 0):
		return nil
	case ratio <= least || ratio >= most:
		return points{{r.Steps, min(max(ratio, least), most), 0}}
	}
	return points{{r.Steps, ratio, 2 * ratio * r.StdErr / r.RelMSE}}
}
