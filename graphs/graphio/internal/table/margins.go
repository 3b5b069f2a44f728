package table

import (
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// near reports whether two sums agree, to the three digits that a table is often rounded to.
func near(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-9, 5e-3) }

// sumsUp reports whether each total is the sum or the mean of its parts. Part i of total i is
// on the diagonal, and may have been left out.
func sumsUp(totals []scan.Cell, parts func(i int) []scan.Cell) bool {
	whole, offDiagonal, mean := true, true, true
	for i, total := range totals[:min(len(totals), 2*scan.Narrow)] {
		sum, diagonal, cells := 0.0, 0.0, parts(i)
		for k, c := range cells {
			sum += c.Value
			if k == i {
				diagonal = c.Value
			}
		}
		whole = whole && near(total.Value, sum)
		offDiagonal = offDiagonal && near(total.Value, sum-diagonal)
		mean = mean && near(total.Value*float64(len(cells)), sum)
	}
	counts := slices.ContainsFunc(totals, func(c scan.Cell) bool { return scan.IsQuantity(c) && c.Value != 0 })
	return len(totals) > 1 && counts && (whole || offDiagonal || mean)
}

// dropMargins leaves out a last column and a last row that sum up the others. Where they have
// labels, those must say so too, or be empty.
func (f *frame) dropMargins() {
	if len(f.rows) < 2 || len(f.columns) < 2 {
		return
	}
	rows, lastRow := f.rows[:len(f.rows)-1], f.rows[len(f.rows)-1]
	columns, lastColumn := f.columns[:len(f.columns)-1], f.columns[len(f.columns)-1]
	labelled := func(label scan.Cell) bool { return scan.IsTotal(label) || label.Text == "" }
	columnSums := func(rows []scan.Row) bool {
		return labelled(f.At(lastColumn)) && sumsUp(scan.Column(rows, lastColumn), func(i int) []scan.Cell { return rows[i].Pick(columns) })
	}
	rowSums := func(columns []int) bool {
		// The last row of a large table is not in the sample whole, but its first cells are.
		above := func(j int) []scan.Cell { return scan.Column(rows, columns[j]) }
		return (!f.left() || labelled(lastRow.At(0))) && sumsUp(lastRow.Pick(columns), above)
	}
	// With no label, only the grand total in the corner tells two margins from a node.
	corner := lastRow.At(lastColumn)
	grand := sumsUp([]scan.Cell{corner, corner}, func(int) []scan.Cell { return append([]scan.Cell{{}, {}}, scan.Column(rows, lastColumn)...) })
	excess := len(f.columns) - len(f.rows)
	told := scan.IsTotal(f.At(lastColumn)) || scan.IsTotal(lastRow.At(0))
	switch {
	case columnSums(rows) && rowSums(columns) && (excess == 0 || f.left() && f.Cells != nil) && (told || grand && len(rows) > 2):
		f.rows, f.columns = rows, columns
	case (excess == 1 || scan.IsTotal(f.At(lastColumn))) && columnSums(f.rows):
		f.columns = columns
	case (excess == -1 || scan.IsTotal(lastRow.At(0))) && rowSums(f.columns):
		f.rows = rows
	}
}
