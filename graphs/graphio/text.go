package graphio

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

const utf8Mark, replacement = "\ufeff", "\ufffd"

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

// decode returns the text as UTF-8 whose lines end in \n or \r\n. A byte-order mark decides, unless an encoding is named.
func decode(d *draft.Draft, data []byte) ([]byte, error) {
	decoder := unicode.BOMOverride(transform.Nop)
	if d.Options.Encoding != "" {
		named, _ := encodingNamed(d.Options.Encoding) // The options have been validated.
		decoder = named.NewDecoder()
	}
	replaced := true // A text that is not decoded keeps whatever replacement characters it has.
	mayHaveMark := data[0] >= utf8.RuneSelf
	if mayHaveMark || d.Options.Encoding != "" { // Decoding copies the whole file.
		replaced = bytes.Contains(data, []byte(replacement))
		var err error
		if data, _, err = transform.Bytes(decoder, data); err != nil {
			return nil, fmt.Errorf("decoding the text: %w", err)
		}
	}
	// Decoders replace what they cannot read, which could merge two labels.
	isSound := func(text []byte) bool {
		return utf8.Valid(text) && bytes.IndexByte(text, 0) < 0 && (replaced || !bytes.Contains(text, []byte(replacement)))
	}
	if !isSound(data) {
		line := 1 + slices.IndexFunc(bytes.Split(data, []byte{'\n'}), func(text []byte) bool { return !isSound(text) })
		return nil, input.AtLine(line, fmt.Errorf("the text is not valid %s, or is truncated or binary; name its encoding, as in "+
			"[Options.Encoding] windows-1252", cmp.Or(d.Options.Encoding, "Unicode")))
	}
	data = bytes.TrimSuffix(bytes.TrimPrefix(data, []byte(utf8Mark)), []byte{0x1a})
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
