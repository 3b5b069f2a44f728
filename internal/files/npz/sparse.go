package npz

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/internal/memory"
)

// Sparse is a square matrix from scipy.sparse.save_npz, in any of its layouts.
type Sparse struct {
	Layout     string
	Rows, Cols int
	Entries    int // stored

	archive *Archive
	prefix  string
	values  Array
}

// Sparse reads the layout, the shape and the values, from the arrays whose names have the prefix.
// A matrix that was saved by hand may lack its layout, which is then csr, or coo if it has no indptr.
func (a *Archive) Sparse(prefix string) (*Sparse, error) {
	layout := "coo"
	if a.Has(prefix + "format") {
		layout = a.Text(prefix + "format")
	} else if a.Has(prefix + "indptr") {
		layout = "csr"
	}
	shape := a.Ints(prefix + "shape")
	values := a.Array(prefix + "data")
	if a.Err != nil {
		return nil, a.Err
	}
	if len(shape) != 2 || shape[0] < 0 {
		return nil, fmt.Errorf("the shape is %v, and must be that of a matrix", shape)
	}
	return &Sparse{layout, shape[0], shape[1], values.Len(), a, prefix, values}, nil
}

// IsBoolean reports whether the values are true or false. SciPy's sum of two that are true is true.
func (m *Sparse) IsBoolean() bool { return m.values.kind == 'b' }

// Compressed returns the arrays of a matrix in rows or columns, unchecked. They are nil unless it has SciPy's usual indices.
// The values are nil if they are all 1.
func (m *Sparse) Compressed() (start, index []int32, values []float64) {
	if m.Layout != "csr" && m.Layout != "csc" || len(m.values.Shape) != 1 {
		return nil, nil, nil
	}
	start = m.archive.Array(m.prefix + "indptr").int32s()
	index = m.archive.Array(m.prefix + "indices").int32s()
	if len(start) != m.Rows+1 || len(index) != m.Entries {
		return nil, nil, nil
	}
	data, size := m.values.data, m.values.size
	if allOnes := m.Entries > 0 && m.values.At(0) == 1 && bytes.Equal(data[size:], data[:len(data)-size]); allOnes {
		return start, index, nil
	}
	values = memory.Make[float64](m.Entries)
	for k := range values {
		values[k] = m.values.At(k)
	}
	return start, index, values
}

// int32s returns nil unless that is the type of a vector.
func (a Array) int32s() []int32 {
	if a.kind != 'i' || a.size != 4 || a.order != binary.LittleEndian || len(a.Shape) != 1 {
		return nil
	}
	ints := memory.Make[int32](a.Len())
	for k := range ints {
		ints[k] = int32(binary.LittleEndian.Uint32(a.data[4*k:]))
	}
	return ints
}

func (m *Sparse) ints(name string) []int { return m.archive.Ints(m.prefix + name) }

// Each calls visit for every stored entry of a square matrix. Values are finite. A
// position can come more than once, and SciPy then adds its values up.
func (m *Sparse) Each(visit func(i, j int, v float64)) (err error) {
	a, n, padded := m.archive, m.Rows, m.Layout == "bsr" || m.Layout == "dia"
	checked := func(i, j, k int) {
		if m.Layout == "csc" {
			i, j = j, i
		}
		switch v := m.values.At(k); {
		case err != nil, v == 0 && padded:
		case min(i, j) < 0 || max(i, j) >= n:
			err = fmt.Errorf("entry (%d, %d) is outside the declared %d nodes", i, j, n)
		case math.IsNaN(v) || math.IsInf(v, 0):
			err = fmt.Errorf("entry (%d, %d): the weight %v is not a finite number", i, j, v)
		default:
			visit(i, j, v)
		}
	}
	var whole bool
	switch m.Layout {
	case "csr", "csc", "bsr":
		whole = m.eachCompressed(checked)
	case "coo":
		whole = m.eachCoordinate(checked)
	case "dia":
		whole = m.eachDiagonal(checked)
	default:
		return fmt.Errorf("the layout %.20q is not csr, csc, coo, bsr or dia", m.Layout)
	}
	if !whole && a.Err == nil {
		return errors.New("the archive is damaged: the sizes of its arrays do not agree")
	}
	return errors.Join(a.Err, err)
}

func (m *Sparse) eachCompressed(visit func(i, j, k int)) bool {
	values, n := m.values, m.Rows
	start := m.ints("indptr")
	index := m.ints("indices")
	height := 1
	width := 1
	if len(values.Shape) == 3 && values.Len() > 0 {
		height, width = values.Shape[1], values.Shape[2]
	}
	ordered := len(start) > 0 && start[0] == 0 && slices.IsSorted(start) && start[len(start)-1] <= len(index)
	fillsBlocks := len(index)*height*width == values.Len()
	coversRows := values.Len() == 0 || (len(start)-1)*height == n
	if !ordered || !fillsBlocks || !coversRows {
		return false
	}
	for row := range len(start) - 1 {
		for k := start[row] * height * width; k < start[row+1]*height*width; k++ {
			visit(row*height+k/width%height, index[k/(height*width)]*width+k%width, k)
		}
	}
	return true
}

func (m *Sparse) eachCoordinate(visit func(i, j, k int)) bool {
	var rows, cols []int
	if m.archive.Has(m.prefix + "coords") {
		both := m.ints("coords")
		rows, cols = both[:len(both)/2], both[len(both)/2:]
	} else {
		rows = m.ints("row")
		cols = m.ints("col")
	}
	if len(rows) != m.Entries || len(cols) != m.Entries {
		return false
	}
	for k := range rows {
		visit(rows[k], cols[k], k)
	}
	return true
}

func (m *Sparse) eachDiagonal(visit func(i, j, k int)) bool {
	values, n := m.values, m.Rows
	offsets := m.ints("offsets")
	if len(values.Shape) != 2 || values.Shape[0] != len(offsets) {
		return false
	}
	for d, offset := range offsets {
		for j := max(0, offset); j < min(values.Shape[1], n, n+offset); j++ {
			visit(j-offset, j, d*values.Shape[1]+j)
		}
	}
	return true
}
