package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// byHand is the matrix that every layout below spells out.
var byHand = mat.NewDense(4, 4, []float64{
	1, 0, 2, 3,
	0, 4, 0, 5,
	0, 0, 0, 0,
	6, 7, 0, 0,
})

// sparseOf returns a 4 × 4 matrix with some values, and some arrays of indices.
func sparseOf(layout string, values []float64, shape []int, indices map[string][]int32) *Sparse {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	tu.Must(tu.Must(Begin(z, "format", "|S3", "()")).Write([]byte(layout)))
	tu.Must(0, Add(z, "shape", []float64{4, 4}, 2))
	tu.Must(0, Add(z, "data", values, shape...))
	for name, array := range indices {
		w := tu.Must(Begin(z, name, "<i4", fmt.Sprintf("(%d,)", len(array))))
		tu.Must(0, binary.Write(w, binary.LittleEndian, array))
	}
	tu.Must(0, z.Close())
	return tu.Must(tu.Must(Open(file.Bytes())).Sparse(""))
}

func denseOf(m *Sparse) *mat.Dense {
	dense := mat.NewDense(m.Rows, m.Cols, nil)
	tu.Must(0, m.Each(func(i, j int, v float64) { dense.Set(i, j, dense.At(i, j)+v) }))
	return dense
}

var (
	byRows  = []float64{1, 2, 3, 4, 5, 6, 7}
	rowwise = map[string][]int32{"indptr": {0, 3, 5, 5, 7}, "indices": {0, 2, 3, 1, 3, 0, 1}}
)

func TestEveryLayoutGivesTheMatrix(t *testing.T) {
	for _, m := range []*Sparse{
		sparseOf("csr", byRows, []int{7}, rowwise),
		sparseOf("csc", []float64{1, 6, 4, 7, 2, 3, 5}, []int{7}, map[string][]int32{"indptr": {0, 2, 4, 5, 7}, "indices": {0, 3, 1, 3, 0, 0, 1}}),
		sparseOf("coo", byRows, []int{7}, map[string][]int32{"row": {0, 0, 0, 1, 1, 3, 3}, "col": rowwise["indices"]}),
		sparseOf("coo", byRows, []int{7}, map[string][]int32{"coords": {0, 0, 0, 1, 1, 3, 3, 0, 2, 3, 1, 3, 0, 1}}),
		sparseOf("bsr", []float64{1, 0, 0, 4, 2, 3, 0, 5, 0, 0, 6, 7}, []int{3, 2, 2}, map[string][]int32{"indptr": {0, 2, 3}, "indices": {0, 1, 0}}),
		// A diagonal's entry is at the place of its column. The nines lie outside the matrix.
		sparseOf("dia", []float64{1, 4, 0, 0, 9, 9, 2, 5, 9, 9, 9, 3, 0, 7, 9, 9, 6, 9, 9, 9}, []int{5, 4}, map[string][]int32{"offsets": {0, 2, 3, -2, -3}}),
	} {
		tu.Close(t, m.Layout, denseOf(m), byHand, 0)
	}
}

func TestCompressedLeavesOutOnlyOnes(t *testing.T) {
	for _, c := range []struct{ values, want []float64 }{
		{byRows, byRows},
		{[]float64{1, 1, 1, 1, 1, 1, 2}, []float64{1, 1, 1, 1, 1, 1, 2}},
		{slices.Repeat([]float64{2}, 7), slices.Repeat([]float64{2}, 7)},
		{slices.Repeat([]float64{1}, 7), nil},
	} {
		start, index, values := sparseOf("csr", c.values, []int{7}, rowwise).Compressed()
		if !slices.Equal(start, rowwise["indptr"]) || !slices.Equal(index, rowwise["indices"]) || !slices.Equal(values, c.want) {
			t.Errorf("the values %v give %v, %v and %v", c.values, start, index, values)
		}
	}
}

func TestWrittenRowsReadBack(t *testing.T) {
	start := rowwise["indptr"]
	each := func(visit RowVisitor) error {
		for i := range 4 {
			tu.Must(0, visit(i, rowwise["indices"][start[i]:start[i+1]], byRows[start[i]:start[i+1]]))
		}
		return nil
	}
	var file bytes.Buffer
	tu.Must(0, Rows{Sizes: []int32{3, 2, 0, 2}, Columns: 4, Each: each}.Write(&file, "", nil))
	tu.Close(t, "the matrix", denseOf(tu.Must(tu.Must(Open(file.Bytes())).Sparse(""))), byHand, 0)
}

func TestEachMatrixOfAStack(t *testing.T) {
	var file bytes.Buffer
	tu.Must(0, writeHeader(&file, "|u1", "(3, 2, 2)"))
	file.WriteString("\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c")
	var corners []float64
	visit := func(a Array) error {
		corners = append(corners, a.At(3))
		return nil
	}
	if err := EachMatrix(bytes.NewReader(file.Bytes()), 2, visit); err != nil || !slices.Equal(corners, []float64{4, 8, 12}) {
		t.Errorf("the last entries are %v, with the error %v", corners, err)
	}
	tu.WantError(t, EachMatrix(&file, 3, visit), "[3 2 2]")
}
