package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

var (
	signsForNothing = setOf(strings.Split(` na nan -nan n/a #n/a <na> null none \n ? - -- – — − . ·`, " "))
	signsForYes     = setOf(strings.Fields("true t yes y wahr ja vrai oui verdadero sí x × ✓ ✔ * + • ● ■"))
	signsForNo      = setOf(strings.Fields("false f no n falsch nein faux non falso ✗"))

	// quantity matches a number with a currency or a unit. Only a usual unit may touch its number, since 2b or 1st is a name.
	quantity  = draft.Lazy(`^([$€£]?)([-+−]?[\d.,]*\d)(?:[\pZ]([\pL°][\pL/²³]{0,9})|\pZ?([%$€£]|°[CF]?|[kmcµn]?[gm]|m?s|min))?$`)
	totalName = draft.Lazy(`(?i)^(grand |sub|row ?|col(umn)? ?)?(totals?|sums?|summe|gesamt|mean|average|all|σ|degree)(\b|$)`)
)

// parseQuantity reads a number that may have a unit. A percentage is a fraction.
func parseQuantity(word string, spelling draft.Spelling) (value float64, unit string, ok bool) {
	if value, ok = spelling.Parse([]byte(word)); ok {
		return value, "", true
	}
	parts := quantity().FindStringSubmatch(word)
	if parts == nil {
		return 0, "", false
	}
	value, ok = spelling.Parse([]byte(parts[2]))
	unit = parts[1] + parts[3] + parts[4]
	if unit == "%" {
		value /= 100
	}
	return value, unit, ok
}

// valueOf reads an entry before the table's decimal mark is known. What is missing or false is 0, and what is true is 1.
func valueOf(word string) (value float64, ok bool) {
	if lower := strings.ToLower(word); signsForNothing[lower] || signsForNo[lower] {
		return 0, true
	} else if signsForYes[lower] {
		return 1, true
	}
	if value, _, ok = parseQuantity(word, draft.Point); !ok {
		value, _, ok = parseQuantity(word, draft.Comma)
	}
	return value, ok
}

func isMissing(word string) bool { return signsForNothing[strings.ToLower(word)] }

// isSign reports whether a word says yes or no.
func isSign(word string) bool {
	return signsForYes[strings.ToLower(word)] || signsForNo[strings.ToLower(word)]
}

// isEntry reports whether a word could stand in a matrix.
func isEntry(word string) bool {
	_, ok := valueOf(word)
	return ok
}

// isQuantity reports whether a word is a number, with or without a unit.
func isQuantity(word string) bool { return isEntry(word) && !isMissing(word) && !isSign(word) }

func isNumber(word string) bool { return draft.IsNumber(word) && !isMissing(word) }

// isWord reports whether a cell holds something, and that is no quantity.
func isWord(word string) bool { return !isMissing(word) && !isQuantity(word) }

func isFraction(word string) bool { return isNumber(word) && !draft.IsWhole(word) }

func isDict(word string) bool { return strings.HasPrefix(word, "{") }

func isTotal(word string) bool { return totalName().MatchString(word) }

func all[T any](things []T, test func(T) bool) bool {
	return !slices.ContainsFunc(things, func(thing T) bool { return !test(thing) })
}

// share returns the fraction of the filled cells that pass a test.
func share(cells []string, test func(string) bool) float64 {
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
func countUp(cells []string) bool {
	from := 1
	if slices.Index(cells, "0") == 0 {
		from = 0
	}
	for k, c := range cells {
		if c != strconv.Itoa(from+k) {
			return false
		}
	}
	return len(cells) > 1
}

func setOf(cells []string) map[string]bool {
	set := make(map[string]bool, len(cells))
	for _, c := range cells {
		set[c] = true
	}
	return set
}

// stem returns a name without the number at its end.
func stem(name string) string { return strings.TrimRight(name, "0123456789") }

var straightQuotes = strings.NewReplacer("’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "\u00a0", " ")

// noteLookAlikes reports names that a person would take for one.
func (t *table) noteLookAlikes(names []string, what string) {
	seen := make(map[string]string, len(names))
	count, example := 0, ""
	for _, name := range names {
		key := strings.TrimRight(strings.ToLower(straightQuotes.Replace(norm.NFKC.String(name))), ".")
		if other, ok := seen[key]; ok {
			count++
			example = cmp.Or(example, fmt.Sprintf("%.40q and %.40q", other, name))
		}
		seen[key] = name
	}
	t.NoteCount(fmt.Sprintf("names that differ only in case or typography, such as %s, kept as %s of their own", example, what), count)
}
