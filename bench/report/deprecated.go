package report

import (
	"fmt"
	"slices"
	"strconv"
)

// Standing is a method's place on the leaderboard for one kernel, as geometric means
// over the graphs.
//
// Deprecated: A board.Result is one method on one problem.
type Standing struct {
	Method, Kernel string
	// Gain is the error × time of GRF over the method's. OverFloor is 0 if it is not known.
	Gain, OverFloor float64
}

// maxGain keeps what is exact, to within rounding, on the chart.
const maxGain = 1e6

// Leaderboard returns the figure and the table of some standings, in their order.
//
// Deprecated: Use [Board].
func Leaderboard(standings []Standing) Section {
	var kernels, methods []string
	for _, s := range standings {
		if !slices.Contains(kernels, s.Kernel) {
			kernels = append(kernels, s.Kernel)
		}
		if !slices.Contains(methods, s.Method) {
			methods = append(methods, s.Method)
		}
	}
	section := Section{
		Lead:  []string{"Times less error × time than GRF, and in brackets the features' error over the floor"},
		Table: [][]string{append([]string{"method"}, kernels...)},
	}
	c := &chart{x: "kernel", y: "times less error × time than GRF", logY: true, xNames: kernels}
	for k, method := range methods {
		row := append([]string{method}, slices.Repeat([]string{"-"}, len(kernels))...)
		dots := series{name: method, style: k - 1, marked: true}
		for _, s := range standings {
			if at := slices.Index(kernels, s.Kernel); s.Method == method {
				row[1+at] = strconv.FormatFloat(s.Gain, 'g', 3, 64)
				if s.Gain > maxGain {
					row[1+at] = "over 1e6"
				}
				if s.OverFloor > 0 {
					row[1+at] += fmt.Sprintf(" (%.3g)", s.OverFloor)
				}
				dots.points = append(dots.points, point{
					x: float64(at) + 0.6*(float64(k)/float64(len(methods))-0.5),
					y: min(s.Gain, maxGain),
				})
			}
		}
		section.Table, c.series = append(section.Table, row), append(c.series, dots)
	}
	section.Figures = []Figure{figure("leaderboard", "Error × time for one product K·x. Gains above a million are drawn there.", c)}
	return section
}
