package table

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

var delimiterNames = map[byte]string{'\t': "tab", ',': "comma", ';': "semicolon", '|': "pipe", blanks: "space"}

// ParseDelimiter returns the character that the option Delimiter stands for.
func ParseDelimiter(text string) (byte, bool) {
	for delimiter, name := range delimiterNames {
		if text == name {
			return delimiter, true
		}
	}
	if text == `\t` {
		return '\t', true
	}
	if len(text) != 1 || strings.ContainsAny(text, "\"\r\n") || text[0] > '~' {
		return 0, false
	}
	return text[0], true
}

var (
	separatorLine = draft.Lazy(`\A"?sep=(.)"?[ \t\r]*\n`)
	singleQuoted  = draft.Lazy(`(^|[ \t,;|])'[^']+'($|[ \t,;|])`)
	tuples        = draft.Lazy(`(?m)^(\S+[ \t,;])?\([^\n]*,[^\n]*\)([ \t,;\r]|$)`)
	anyTuple      = draft.Lazy(tuple + `|\{.*`)
	quotedText    = draft.Lazy(`"[^"\n]*"`)
	// hashtag matches a row whose second cell is a name that starts with #.
	hashtag = draft.Lazy(`(?m)^(#?[^\s,;|#%]+)[ \t,;|]+#[\pL_][^\s,;|]*([ \t,;|]+[-+.\deE]+)?\r?$`)
)

// sniffed is how many bytes show a table's quotes and brackets.
const sniffed = 8 << 10

// open settles the dialect of a table, and types its first rows.
func (t *table) open() error {
	s := scanner{lines: input.Lines{Rest: t.data}}.from(t.Options.SkipLines + 1)
	s.line = 0
	delimiter, given := ParseDelimiter(t.Options.Delimiter)
	if m := separatorLine().FindSubmatch(s.lines.Rest); m != nil { // Excel's hint
		s.lines.Rest = s.lines.Rest[len(m[0]):]
		s.lines.Number++
		delimiter = cmp.Or(delimiter, m[1][0])
	}
	t.setComments(s)
	s.tuples = tuples().Match(s.lines.Rest[:min(len(s.lines.Rest), sniffed)])
	s.apostrophes = !s.tuples && inSingleQuotes(s.lines.Rest)
	if s.tuples {
		t.Guess("names: tuples")
	} else if s.apostrophes {
		t.Guess("quotes: single")
	}
	s.delimiter = delimiter
	if delimiter == 0 {
		s.delimiter = guessDelimiter(*s)
	}
	if !given {
		t.Guess("delimiter: %s", cmp.Or(delimiterNames[s.delimiter], string(s.delimiter)))
	}
	t.begin(*s)
	if s.delimiter != ';' && endInSemicolons(t.rows) {
		t.Guess("rows end in a semicolon")
		s.semicolon = true
		t.begin(*s)
	}
	if len(t.rows) == 0 {
		s.next()
		return cmp.Or(s.err, errors.New("the file is empty, apart from comments"))
	}
	return nil
}

// begin takes the sample.
func (t *table) begin(s scanner) {
	t.start = s
	s.keepBlank = 2
	t.spaced, t.whole = s.sample(sampleRows, true)
	t.rows = slices.DeleteFunc(slices.Clone(t.spaced), isBlank)
}

func (t *table) setComments(s *scanner) {
	starts := t.Options.Comment
	switch start := s.lines.Rest[:min(len(s.lines.Rest), 8*sniffed)]; {
	case starts == "none":
		return
	case starts != "":
	case bytes.Contains(start, []byte{'#'}) && hashtag().Match(start):
		t.Guess("# starts names, not comments")
		starts, s.slashes = "%", true
	default:
		starts, s.slashes = "#%", true
	}
	for _, c := range []byte(starts) {
		s.comment[c] = true
	}
}

// inSingleQuotes reports whether every line with a letter or an apostrophe has a
// cell in single quotes. Otherwise an apostrophe is part of a name.
func inSingleQuotes(text []byte) (found bool) {
	for line := range bytes.Lines(text[:min(len(text), sniffed)]) {
		whole := line[len(line)-1] == '\n' || len(text) <= sniffed
		line, _, _ = bytes.Cut(draft.Trim(line), []byte{'{'})
		worded := bytes.ContainsFunc(line, func(r rune) bool { return r == '\'' || unicode.IsLetter(r) })
		if singleQuoted().Match(line) {
			found = true
		} else if whole && worded && line[0] != '#' {
			return false
		}
	}
	return found
}

func endInSemicolons(rows []row) bool {
	count := 0
	for _, r := range rows {
		if strings.HasSuffix(r.cells[len(r.cells)-1].text, ";") {
			count++
		}
	}
	return count > 0 && count >= len(rows)-1 && 2*count > len(rows)
}

// guessDelimiter prefers the delimiter that reveals a header, and then the one that splits
// most rows. Blanks come last, since names contain them.
func guessDelimiter(s scanner) byte {
	s.delimiter = blanks
	words, _ := s.sample(sampleRows, false)
	unquoted := s.lines.Rest
	if seen := 2 * maxTitle; len(words) > seen {
		unquoted = unquoted[:len(unquoted)-len(s.from(words[seen].line).lines.Rest)]
	}
	unquoted = quotedText().ReplaceAll(unquoted, nil)
	if s.tuples {
		unquoted = anyTuple().ReplaceAll(unquoted, nil)
	}
	blanksDivide := slices.ContainsFunc(words, func(r row) bool { return len(r.cells) > 1 })
	best, bestScore := byte(blanks), 0
	for _, s.delimiter = range []byte{'\t', ';', '|', ','} {
		if len(words) > 0 && bytes.IndexByte(unquoted, s.delimiter) < 0 {
			continue
		}
		rows, _ := s.sample(sampleRows, false)
		score := 0
		for _, r := range rows {
			score += min(r.width, 2) - 1
		}
		if header := namedHeader(rows); header >= 0 && score >= min(2, len(rows)-header) {
			score += sampleRows
		} else if 2*score < len(rows) && blanksDivide {
			continue
		} else if onlyEnds(rows, s.delimiter) || blanksSeparate(words, rows, s.delimiter) {
			continue
		}
		if score > bestScore {
			best, bestScore = s.delimiter, score
		}
	}
	return best
}

// onlyEnds reports whether a delimiter does no more than end rows that blanks divide.
func onlyEnds(rows []row, delimiter byte) bool {
	divided := func(r row) bool { return len(r.cells) > 1 }
	return delimiter != ',' && !slices.ContainsFunc(rows, divided)
}

// blanksSeparate recognises rows that only look split by a tab or a comma: those that mix
// tabs and spaces, and those with a decimal comma in the weight.
func blanksSeparate(words, rows []row, delimiter byte) bool {
	tab := delimiter == '\t'
	if len(words) != len(rows) || delimiter == ';' || delimiter == '|' {
		return false
	}
	evidence := false
	for k, r := range words {
		if len(r.cells) < 2 || strings.Contains(r.cells[0].text+r.cells[1].text, ",") {
			return false
		}
		split, weights := rows[k].cells, r.cells[2:]
		if tab && len(split) > 1 {
			weights = r.cells
		}
		mayHead := k == 0 && (len(words) > 1 || !tab)
		if !mayHead && !all(weights, func(c cell) bool { return isNumber(c) || isDict(c) }) {
			return false
		}
		mixed := tab && len(r.cells) > len(split) && !isNumber(split[len(split)-1])
		evidence = evidence || mixed || strings.Contains(split[0].text, " ")
	}
	return evidence
}
