package featureio

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/graphrf/qgrf/internal/files/npz"
)

// headerName marks the comment, or names the array, that holds the Header.
const headerName = "qgrf"

// Encode writes the block's rows as a matrix of their own, with all its columns.
// The same block always gives the same bytes.
func (b *Block) Encode(ctx context.Context, w io.Writer, format Format) error {
	header, err := json.Marshal(b.Header)
	if err != nil {
		return err
	}
	switch format {
	case MatrixMarket:
		return b.encodeText(ctx, bufio.NewWriterSize(w, 1<<16), header)
	case NPZ:
		return b.encodeArchive(ctx, zip.NewWriter(w), header)
	}
	return fmt.Errorf("the format is %q, and must be .mtx or .npz", format)
}

func (b *Block) encodeText(ctx context.Context, w *bufio.Writer, header []byte) error {
	line := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real general\n%% %s %s\n%d %d %d\n",
		headerName, header, len(b.sizes), b.Header.Width(), b.NonZeros)
	if _, err := w.Write(line); err != nil {
		return err
	}
	err := b.eachRow(ctx, func(row int, nodes []int32, values []float64) error {
		line = line[:0]
		for k, node := range nodes {
			line = append(strconv.AppendInt(line, int64(row)+1, 10), ' ')
			line = append(strconv.AppendInt(line, int64(node)+1, 10), ' ')
			line = append(strconv.AppendFloat(line, values[k], 'g', -1, 64), '\n')
		}
		_, err := w.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return w.Flush()
}

func (b *Block) encodeArchive(ctx context.Context, z *zip.Writer, header []byte) error {
	le, list := binary.LittleEndian, func(n int) string { return fmt.Sprintf("(%d,)", n) }
	whole := func(data []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		}
	}
	byRows := func(encode func(buf []byte, nodes []int32, values []float64) []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			var buf []byte
			return b.eachRow(ctx, func(_ int, nodes []int32, values []float64) error {
				buf = encode(buf[:0], nodes, values)
				return whole(buf)(w)
			})
		}
	}
	for _, array := range []struct {
		name, descr, shape string
		write              func(io.Writer) error
	}{
		{headerName, fmt.Sprint("|S", len(header)), "()", whole(header)},
		{"format", "|S3", "()", whole([]byte("csr"))},
		{"shape", "<i8", list(2), whole(le.AppendUint64(le.AppendUint64(nil, uint64(len(b.sizes))), uint64(b.Header.Width())))},
		{"indptr", "<i8", list(len(b.sizes) + 1), b.writeStarts},
		{"indices", "<i4", list(b.NonZeros), byRows(func(buf []byte, nodes []int32, _ []float64) []byte {
			for _, node := range nodes {
				buf = le.AppendUint32(buf, uint32(node))
			}
			return buf
		})},
		{"data", "<f8", list(b.NonZeros), byRows(func(buf []byte, _ []int32, values []float64) []byte {
			for _, v := range values {
				buf = le.AppendUint64(buf, math.Float64bits(v))
			}
			return buf
		})},
	} {
		member, err := npz.Begin(z, array.name, array.descr, array.shape)
		if err != nil {
			return err
		}
		w := bufio.NewWriterSize(member, 1<<16)
		if err := array.write(w); err != nil {
			return err
		}
		if err := w.Flush(); err != nil {
			return err
		}
	}
	return z.Close()
}

func (b *Block) writeStarts(w io.Writer) error {
	buf := make([]byte, 8)
	start := uint64(0)
	_, err := w.Write(buf)
	for i := 0; err == nil && i < len(b.sizes); i++ {
		start += uint64(b.sizes[i])
		binary.LittleEndian.PutUint64(buf, start)
		_, err = w.Write(buf)
	}
	return err
}
