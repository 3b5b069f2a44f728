package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

const utf8Mark = "\xef\xbb\xbf"

func encodingNamed(name string) (encoding.Encoding, error) {
	switch strings.ToLower(name) {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; use an IANA name such as utf-8, utf-16le or windows-1252", name)
}

var declaredEncoding = draft.Lazy(`\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// markedEncoding returns the encoding that the bytes themselves show, or "".
func markedEncoding(data []byte) string {
	for _, mark := range [][2]string{
		{"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"}, {"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"}, {utf8Mark, "utf-8"},
	} {
		if bytes.HasPrefix(data, []byte(mark[0])) {
			return mark[1]
		}
	}
	start := data[:min(len(data), 512)]
	var zeros [2]int
	for k, b := range start {
		if b == 0 {
			zeros[k%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/8 && zeros[0] <= zeros[1]/8:
		return "utf-16le"
	case zeros[0] > len(start)/8 && zeros[1] <= zeros[0]/8:
		return "utf-16be"
	}
	// A file that declares UTF-8 or UTF-16 and has been saved again often is neither.
	if m := declaredEncoding().FindSubmatch(start); m != nil && !utf8.Valid(data) && !bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
		return string(m[1])
	}
	return ""
}

// decode returns the text as UTF-8 whose lines end in \n or \r\n.
func decode(d *draft.Draft, data []byte) ([]byte, error) {
	name := d.Options.Encoding
	if name == "" {
		name = markedEncoding(data)
		if name != "" {
			d.Guess("encoding: %s", name)
		}
	}
	var err error
	if name != "" {
		data, err = decodeAs(data, name)
	} else if !utf8.Valid(data) {
		data, err = decodeLegacy(d, data)
	}
	if err != nil {
		return nil, err
	}
	data = bytes.TrimSuffix(bytes.TrimPrefix(data, []byte(utf8Mark)), []byte{0x1a})
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, input.AtLine(lineOf(data, at), errors.New("there is a NUL byte, so this is a damaged text or a binary "+
			"file of no known format"))
	}
	for at := bytes.IndexByte(data, '\r'); at >= 0 && at < len(data); at++ {
		alone := at+1 == len(data) || data[at+1] != '\n' && data[at+1] != '\r'
		if data[at] == '\r' && alone {
			data[at] = '\n'
		}
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, draft.ErrEmpty
	}
	return data, nil
}

func lineOf(data []byte, at int) int { return 1 + bytes.Count(data[:at], []byte{'\n'}) }

func decodeAs(data []byte, name string) ([]byte, error) {
	e, err := encodingNamed(name)
	if err != nil {
		return nil, err
	}
	text, err := e.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("decoding %s: %w", name, err)
	}
	// Decoders replace what they cannot read, which could merge two labels.
	if at := bytes.Index(text, []byte("\ufffd")); at >= 0 && !bytes.Equal(text, data) {
		return nil, input.AtLine(lineOf(text, at), fmt.Errorf("the text is truncated, or is not valid %s; "+
			"name its encoding with --encoding", name))
	}
	return text, nil
}

// decodeLegacy keeps the lines that are UTF-8, since lines in both encodings get
// pasted together. If the whole is mostly UTF-8, it keeps all that is.
func decodeLegacy(d *draft.Draft, data []byte) ([]byte, error) {
	valid, invalid := 0, 0
	for rest := data; len(rest) > 0; {
		c, size := utf8.DecodeRune(rest)
		if size > 1 {
			valid++
		} else if c == utf8.RuneError {
			invalid++
			if invalid == 1 && valid > 0 && !utf8.FullRune(rest) {
				return nil, input.AtLine(lineOf(data, len(data)), errors.New("the file is truncated in the middle of a character"))
			}
		}
		rest = rest[size:]
	}
	text, count := make([]byte, 0, len(data)+2*invalid), 0
	for line := range bytes.Lines(data) {
		if utf8.Valid(line) {
			text = append(text, line...)
			continue
		}
		for count++; len(line) > 0; {
			c, size := utf8.DecodeRune(line)
			if size == 1 || valid <= invalid {
				c, size = charmap.Windows1252.DecodeByte(line[0]), 1
				if c == utf8.RuneError {
					c = rune(line[0]) // Five bytes are unassigned, and must stay distinct.
				}
			}
			text, line = utf8.AppendRune(text, c), line[size:]
		}
	}
	d.Guess("encoding: windows-1252")
	d.Note("lines that are not UTF-8, read as Windows-1252 (--encoding names another): %d", count)
	return text, nil
}
