package scan

import (
	"bytes"
	"errors"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// Blanks is the delimiter that stands for any run of spaces and tabs.
const Blanks = ' '

// Scanner splits text into rows of cells. encoding/csv does not serve: it has no
// runs of blanks, one comment character, and an allocation for each row. A copy
// of a scanner resumes where the original was.
type Scanner struct {
	Lines       input.Lines
	Delimiter   byte
	comment     [256]bool // by first character
	slashes     bool      // two slashes start a comment too
	apostrophes bool      // cells are in single quotes
	semicolon   bool      // every row ends in a semicolon that is not a delimiter
	tuples      bool      // a cell in brackets may hold the delimiter
	KeepBlank   int       // if above 0, a row with nothing in it counts, if it is at least this wide
	// isName, unless it is nil, reports whether a line that starts with # is a row.
	isName func(line []byte) bool

	Cells    [][]byte // of the present row, trimmed, without empty ones at the end
	Width    int      // of the present row, with those empty cells
	Quotes   uint64   // bit k is set if its cell k is in double quotes
	Line     int      // where the present row starts
	Comments int      // comment lines passed since the first row
	Names    int      // rows that isName admitted
	Err      error
}

func (s *Scanner) isComment(line []byte) bool {
	for _, c := range line {
		if c > ' ' || c == s.Delimiter && c != Blanks {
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

// tuple is a name as Python prints a pair, or a pair of pairs.
const tuple = `\(([^()\n]|\([^()\n]*\)){0,200}\)`

// AdmitNames has a line that starts with # and a letter read as a row, if it has every
// column. If the rest of its first cell is a node, it is a row that was commented out.
func (s *Scanner) AdmitNames(width int, rows []Row) {
	known := map[string]bool{}
	for _, r := range rows {
		for _, c := range r.Cells {
			known[c.Text] = true
		}
	}
	s.isName = func(line []byte) bool {
		if len(line) < 2 || line[0] != '#' || !s.comment['#'] {
			return false
		}
		first, _ := utf8.DecodeRune(line[1:])
		name, _, _ := bytes.Cut(line[1:], []byte{s.Delimiter})
		filled := bytes.TrimRight(line, " \r"+string(s.Delimiter))
		complete := bytes.Count(filled, []byte{s.Delimiter}) == width-1
		return unicode.IsLetter(first) && complete && !known[string(name)] && !bytes.ContainsRune(name, ' ')
	}
}

// Next moves to the next row that has a cell. It returns false at the end, and
// at an error.
func (s *Scanner) Next() bool {
	for s.Err == nil && len(s.Lines.Rest) > 0 {
		text := s.Lines.Rest
		line, err := s.Lines.Next()
		if err != nil {
			s.Err = err
			break
		}
		if len(line) > 2 && line[0] == '`' && fence().Match(line) {
			continue
		}
		if s.isName != nil && s.isName(line) {
			s.Names++
		} else if s.isComment(line) {
			s.Comments += min(s.Line, 1)
			continue
		}
		start := s.Lines.Number
		s.Cells, s.Quotes = s.Cells[:0], 0
		if !s.splitPlain(line) {
			s.Cells = s.Cells[:0]
			s.Err = input.AtLine(start, s.splitQuoted(text))
		}
		s.Width = max(len(s.Cells), 1)
		s.dropTail()
		counts := len(s.Cells) > 0 || s.KeepBlank > 0 && s.Width >= s.KeepBlank
		if counts && s.Err == nil {
			s.Line = start
			return true
		}
	}
	return false
}

func (s *Scanner) dropTail() {
	for k := len(s.Cells) - 1; k >= 0; k-- {
		if s.semicolon {
			s.Cells[k] = draft.Trim(bytes.TrimRight(s.Cells[k], ";"))
		}
		if len(s.Cells[k]) > 0 {
			return
		}
		s.Cells = s.Cells[:k]
	}
}

// special marks the characters that splitPlain leaves to splitQuoted.
var special = [256]bool{'"': true, '\'': true, '{': true, '#': true, '%': true, '(': true}

// splitPlain reports whether the line was simple enough for it.
func (s *Scanner) splitPlain(line []byte) bool {
	for _, c := range line {
		if special[c] && (c != '(' || s.tuples) {
			return false
		}
	}
	if s.Delimiter == Blanks {
		s.Cells = input.Split(s.Cells, line)
		for k, cell := range s.Cells {
			s.Cells[k] = draft.Trim(cell)
		}
		return true
	}
	start := 0
	for i, c := range line {
		if c == s.Delimiter {
			s.Cells = append(s.Cells, draft.Trim(line[start:i]))
			start = i + 1
		}
	}
	s.Cells = append(s.Cells, draft.Trim(line[start:]))
	return true
}

func (s *Scanner) separates(c byte) bool {
	return c == '\n' || c == s.Delimiter || s.Delimiter == Blanks && c < ' '
}

// skipPadding passes the blanks around a cell.
func (s *Scanner) skipPadding(text []byte, i int) int {
	for ; i < len(text) && text[i] <= ' ' && text[i] != '\n'; i++ {
		pads := text[i] != s.Delimiter && unicode.IsSpace(rune(text[i]))
		if !pads && s.Delimiter != Blanks {
			break
		}
	}
	return i
}

// endsCell reports whether only padding lies between i and the end of a cell.
func (s *Scanner) endsCell(text []byte, i int) bool {
	j := s.skipPadding(text, i)
	return j == len(text) || s.separates(text[j]) || s.Delimiter == Blanks && j > i || s.semicolon && text[j] == ';'
}

// splitQuoted splits the row at the start of text, which quotes can carry over
// several lines.
func (s *Scanner) splitQuoted(text []byte) error {
	i, singleQuotes, afterDelimiter := 0, s.apostrophes, false
	for {
		i = s.skipPadding(text, i)
		if i == len(text) || text[i] == '\n' {
			if s.Delimiter != Blanks && len(s.Cells) > 0 && afterDelimiter {
				s.Cells = append(s.Cells, nil)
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
			s.Quotes |= 1 << len(s.Cells)
		case c == '\'' && singleQuotes:
			cell, i, closed = s.singleQuoted(text, i)
			singleQuotes = closed // Searching again for each cell would be quadratic.
		case c == '(' && s.tuples && leadingTuple().Match(text[i:]):
			cell = leadingTuple().Find(text[i:])
			if s.endsCell(text, i+len(cell)) {
				i, closed = i+len(cell), true
			}
		case len(s.Cells) >= 2 && (c == '{' || s.comment[c] && text[i-1] <= ' ' && text[i-1] != '\t'):
			// NetworkX's attributes, and comments, run to the end of the line.
			cell = restOfRow(text[i:])
			afterDelimiter = false
			if c == '{' {
				s.Cells = append(s.Cells, draft.Trim(cell))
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
		s.Cells = append(s.Cells, draft.Trim(cell))
		afterDelimiter = i < len(text) && text[i] != '\n'
		if afterDelimiter {
			i++
		}
	}
	s.Lines.Number += bytes.Count(text[:i], []byte{'\n'})
	s.Lines.Rest = text[min(i+1, len(text)):]
	return nil
}

// restOfRow returns the rest of the line. A dict that is still open there goes on to its brace, unless another begins first.
func restOfRow(text []byte) []byte {
	line, after, _ := bytes.Cut(text, []byte{'\n'})
	if line[0] != '{' || bytes.IndexByte(line, '}') >= 0 {
		return line
	}
	if end := bytes.IndexAny(after[:min(len(after), Sniffed)], "{}"); end >= 0 && after[end] == '}' {
		return text[:len(line)+end+2]
	}
	return line
}

// doubleQuoted reads a cell from just after its opening quote. A quote inside is
// doubled, or else, as R's write.table has it, follows a backslash.
func (s *Scanner) doubleQuoted(text []byte, i int, backslash bool) (cell []byte, end int, err error) {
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
func (s *Scanner) singleQuoted(text []byte, i int) (cell []byte, end int, ok bool) {
	for j := i + 1; j < len(text) && text[j] != '\n'; j++ {
		if text[j] == '\'' && s.endsCell(text, j+1) {
			return bytes.ReplaceAll(text[i+1:j], []byte("''"), []byte("'")), j + 1, true
		}
	}
	return nil, i, false
}

// From returns a copy of the scanner whose next row is the first on or after a line.
func (s Scanner) From(line int) *Scanner {
	s.Cells = nil
	for s.Lines.Number+1 < line && len(s.Lines.Rest) > 0 {
		_, s.Err = s.Lines.Next()
	}
	s.Line = line
	return &s
}

// Cell returns a cell of the present row, or nil.
func (s *Scanner) Cell(column int) []byte {
	if column < 0 || column >= len(s.Cells) {
		return nil
	}
	return s.Cells[column]
}

// Is reports whether the present row has exactly these cells.
func (s *Scanner) Is(cells []Cell) bool {
	return len(cells) > 0 && slices.EqualFunc(cells, s.Cells, func(c Cell, word []byte) bool { return c.Text == string(word) })
}

// Quote returns the start of the present row, fit for a message.
func (s *Scanner) Quote() string { return input.Quote(bytes.Join(s.Cells, []byte{' '})) }

// Wrap adds the present line to an error.
func (s *Scanner) Wrap(err error) error { return input.AtLine(s.Line, err) }
