package scan

import "cmp"

// Row is a row of the sample by which a table is judged.
type Row struct {
	Cells  []Cell // without the empty ones at the end
	Width  int    // with them
	Line   int
	quotes uint64 // as in the scanner
}

// At returns a cell, which is empty if the row has no such column.
func (r Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// Quoted reports whether a cell was in double quotes.
func (r Row) Quoted(column int) bool { return r.quotes>>column&1 != 0 }

// Column returns cell k of each row.
func Column(rows []Row, k int) []Cell {
	cells := make([]Cell, len(rows))
	for i, r := range rows {
		cells[i] = r.At(k)
	}
	return cells
}

// CommonWidth returns the most frequent number of cells, the larger in a tie.
func CommonWidth(rows []Row) int {
	counts, best := map[int]int{}, 0
	for _, r := range rows {
		width := len(r.Cells)
		counts[width]++
		if cmp.Or(counts[width]-counts[best], width-best) > 0 {
			best = width
		}
	}
	return best
}

const (
	// MaxTitle is how many rows may stand above a table.
	MaxTitle = 30
	// sampleRows is enough for a rare kind of row to show, and takes no time to type.
	sampleRows = 500
	// Glance is how many cells of a row are typed once wholeCells have been. It keeps the
	// sample of a large matrix small.
	Glance, wholeCells = 64, 200_000
)

// Sample types the first rows: at least the given number, and with square set, as many as a
// matrix of their width would have. It stops at an error, which the real pass meets again.
func (s Scanner) Sample(count int, square bool) (rows []Row, whole bool) {
	s.Cells = nil
	for typedCells := 0; len(rows) < count && s.Next(); typedCells += len(s.Cells) {
		kept := s.Cells
		if typedCells > wholeCells && len(rows) > 2 {
			kept = kept[:min(len(kept), Glance)]
		}
		r := Row{make([]Cell, len(kept)), s.Width, s.Line, s.Quotes}
		for k, word := range kept {
			r.Cells[k] = Guessed(string(word))
		}
		rows = append(rows, r)
		if square {
			count = max(count, s.Width+2*MaxTitle)
		}
	}
	return rows, len(rows) < count
}

// Pick returns the cells in some columns.
func (r Row) Pick(columns []int) []Cell {
	cells := make([]Cell, len(columns))
	for j, k := range columns {
		cells[j] = r.At(k)
	}
	return cells
}

// Narrow is the most columns that an edge list usually has.
const Narrow = 4

// IsBlank reports whether a row has nothing but delimiters.
func IsBlank(r Row) bool { return len(r.Cells) == 0 }
