package scan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// Header is the row that names a table's columns. It has no cells if there is none.
type Header struct{ Row }

// Name describes a column for a message.
func (h Header) Name(column int) string {
	if name := h.At(column).Text; name != "" {
		return fmt.Sprintf("column %d (%s)", column+1, Quote(name))
	}
	return fmt.Sprintf("column %d", column+1)
}

// List describes some columns for a message.
func (h Header) List(columns []int) string {
	const shown = 3
	var names []string
	for _, k := range columns[:min(len(columns), shown)] {
		names = append(names, h.Name(k))
	}
	if len(columns) > shown {
		names = append(names, fmt.Sprintf("%d more", len(columns)-shown))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// Account ends the line that says how a table was read: where its header is, and which of
// its columns are not among those used.
func (h Header) Account(width int, used ...int) string {
	text := "; no header"
	if h.Cells != nil {
		text = fmt.Sprintf("; header on line %d", h.Line)
	}
	if ignored := Unused(width, used...); ignored != nil {
		text += "; ignored: " + h.List(ignored)
	}
	return text
}

// Unused returns the columns, of a table of some width, that are not among those used.
func Unused(width int, used ...int) (columns []int) {
	taken := map[int]bool{}
	for _, k := range used {
		taken[k] = true
	}
	for k := range width {
		if !taken[k] {
			columns = append(columns, k)
		}
	}
	return columns
}

// WithCorner returns the header moved right by one column. R gives its row names no heading,
// and between blanks an empty cell cannot be written.
func (h Header) WithCorner() Header {
	h.Cells = append([]Cell{{}}, h.Cells...)
	h.Width++
	return h
}

// Find resolves an option that gives a column by name, or by number from 1.
func (h Header) Find(option string, width int) (int, error) {
	if k, err := strconv.Atoi(option); err == nil && k >= 1 && k <= width {
		return k - 1, nil
	}
	names := Texts(h.Cells)
	k := slices.Index(names, option)
	if folded := draft.Fold(option); k < 0 && folded != "" {
		k = slices.IndexFunc(names, func(name string) bool { return draft.Fold(name) == folded })
	}
	if k < 0 || draft.IsNumber(option) {
		return 0, fmt.Errorf("there is no column %q; the table has %d columns, and the header %s",
			option, width, Quote(strings.Join(names, ",")))
	}
	return k, nil
}
