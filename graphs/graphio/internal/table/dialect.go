package table

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
	"github.com/graphrf/qgrf/internal/memory"
)

var delimiterNames = map[byte]string{'\t': "tab", ',': "comma", ';': "semicolon", '|': "pipe", blanks: "space"}

// ParseDelimiter returns the character that the option Delimiter stands for.
func ParseDelimiter(text string) (byte, bool) {
	for delimiter, name := range delimiterNames {
		if text == name || text == `\t` && delimiter == '\t' {
			return delimiter, true
		}
	}
	if len(text) != 1 || strings.ContainsAny(text, "\"\r\n") || text[0] > '~' {
		return 0, false
	}
	return text[0], true
}

var (
	separatorLine = draft.Lazy(`\A"?sep=(.)"?[ \t\r]*\n`)
	// singleQuoted matches a row that starts with two cells in single quotes. Otherwise an apostrophe is part of a name.
	singleQuoted = draft.Lazy(`(?m)^'[^'\n]+'[ \t,;|]+'[^'\n]+'([ \t,;|\r]|$)`)
	tuples       = draft.Lazy(`(?m)^(\S+[ \t,;])?\([^\n]*,[^\n]*\)([ \t,;\r]|$)`)
	// hashtag matches a row whose second cell is a name that starts with #.
	hashtag = draft.Lazy(`(?m)^(#?[^\s,;|#%]+)[ \t,;|]+#[\pL_][^\s,;|]*([ \t,;|]+[-+.\deE]+)?\r?$`)
)

// sniffed is how many bytes show a table's quotes and brackets.
const sniffed = 8 << 10

// open settles the dialect of a table, and splits its first rows.
func open(d *draft.Draft, data []byte) (*table, error) {
	t := &table{Draft: d, data: data}
	s := scanner{lines: input.Lines{Rest: data}}.from(d.Options.SkipLines + 1)
	s.line = 0
	s.delimiter, _ = ParseDelimiter(d.Options.Delimiter)
	if m := separatorLine().FindSubmatch(s.lines.Rest); m != nil { // Excel's hint
		s.lines.Rest = s.lines.Rest[len(m[0]):]
		s.lines.Number++
		s.delimiter = cmp.Or(s.delimiter, m[1][0])
	}
	head := s.lines.Rest[:min(len(s.lines.Rest), sniffed)]
	comments := cmp.Or(d.Options.Comment, "#%")
	if d.Options.Comment == "" && hashtag().Match(head) {
		d.Guess("# starts names, not comments")
		comments = "%"
	}
	for _, c := range []byte(strings.TrimSuffix(comments, "none")) {
		s.comment[c] = true
	}
	s.slashes = d.Options.Comment == ""
	s.tuples = tuples().Match(head)
	s.apostrophes = !s.tuples && singleQuoted().Match(head)
	if s.delimiter == 0 {
		s.delimiter = guessDelimiter(*s)
		d.Guess("delimiter: %s", delimiterNames[s.delimiter])
	}
	// The sample has all of a square table, whose shortest cell takes 2 bytes of text and 16 of a string.
	if line, _, _ := bytes.Cut(head[len(head)/2:], []byte{'\n'}); len(line) > sniffed/8 {
		if err := memory.Check(8*float64(len(data)), "a table this wide"); err != nil {
			return nil, err
		}
	}
	t.begin(*s, sampleRows)
	if len(t.rows) > 1 && all(t.rows[1:], func(r row) bool { return strings.HasSuffix(r.cells[len(r.cells)-1], ";") }) {
		s.ending = ";"
		t.begin(*s, sampleRows)
	}
	if len(t.rows) == 0 {
		s.next()
		return nil, cmp.Or(s.err, errors.New("the file is empty, apart from comments"))
	}
	return t, nil
}

// guessDelimiter takes one that shows a header. Failing that, it takes the one that divides most rows, if that is nearly all
// below a title. Blanks come last, since names contain them.
func guessDelimiter(s scanner) byte {
	const enough = 2 * maxTitle
	s.delimiter = blanks
	words := s.sample(enough, false)
	isWhole := func(r row) bool { return r.width == 1 }
	best, most := byte(blanks), 0
	for _, s.delimiter = range []byte{'\t', ';', '|', ','} {
		rows := s.sample(enough, false)
		if namedHeader(rows) >= 0 {
			return s.delimiter
		}
		divided := slices.DeleteFunc(slices.Clone(rows), isWhole)
		title := slices.IndexFunc(rows, func(r row) bool { return !isWhole(r) })
		isFilled := slices.ContainsFunc(divided, func(r row) bool { return len(r.cells) > 1 })
		mostRows := title <= len(divided)+1 && 4*len(divided) >= 3*(len(rows)-title)
		divides := mostRows && !blanksDivide(words, rows, s.delimiter) || all(words, isWhole)
		if isFilled && divides && len(divided) > most {
			best, most = s.delimiter, len(divided)
		}
	}
	return best
}

// blanksDivide recognises rows that only look split by something else: whole numbers with tabs and spaces mixed, and
// rows whose commas all come after their second word, in a weight or an attribute.
func blanksDivide(words, rows []row, delimiter byte) bool {
	if len(words) != len(rows) {
		return false
	}
	from := min(1, len(words)-1) // The first may be a header.
	if delimiter == '\t' {
		mixed := slices.ContainsFunc(rows[from:], func(r row) bool { return strings.Contains(r.at(0), " ") }) || commonWidth(rows) > len(rows[0].cells)
		return mixed && all(words, func(r row) bool { return len(r.cells) > 1 && all(r.cells, isNumber) })
	}
	return all(words[from:], func(r row) bool {
		third := r.at(2)
		areTuples := all(r.cells[:min(2, len(r.cells))], func(name string) bool { return len(name) == len(leadingTuple().FindString(name)) })
		hasWeight := third == "" || isNumber(third) || isDict(third) || len(r.cells) == len(words[0].cells) && rows[0].width == 1
		return len(r.cells) > 1 && hasWeight && (areTuples || !strings.Contains(r.at(0)+r.at(1), string(delimiter)))
	})
}
