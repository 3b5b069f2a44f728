package table

import (
	"slices"

	"gonum.org/v1/gonum/floats/scalar"
)

// near reports whether two sums agree, to the three digits that a table is often rounded to.
func near(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-9, 5e-3) }

// sumsUp reports whether each total is the sum or the mean of its parts. Part i of total i is
// on the diagonal, and may have been left out.
func sumsUp(totals []cell, parts func(i int) []cell) bool {
	whole, offDiagonal, mean := true, true, true
	for i, total := range totals[:min(len(totals), 2*narrow)] {
		sum, diagonal, cells := 0.0, 0.0, parts(i)
		for k, c := range cells {
			sum += c.value
			if k == i {
				diagonal = c.value
			}
		}
		whole = whole && near(total.value, sum)
		offDiagonal = offDiagonal && near(total.value, sum-diagonal)
		mean = mean && near(total.value*float64(len(cells)), sum)
	}
	counts := slices.ContainsFunc(totals, func(c cell) bool { return isQuantity(c) && c.value != 0 })
	return len(totals) > 1 && counts && (whole || offDiagonal || mean)
}

func (r row) pick(columns []int) []cell {
	cells := make([]cell, len(columns))
	for j, k := range columns {
		cells[j] = r.at(k)
	}
	return cells
}

// dropMargins leaves out a last column and a last row that sum up the others. Where they have
// labels, those must say so too, or be empty.
func (f *frame) dropMargins() {
	if len(f.rows) < 2 || len(f.columns) < 2 {
		return
	}
	rows, lastRow := f.rows[:len(f.rows)-1], f.rows[len(f.rows)-1]
	columns, lastColumn := f.columns[:len(f.columns)-1], f.columns[len(f.columns)-1]
	labelled := func(label cell) bool { return isTotal(label) || label.text == "" }
	columnSums := func(rows []row) bool {
		return labelled(f.at(lastColumn)) && sumsUp(column(rows, lastColumn), func(i int) []cell { return rows[i].pick(columns) })
	}
	rowSums := func(columns []int) bool {
		// The last row of a large table is not in the sample whole, but its first cells are.
		return (!f.left() || labelled(lastRow.at(0))) && sumsUp(lastRow.pick(columns), func(j int) []cell { return column(rows, columns[j]) })
	}
	// With no label, only the grand total in the corner tells two margins from a node.
	corner := lastRow.at(lastColumn)
	grand := sumsUp([]cell{corner, corner}, func(int) []cell { return append([]cell{{}, {}}, column(rows, lastColumn)...) })
	excess := len(f.columns) - len(f.rows)
	told := isTotal(f.at(lastColumn)) || isTotal(lastRow.at(0))
	switch {
	case columnSums(rows) && rowSums(columns) && (excess == 0 || f.left() && f.cells != nil) && (told || grand && len(rows) > 2):
		f.rows, f.columns = rows, columns
	case (excess == 1 || isTotal(f.at(lastColumn))) && columnSums(f.rows):
		f.columns = columns
	case (excess == -1 || isTotal(lastRow.at(0))) && rowSums(f.columns):
		f.rows = rows
	}
}
