// Package npz reads and writes the NumPy archives of scipy.sparse.save_npz. The
// layout of an array is that of NumPy's NEP 1.
package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/files/input"
	"github.com/graphrf/qgrf/internal/memory"
)

const magic = "\x93NUMPY"

// Is reports whether data starts as a zip archive does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Archive is an open archive. The first failure sticks: later reads return
// nothing, and Err reports it.
type Archive struct {
	zip  *zip.Reader
	data []byte
	left int64 // bytes that may still be unpacked
	Err  error
}

// Open reads the archive's directory.
func Open(data []byte) (*Archive, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the archive is truncated or damaged: %w", err)
	}
	return &Archive{zip: r, data: data, left: input.InflateLimit(len(data))}, nil
}

// Has reports whether the archive has the named array.
func (a *Archive) Has(name string) bool { return a.HasFile(name + ".npy") }

// HasFile reports whether it has the named member.
func (a *Archive) HasFile(name string) bool {
	return slices.ContainsFunc(a.zip.File, func(f *zip.File) bool { return f.Name == name })
}

// Names lists its arrays.
func (a *Archive) Names() (names []string) {
	for _, f := range a.zip.File {
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok {
			names = append(names, name)
		}
	}
	return names
}

// Array is a NumPy array, flattened in row-major order.
type Array struct {
	Shape   []int
	kind    byte
	size    int // of an element
	order   binary.ByteOrder
	fortran bool
	data    []byte
}

// Array returns the named array, or an empty one after a failure.
func (a *Archive) Array(name string) Array {
	if a.Err != nil {
		return Array{size: 1}
	}
	array, err := a.read(name + ".npy")
	if err != nil {
		a.Err = fmt.Errorf("array %q: %w", name, err)
		return Array{size: 1}
	}
	return array
}

func (a *Archive) read(name string) (Array, error) {
	if data := a.stored(name); data != nil {
		return Parse(data)
	}
	file, err := a.zip.Open(name)
	if err != nil {
		return Array{}, err
	}
	data, err := input.ReadUpTo(file, 0, a.left)
	if err = errors.Join(err, file.Close()); err != nil {
		return Array{}, err
	}
	a.left -= int64(len(data))
	return Parse(data)
}

// stored returns a member with no copy, if it is not compressed and is whole.
func (a *Archive) stored(name string) []byte {
	k := slices.IndexFunc(a.zip.File, func(f *zip.File) bool { return f.Name == name && f.Method == zip.Store })
	if k < 0 {
		return nil
	}
	member := a.zip.File[k]
	first, err := member.DataOffset()
	if err != nil || first > int64(len(a.data)) || member.UncompressedSize64 > uint64(int64(len(a.data))-first) {
		return nil
	}
	if data := a.data[first:][:member.UncompressedSize64]; crc32.ChecksumIEEE(data) == member.CRC32 {
		return data
	}
	return nil
}

var (
	descrPattern = regexp.MustCompile(`'descr':\s*'([<>|=])([biufSU])(\d{1,8})'`)
	shapePattern = regexp.MustCompile(`'shape':\s*\(([\d, L]*)\)`)
)

