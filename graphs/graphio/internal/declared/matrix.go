package declared

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/mtx"
	"github.com/graphrf/qgrf/internal/files/npz"
)

// maxUnbacked is how many nodes a header may declare beyond four for each entry.
// Isolated nodes take no room in the file, so it is all that bounds them.
const maxUnbacked = 1 << 24

func declareMatrix(r *draft.Draft, rows, cols, entries int) error {
	if rows != cols {
		return fmt.Errorf("the matrix is %d × %d, and an adjacency matrix must be square", rows, cols)
	}
	if rows > maxUnbacked+4*entries {
		return fmt.Errorf("%d nodes with only %d entries are past the limit of %d nodes plus 4 for each entry",
			rows, entries, maxUnbacked)
	}
	r.Nodes = rows
	return store.CheckSize(float64(rows), 0)
}

var commentedSize = draft.Lazy(`\A(?:%.*\n)+(%+)\s*\d+[ \t]+\d+[ \t]+\d+\s*\n\s*\d`)

// MatrixMarket reads an adjacency matrix in the Matrix Market format.
func MatrixMarket(r *draft.Draft, data []byte) error {
	if featuresHeader().Match(data[:min(len(data), 64<<10)]) {
		return errFeatures
	}
	f, err := mtx.Parse(data)
	if at := commentedSize().FindSubmatchIndex(data[:min(len(data), 64<<10)]); at != nil && (err != nil || f.Rows != f.Cols) {
		r.Note("the line of sizes is a comment, and is read as if it were not")
		f, err = mtx.Parse(slices.Concat(data[:at[2]], data[at[3]:]))
	}
	if err != nil {
		return err
	}
	r.Edges.AddUp = r.Weighs()
	if err := declareMatrix(r, f.Rows, f.Cols, f.Entries); err != nil {
		return err
	}
	r.Labels.Base, r.Edges.Directed = 1, !f.Symmetric
	if !f.Array {
		r.Edges.Reserve(f.Entries)
	}
	return f.Each(func(i, j int, v float64) error {
		if v != 0 || !f.Array {
			r.Add(int32(i), int32(j), v)
		}
		return nil
	})
}

// Array reads a dense NumPy array: a matrix, or a row or a column for each edge.
func Array(r *draft.Draft, a npz.Array) error { return readArray(r, a, "") }

// readArray prefers the layout that the array's name implies, if its shape allows that.
func readArray(r *draft.Draft, a npz.Array, implied string) error {
	if len(a.Shape) != 2 {
		return fmt.Errorf("the array has the shape %v, and must be N × N, 2 × E or E × 2", a.Shape)
	}
	if a.IsText() {
		return errors.New("the array holds text, and only numbers can be read; for named nodes, save an edge list with numpy.savetxt")
	}
	rows, cols := a.Shape[0], a.Shape[1]
	fits := map[string]bool{"adjacency": rows == cols, "edges": cols == 2 || cols == 3, "edge-index": rows == 2 || rows == 3}
	readings := slices.DeleteFunc([]string{"adjacency", "edges", "edge-index"}, func(f string) bool {
		return !fits[f] || fits[r.Format] && f != r.Format
	})
	if _, given := fits[r.Format]; len(readings) == 0 || given && !fits[r.Format] {
		return fmt.Errorf("the array is %d × %d, which does not fit: a matrix is N × N, edges are E × 2, "+
			"an edge-index is 2 × E, and weights make that 3", rows, cols)
	}
	if rows == 2 && cols == 3 && len(readings) == 2 { // An index with no weights is the commoner.
		slices.Reverse(readings)
	}
	if slices.Contains(readings, implied) {
		readings = []string{implied}
	}
	r.Guess("layout: %s", readings[0])
	if len(readings) > 1 {
		r.Note("the array is read as [Options.Format] %s would have it, and fits [Options.Format] %s too",
			readings[0], strings.Join(readings[1:], " and [Options.Format] "))
	}
	switch readings[0] {
	case "edges":
		return r.AddIndexed(rows, cols, func(edge, part int) float64 { return a.At(edge*cols + part) })
	case "edge-index":
		return r.AddIndexed(cols, rows, func(edge, part int) float64 { return a.At(part*cols + edge) })
	}
	r.Nodes, r.Edges.Directed = rows, true
	for k := range a.Len() {
		if v := a.At(k); math.IsNaN(v) || math.IsInf(v, 0) {
			if k/cols != k%cols {
				return fmt.Errorf("entry (%d, %d): the weight %v is not a finite number", k/cols, k%cols, v)
			}
		} else if v != 0 {
			r.Add(int32(k/cols), int32(k%cols), v)
		}
	}
	return nil
}

var (
	featuresHeader = draft.Lazy(`(?m)^% qgrf\s*\{`)
	errFeatures    = errors.New("this is a file of qgrf's features, and not a graph")
)
