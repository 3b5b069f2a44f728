package featureio

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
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
		eachRow := func(visit npz.RowVisitor) error { return b.eachRow(ctx, visit) }
		return npz.Rows{Sizes: b.sizes, Columns: b.Header.Width(), Each: eachRow}.Write(w, headerName, header)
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
	return cmp.Or(err, w.Flush())
}