// IsArray reports whether data starts as a .npy file does.
func IsArray(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Parse reads a .npy file.
func Parse(data []byte) (Array, error) {
	array, err := parseHeader(data)
	if err != nil {
		return Array{}, err
	}
	if declared := array.bytes(array.Shape); declared != float64(len(array.data)) {
		return Array{}, fmt.Errorf("it is truncated or damaged: it declares %.0f bytes and has %d", declared, len(array.data))
	}
	return array, memory.Check(32*float64(array.Len()), "it")
}

func (a Array) bytes(shape []int) float64 {
	size := float64(a.size)
	for _, n := range shape {
		size *= float64(n)
	}
	return size
}

// parseHeader takes all that follows the header for the elements.
func parseHeader(data []byte) (Array, error) {
	if len(data) < 12 || !IsArray(data) {
		return Array{}, errors.New("it is not a NumPy array")
	}
	start, length := 10, int(binary.LittleEndian.Uint16(data[8:]))
	if data[6] > 1 {
		start, length = 12, int(binary.LittleEndian.Uint32(data[8:]))
	}
	if length < 0 || length > min(len(data)-start, 1<<16) {
		return Array{}, errors.New("its header is truncated")
	}
	header := string(data[start : start+length])
	descr := descrPattern.FindStringSubmatch(header)
	shape := shapePattern.FindStringSubmatch(header)
	if strings.Contains(header, "'|O'") {
		return Array{}, errors.New("it is a pickle of Python objects, which cannot be read; " +
			"save a sparse matrix with scipy.sparse.save_npz, or an array of numbers with numpy.save")
	}
	if descr == nil || shape == nil {
		return Array{}, fmt.Errorf("only real numbers and text can be read, not %s", input.Quote([]byte(header)))
	}
	array := Array{
		kind:    descr[2][0],
		order:   binary.LittleEndian,
		data:    data[start+length:],
		fortran: fortranOrder.MatchString(header),
	}
	array.size, _ = strconv.Atoi(descr[3])
	if array.kind == 'U' { // The pattern admits only digits.
		array.size *= 4
	}
	if descr[1] == ">" {
		array.order = binary.BigEndian
	}
	sizes := map[byte][]int{'b': {1}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'f': {4, 8}}[array.kind]
	if array.size == 0 || sizes != nil && !slices.Contains(sizes, array.size) {
		return Array{}, fmt.Errorf("its type %s%s cannot be read; convert it to float64", descr[2], descr[3])
	}
	for word := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.Atoi(word)
		if err != nil {
			return Array{}, fmt.Errorf("its shape: %w", err)
		}
		array.Shape = append(array.Shape, n)
	}
	return array, nil
}

// Len returns the number of elements.
func (a Array) Len() int { return len(a.data) / a.size }

// IsText reports whether the elements are strings.
func (a Array) IsText() bool { return a.kind == 'S' || a.kind == 'U' }

// At returns an element as a number. Text is NaN.
func (a Array) At(k int) float64 {
	if a.fortran {
		flat := 0
		for _, n := range slices.Backward(a.Shape) {
			flat = flat*n + k%n
			k /= n
		}
		k = flat
	}
	return input.Number(a.data[k*a.size:], a.kind, a.size, a.order)
}

// Ints returns the named array of whole numbers.
func (a *Archive) Ints(name string) []int {
	array := a.Array(name)
	ints := make([]int, array.Len())
	for k := range ints {
		v := array.At(k)
		if v != math.Trunc(v) || math.Abs(v) > 1<<53 {
			a.Err = fmt.Errorf("array %q: %v is not an index", name, v)
			return nil
		}
		ints[k] = int(v)
	}
	return ints
}

// Text returns the named string, which is bytes or ASCII.
func (a *Archive) Text(name string) string {
	return strings.ReplaceAll(string(a.Array(name).data), "\x00", "")
}

// Begin adds an array to an archive, and returns the writer for its elements.
// The shape is in Python's syntax. Members are not compressed, since doubles
// hardly shrink.
func Begin(z *zip.Writer, name, descr, shape string) (io.Writer, error) {
	w, err := z.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	if err != nil {
		return nil, err
	}
	return w, writeHeader(w, descr, shape)
}

// Add adds a vector or a matrix of doubles to an archive.
func Add(z *zip.Writer, name string, values []float64, shape ...int) error {
	var tuple strings.Builder
	for _, size := range shape {
		fmt.Fprint(&tuple, size, ",")
	}
	w, err := Begin(z, name, "<f8", "("+tuple.String()+")")
	if err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, values)
}

// WriteDense writes a matrix as a .npy file.
func WriteDense(w io.Writer, m *mat.Dense) error {
	rows, cols := m.Dims()
	err := writeHeader(w, "<f8", fmt.Sprintf("(%d, %d)", rows, cols))
	for i := 0; err == nil && i < rows; i++ {
		err = binary.Write(w, binary.LittleEndian, m.RawRowView(i))
	}
	return err
}

func writeHeader(w io.Writer, descr, shape string) error {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n"
	_, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header))), header...))
	return err
}

// fortranOrder allows any blanks, since the header is a Python literal.
var fortranOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*True`)
