package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

// faultShare is the most cells of text that are faults in a matrix. More are a sign of another table.
const faultShare = 0.25

// byName fits a frame whose rows and columns have the same labels, in any order. It reports
// whether they have.
func (t *table) byName(f *frame) bool {
	hasRow := setOf(f.rowLabels())
	matched := slices.DeleteFunc(slices.Clone(f.columns), func(k int) bool { return !hasRow[f.at(k).text] })
	if !f.left() || !f.sharesLabels(matched) {
		return false
	}
	f.matched, f.numbered = len(matched), all(f.pick(matched), isNumber)
	rowless, columnless := f.match(matched)
	f.regular = f.fitShape(t.start.delimiter)
	f.takeBlock(true)
	hasEntry := slices.ContainsFunc(slices.Concat(f.block...), func(c cell) bool { return !isMissing(c) && !isText(c) })
	if !hasEntry && all(f.values, isMissing) || !t.whole {
		return true
	}
	f.findFlaw(rowless, columnless)
	f.complete = f.flaw == nil && columnless == nil && !slices.ContainsFunc(f.pick(f.ignored()), isNumber)
	f.strength = firstRule(weak, func(r rule) bool { return r.byName != nil && r.byName(f) })
	return true
}

// findFlaw looks for what keeps a matrix from being read, given the labels that have only a column, and only a row.
func (f *frame) findFlaw(rowless, columnless []string) {
	// In a staircase the first node has only a column and the last only a row, or the reverse.
	first, last := f.rows[0], f.rows[len(f.rows)-1]
	down := slices.Equal(rowless, f.names[:1]) && slices.Equal(columnless, []string{last.at(f.labels).text})
	up := slices.Equal(columnless, []string{first.at(f.labels).text}) && slices.Equal(rowless, f.names[len(f.columns)-1:len(f.columns)])
	unlabelled := slices.IndexFunc(f.body, func(r row) bool {
		return isEmpty(r.at(f.labels)) && share(r.pick(f.columns), isQuantity) > 0.5 && !sumsUp(r.pick(f.columns), func(j int) []cell { return column(f.rows, f.columns[j]) })
	})
	switch {
	case !allDiffer(f.rowLabels()) || !draft.AllDiffer(f.names):
		f.flaw = errors.New("two rows or two columns of the matrix have the same label")
	case unlabelled >= 0:
		f.flaw = input.AtLine(f.body[unlabelled].line, errors.New("the row has no label, and does not sum up the others; give it and its column one"))
	case (down || up) && !f.numbered && isTriangle(f.block), f.forced && columnless != nil:
	case columnless != nil:
		f.flaw = fmt.Errorf("the row %s has no column in the matrix", quote(columnless[0]))
		f.remedy = remedy{options{Format: "adjacency"}, "reads each label as a node, with a row or a column or both"}
	case rowless != nil:
		f.flaw = input.AtLine(last.line, fmt.Errorf("the matrix is truncated: the column %s has no row", quote(rowless[0])))
	case !f.regular && len(f.rows) > 2 && last.width < first.width && f.rows[len(f.rows)-2].width == first.width:
		f.flaw = input.AtLine(last.line, errors.New("only the last row is short, so the file seems to be truncated"))
	}
}

func (f *frame) mostMatch() bool { return 2*f.matched > len(f.rows) }

// listsLabels reports whether the entries name nodes, as lists of neighbours do.
func (f *frame) listsLabels() bool {
	isLabel := setOf(f.rowLabels())
	return share(f.values, func(c cell) bool { return isLabel[c.text] }) > faultShare
}

// sharesLabels reports whether the columns whose labels head rows too can be those of a matrix.
func (f *frame) sharesLabels(matched []int) bool {
	labels := f.pick(matched)
	numbered := all(labels, isNumber)
	tooFew := len(matched) < 2 && (!f.forced || numbered)
	if tooFew || !areLabels(labels) || f.overflows() {
		return false
	}
	if numbered && isNumber(f.at(f.labels)) {
		return len(matched) == len(f.columns) && len(matched) == len(f.rows)
	}
	// With no corner, the header is shorter than a row, unless the rows are a triangle.
	reaches := slices.ContainsFunc(f.rows, func(r row) bool { return r.width >= f.width })
	return !f.madeCorner || reaches || !numbered && matched[0] == 1
}

// match leaves out totals and attributes, and finds the node of each row. It returns the labels
// that are left with only a column, and those with only a row.
func (f *frame) match(matched []int) (rowless, columnless []string) {
	everyColumn := f.columns
	f.columns = matched
	if lastLabel := f.rows[len(f.rows)-1].at(f.labels); isTotal(lastLabel) && lastLabel == f.at(matched[len(matched)-1]) {
		f.dropMargins()
	}
	hasColumn := setOf(f.tops())
	isMargin := func(label cell) bool { return !hasColumn[label.text] && (isTotal(label) || label.text == "") }
	f.rows = slices.DeleteFunc(slices.Clone(f.rows), func(r row) bool { return isMargin(r.at(f.labels)) })
	for _, r := range f.rows {
		if !hasColumn[r.at(f.labels).text] {
			columnless = append(columnless, r.at(f.labels).text)
		}
	}
	// A column with no row says something about the nodes, unless it looks like the entries.
	low, high := valueRange(f.rows, f.columns)
	f.columns = slices.DeleteFunc(everyColumn, func(k int) bool {
		if label := f.at(k); hasColumn[label.text] || isMargin(label) || slices.ContainsFunc(column(f.rows, k), isText) {
			return !hasColumn[label.text]
		}
		least, most := valueRange(f.rows, []int{k})
		isNode := columnless != nil || k > matched[0] && least >= low && most <= high
		if isNode {
			rowless = append(rowless, f.at(k).text)
		}
		return !isNode
	})
	f.names = append(texts(f.tops()), columnless...)
	node := map[string]int{}
	for i, name := range f.names {
		node[name] = i
	}
	for _, r := range f.rows {
		f.rowNodes = append(f.rowNodes, node[r.at(f.labels).text])
	}
	return rowless, columnless
}

// cornerIsEntry reports whether numbers on the top and the left are more likely the first row
// and column of a symmetric matrix than its labels.
func (f *frame) cornerIsEntry() bool {
	corner := f.at(f.labels)
	labels := f.tops()
	if isText(corner) || f.madeCorner {
		return false
	}
	onDiagonal := true
	for i, cells := range f.block {
		onDiagonal = onDiagonal && (f.rowNodes[i] >= len(cells) || cells[f.rowNodes[i]] == corner)
	}
	return !isMissing(corner) || onDiagonal && !countUp(labels)
}

func setOf(cells []cell) map[string]bool {
	set := make(map[string]bool, len(cells))
	for _, c := range cells {
		set[c.text] = true
	}
	return set
}

func valueRange(rows []row, columns []int) (low, high float64) {
	for _, r := range rows[:min(len(rows), glance)] {
		for _, c := range r.pick(columns) {
			low = min(low, c.value)
			high = max(high, c.value)
		}
	}
	return low, high
}
