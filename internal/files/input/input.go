// Package input reads untrusted files into memory, within limits.
package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/graphrf/qgrf/internal/memory"
)

// MaxLine is the longest line, in bytes, of a format that is read by lines.
const MaxLine = 16 << 20

// ErrLongLine is the cause when a line exceeds MaxLine.
var ErrLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLine>>20)

// maxSize leaves room for what is made from the file.
func maxSize() int64 { return int64(memory.Total() / 3) }

// InflateLimit returns the most bytes that compressed ones may unpack to. Real
// graphs shrink about tenfold, and files made to exhaust memory a thousandfold.
func InflateLimit(compressed int) int64 {
	return min(max(256<<20, 100*int64(compressed)), maxSize())
}

// IsGzip reports whether data starts as gzip does.
func IsGzip(data []byte) bool { return bytes.HasPrefix(data, []byte{0x1f, 0x8b}) }

// ReadAll reads r to its end, and unpacks it if it is gzip.
func ReadAll(r io.Reader) (data []byte, gzipped bool, err error) {
	size := int64(0)
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	if data, err = ReadUpTo(r, size, maxSize()); err != nil || !IsGzip(data) {
		return data, false, err
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = ReadUpTo(unpacked, 0, InflateLimit(len(data)))
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, true, errors.New("the gzip data is truncated")
	} else if err != nil {
		return nil, true, fmt.Errorf("unpacking gzip: %w", err)
	}
	return data, true, nil
}

// ReadUpTo reads r to its end, which must come within limit bytes. Size is how
// many bytes are certain to come.
func ReadUpTo(r io.Reader, size, limit int64) ([]byte, error) {
	// Pieces are joined only at the end, so what is too large is refused without a copy.
	var pieces [][]byte
	for total := int64(0); max(size, total) <= limit; {
		buffer := memory.Make[byte](int(max(size-total+1, min(total/2, 32<<20), 4096)))
		n, err := 0, error(nil)
		for count := 0; n < len(buffer) && err == nil; n += count {
			count, err = r.Read(buffer[n:])
		}
		pieces = append(pieces, buffer[:n])
		total += int64(n)
		switch {
		case err == nil || total > limit:
		case !errors.Is(err, io.EOF):
			return nil, err
		case len(pieces) == 1:
			return pieces[0], nil
		default:
			return bytes.Join(pieces, nil), nil
		}
	}
	return nil, fmt.Errorf("the content is larger than the limit of %s", memory.Format(float64(limit)))
}

// Lines steps through text.
type Lines struct {
	Rest   []byte
	Number int // of the last line returned, from 1
}

// Next returns the next line without its ending. The caller checks that Rest is
// not empty.
func (l *Lines) Next() ([]byte, error) {
	line := l.Rest
	if end := bytes.IndexByte(line, '\n'); end >= 0 {
		line, l.Rest = line[:end], line[end+1:]
	} else {
		l.Rest = nil
	}
	l.Number++
	if len(line) > MaxLine {
		return nil, l.Wrap(ErrLongLine)
	}
	return line, nil
}

// Words returns the words of the next line that has any and does not start with
// the comment character. At the end of the text it returns none.
func (l *Lines) Words(dst [][]byte, comment byte) ([][]byte, error) {
	for len(l.Rest) > 0 {
		line, err := l.Next()
		if err != nil {
			return nil, err
		}
		dst = Split(dst[:0], line)
		if len(dst) > 0 && dst[0][0] != comment {
			return dst, nil
		}
	}
	return dst[:0], nil
}

// Wrap adds the line number to an error.
func (l *Lines) Wrap(err error) error { return AtLine(l.Number, err) }

// AtLine adds a line number to an error.
func AtLine(line int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// Split appends the words of a line to dst.
func Split(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		if i > start {
			dst = append(dst, line[start:i])
		}
	}
	return dst
}

// Quote returns the start of some text, fit for a message.
func Quote(text []byte) string {
	if len(text) > 60 {
		return fmt.Sprintf("%q…", text[:60])
	}
	return fmt.Sprintf("%q", text)
}
