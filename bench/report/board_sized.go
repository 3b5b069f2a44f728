package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/bench/board"
)

// sizedSections are the second track, with a row for each problem and size.
func sizedSections(results []board.Result, seconds func(board.Result) float64) (sections []Section) {
	scored := slices.DeleteFunc(slices.Clone(results), func(r board.Result) bool { return r.ExactScore == 0 })
	for _, r := range scored {
		r.Method, r.Score = "exact kernel", r.ExactScore
		scored = append(scored, r)
	}
	for _, s := range []Section{
		sizedTable("One matrix of a given size: error", results, func(r board.Result) string { return errorText(r.RelMSE, 0) },
			"The error is that of Φ times its own transpose, with its bias. It is the mean of five draws, and S is the entries in a row."),
		sizedTable("One matrix of a given size: milliseconds to build it", results, func(r board.Result) string { return twoDigits(1e3 * seconds(r)) }),
		sizedTable("One matrix of a given size: a ridge model", scored, func(r board.Result) string { return fmt.Sprintf("%.4g", r.Score) },
			"Rows are scaled to length 1, and the ridge is 0.1. The score is the RMSE on pems, and the share of right classes on cora."),
	} {
		if len(s.Table) > 1 {
			sections = append(sections, s)
		}
	}
	return sections
}

func sizedTable(title string, results []board.Result, cell func(board.Result) string, notes ...string) Section {
	var methods []string
	var lines [][3]string
	cells := map[[3]string]map[string]string{}
	for _, r := range results {
		line := [3]string{r.Graph, kernelInWords(r.Kernel), fmt.Sprint(r.Entries)}
		methods = withOnce(methods, r.Method)
		if cells[line] == nil {
			lines = append(lines, line)
			cells[line] = map[string]string{}
		}
		cells[line][r.Method] = cell(r)
	}
	s := Section{Title: title, Table: [][]string{append([]string{"graph", "kernel", "S"}, methods...)}, Notes: notes}
	for _, line := range lines {
		row := line[:]
		for _, method := range methods {
			row = append(row, cmp.Or(cells[line][method], "-"))
		}
		s.Table = append(s.Table, row)
	}
	return s
}
