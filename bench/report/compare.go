package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/memory"
)

func duration(seconds float64) string {
	d, unit := time.Duration(seconds*1e9), time.Nanosecond
	for 1000*unit <= d {
		unit *= 10
	}
	return d.Round(unit).String()
}

// source says where a figure's best value is from.
func source(f study.Accuracy) string {
	switch {
	case f.ExactStdErr != nil:
		return "estimated"
	case f.Exact != nil:
		return "exact"
	case f.Measured != nil && f.AtMost != nil:
		return fmt.Sprintf("measured, at most %.3g", *f.AtMost)
	case f.AtMost != nil:
		return "bound"
	case f.Measured != nil:
		return "measured"
	}
	return "-"
}

func figureOf(cost study.Cost) string {
	switch f := cost.RelMSE; {
	case cost.InfiniteVariance:
		return "infinite"
	case f.Exact != nil:
		return withError("%.3g", f.Exact, f.ExactStdErr)
	case f.Measured == nil && f.AtMost != nil:
		return "at most " + withError("%.3g", f.AtMost, f.AtMostStdErr)
	}
	return withError("%.3g", cost.RelMSE.Measured, cost.RelMSE.StdErr)
}

// missing says why some rows have no error.
func missing(costs []study.Cost) (notes []string) {
	for _, cost := range costs {
		note := fmt.Sprintf("%s has no error to show: %s.", cost.Method, cost.RelMSE.Reason)
		if figureOf(cost) == "-" && !slices.ContainsFunc(notes, func(n string) bool { return strings.HasPrefix(n, cost.Method+" ") }) {
			notes = append(notes, note)
		}
	}
	return notes
}

// cautions says which rows are not shown to be unbiased, lie below the floor, or do unknown work.
func cautions(costs []study.Cost) (notes []string) {
	for _, cost := range costs {
		if test := cost.BiasTest; test != nil {
			notes = append(notes, fmt.Sprintf("The test of %s for bias says %s: %s.", cost.Method, test.Verdict, test.Reason))
		}
		if cost.Floor != nil && cost.Floor.BelowFloor() {
			notes = append(notes, fmt.Sprintf("%s is below the floor, which no unbiased estimate of the rows of f(U) can be.", cost.Method))
		}
		if cost.Work != nil && cost.Work.Steps == nil {
			notes = append(notes, fmt.Sprintf("The work of %s is not known: %s.", cost.Method, cost.Work.Reason))
		}
	}
	return slices.Compact(notes)
}

var digits = regexp.MustCompile(`\d+$`)

// hasWalks reports whether a row is that of an estimator with a number of walks.
func hasWalks(cost study.Cost) bool {
	return cost.Walks > 0 && (cost.Parameters == nil || cost.Parameters.Walks > 0)
}

// family names the series of a plot that a row belongs to.
func family(cost study.Cost) string {
	if hasWalks(cost) {
		return cost.Method
	}
	return digits.ReplaceAllString(strings.Replace(cost.Method, "identity", "series", 1), "")
}

func costRow(cost study.Cost) []string {
	walks, steps, floor, even := "-", "-", "-", "-"
	if cost.Work != nil {
		steps = optional("%.4g", cost.Work.Steps)
	}
	if hasWalks(cost) {
		walks = fmt.Sprint(cost.Walks)
	}
	if cost.Floor != nil {
		floor = withError("%.3g", cost.Floor.Ratio, cost.Floor.StdErr)
	}
	if cost.BreakEven != nil {
		even = fmt.Sprintf("%.0f", *cost.BreakEven)
	} else if cost.BreakEvenWith != "" {
		even = "never"
	}
	return []string{
		cost.Method, walks, steps, figureOf(cost), source(cost.RelMSE), optional("%.3g", cost.ErrorSteps), floor,
		duration(cost.Setup), duration(cost.Apply),
		memory.Format(float64(cost.Bytes)), withError("%.2g", cost.ErrorTime, cost.ErrorTimeStdErr), cost.BeatenBy, even,
	}
}

