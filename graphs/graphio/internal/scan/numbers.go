package scan

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Numbers reads the weights or the values in some columns. They share one decimal mark
// and one unit.
type Numbers struct {
	Spelling draft.Spelling
	unit     string
	Flags    bool // truth values and marks count as 1 and 0
}

// Read returns the value of a cell. An error calls the cell by the given name.
func (n *Numbers) Read(word []byte, what string) (float64, error) {
	c := Cell{Kind: number}
	var plain bool
	c.Value, plain = n.Spelling.Parse(word)
	if !plain {
		c = typed(string(word), n.Spelling)
	}
	counts := IsQuantity(c) || n.Flags && IsFlag(c) && !IsMissing(c)
	if !counts || math.IsNaN(c.Value) || math.IsInf(c.Value, 0) {
		return 0, fmt.Errorf("the %s %s is not a finite number", what, input.Quote(word))
	}
	n.unit = cmp.Or(n.unit, c.Unit)
	if c.Unit != "" && c.Unit != n.unit {
		return 0, fmt.Errorf("the %s %s is not in %s, as those before it are", what, input.Quote(word), n.unit)
	}
	return c.Value, nil
}

// NoteUnit says what became of the numbers' unit, if they had one.
func (t *Table) NoteUnit(n Numbers) {
	if n.unit == "%" {
		t.Note("percentages are read as fractions, so 50%% is 0.5")
	} else if n.unit != "" {
		t.Note("the unit %s is left off the numbers", Quote(n.unit))
	}
}

// twoWays is a number whose one mark could be a decimal or a thousands mark.
var twoWays = draft.Lazy(`^[-+$€£]?[1-9]\d{0,2}[.,]\d{3}(\D*)$`)

// SpellingOf looks down the columns that hold numbers until a cell shows which decimal mark
// the table uses.
func (t *Table) SpellingOf(s Scanner, numeric func(column int) bool) (draft.Spelling, error) {
	commasSeparate := s.Delimiter == ',' && !s.apostrophes && bytes.IndexByte(s.Lines.Rest, '"') < 0
	switch {
	case t.Options.Decimal == "comma":
		return draft.Comma, nil
	case t.Options.Decimal == "point", commasSeparate, s.Delimiter != ';' && bytes.IndexByte(s.Lines.Rest, ',') < 0:
		return draft.Point, nil
	}
	var doubt error
	marked, unmarked := map[draft.Spelling]int{}, 0
	for s.Cells = nil; s.Next(); {
		for column, word := range s.Cells {
			last := bytes.LastIndexAny(word, ".,")
			if !numeric(column) {
				continue
			} else if last < 0 {
				unmarked++
				continue
			}
			point := IsQuantity(typed(string(word), draft.Point))
			comma := IsQuantity(typed(string(word), draft.Comma))
			marked[draft.Spelling(word[last])]++
			switch unusual := (word[last] == ',') != (s.Delimiter == ';'); {
			case point && !comma:
				return draft.Point, nil
			case comma && !point:
				t.Guess("decimal mark: comma")
				return draft.Comma, nil
			case doubt == nil && unusual && twoWays().Match(word):
				doubt = s.Wrap(fmt.Errorf("in %s the mark could be a decimal or a thousands mark", input.Quote(word)))
			}
		}
	}
	if doubt == nil && s.Delimiter == ';' { // Spreadsheets turn to semicolons when the comma is taken.
		return draft.Comma, nil
	} else if doubt == nil {
		return draft.Point, nil
	}
	either := []Remedy{{options{Decimal: "comma"}, "reads 1,234 as a fraction"}, {options{Decimal: "point"}, "reads 1.234 as one"}}
	for mark, count := range marked {
		// Three decimals on every number are a fixed format, far more often than thousands.
		if len(marked) == 1 && unmarked == 0 && count > 1 {
			t.Doubt(fmt.Sprintf("every number has three digits after its %q, which is read as the decimal mark", rune(mark)), either...)
			return mark, nil
		}
	}
	t.Remedies = either
	return 0, doubt
}
