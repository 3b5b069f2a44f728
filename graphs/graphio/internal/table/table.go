// Package table reads graphs, values of nodes and lists of nodes from plain tables.
//
// A text is split into cells in one dialect. A graph is then one of two shapes:
//
//	edges  = [title] [header] ([index] end end rest*)+
//	square = [title] [corner, labels] ([label] entry{n}){n}
//
// What could be both, or is neither, is refused with its cause and at most two remedies. So is an edge list that
// meets one of the guards in guards.go.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

const (
	// maxTitle is how many rows may stand above a table.
	maxTitle = 30
	// sampleRows is enough for a rare kind of row to show, and takes no time to split.
	sampleRows = 2000
)

// table is a text whose dialect is settled, with the draft that it is read into.
type table struct {
	*draft.Draft
	data  []byte
	start scanner // before the first row

	rows   []row // the sample, which has all of a square table
	spaced []row // the same, with the rows that hold only delimiters
}

// row is one of the sample. A header is a row too, with no cells if there is none.
type row struct {
	cells  []string // without the empty ones at the end
	width  int      // with them
	line   int
	quoted bool // its first cell is
}

func (r row) at(k int) string {
	if k < 0 || k >= len(r.cells) {
		return ""
	}
	return r.cells[k]
}

// sample splits the first rows: at least some number, and as many as a matrix of their width would have. It stops at an
// error, which the real pass meets again.
func (s scanner) sample(count int, square bool) (rows []row) {
	for s.cells = nil; len(rows) < count && s.next(); {
		r := row{make([]string, len(s.cells)), s.width, s.line, s.quotes&1 != 0}
		for k, word := range s.cells {
			r.cells[k] = string(word)
		}
		rows = append(rows, r)
		if square {
			count = max(count, s.width+2*maxTitle)
		}
	}
	return rows
}

func (t *table) begin(s scanner, count int) {
	t.start = s
	s.keepBlank = 2
	t.spaced = s.sample(count, true)
	t.rows = slices.DeleteFunc(slices.Clone(t.spaced), func(r row) bool { return len(r.cells) == 0 })
}

func column(rows []row, k int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.at(k)
	}
	return cells
}

// commonWidth returns the most frequent number of cells, the larger in a tie.
func commonWidth(rows []row) (best int) {
	counts := map[int]int{}
	for _, r := range rows {
		width := len(r.cells)
		counts[width]++
		if cmp.Or(counts[width]-counts[best], width-best) > 0 {
			best = width
		}
	}
	return best
}

// unused returns the columns, of a table of some width, that are not among those used.
func unused(width int, used ...int) (columns []int) {
	for k := range width {
		if !slices.Contains(used, k) {
			columns = append(columns, k)
		}
	}
	return columns
}

// withCorner moves a header right by one column. R gives its row names no heading.
func (r row) withCorner() row {
	r.cells = append([]string{""}, r.cells...)
	return r
}

// find resolves an option that gives a column by name, or by number from 1.
func (r row) find(option string, width int) (int, error) {
	if k, err := strconv.Atoi(option); err == nil && k >= 1 && k <= width {
		return k - 1, nil
	}
	k := slices.Index(r.cells, option)
	if folded := draft.Fold(option); k < 0 && folded != "" {
		k = slices.IndexFunc(r.cells, func(name string) bool { return draft.Fold(name) == folded })
	}
	if k < 0 || draft.IsNumber(option) {
		return 0, fmt.Errorf("there is no column %q; the table has %d columns, and the header %s", option, width, r.quote())
	}
	return k, nil
}

// name describes some columns of a header, for a message.
func (r row) name(columns ...int) string {
	const shown = 4
	var names []string
	for _, k := range columns[:min(len(columns), shown)] {
		names = append(names, strings.TrimSuffix(fmt.Sprintf("column %d (%s)", k+1, quote(r.at(k))), ` ("")`))
	}
	if len(columns) > shown {
		names = append(names, fmt.Sprintf("%d more", len(columns)-shown))
	}
	return strings.Join(names, " and ")
}

// account ends the line that says how a table was read.
func (r row) account(ignored ...int) string {
	text := "; no header"
	if r.cells != nil {
		text = fmt.Sprintf("; header on line %d", r.line)
	}
	if len(ignored) > 0 {
		text += "; ignored: " + r.name(ignored...)
	}
	return text
}

func (r row) quote() string { return quote(strings.Join(r.cells, " ")) }

func quote(text string) string { return input.Quote([]byte(text)) }

// refusal returns an error with a cause, and the remedies that follow it.
func refusal(cause string, remedies ...string) error {
	return errors.New(strings.Join(append([]string{cause}, remedies...), "; "))
}

// isHeaded reports whether there is a header: as the flag says, or else as it looks.
func (t *table) isHeaded(looksHeaded bool) bool {
	return t.Options.Header == "yes" || t.Options.Header == "" && looksHeaded
}

// noteTitle reports the rows above a table, since they may have been data.
func (t *table) noteTitle(rows []row) {
	if len(rows) > 0 {
		t.Note("rows above the table skipped, from %s on line %d: %d", rows[0].quote(), rows[0].line, len(rows))
	}
}

// finish returns the scanner's error, and reports comments among the rows, since they may have been data.
func (t *table) finish(s *scanner) error {
	t.NoteCount("comment lines among the rows, which [Options.Comment] none would read, skipped", s.comments)
	return s.err
}