func costChart(costs []study.Cost) *chart {
	plot := &chart{x: "seconds to the first product", y: "relative mean squared error", logX: true, logY: true}
	least, most := math.Inf(1), 0.0
	for _, cost := range costs {
		if e := cost.RelMSE.Best().Value; cost.Walks > 0 && e > 0 {
			least = min(least, e)
			most = max(most, e)
		}
	}
	for _, cost := range costs {
		// A series soon falls far below the estimators, and would flatten them.
		switch e := cost.RelMSE.Best().Value; {
		case cost.BiasTest.Found():
		case cost.Walks == 0 && cost.Unbiased:
			plot.series = append(plot.series, series{
				name:   "solver (no error)",
				style:  -1,
				points: points{{cost.Seconds(), most, 0}, {cost.Seconds(), least, 0}},
				line:   true,
			})
		case cost.Walks > 0 || e > least/1e4:
			plot.add(family(cost), point{cost.Seconds(), e, 2 * cost.RelMSE.Best().StdErr})
		}
	}
	return plot
}

// findings names the best estimator, and says how the estimators fare against doing without.
func findings(costs []study.Cost) (lines []string) {
	var best, nearest *study.Cost
	estimators, beaten, paid := 0, 0, 0
	for k := range costs {
		cost := &costs[k]
		if cost.Walks == 0 {
			continue
		}
		estimators++
		if cost.BeatenBy != "" {
			beaten++
		}
		if cost.BreakEven != nil {
			paid++
		}
		sharesABias := slices.ContainsFunc(costs, func(c study.Cost) bool { return c.Method == cost.Method && c.BiasTest.Found() })
		if cost.BiasTest != nil && !cost.Unbiased || sharesABias { // It is not ranked with those that are unbiased.
			continue
		}
		if cost.ErrorTime != nil && (best == nil || *cost.ErrorTime < *best.ErrorTime) {
			best = cost
		}
		measured := cost.Floor != nil && cost.Floor.Ratio != nil && !cost.Floor.BelowFloor()
		if measured && (nearest == nil || *cost.Floor.Ratio < *nearest.Floor.Ratio) {
			nearest = cost
		}
	}
	if best != nil {
		lines = append(lines, fmt.Sprintf("Of the estimators, %s has the least error × time here: %s.",
			best.Method, withError("%.2g", best.ErrorTime, best.ErrorTimeStdErr)))
	}
	if nearest != nil {
		lines = append(lines, fmt.Sprintf("%s is nearest the floor for its size, at %s times.",
			nearest.Method, withError("%.3g", nearest.Floor.Ratio, nearest.Floor.StdErr)))
	}
	return append(lines, fmt.Sprintf("For one product K·x, a method with no walks is at least as accurate and as fast "+
		"as %d of the %d estimators. With enough products, %d pay for themselves.", beaten, estimators, paid))
}

// Compare returns the report on a comparison on the named graph.
func Compare(name string, c *study.Comparison) Page {
	s := Section{
		Lead: findings(c.Costs),
		Table: [][]string{{
			"method", "walks", "steps", "rel. MSE", "from", "error × steps", "× floor",
			"setup", "K·x", "memory", "error × s", "beaten by", "pays after",
		}},
	}
	for _, cost := range c.Costs {
		s.Table = append(s.Table, costRow(cost))
	}
	s.Notes = append([]string{
		"Steps is the arcs that are crossed for each node, on one side of an estimate. " +
			"× floor is the features' own error over the least that unbiased rows of their size can have. " +
			"Pays after counts the products until they have taken less time than every baseline that is as accurate.",
		"identity is a multiple of I. seriesN squares the features' Taylor series cut at order N, in 2N sparse products, " +
			"and chebyshevN takes N. " +
			"All are biased. solver is exact. Random features win when a few rows of a large graph are needed: see `qgrf kernel`.",
	}, slices.Concat(missing(c.Costs), cautions(c.Costs))...)
	s.Figures = []Figure{figure("compare", "Error against time, with two standard errors. "+
		"Each line's points are rising effort. Lower and further left is better.", costChart(c.Costs))}
	return Page{
		Title:    fmt.Sprintf("%s: %d nodes, %d edges", name, c.Graph.Nodes, c.Graph.Edges),
		Facts:    []string{fmt.Sprintf("kernel %s, p = %s, seed %d", c.Kernel, halt(c.Halt), c.Seed)},
		Sections: []Section{s},
	}
}
