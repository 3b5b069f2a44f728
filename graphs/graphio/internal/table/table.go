// Package table reads graphs, node values and lists of nodes from plain tables.
//
// A table's first rows are typed once, into cells. Each reading is a function from those
// cells that says how strongly they support it. The strongest is carried out, row by row, and
// says which cells it left out. A message names a flag only after the file has been read
// again with that flag, without an error.
package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

// table is a text whose dialect is settled, with the draft that it is read into.
type table struct {
	*draft.Draft
	data  []byte
	start scanner // before the first row

	rows    []row // the sample
	spaced  []row // the sample, with the rows that hold only delimiters
	whole   bool  // the sample has every row
	endsRow int   // that of the sample which names the two ends of an edge, or −1

	// job reads the table. A trial runs it again, with other options.
	job      func(*table) error
	trial    bool
	ofValues bool     // the table is about nodes, and has flags of its own
	remedies []remedy // to be tried if the job fails
}

// run does the table's job, and adds to any error the remedies that work.
func (t *table) run() error {
	err := t.open()
	if err == nil {
		err = t.job(t)
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w%s", err, t.offer(t.data, t.remedies))
}

// noteSkipped reports the rows above a table, since they may have been data.
func (t *table) noteSkipped(rows []row) {
	rows = slices.DeleteFunc(slices.Clone(rows), isBlank)
	if len(rows) > 0 {
		t.Note("rows above the table skipped, from %s on line %d: %d",
			quote(strings.Join(texts(rows[0].cells), " ")), rows[0].line, len(rows))
	}
}

func isBlank(r row) bool { return len(r.cells) == 0 }

func quote(text string) string { return input.Quote([]byte(text)) }

// finish returns the scanner's error, and reports comments among the rows, since they may
// have been data.
func (t *table) finish(s *scanner) error {
	if s.comments > 0 && s.err == nil {
		t.doubt(fmt.Sprintf("comment lines among the rows skipped: %d", s.comments), remedy{options{Comment: "none"}, "reads them"})
	}
	return s.err
}

// header is the row that names a table's columns. It has no cells if there is none.
type header struct{ row }

// name describes a column for a message.
func (h header) name(column int) string {
	if name := h.at(column).text; name != "" {
		return fmt.Sprintf("column %d (%s)", column+1, quote(name))
	}
	return fmt.Sprintf("column %d", column+1)
}

// list describes some columns for a message.
func (h header) list(columns []int) string {
	const shown = 3
	var names []string
	for _, k := range columns[:min(len(columns), shown)] {
		names = append(names, h.name(k))
	}
	if len(columns) > shown {
		names = append(names, fmt.Sprintf("%d more", len(columns)-shown))
	}
	return strings.Join(names, ", ")
}

// account ends the line that says how a table was read: where its header is, and which of
// its columns are not among those used.
func (h header) account(width int, used ...int) string {
	text := "; no header"
	if h.cells != nil {
		text = fmt.Sprintf("; header on line %d", h.line)
	}
	if ignored := unused(width, used...); ignored != nil {
		text += "; ignored: " + h.list(ignored)
	}
	return text
}

func unused(width int, used ...int) (columns []int) {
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

// withCorner returns the header moved right by one column. R gives its row names no heading,
// and between blanks an empty cell cannot be written.
func (h header) withCorner() header {
	h.cells = append([]cell{{}}, h.cells...)
	h.width++
	return h
}

// find resolves an option that gives a column by name, or by number from 1.
func (h header) find(option string, width int) (int, error) {
	if k, err := strconv.Atoi(option); err == nil && k >= 1 && k <= width {
		return k - 1, nil
	}
	names := texts(h.cells)
	k := slices.Index(names, option)
	if folded := draft.Fold(option); k < 0 && folded != "" {
		k = slices.IndexFunc(names, func(name string) bool { return draft.Fold(name) == folded })
	}
	if k < 0 || draft.IsNumber(option) {
		return 0, fmt.Errorf("there is no column %q; the table has %d columns, and the header %s",
			option, width, quote(strings.Join(names, ",")))
	}
	return k, nil
}
