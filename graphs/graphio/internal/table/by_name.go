package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/files/input"
)

// faultShare is the most cells of text that are faults in a matrix. More are a sign of another table.
const faultShare = 0.25

// byName fits a frame whose rows and columns have the same labels, in any order. It reports
// whether they have.
func (t *graphTable) byName(f *frame) bool {
	hasRow := scan.SetOf(f.rowLabels())
	matched := slices.DeleteFunc(slices.Clone(f.columns), func(k int) bool { return !hasRow[f.At(k).Text] })
	if !f.left() || !f.sharesLabels(matched) {
		return false
	}
	f.matched = len(matched)
	f.numbered = scan.All(f.Pick(matched), scan.IsNumber)
	rowless, columnless := f.match(matched)
	f.regular = f.fitShape(t.Start.Delimiter)
	f.takeBlock(true)
	hasEntry := slices.ContainsFunc(slices.Concat(f.block...), func(c scan.Cell) bool { return !scan.IsMissing(c) && !scan.IsText(c) })
	if !hasEntry && scan.All(f.values, scan.IsMissing) || !t.Whole {
		return true
	}
	f.findFlaw(rowless, columnless)
	f.complete = f.flaw == nil && columnless == nil && !slices.ContainsFunc(f.Pick(f.ignored()), scan.IsNumber)
	f.strength = firstRule(weak, func(r rule) bool { return r.byName != nil && r.byName(f) })
	return true
}

// findFlaw looks for what keeps a matrix from being read, given the labels that have only a column, and only a row.
func (f *frame) findFlaw(rowless, columnless []string) {
	// In a staircase the first node has only a column and the last only a row, or the reverse.
	first, last := f.rows[0], f.rows[len(f.rows)-1]
	down := slices.Equal(rowless, f.names[:1]) && slices.Equal(columnless, []string{last.At(f.labels).Text})
	up := slices.Equal(columnless, []string{first.At(f.labels).Text}) && slices.Equal(rowless, f.names[len(f.columns)-1:len(f.columns)])
	unlabelled := slices.IndexFunc(f.body, func(r scan.Row) bool {
		entries := r.Pick(f.columns)
		above := func(j int) []scan.Cell { return scan.Column(f.rows, f.columns[j]) }
		return scan.IsEmpty(r.At(f.labels)) && scan.Share(entries, scan.IsQuantity) > 0.5 && !sumsUp(entries, above)
	})
	switch {
	case !scan.AllDiffer(f.rowLabels()) || !draft.AllDiffer(f.names):
		f.flaw = errors.New("two rows or two columns of the matrix have the same label")
	case unlabelled >= 0:
		f.flaw = input.AtLine(f.body[unlabelled].Line,
			errors.New("the row has no label, and does not sum up the others; give it and its column one"))
	case (down || up) && !f.numbered && isTriangle(f.block), f.forced && columnless != nil:
	case columnless != nil:
		f.flaw = fmt.Errorf("the row %s has no column in the matrix", scan.Quote(columnless[0]))
		f.remedy = scan.Try(options{Format: "adjacency"}, "reads each label as a node, with a row or a column or both")
	case rowless != nil:
		f.flaw = input.AtLine(last.Line, fmt.Errorf("the matrix is truncated: the column %s has no row", scan.Quote(rowless[0])))
	case !f.regular && len(f.rows) > 2 && last.Width < first.Width && f.rows[len(f.rows)-2].Width == first.Width:
		f.flaw = input.AtLine(last.Line, errors.New("only the last row is short, so the file seems to be truncated"))
	}
}

func (f *frame) mostMatch() bool { return 2*f.matched > len(f.rows) }

// listsLabels reports whether the entries name nodes, as lists of neighbours do.
func (f *frame) listsLabels() bool {
	isLabel := scan.SetOf(f.rowLabels())
	return scan.Share(f.values, func(c scan.Cell) bool { return isLabel[c.Text] }) > faultShare
}

// sharesLabels reports whether the columns whose labels head rows too can be those of a matrix.
func (f *frame) sharesLabels(matched []int) bool {
	labels := f.Pick(matched)
	numbered := scan.All(labels, scan.IsNumber)
	tooFew := len(matched) < 2 && (!f.forced || numbered)
	if tooFew || !areLabels(labels) || f.overflows() {
		return false
	}
	if numbered && scan.IsNumber(f.At(f.labels)) {
		return len(matched) == len(f.columns) && len(matched) == len(f.rows)
	}
	// With no corner, the header is shorter than a row, unless the rows are a triangle.
	reaches := slices.ContainsFunc(f.rows, func(r scan.Row) bool { return r.Width >= f.Width })
	return !f.madeCorner || reaches || !numbered && matched[0] == 1
}

// match leaves out totals and attributes, and finds the node of each row. It returns the labels
// that are left with only a column, and those with only a row.
func (f *frame) match(matched []int) (rowless, columnless []string) {
	everyColumn := f.columns
	f.columns = matched
	if lastLabel := f.rows[len(f.rows)-1].At(f.labels); scan.IsTotal(lastLabel) && lastLabel == f.At(matched[len(matched)-1]) {
		f.dropMargins()
	}
	hasColumn := scan.SetOf(f.tops())
	isMargin := func(label scan.Cell) bool { return !hasColumn[label.Text] && (scan.IsTotal(label) || label.Text == "") }
	f.rows = slices.DeleteFunc(slices.Clone(f.rows), func(r scan.Row) bool { return isMargin(r.At(f.labels)) })
	for _, r := range f.rows {
		if !hasColumn[r.At(f.labels).Text] {
			columnless = append(columnless, r.At(f.labels).Text)
		}
	}
	// A column with no row says something about the nodes, unless it looks like the entries.
	low, high := valueRange(f.rows, f.columns)
	f.columns = slices.DeleteFunc(everyColumn, func(k int) bool {
		if label := f.At(k); hasColumn[label.Text] || isMargin(label) || slices.ContainsFunc(scan.Column(f.rows, k), scan.IsText) {
			return !hasColumn[label.Text]
		}
		least, most := valueRange(f.rows, []int{k})
		isNode := columnless != nil || k > matched[0] && least >= low && most <= high
		if isNode {
			rowless = append(rowless, f.At(k).Text)
		}
		return !isNode
	})
	f.names = append(scan.Texts(f.tops()), columnless...)
	node := map[string]int{}
	for i, name := range f.names {
		node[name] = i
	}
	for _, r := range f.rows {
		f.rowNodes = append(f.rowNodes, node[r.At(f.labels).Text])
	}
	return rowless, columnless
}

// cornerIsEntry reports whether numbers on the top and the left are more likely the first row
// and column of a symmetric matrix than its labels.
func (f *frame) cornerIsEntry() bool {
	corner := f.At(f.labels)
	labels := f.tops()
	if scan.IsText(corner) || f.madeCorner {
		return false
	}
	onDiagonal := true
	for i, cells := range f.block {
		onDiagonal = onDiagonal && (f.rowNodes[i] >= len(cells) || cells[f.rowNodes[i]] == corner)
	}
	return !scan.IsMissing(corner) || onDiagonal && !scan.CountUp(labels)
}

func valueRange(rows []scan.Row, columns []int) (low, high float64) {
	for _, r := range rows[:min(len(rows), scan.Glance)] {
		for _, c := range r.Pick(columns) {
			low = min(low, c.Value)
			high = max(high, c.Value)
		}
	}
	return low, high
}
