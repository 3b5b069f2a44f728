// Package mtx reads and writes Matrix Market files, as specified by Boisvert, Pozo and
// Remington in NISTIR 5935.
package mtx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/files/input"
)

// File is a parsed header, and the entries that follow it.
type File struct {
	Rows, Cols int
	Entries    int // stored in the file; never more than it has room for
	Symmetric  bool
	Array      bool
	Comments   []string

	pattern bool
	lines   input.Lines
}

// Is reports whether data starts with the banner. Some collections drop one %.
func Is(data []byte) bool {
	start := bytes.TrimLeft(data[:min(len(data), 256)], " \t\r\n")
	return bytes.HasPrefix(start, []byte("%")) && bytes.HasPrefix(bytes.ToLower(bytes.TrimLeft(start, "% ")), []byte("matrixmarket"))
}

// Parse reads the header.
func Parse(data []byte) (*File, error) {
	f := &File{lines: input.Lines{Rest: data}}
	if !Is(data) {
		return nil, errors.New("line 1: a Matrix Market file must start with %%MatrixMarket")
	}
	for banner := true; len(f.lines.Rest) > 0; {
		line, err := f.lines.Next()
		if err != nil {
			return nil, err
		}
		switch text := strings.TrimSpace(string(line)); {
		case text == "":
		case banner:
			banner, err = false, f.banner(text)
			if err != nil {
				return nil, f.lines.Wrap(err)
			}
		case text[0] == '%':
			f.Comments = append(f.Comments, strings.TrimSpace(text[1:]))
		default:
			return f, f.lines.Wrap(f.size(strings.Fields(text)))
		}
	}
	return nil, f.lines.Wrap(errors.New("the file is truncated: it has no size line"))
}

func (f *File) banner(text string) error {
	words := strings.Fields(strings.ToLower(strings.TrimLeft(text, "% ")))
	if len(words) != 5 {
		return errors.New("the banner must be %%MatrixMarket matrix FORMAT FIELD SYMMETRY")
	}
	for k, allowed := range [][]string{
		{"matrix"},
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric"},
	} {
		if !slices.Contains(allowed, words[k+1]) {
			return fmt.Errorf("the banner says %s, and only %s can be read",
				input.Quote([]byte(words[k+1])), strings.Join(allowed, " or "))
		}
	}
	f.Array = words[2] == "array"
	f.pattern = words[3] == "pattern"
	f.Symmetric = words[4] == "symmetric"
	if f.Array && f.pattern {
		return errors.New("an array cannot be a pattern")
	}
	return nil
}

func (f *File) size(words []string) error {
	sizes := []*int{&f.Rows, &f.Cols, &f.Entries}
	if f.Array {
		sizes = sizes[:2]
	}
	if len(words) != len(sizes) {
		return fmt.Errorf("the size line has %d numbers, and must have %d", len(words), len(sizes))
	}
	for k, word := range words {
		size, err := strconv.Atoi(word)
		tooWide := k < 2 && size > math.MaxInt32
		if err != nil || size < 0 || tooWide {
			return fmt.Errorf("the size %s is not a whole number from 0 to the limit of %d", input.Quote([]byte(word)), math.MaxInt32)
		}
		*sizes[k] = size
	}
	if f.Symmetric && f.Rows != f.Cols {
		return fmt.Errorf("a symmetric matrix cannot be %d × %d", f.Rows, f.Cols)
	}
	entries := int64(f.Entries)
	if rows := int64(f.Rows); f.Array {
		entries = rows * int64(f.Cols)
		if f.Symmetric {
			entries = rows * (rows + 1) / 2
		}
	}
	f.Entries = int(entries)
	if entries > int64(len(f.lines.Rest)+1)/2 {
		return fmt.Errorf("the file is truncated: it declares %d entries, and only %d bytes follow", entries, len(f.lines.Rest))
	}
	return nil
}

// Each calls visit for every stored entry, with indices from 0. Values are finite.
func (f *File) Each(visit func(i, j int, v float64) error) error {
	width := 3
	if f.Array {
		width = 1
	} else if f.pattern {
		width = 2
	}
	var words [][]byte
	var i, j int
	for count := 0; ; count++ {
		var err error
		switch words, err = f.lines.Words(words, '%'); {
		case err != nil || len(words) == 0 && count == f.Entries:
			return err
		case len(words) == 0:
			err = fmt.Errorf("the file is truncated: it declares %d entries and has %d", f.Entries, count)
		case count == f.Entries:
			err = fmt.Errorf("there are more entries than the %d declared", f.Entries)
		case len(words) != width:
			err = fmt.Errorf("the entry has %d numbers, and must have %d; is the file truncated?", len(words), width)
		default:
			err = f.entry(words, i, j, visit)
		}
		if err != nil {
			return f.lines.Wrap(err)
		}
		i++
		if i == f.Rows { // An array goes down its columns.
			i, j = 0, j+1
			if f.Symmetric {
				i = j
			}
		}
	}
}

func (f *File) entry(words [][]byte, i, j int, visit func(i, j int, v float64) error) (err error) {
	if !f.Array {
		if i, err = index(words[0], f.Rows); err == nil {
			j, err = index(words[1], f.Cols)
		}
		if err != nil {
			return err
		}
	}
	if f.pattern {
		return visit(i, j, 1)
	}
	word := words[len(words)-1]
	v, err := strconv.ParseFloat(string(word), 64)
	if err != nil { // Fortran writes exponents with a D.
		v, err = strconv.ParseFloat(strings.Replace(strings.ToLower(string(word)), "d", "e", 1), 64)
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("the value %s is not a finite number", input.Quote(word))
	}
	return visit(i, j, v)
}

func index(word []byte, size int) (int, error) {
	i, err := strconv.Atoi(string(word))
	if err != nil || i < 1 || i > size {
		return 0, fmt.Errorf("the index %s is not among the declared 1 to %d", input.Quote(word), size)
	}
	return i - 1, nil
}

// WriteDense writes a matrix as an array, which goes down its columns.
func WriteDense(w io.Writer, m *mat.Dense) error {
	rows, cols := m.Dims()
	_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array real general\n%d %d\n", rows, cols)
	var column []byte
	for j := 0; err == nil && j < cols; j++ {
		column = column[:0]
		for i := range rows {
			column = append(strconv.AppendFloat(column, m.At(i, j), 'g', -1, 64), '\n')
		}
		_, err = w.Write(column)
	}
	return err
}
