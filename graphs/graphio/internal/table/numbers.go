package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// numbers reads the weights or the values in some columns. They share one decimal mark and one unit.
type numbers struct {
	spelling draft.Spelling
	unit     string
	signs    bool // truth values and marks count as 1 and 0
}

// read returns the value of a cell. An error calls the cell by the given name.
func (n *numbers) read(word []byte, what string) (float64, error) {
	value, ok := n.spelling.Parse(word)
	var unit string
	if !ok && n.signs && isSign(string(word)) {
		value, ok = valueOf(string(word))
	} else if !ok {
		value, unit, ok = parseQuantity(string(word), n.spelling)
	}
	n.unit = cmp.Or(n.unit, unit)
	if !ok || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("the %s %s is not a finite number", what, input.Quote(word))
	} else if unit != "" && unit != n.unit {
		return 0, fmt.Errorf("the %s %s is not in %s, as those before it are", what, input.Quote(word), n.unit)
	}
	return value, nil
}

// twoWays is a number whose one mark could be a decimal or a thousands mark.
var twoWays = draft.Lazy(`^[-+$€£]?[1-9]\d{0,2}[.,]\d{3}(\D*)$`)

// spellingOf looks down the columns that hold numbers until a cell shows which decimal mark the table uses.
func (t *table) spellingOf(s scanner, numeric func(column int) bool) (draft.Spelling, error) {
	commasSeparate := s.delimiter == ',' && bytes.IndexByte(s.lines.Rest, '"') < 0
	switch {
	case t.Options.Decimal == "comma":
		return draft.Comma, nil
	case t.Options.Decimal == "point", commasSeparate, s.delimiter != ';' && bytes.IndexByte(s.lines.Rest, ',') < 0:
		return draft.Point, nil
	}
	usual, other := draft.Point, draft.Comma
	if s.delimiter == ';' { // Spreadsheets turn to semicolons when the comma is taken.
		usual, other = other, usual
	}
	var unclear error
	marked, count := 0, 0
	for s.cells = nil; s.next(); {
		for column, word := range s.cells {
			if !numeric(column) {
				continue
			}
			count++
			if !bytes.ContainsAny(word, ".,") {
				continue
			}
			_, _, fitsUsual := parseQuantity(string(word), usual)
			_, _, fitsOther := parseQuantity(string(word), other)
			switch {
			case fitsUsual && !fitsOther:
				return usual, nil
			case fitsOther && !fitsUsual:
				return other, nil
			case bytes.IndexByte(word, byte(other)) >= 0 && twoWays().Match(word):
				marked++
				unclear = cmp.Or(unclear, s.wrap(refusal(fmt.Sprintf("in %s the mark could be a decimal or a thousands mark", input.Quote(word)),
					"[Options.Decimal] comma reads 1,234 as a fraction", "[Options.Decimal] point reads 1.234 as one")))
			}
		}
	}
	if marked == count && count > 1 { // Three decimals on every number are a fixed format, far more often than thousands.
		t.Note("every number has three digits after its %q, which is read as the decimal mark", rune(other))
		return other, nil
	}
	return usual, unclear
}
