package draft

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// Pattern is a regular expression that is compiled when it is first used, so that
// a program that reads no file pays nothing.
type Pattern func() *regexp.Regexp

// Lazy returns the pattern of an expression, which must be valid.
func Lazy(expression string) Pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// Names reports whether the pattern matches the folded name of a column or an attribute.
func (p Pattern) Names(name string) bool { return p().MatchString(Fold(name)) }

// NotWeight matches the names of columns and attributes that hold numbers of another kind.
var NotWeight = Lazy(`time|date|year|^ts?$|id$|^key$|type|label|layer|index`)

// Fold reduces a name to its letters and digits, in lower case.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Trim removes blanks from both ends, and the invisible characters that pasted text brings.
func Trim(text []byte) []byte {
	if len(text) == 0 {
		return text
	}
	first, last := text[0], text[len(text)-1]
	if min(first, last) > ' ' && first|last < utf8.RuneSelf {
		return text
	}
	return bytes.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// AllDiffer reports whether no name is repeated.
func AllDiffer(names []string) bool {
	sorted := slices.Sorted(slices.Values(names))
	return len(slices.Compact(sorted)) == len(names)
}
