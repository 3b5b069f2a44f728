package draft

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/files/input"
)

// Spelling is how a file writes numbers. Its value is the decimal mark.
type Spelling byte

// The two spellings. Each allows the other's mark, or a blank, between thousands.
const (
	Point Spelling = '.'
	Comma Spelling = ','
)

var (
	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", " ", "'", " ")
	thousands  = Lazy(`^[-+]?[1-9]\d{0,2}( \d{3})+(\.\d*)?$`)
)

// Parse reads a number. It also accepts NaN, infinities, and numbers too large for a float64.
func (s Spelling) Parse(word []byte) (float64, bool) {
	if bytes.IndexByte(word, '_') >= 0 { // Go allows these between digits, and data does not.
		return 0, false
	}
	if s == Point {
		if v, err := strconv.ParseFloat(string(word), 64); err == nil {
			return v, true
		}
	}
	text := typography.Replace(string(word))
	if strings.EqualFold(text, "-nan") { // C prints the sign of a NaN.
		return math.NaN(), true
	}
	if s == Comma {
		text = strings.ReplaceAll(text, ".", " ")
		text = strings.ReplaceAll(text, ",", ".")
	}
	text = strings.ReplaceAll(text, ",", " ")
	if strings.Contains(text, " ") && thousands().MatchString(text) {
		text = strings.ReplaceAll(text, " ", "")
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil || math.IsInf(v, 0)
}

// Finite returns a finite number, or an error that calls it by the given name.
func (s Spelling) Finite(word []byte, what string) (float64, error) {
	v, ok := s.Parse(word)
	if !ok || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("the %s %s is not a finite number", what, input.Quote(word))
	}
	return v, nil
}

// ParseEither reads a number in whichever spelling fits, with the point tried first.
func ParseEither(word string) (float64, bool) {
	if v, ok := Point.Parse([]byte(word)); ok {
		return v, true
	}
	return Comma.Parse([]byte(word))
}

// IsNumber reports whether a word is a number in either spelling.
func IsNumber(word string) bool {
	_, ok := ParseEither(word)
	return ok
}

// WholeNumber returns 7 for 7, and for 7.0 and 7e+00, as pandas, NumPy and R write ids.
func WholeNumber(name string) (string, bool) {
	asFloat := strings.Contains(name, ".") || strings.Contains(name, "e+") || strings.Contains(name, "E+")
	if !asFloat {
		_, err := strconv.ParseInt(name, 10, 64)
		return name, err == nil
	}
	const exactBelow = 1e15 // A float64 holds every whole number of 15 digits.
	v, err := strconv.ParseFloat(name, 64)
	whole := err == nil && v == math.Trunc(v) && math.Abs(v) < exactBelow
	return strconv.FormatInt(int64(v), 10), whole
}

// IsWhole reports whether a word is a whole number, however it is written.
func IsWhole(word string) bool {
	_, whole := WholeNumber(word)
	return whole
}
