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

// Write writes a header and rows, escaping every cell. It quotes more than
// encoding/csv does: also what other dialects take for a delimiter or a comment,
// since a spreadsheet that splits at a semicolon could find a formula after it.
func Write(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	out := bufio.NewWriter(w)
	var line []byte
	write := func(row []string) bool {
		line = line[:0]
		for k, cell := range row {
			if k > 0 {
				line = append(line, ',')
			}
			cell = Escape(cell)
			if strings.ContainsAny(cell, ",\"\r\n;\t|#%'{/") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			line = append(line, cell...)
		}
		line = append(line, '\n')
		_, err := out.Write(line)
		return err == nil
	}
	if write(header) {
		rows(write)
	}
	return out.Flush()
}
