package scan

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// kind is what a cell holds.
type kind uint8

// The kinds of cell.
const (
	missing kind = iota // nothing, or a sign for nothing, such as NA or a dash
	number
	truth // such as TRUE or no
	Mark  // such as x
	text
)

// Cell is a typed cell. Any cell can be a name, so it keeps its text.
type Cell struct {
	Text  string
	Kind  kind
	Value float64 // 1 for a mark or what is true, and 0.12 for 12%
	Unit  string  // of a number, such as % or kg
}

// Words holds the cells that are neither numbers nor text, in lower case.
var Words = func() map[string]Cell {
	known := map[string]Cell{"": {}}
	for list, c := range map[string]Cell{
		`na nan -nan n/a #n/a <na> null none \n ? - -- – — − . ·`: {Kind: missing},
		"true t yes y wahr ja vrai oui verdadero sí":              {Kind: truth, Value: 1},
		"false f no n falsch nein faux non falso ✗":               {Kind: truth},
		"x × ✓ ✔ * + • ● ■":                                       {Kind: Mark, Value: 1},
	} {
		for word := range strings.FieldsSeq(list) {
			known[word] = c
		}
	}
	return known
}()

// quantity matches a number with a currency or a unit. Only a usual unit may touch its
// number, since 2b or 1st is a name.
var quantity = draft.Lazy(`^([$€£]?)([-+−]?[\d.,]*\d)(?:[\pZ]([\pL°][\pL/²³]{0,9})|\pZ?([%$€£]|°[CF]?|[kmcµn]?[gm]|m?s|min))?$`)

// typed returns the cell for a word. A number is read in the given spelling.
func typed(word string, spelling draft.Spelling) Cell {
	if c, ok := Words[strings.ToLower(word)]; ok {
		c.Text = word
		return c
	}
	if value, ok := spelling.Parse([]byte(word)); ok {
		return Cell{Text: word, Kind: number, Value: value}
	}
	if parts := quantity().FindStringSubmatch(word); parts != nil {
		value, ok := spelling.Parse([]byte(parts[2]))
		unit := parts[1] + parts[3] + parts[4]
		if unit == "%" {
			value /= 100
		}
		if ok {
			return Cell{Text: word, Kind: number, Value: value, Unit: unit}
		}
	}
	return Cell{Text: word, Kind: text}
}

// Guessed types a word before the table's decimal mark is known.
func Guessed(word string) Cell {
	c := typed(word, draft.Point)
	if c.Kind == text && strings.ContainsAny(word, ".,") {
		return typed(word, draft.Comma)
	}
	return c
}

// IsMissing reports whether a cell is empty, or a sign for nothing.
func IsMissing(c Cell) bool { return c.Kind == missing }

// IsEmpty reports whether a cell has no text at all.
func IsEmpty(c Cell) bool { return c.Text == "" }

// IsQuantity reports whether a cell is a number, with or without a unit.
func IsQuantity(c Cell) bool { return c.Kind == number }

// IsNumber reports whether a cell is a number with no unit.
func IsNumber(c Cell) bool { return c.Kind == number && c.Unit == "" }

// IsWhole reports whether a cell is a whole number.
func IsWhole(c Cell) bool { return draft.IsWhole(c.Text) }

// IsFraction reports whether a cell is a number that is not whole.
func IsFraction(c Cell) bool { return IsNumber(c) && !IsWhole(c) }

// IsTruth reports whether a cell says true or false.
func IsTruth(c Cell) bool { return c.Kind == truth }

// IsText reports whether a cell is of no other kind.
func IsText(c Cell) bool { return c.Kind == text }

// IsDict reports whether a cell starts as a Python dict does.
func IsDict(c Cell) bool { return strings.HasPrefix(c.Text, "{") }

// IsWord reports whether a cell holds something, and that is not a number.
func IsWord(c Cell) bool { return !IsMissing(c) && !IsQuantity(c) }

// IsLetter reports whether a cell is one letter. That may be a name, even if it is x, y or n.
func IsLetter(c Cell) bool { return len(c.Text) == 1 && unicode.IsLetter(rune(c.Text[0])) }

// IsFlag reports whether a cell says no more than yes or no.
func IsFlag(c Cell) bool { return !IsText(c) && (c.Value == 0 || c.Value == 1) }

// TotalName matches the labels of totals.
var TotalName = draft.Lazy(`(?i)^(grand |sub|row ?|col(umn)? ?)?(totals?|sums?|summe|gesamt|mean|average|all|σ|degree)(\b|$)`)

// IsTotal reports whether a cell is the label of a row or a column of totals.
func IsTotal(c Cell) bool { return TotalName().MatchString(c.Text) }

// All reports whether every cell passes a test.
func All(cells []Cell, test func(Cell) bool) bool {
	return !slices.ContainsFunc(cells, func(c Cell) bool { return !test(c) })
}

// Texts returns the cells as they were written.
func Texts(cells []Cell) []string {
	names := make([]string, len(cells))
	for k, c := range cells {
		names[k] = c.Text
	}
	return names
}

// AllDiffer reports whether no text is there twice.
func AllDiffer(cells []Cell) bool { return draft.AllDiffer(Texts(cells)) }

// Share returns the fraction of the filled cells that pass the test.
func Share(cells []Cell, test func(Cell) bool) float64 {
	passed, filled := 0, 0
	for _, c := range cells {
		if test(c) {
			passed++
			filled++
		} else if !IsMissing(c) {
			filled++
		}
	}
	return float64(passed) / float64(max(filled, 1))
}

// CountUp reports whether the cells are 0, 1, 2, … or 1, 2, 3, …
func CountUp(cells []Cell) bool {
	for k, c := range cells {
		if c.Text != strconv.Itoa(k+int(cells[0].Value)) {
			return false
		}
	}
	return len(cells) > 1 && IsFlag(cells[0])
}

// SaysYesOrNo reports whether nearly all the cells are one spelling of yes or one of no. One
// spoilt cell must not hide what the rest are.
func SaysYesOrNo(cells []Cell) bool {
	const nearlyAll = 0.85
	spellings := map[float64]string{}
	return Share(cells, func(x Cell) bool {
		if IsFlag(x) && !IsMissing(x) {
			spellings[x.Value] = cmp.Or(spellings[x.Value], x.Text)
		}
		return !IsMissing(x) && spellings[x.Value] == x.Text
	}) >= nearlyAll
}

// SetOf returns the texts that some cells have.
func SetOf(cells []Cell) map[string]bool {
	set := make(map[string]bool, len(cells))
	for _, c := range cells {
		set[c.Text] = true
	}
	return set
}

// Listed returns the names in a cell.
func Listed(word, separator string) []string {
	if separator == "" {
		return []string{word}
	}
	var names []string
	for name := range strings.SplitSeq(strings.Trim(word, "[]{}"), separator) {
		if name := strings.Trim(name, ` '"`); name != "" {
			names = append(names, name)
		}
	}
	return names
}
