package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
	"github.com/graphrf/qgrf/theory"
)

// Sweep returns the sections on a sweep.
func Sweep(m *study.Map) []Section {
	saving := &chart{x: "halting probability p", y: "saving in squared error, %"}
	edge := &chart{x: "halting probability p", y: symbol(m.Parameter) + " at which ρ(Q) = 1"}
	grid := Section{Title: fmt.Sprintf("Saving over p and %s", m.Parameter), Table: [][]string{append(gridHeader(m), "edge")}}
	for _, row := range m.Rows {
		cells := []string{fmt.Sprint(row.Halt)}
		for k, share := range row.Saving {
			cells = append(cells, percent(share))
			if share != nil {
				saving.add(fmt.Sprintf("%s = %v", symbol(m.Parameter), m.Values[k]), point{row.Halt, 100 * *share, 0})
			} else if !walkmat.Converges(row.RhoLoad[k]) {
				cells[k+1] = "inf"
			}
		}
		grid.Table = append(grid.Table, append(cells, optional("%.3g", row.Edge)))
		if row.Edge != nil {
			edge.add("edge", point{row.Halt, *row.Edge, 0})
		}
	}
	grid.Notes = []string{fmt.Sprintf("The edge is the %s at which the variance becomes infinite (inf).", m.Parameter)}
	if m.Estimated {
		grid.Notes = append(grid.Notes, "The savings are estimates, from random vectors in the closed form.")
	}
	grid.Figures = []Figure{figure("sweep", "The saving over independent walkers. "+
		"A line ends where the variance becomes infinite.", saving)}
	if edge.series != nil {
		grid.Figures = append(grid.Figures, figure("sweep-edge", "The edge of finite variance.", edge))
	}
	byOffset := &chart{x: "offset", y: "saving in squared error, %"}
	offsets := Section{
		Title: fmt.Sprintf("Saving over the offset, in groups of %d", m.Group),
		Table: [][]string{{"offset", "c", "saving"}},
	}
	for _, p := range m.Offsets {
		offsets.Table = append(offsets.Table, []string{fmt.Sprintf("%.4g", p.Offset), fmt.Sprintf("%.4g", p.C), percent(p.Saving)})
		if p.Saving != nil {
			byOffset.add("saving", point{p.Offset, 100 * *p.Saving, 0})
		}
	}
	offsets.Figures = []Figure{figure("sweep-offset", "The saving by offset. For pairs it is zero at p(1-p), "+
		"and greatest from min(p, 1-p) on.", byOffset)}
	return slices.Concat([]Section{grid}, definiteSections(m), []Section{offsets})
}

// definiteSections maps where E and F are negative semidefinite, if the sweep has that.
func definiteSections(m *study.Map) []Section {
	if len(m.Rows) == 0 || m.Rows[0].NegativeSemidefinite == nil {
		return nil
	}
	s := Section{
		Title: "Which of the paper's E and F are negative semidefinite",
		Table: [][]string{gridHeader(m)},
		Notes: []string{"The verdict rests on neither. A question mark means undecided, or that the sums diverge. " +
			"A grid of one's own gets more effort."},
	}
	for _, row := range m.Rows {
		cells := []string{fmt.Sprint(row.Halt)}
		for k := range m.Values {
			var names []string
			for _, term := range []theory.Term{theory.E, theory.F} {
				if is := row.NegativeSemidefinite[term][k]; is == nil {
					names = append(names, string(term)+"?")
				} else if *is {
					names = append(names, string(term))
				}
			}
			cells = append(cells, cmp.Or(strings.Join(names, " "), "neither"))
		}
		s.Table = append(s.Table, cells)
	}
	return []Section{s}
}

func gridHeader(m *study.Map) []string {
	header := []string{"p \\ " + m.Parameter}
	for _, value := range m.Values {
		header = append(header, fmt.Sprint(value))
	}
	return header
}
