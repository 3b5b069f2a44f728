// Package sheet writes CSV that is safe to open in a spreadsheet.
package sheet

import (
	"bufio"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
)

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]\d+)?$`)

// Escape puts an apostrophe before a cell that a spreadsheet would run as a
// formula, and before one that starts with an apostrophe, so that Unescape is
// its exact inverse.
func Escape(cell string) string {
	start := strings.TrimLeft(cell, " ")
	if start == "" || !strings.ContainsRune("=+-@\t\r\n'", rune(start[0])) || negativeNumber.MatchString(cell) {
		return cell
	}
	return "'" + cell
}

// Unescape undoes Escape.
func Unescape(cell string) string { return strings.TrimPrefix(cell, "'") }

// Number spells a value with the fewest digits that read back exactly.
func Number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// Write writes a whole table.
func Write(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	out := NewWriter(w)
	if out.Row(header) == nil {
		rows(func(row []string) bool { return out.Row(row) == nil })
	}
	return out.Flush()
}

// Writer writes rows of escaped cells.
type Writer struct {
	out  *bufio.Writer
	line []byte
}

// NewWriter returns one that must be flushed.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriterSize(w, 64<<10)} }

// Row quotes more than encoding/csv does: also what other dialects take for a delimiter or a comment,
// since a spreadsheet that splits at a semicolon could find a formula after it.
func (w *Writer) Row(cells []string) error {
	w.line = w.line[:0]
	for k, cell := range cells {
		if k > 0 {
			w.line = append(w.line, ',')
		}
		cell = Escape(cell)
		if needsQuotes(cell) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		w.line = append(w.line, cell...)
	}
	w.line = append(w.line, '\n')
	_, err := w.out.Write(w.line)
	return err
}

func needsQuotes(cell string) bool {
	for k := range len(cell) {
		switch cell[k] {
		case ',', '"', '\r', '\n', ';', '\t', '|', '#', '%', '\'', '{', '/':
			return true
		}
	}
	return false
}

// Flush writes what is left, and returns the first failure.
func (w *Writer) Flush() error { return w.out.Flush() }

// WriteLabels writes the table that gives rows lo to hi−1 of a matrix their nodes.
func WriteLabels(w io.Writer, lo, hi int, label func(row int) string) error {
	return Write(w, []string{"row", "node"}, func(yield func([]string) bool) {
		for i := lo; i < hi; i++ {
			if !yield([]string{strconv.Itoa(i), label(i)}) {
				return
			}
		}
	})
}

// Optional leaves the cell of a value that does not exist empty.
func Optional(v *float64) string {
	if v == nil {
		return ""
	}
	return Number(*v)
}
