package scan

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

var delimiterNames = map[byte]string{'\t': "tab", ',': "comma", ';': "semicolon", '|': "pipe", Blanks: "space"}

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

// Sniffed is how many bytes show a table's quotes and brackets.
const Sniffed = 8 << 10

// open settles the dialect of a table, and types its first rows.
func (t *Table) open() error {
	s := Scanner{Lines: input.Lines{Rest: t.Data}}.From(t.Options.SkipLines + 1)
	s.Line = 0
	delimiter, given := ParseDelimiter(t.Options.Delimiter)
	if m := separatorLine().FindSubmatch(s.Lines.Rest); m != nil { // Excel's hint
		s.Lines.Rest = s.Lines.Rest[len(m[0]):]
		s.Lines.Number++
		delimiter = cmp.Or(delimiter, m[1][0])
	}
	t.setComments(s)
	s.tuples = tuples().Match(s.Lines.Rest[:min(len(s.Lines.Rest), Sniffed)])
	s.apostrophes = !s.tuples && inSingleQuotes(s.Lines.Rest)
	if s.tuples {
		t.Guess("names: tuples")
	} else if s.apostrophes {
		t.Guess("quotes: single")
	}
	s.Delimiter = delimiter
	if delimiter == 0 {
		s.Delimiter = guessDelimiter(*s)
	}
	if !given {
		t.Guess("delimiter: %s", cmp.Or(delimiterNames[s.Delimiter], string(s.Delimiter)))
	}
	t.Begin(*s)
	if s.Delimiter != ';' && endInSemicolons(t.Rows) {
		t.Guess("rows end in a semicolon")
		s.semicolon = true
		t.Begin(*s)
	}
	if len(t.Rows) == 0 {
		s.Next()
		return cmp.Or(s.Err, errors.New("the file is empty, apart from comments"))
	}
	return nil
}

// Begin takes the sample.
func (t *Table) Begin(s Scanner) {
	t.Start = s
	s.KeepBlank = 2
	t.Spaced, t.Whole = s.Sample(sampleRows, true)
	t.Rows = slices.DeleteFunc(slices.Clone(t.Spaced), IsBlank)
}

func (t *Table) setComments(s *Scanner) {
	starts := t.Options.Comment
	switch start := s.Lines.Rest[:min(len(s.Lines.Rest), 8*Sniffed)]; {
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
	for line := range bytes.Lines(text[:min(len(text), Sniffed)]) {
		whole := line[len(line)-1] == '\n' || len(text) <= Sniffed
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

func endInSemicolons(rows []Row) bool {
	count := 0
	for _, r := range rows {
		if strings.HasSuffix(r.Cells[len(r.Cells)-1].Text, ";") {
			count++
		}
	}
	return count > 0 && count >= len(rows)-1 && 2*count > len(rows)
}

// guessDelimiter prefers the delimiter that reveals a header, and then the one that splits
// most rows. Blanks come last, since names contain them.
func guessDelimiter(s Scanner) byte {
	s.Delimiter = Blanks
	words, _ := s.Sample(sampleRows, false)
	unquoted := s.Lines.Rest
	if seen := 2 * MaxTitle; len(words) > seen {
		unquoted = unquoted[:len(unquoted)-len(s.From(words[seen].Line).Lines.Rest)]
	}
	unquoted = quotedText().ReplaceAll(unquoted, nil)
	if s.tuples {
		unquoted = anyTuple().ReplaceAll(unquoted, nil)
	}
	blanksDivide := slices.ContainsFunc(words, func(r Row) bool { return len(r.Cells) > 1 })
	best, bestScore := byte(Blanks), 0
	for _, s.Delimiter = range []byte{'\t', ';', '|', ','} {
		if len(words) > 0 && bytes.IndexByte(unquoted, s.Delimiter) < 0 {
			continue
		}
		rows, _ := s.Sample(sampleRows, false)
		score := 0
		for _, r := range rows {
			score += min(r.Width, 2) - 1
		}
		if header := NamedHeader(rows); header >= 0 && score >= min(2, len(rows)-header) {
			score += sampleRows
		} else if 2*score < len(rows) && blanksDivide {
			continue
		} else if onlyEnds(rows, s.Delimiter) || blanksSeparate(words, rows, s.Delimiter) {
			continue
		}
		if score > bestScore {
			best, bestScore = s.Delimiter, score
		}
	}
	return best
}

// onlyEnds reports whether a delimiter does no more than end rows that blanks divide.
func onlyEnds(rows []Row, delimiter byte) bool {
	divided := func(r Row) bool { return len(r.Cells) > 1 }
	return delimiter != ',' && !slices.ContainsFunc(rows, divided)
}

// blanksSeparate recognises rows that only look split by a tab or a comma: those that mix
// tabs and spaces, and those with a decimal comma in the weight.
func blanksSeparate(words, rows []Row, delimiter byte) bool {
	tab := delimiter == '\t'
	if len(words) != len(rows) || delimiter == ';' || delimiter == '|' {
		return false
	}
	evidence := false
	for k, r := range words {
		if len(r.Cells) < 2 || strings.Contains(r.Cells[0].Text+r.Cells[1].Text, ",") {
			return false
		}
		split, weights := rows[k].Cells, r.Cells[2:]
		if tab && len(split) > 1 {
			weights = r.Cells
		}
		mayHead := k == 0 && (len(words) > 1 || !tab)
		if !mayHead && !All(weights, func(c Cell) bool { return IsNumber(c) || IsDict(c) }) {
			return false
		}
		mixed := tab && len(r.Cells) > len(split) && !IsNumber(split[len(split)-1])
		evidence = evidence || mixed || strings.Contains(split[0].Text, " ")
	}
	return evidence
}
