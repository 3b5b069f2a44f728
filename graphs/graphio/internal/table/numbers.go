package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

// numbers reads the weights or the values in some columns. They share one decimal mark
// and one unit.
type numbers struct {
	spelling draft.Spelling
	unit     string
	flags    bool // truth values and marks count as 1 and 0
}

// read returns the value of a cell. An error calls the cell by the given name.
func (n *numbers) read(word []byte, what string) (float64, error) {
	c := cell{kind: number}
	var plain bool
	c.value, plain = n.spelling.Parse(word)
	if !plain {
		c = typed(string(word), n.spelling)
	}
	counts := isQuantity(c) || n.flags && isFlag(c) && !isMissing(c)
	if !counts || math.IsNaN(c.value) || math.IsInf(c.value, 0) {
		return 0, fmt.Errorf("the %s %s is not a finite number", what, input.Quote(word))
	}
	n.unit = cmp.Or(n.unit, c.unit)
	if c.unit != "" && c.unit != n.unit {
		return 0, fmt.Errorf("the %s %s is not in %s, as those before it are", what, input.Quote(word), n.unit)
	}
	return c.value, nil
}

// noteUnit says what became of the numbers' unit, if they had one.
func (t *table) noteUnit(n numbers) {
	if n.unit == "%" {
		t.Note("percentages are read as fractions, so 50%% is 0.5")
	} else if n.unit != "" {
		t.Note("the unit %s is left off the numbers", quote(n.unit))
	}
}

// twoWays is a number whose one mark could be a decimal or a thousands mark.
var twoWays = draft.Lazy(`^[-+$€£]?[1-9]\d{0,2}[.,]\d{3}(\D*)$`)

// spellingOf looks down the columns that hold numbers until a cell shows which decimal mark
// the table uses.
func (t *table) spellingOf(s scanner, numeric func(column int) bool) (draft.Spelling, error) {
	commasSeparate := s.delimiter == ',' && !s.apostrophes && bytes.IndexByte(s.lines.Rest, '"') < 0
	switch {
	case t.Options.Decimal == "comma":
		return draft.Comma, nil
	case t.Options.Decimal == "point", commasSeparate, s.delimiter != ';' && bytes.IndexByte(s.lines.Rest, ',') < 0:
		return draft.Point, nil
	}
	var doubt error
	marked, unmarked := map[draft.Spelling]int{}, 0
	for s.cells = nil; s.next(); {
		for column, word := range s.cells {
			last := bytes.LastIndexAny(word, ".,")
			if !numeric(column) {
				continue
			} else if last < 0 {
				unmarked++
				continue
			}
			point := isQuantity(typed(string(word), draft.Point))
			comma := isQuantity(typed(string(word), draft.Comma))
			marked[draft.Spelling(word[last])]++
			switch unusual := (word[last] == ',') != (s.delimiter == ';'); {
			case point && !comma:
				return draft.Point, nil
			case comma && !point:
				t.Guess("decimal mark: comma")
				return draft.Comma, nil
			case doubt == nil && unusual && twoWays().Match(word):
				doubt = s.wrap(fmt.Errorf("in %s the mark could be a decimal or a thousands mark", input.Quote(word)))
			}
		}
	}
	if doubt == nil && s.delimiter == ';' { // Spreadsheets turn to semicolons when the comma is taken.
		return draft.Comma, nil
	} else if doubt == nil {
		return draft.Point, nil
	}
	either := []remedy{{options{Decimal: "comma"}, "reads 1,234 as a fraction"}, {options{Decimal: "point"}, "reads 1.234 as one"}}
	for mark, count := range marked {
		// Three decimals on every number are a fixed format, far more often than thousands.
		if len(marked) == 1 && unmarked == 0 && count > 1 {
			t.doubt(fmt.Sprintf("every number has three digits after its %q, which is read as the decimal mark", rune(mark)), either...)
			return mark, nil
		}
	}
	t.remedies = either
	return 0, doubt
}
