// Package scan turns a plain table into rows of typed cells, whatever it is about.
//
// It settles the dialect, types the first rows once, and runs a job on them. A job names its remedies as values.
// A message has a remedy's flags only after the file has been read again with them, without an error.
package scan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Table is a text whose dialect is settled, with the draft that it is read into.
type Table struct {
	*draft.Draft
	Data  []byte
	Start Scanner // before the first row

	Rows   []Row // the sample
	Spaced []Row // the sample, with the rows that hold only delimiters
	Whole  bool  // the sample has every row

	// job reads the table. A trial runs it again, with other options.
	job      func(*Table) error
	Trial    bool     // this is one, so it tries no remedies of its own
	ofValues bool     // the table is about nodes, and has flags of its own
	Remedies []Remedy // to be tried if the job fails
}

// Run reads a text with a job, and adds to any error the remedies that work. With ofValues,
// those are spelt as the flags for a table about nodes.
func Run(d *draft.Draft, data []byte, ofValues bool, job func(*Table) error) error {
	t := &Table{Draft: d, Data: data, job: job, ofValues: ofValues}
	if err := t.do(); err != nil {
		return fmt.Errorf("%w%s", err, t.offer(t.Data, t.Remedies))
	}
	return nil
}

func (t *Table) do() error {
	if err := t.open(); err != nil {
		return err
	}
	return t.job(t)
}

// NoteSkipped reports the rows above a table, since they may have been data.
func (t *Table) NoteSkipped(rows []Row) {
	rows = slices.DeleteFunc(slices.Clone(rows), IsBlank)
	if len(rows) > 0 {
		t.Note("rows above the table skipped, from %s on line %d: %d",
			Quote(strings.Join(Texts(rows[0].Cells), " ")), rows[0].Line, len(rows))
	}
}

// Quote returns the start of a text, fit for a message.
func Quote(text string) string { return input.Quote([]byte(text)) }

// Finish returns the scanner's error, and reports comments among the rows, since they may
// have been data.
func (t *Table) Finish(s *Scanner) error {
	if s.Comments > 0 && s.Err == nil {
		t.Doubt(fmt.Sprintf("comment lines among the rows skipped: %d", s.Comments), Remedy{options{Comment: "none"}, "reads them"})
	}
	return s.Err
}
