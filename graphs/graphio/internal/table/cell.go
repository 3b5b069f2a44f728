package table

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

const (
	missing kind = iota // nothing, or a sign for nothing, such as NA or a dash
	number
	truth // such as TRUE or no
	mark  // such as x
	text
)

// cell is a typed cell. Any cell can be a name, so it keeps its text.
type cell struct {
	text  string
	kind  kind
	value float64 // 1 for a mark or what is true, and 0.12 for 12%
	unit  string  // of a number, such as % or kg
}

// words holds the cells that are neither numbers nor text, in lower case.
var words = func() map[string]cell {
	known := map[string]cell{"": {}}
	for list, c := range map[string]cell{
		`na nan -nan n/a #n/a <na> null none \n ? - -- – — − . ·`: {kind: missing},
		"true t yes y wahr ja vrai oui verdadero sí":              {kind: truth, value: 1},
		"false f no n falsch nein faux non falso ✗":               {kind: truth},
		"x × ✓ ✔ * + • ● ■":                                       {kind: mark, value: 1},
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
func typed(word string, spelling draft.Spelling) cell {
	if c, ok := words[strings.ToLower(word)]; ok {
		c.text = word
		return c
	}
	if value, ok := spelling.Parse([]byte(word)); ok {
		return cell{text: word, kind: number, value: value}
	}
	if parts := quantity().FindStringSubmatch(word); parts != nil {
		value, ok := spelling.Parse([]byte(parts[2]))
		unit := parts[1] + parts[3] + parts[4]
		if unit == "%" {
			value /= 100
		}
		if ok {
			return cell{text: word, kind: number, value: value, unit: unit}
		}
	}
	return cell{text: word, kind: text}
}

// guessed types a word before the table's decimal mark is known.
func guessed(word string) cell {
	c := typed(word, draft.Point)
	if c.kind == text && strings.ContainsAny(word, ".,") {
		return typed(word, draft.Comma)
	}
	return c
}

func isMissing(c cell) bool  { return c.kind == missing }
func isEmpty(c cell) bool    { return c.text == "" }
func isQuantity(c cell) bool { return c.kind == number }
func isNumber(c cell) bool   { return c.kind == number && c.unit == "" }
func isWhole(c cell) bool    { return draft.IsWhole(c.text) }
func isFraction(c cell) bool { return isNumber(c) && !isWhole(c) }
func isTruth(c cell) bool    { return c.kind == truth }
func isText(c cell) bool     { return c.kind == text }
func isDict(c cell) bool     { return strings.HasPrefix(c.text, "{") }

// isWord reports whether a cell holds something, and that is not a number.
func isWord(c cell) bool { return !isMissing(c) && !isQuantity(c) }

// isLetter reports whether a cell is one letter. That may be a name, even if it is x, y or n.
func isLetter(c cell) bool { return len(c.text) == 1 && unicode.IsLetter(rune(c.text[0])) }

// isFlag reports whether a cell says no more than yes or no.
func isFlag(c cell) bool { return !isText(c) && (c.value == 0 || c.value == 1) }

var totalName = draft.Lazy(`(?i)^(grand |sub|row ?|col(umn)? ?)?(totals?|sums?|summe|gesamt|mean|average|all|σ|degree)(\b|$)`)

func isTotal(c cell) bool { return totalName().MatchString(c.text) }

func all(cells []cell, test func(cell) bool) bool {
	return !slices.ContainsFunc(cells, func(c cell) bool { return !test(c) })
}

func texts(cells []cell) []string {
	names := make([]string, len(cells))
	for k, c := range cells {
		names[k] = c.text
	}
	return names
}

func allDiffer(cells []cell) bool { return draft.AllDiffer(texts(cells)) }

// share returns the fraction of the filled cells that pass the test.
func share(cells []cell, test func(cell) bool) float64 {
	passed, filled := 0, 0
	for _, c := range cells {
		if test(c) {
			passed++
			filled++
		} else if !isMissing(c) {
			filled++
		}
	}
	return float64(passed) / float64(max(filled, 1))
}

// countUp reports whether the cells are 0, 1, 2, … or 1, 2, 3, …
func countUp(cells []cell) bool {
	for k, c := range cells {
		if c.text != strconv.Itoa(k+int(cells[0].value)) {
			return false
		}
	}
	return len(cells) > 1 && isFlag(cells[0])
}

// row is a row of the sample by which a table is judged.
type row struct {
	cells  []cell // without the empty ones at the end
	width  int    // with them
	line   int
	quotes uint64 // as in the scanner
}

func (r row) at(column int) cell {
	if column < 0 || column >= len(r.cells) {
		return cell{}
	}
	return r.cells[column]
}

func (r row) quoted(column int) bool { return r.quotes>>column&1 != 0 }

func column(rows []row, k int) []cell {
	cells := make([]cell, len(rows))
	for i, r := range rows {
		cells[i] = r.at(k)
	}
	return cells
}

// commonWidth returns the most frequent number of cells, the larger in a tie.
func commonWidth(rows []row) int {
	counts, best := map[int]int{}, 0
	for _, r := range rows {
		width := len(r.cells)
		counts[width]++
		if cmp.Or(counts[width]-counts[best], width-best) > 0 {
			best = width
		}
	}
	return best
}

const (
	// maxTitle is how many rows may stand above a table.
	maxTitle = 30
	// sampleRows is enough for a rare kind of row to show, and takes no time to type.
	sampleRows = 500
	// glance is how many cells of a row are typed once wholeCells have been. It keeps the
	// sample of a large matrix small.
	glance, wholeCells = 64, 200_000
)

// sample types the first rows: at least the given number, and with square set, as many as a
// matrix of their width would have. It stops at an error, which the real pass meets again.
func (s scanner) sample(count int, square bool) (rows []row, whole bool) {
	s.cells = nil
	for typedCells := 0; len(rows) < count && s.next(); typedCells += len(s.cells) {
		kept := s.cells
		if typedCells > wholeCells && len(rows) > 2 {
			kept = kept[:min(len(kept), glance)]
		}
		r := row{make([]cell, len(kept)), s.width, s.line, s.quotes}
		for k, word := range kept {
			r.cells[k] = guessed(string(word))
		}
		rows = append(rows, r)
		if square {
			count = max(count, s.width+2*maxTitle)
		}
	}
	return rows, len(rows) < count
}

// saysYesOrNo reports whether nearly all the cells are one spelling of yes or one of no. One
// spoilt cell must not hide what the rest are.
func saysYesOrNo(cells []cell) bool {
	const nearlyAll = 0.85
	spellings := map[float64]string{}
	return share(cells, func(x cell) bool {
		if isFlag(x) && !isMissing(x) {
			spellings[x.value] = cmp.Or(spellings[x.value], x.text)
		}
		return !isMissing(x) && spellings[x.value] == x.text
	}) >= nearlyAll
}
