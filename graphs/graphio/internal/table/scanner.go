package table

import (
	"bytes"
	"errors"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// blanks is the delimiter that stands for any run of spaces and tabs.
const blanks = ' '

// scanner splits text into rows of cells. encoding/csv does not serve: it has no
// runs of blanks, one comment character, and an allocation for each row. A copy
// of a scanner resumes where the original was.
type scanner struct {
	lines       input.Lines
	delimiter   byte
	comment     [256]bool // by first character
	slashes     bool      // two slashes start a comment too
	apostrophes bool      // cells are in single quotes
	ending      string    // of every row, which is no delimiter
	tuples      bool      // a cell in brackets may hold the delimiter
	keepBlank   int       // if above 0, a row with nothing in it counts, if it is at least this wide
	// isName, unless it is nil, reports whether a line that starts with # is a row.
	isName func(line []byte) bool

	cells    [][]byte // of the present row, trimmed, without empty ones at the end
	width    int      // of the present row, with those empty cells
	quotes   uint64   // bit k is set if its cell k is in double quotes
	line     int      // where the present row starts
	comments int      // comment lines passed since the first row
	err      error
}

func (s *scanner) isComment(line []byte) bool {
	for _, c := range line {
		if c > ' ' || c == s.delimiter && c != blanks {
			return s.comment[c] || s.slashes && c == '/' && bytes.HasPrefix(draft.Trim(line), []byte("//"))
		}
	}
	return false
}

var (
	// fence is how Markdown opens and closes a block, which is often pasted with it.
	fence        = draft.Lazy("^```+\\w*\\s*$")
	leadingTuple = draft.Lazy(`\A` + tuple)
)

// isDecoration reports whether a line is a fence, or a rule such as printed tables have under their header.
func isDecoration(line []byte) bool {
	if len(line) < len("---") {
		return false
	}
	switch line[0] {
	case '`':
		return fence().Match(line)
	case '-', '+', '|':
		return len(bytes.Trim(line, "-+|: \t\r")) == 0 && bytes.Contains(line, []byte("---"))
	}
	return false
}

// tuple is a name as Python prints a pair, or a pair of pairs.
const tuple = `\(([^()\n]|\([^()\n]*\)){0,200}\)`

// admitNames has a line that starts with # and a letter read as a row, if it has every
// column. If the rest of its first cell is a node, it is a row that was commented out.
func (s *scanner) admitNames(width int, rows []row) {
	known := setOf(slices.Concat(column(rows, 0), column(rows, 1)))
	s.isName = func(line []byte) bool {
		if len(line) < 2 || line[0] != '#' || !s.comment['#'] {
			return false
		}
		first, _ := utf8.DecodeRune(line[1:])
		name, _, _ := bytes.Cut(line[1:], []byte{s.delimiter})
		filled := bytes.TrimRight(line, " \r"+string(s.delimiter))
		complete := bytes.Count(filled, []byte{s.delimiter}) == width-1
		return unicode.IsLetter(first) && complete && !known[string(name)] && !bytes.ContainsRune(name, ' ')
	}
}

// next moves to the next row that has a cell. It returns false at the end, and
// at an error.
func (s *scanner) next() bool {
	for s.err == nil && len(s.lines.Rest) > 0 {
		text := s.lines.Rest
		line, err := s.lines.Next()
		if err != nil {
			s.err = err
			break
		}
		if isDecoration(line) {
			continue
		}
		if s.isComment(line) && (s.isName == nil || !s.isName(line)) {
			s.comments += min(s.line, 1)
			continue
		}
		start := s.lines.Number
		s.cells, s.quotes = s.cells[:0], 0
		if !s.splitPlain(line) {
			s.cells = s.cells[:0]
			s.err = input.AtLine(start, s.splitQuoted(text))
		}
		if last := len(s.cells) - 1; last >= 0 && s.ending != "" {
			s.cells[last] = bytes.TrimRight(s.cells[last], s.ending)
		}
		s.width = max(len(s.cells), 1)
		for len(s.cells) > 0 && len(s.cells[len(s.cells)-1]) == 0 {
			s.cells = s.cells[:len(s.cells)-1]
		}
		counts := len(s.cells) > 0 || s.keepBlank > 0 && s.width >= s.keepBlank
		if counts && s.err == nil {
			s.line = start
			return true
		}
	}
	return false
}

// special marks the characters that splitPlain leaves to splitQuoted.
var special = [256]bool{'"': true, '\'': true, '{': true, '#': true, '%': true, '(': true}

// splitPlain reports whether the line was simple enough for it.
func (s *scanner) splitPlain(line []byte) bool {
	for _, c := range line {
		if special[c] && (c != '(' || s.tuples) {
			return false
		}
	}
	if s.delimiter == blanks {
		s.cells = input.Split(s.cells, line)
		for k, cell := range s.cells {
			s.cells[k] = draft.Trim(cell)
		}
		return true
	}
	start := 0
	for i, c := range line {
		if c == s.delimiter {
			s.cells = append(s.cells, draft.Trim(line[start:i]))
			start = i + 1
		}
	}
	s.cells = append(s.cells, draft.Trim(line[start:]))
	return true
}

func (s *scanner) separates(c byte) bool {
	return c == '\n' || c == s.delimiter || s.delimiter == blanks && c < ' '
}

// skipPadding passes the blanks around a cell.
func (s *scanner) skipPadding(text []byte, i int) int {
	for ; i < len(text) && text[i] <= ' ' && text[i] != '\n'; i++ {
		pads := text[i] != s.delimiter && unicode.IsSpace(rune(text[i]))
		if !pads && s.delimiter != blanks {
			break
		}
	}
	return i
}

// endsCell reports whether only padding lies between i and the end of a cell.
func (s *scanner) endsCell(text []byte, i int) bool {
	j := s.skipPadding(text, i)
	return j == len(text) || s.separates(text[j]) || s.delimiter == blanks && j > i
}

// splitQuoted splits the row at the start of text, which quotes can carry over
// several lines.
func (s *scanner) splitQuoted(text []byte) error {
	i, singleQuotes, afterDelimiter := 0, s.apostrophes, false
	for {
		i = s.skipPadding(text, i)
		if i == len(text) || text[i] == '\n' {
			if s.delimiter != blanks && len(s.cells) > 0 && afterDelimiter {
				s.cells = append(s.cells, nil)
			}
			break
		}
		var cell []byte
		closed := false
		switch c := text[i]; {
		case c == '"':
			start := i + 1
			var err error
			if cell, i, err = s.doubleQuoted(text, start, false); err != nil {
				var again error
				cell, i, again = s.doubleQuoted(text, start, true)
				if again != nil {
					return err
				}
			}
			closed = true
			s.quotes |= 1 << len(s.cells)
		case c == '\'' && singleQuotes:
			cell, i, closed = s.singleQuoted(text, i)
			singleQuotes = closed // Searching again for each cell would be quadratic.
		case c == '(' && s.tuples && leadingTuple().Match(text[i:]):
			cell = leadingTuple().Find(text[i:])
			if s.endsCell(text, i+len(cell)) {
				i, closed = i+len(cell), true
			}
		case len(s.cells) >= 2 && (c == '{' || s.comment[c] && text[i-1] <= ' ' && text[i-1] != '\t'):
			// NetworkX's attributes, and comments, run to the end of the line.
			cell, _, _ = bytes.Cut(text[i:], []byte{'\n'})
			afterDelimiter = false
			if c == '{' {
				s.cells = append(s.cells, draft.Trim(cell))
			}
			i += len(cell)
			continue
		}
		start := i
		for i < len(text) && !s.separates(text[i]) {
			i++
		}
		if !closed {
			cell = text[start:i]
		}
		s.cells = append(s.cells, draft.Trim(cell))
		afterDelimiter = i < len(text) && text[i] != '\n'
		if afterDelimiter {
			i++
		}
	}
	s.lines.Number += bytes.Count(text[:i], []byte{'\n'})
	s.lines.Rest = text[min(i+1, len(text)):]
	return nil
}

// doubleQuoted reads a cell from just after its opening quote. A quote inside is
// doubled, or else, as R's write.table has it, follows a backslash.
func (s *scanner) doubleQuoted(text []byte, i int, backslash bool) (cell []byte, end int, err error) {
	for start := i; i-start <= input.MaxLine; {
		k := bytes.IndexByte(text[i:], '"')
		if k < 0 {
			return nil, 0, errors.New("a quote is never closed, so the file seems to be truncated")
		}
		piece := text[i : i+k]
		i += k + 1
		switch {
		case backslash && bytes.HasSuffix(piece, []byte{'\\'}):
			piece = piece[:k-1]
		case !backslash && i < len(text) && text[i] == '"':
			i++
		case s.endsCell(text, i) && cell == nil:
			return piece, i, nil
		case s.endsCell(text, i):
			return append(cell, piece...), i, nil
		default:
			return nil, 0, errors.New("text follows a closing quote; a quote inside a cell must be doubled")
		}
		cell = append(append(cell, piece...), '"')
	}
	return nil, 0, input.ErrLongLine
}

// singleQuoted reads a cell in single quotes, if that is what starts at i.
func (s *scanner) singleQuoted(text []byte, i int) (cell []byte, end int, ok bool) {
	for j := i + 1; j < len(text) && text[j] != '\n'; j++ {
		if text[j] == '\'' && s.endsCell(text, j+1) {
			return bytes.ReplaceAll(text[i+1:j], []byte("''"), []byte("'")), j + 1, true
		}
	}
	return nil, i, false
}

// from returns a copy of the scanner whose next row is the first on or after a line.
func (s scanner) from(line int) *scanner {
	s.cells = nil
	for s.lines.Number+1 < line && len(s.lines.Rest) > 0 {
		_, s.err = s.lines.Next()
	}
	s.line = line
	return &s
}

// at returns a cell of the present row, or nil.
func (s *scanner) at(column int) []byte {
	if column < 0 || column >= len(s.cells) {
		return nil
	}
	return s.cells[column]
}

// is reports whether the present row has exactly these cells.
func (s *scanner) is(cells []string) bool {
	return len(cells) > 0 && slices.EqualFunc(cells, s.cells, func(c string, word []byte) bool { return c == string(word) })
}

// quote returns the start of the present row, fit for a message.
func (s *scanner) quote() string { return input.Quote(bytes.Join(s.cells, []byte{' '})) }

// wrap adds the present line to an error.
func (s *scanner) wrap(err error) error { return input.AtLine(s.line, err) }
