package npz

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// RowVisitor takes the rows of a matrix in order, each sorted by column.
type RowVisitor = func(row int, columns []int32, values []float64) error

// Rows is a sparse matrix that need not be in memory. Each is called twice.
type Rows struct {
	Sizes   []int32
	Columns int
	Each    func(RowVisitor) error
}

// Write writes an archive for scipy.sparse.load_npz. Unless the name is empty, an array of that name has some text.
func (m Rows) Write(w io.Writer, name string, text []byte) error {
	type member struct {
		name, descr, shape string
		write              func(io.Writer) error
	}
	list := func(n int) string { return fmt.Sprintf("(%d,)", n) }
	whole := func(data []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		}
	}
	entries := 0
	for _, size := range m.Sizes {
		entries += int(size)
	}
	shape := binary.LittleEndian.AppendUint64(nil, uint64(len(m.Sizes)))
	shape = binary.LittleEndian.AppendUint64(shape, uint64(m.Columns))
	z := zip.NewWriter(w)
	for _, array := range []member{
		{name, fmt.Sprint("|S", len(text)), "()", whole(text)},
		{"format", "|S3", "()", whole([]byte("csr"))},
		{"shape", "<i8", list(2), whole(shape)},
		{"indptr", "<i8", list(len(m.Sizes) + 1), m.writeStarts},
		{"indices", "<i4", list(entries), m.byRows(appendColumns)},
		{"data", "<f8", list(entries), m.byRows(appendValues)},
	} {
		if array.name == "" {
			continue
		}
		w, err := Begin(z, array.name, array.descr, array.shape)
		if err == nil {
			err = array.write(w)
		}
		if err != nil {
			return err
		}
	}
	return z.Close()
}

// writeBytes is enough for one write, and still lies in the cache.
const writeBytes = 1 << 18

func (m Rows) writeStarts(w io.Writer) error {
	buffered := bufio.NewWriterSize(w, writeBytes)
	start := uint64(0)
	_, err := buffered.Write(make([]byte, 8))
	for i := 0; err == nil && i < len(m.Sizes); i++ {
		start += uint64(m.Sizes[i])
		_, err = buffered.Write(binary.LittleEndian.AppendUint64(buffered.AvailableBuffer(), start))
	}
	return cmp.Or(err, buffered.Flush())
}

func (m Rows) byRows(encode func(buf []byte, columns []int32, values []float64) []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		buffered := bufio.NewWriterSize(w, writeBytes)
		err := m.Each(func(_ int, columns []int32, values []float64) error {
			_, err := buffered.Write(encode(buffered.AvailableBuffer(), columns, values))
			return err
		})
		return cmp.Or(err, buffered.Flush())
	}
}

func appendColumns(buf []byte, columns []int32, _ []float64) []byte {
	for _, column := range columns {
		buf = binary.LittleEndian.AppendUint32(buf, uint32(column))
	}
	return buf
}

func appendValues(buf []byte, _ []int32, values []float64) []byte {
	for _, v := range values {
		buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(v))
	}
	return buf
}
