// Package table reads graphs, node values and lists of nodes from plain tables.
//
// A table's first rows are typed once, into cells. Each reading is a function from those
// cells that says how strongly they support it. The strongest is carried out, row by row, and
// says which cells it left out. A message names a flag only after the file has been read
// again with that flag, without an error.
package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
	"github.com/graphrf/qgrf/internal/memory"
)

// table is a text whose dialect is settled, with the draft that it is read into.
type table struct {
	*draft.Draft
	data  []byte
	start scanner // before the first row

	rows   []row // the sample
	spaced []row // the sample, with the rows that hold only delimiters
	whole  bool  // the sample has every row

	// job reads the table. A trial runs it again, with other options.
	job      func(*table) error
	trial    bool
	prefix   string   // of the flags for this table, after the two dashes
	remedies []remedy // to be tried if the job fails
}

// remedy is a way to read the table otherwise.
type remedy struct{ flags, effect string }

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

// suggest records a remedy for the error that is about to be returned.
func (t *table) suggest(flags, effect string) { t.remedies = append(t.remedies, remedy{flags, effect}) }

// doubt notes a reading that may not be meant, with the flags that give another.
func (t *table) doubt(statement string, others ...remedy) {
	t.Note("%s%s", statement, t.offer(t.head(), others))
}

// head returns the part of the file on which a note's flags are tried.
func (t *table) head() []byte {
	const enough = 1 << 20 // More bytes would slow a file that is in order.
	if t.whole || len(t.data) <= enough {
		return t.data
	}
	return t.data[:bytes.LastIndexByte(t.data[:enough], '\n')+1]
}

// offer describes the remedies with which the data can be read.
func (t *table) offer(data []byte, remedies []remedy) (text string) {
	const bytesPerByte = 32 // of a graph, at most, for each of its text
	affordable := memory.Check(bytesPerByte*float64(len(data)), "") == nil
	for _, r := range remedies {
		if t.trial || !affordable || r.flags == "" || strings.Contains(text, r.flags+" ") {
			continue
		}
		again := &table{Draft: draft.New(withFlags(t.Options, r.flags), t.Extension), data: data, job: t.job, trial: true}
		if again.run() == nil {
			text += fmt.Sprintf("; %s %s", strings.ReplaceAll(r.flags, "--", "--"+t.prefix), r.effect)
		}
	}
	return text
}

// withFlags returns the options that some flags of the command line lead to.
func withFlags(o draft.Options, flags string) draft.Options {
	settings := map[string]*string{
		"format": &o.Format, "header": &o.Header, "decimal": &o.Decimal, "comment": &o.Comment, "delimiter": &o.Delimiter,
		"source": &o.Source, "node": &o.Source, "target": &o.Target, "weight": &o.Weight, "columns": &o.Weight,
	}
	for _, flag := range strings.Split(flags, "--")[1:] {
		switch name, value, _ := strings.Cut(strings.TrimSpace(flag), " "); name {
		case "two-mode":
			o.TwoMode = true
		case "by-row":
			o.ByRow = true
		case "skip-lines":
			o.SkipLines, _ = strconv.Atoi(value) // This package wrote the number.
		default:
			*settings[name] = strings.Trim(value, "'")
		}
	}
	return o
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
		t.doubt(fmt.Sprintf("comment lines among the rows skipped: %d", s.comments), remedy{"--comment none", "reads them"})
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
