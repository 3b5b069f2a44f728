package table

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// matrix is a table's entries, with whatever labels it has.
type matrix struct {
	header        row
	title, body   []row    // the cells of the body are only its entries
	top, left     []string // nil for a side with no labels
	labelColumn   int
	width, totals int
	names         []string // of the nodes
	rowNodes      []int
	columnNodes   []int // −1 for a column that describes the nodes
}

func without(cells []string, k int) []string {
	return slices.Concat(cells[:min(k, len(cells))], cells[min(k+1, len(cells)):])
}

// newMatrix takes a header from the first row if asked, and labels from a column unless that is −1.
func newMatrix(rows []row, headed bool, labelColumn int) *matrix {
	m := &matrix{labelColumn: labelColumn}
	if headed {
		m.header, m.top, rows = rows[0], rows[0].cells, rows[1:]
	}
	for _, r := range rows {
		if labelColumn >= 0 {
			m.left = append(m.left, r.at(labelColumn))
			r.cells = without(r.cells, labelColumn)
			r.width--
		}
		m.body = append(m.body, r)
		m.width = max(m.width, len(r.cells))
	}
	if headed && labelColumn >= 0 {
		corner := m.header.at(0)
		lacksCorner := m.header.width <= m.width || labelColumn == 0 && isWord(corner) && slices.Contains(m.left, corner)
		if lacksCorner {
			m.top = m.header.withCorner().cells
		}
		m.top = without(m.top, labelColumn)
	}
	m.width = max(m.width, len(m.top))
	m.dropTotals()
	return m
}

func (m *matrix) at(i, k int) float64 {
	value, _ := valueOf(m.body[i].at(k))
	return value
}

// dropTotals leaves out a last column and a last row that sum up the others, unless a label says that they are nodes.
func (m *matrix) dropTotals() {
	mayBeTotal := func(labels []string, k int) bool {
		return k > 1 && (k >= len(labels) || labels[k] == "" || isTotal(labels[k]))
	}
	if last := m.width - 1; mayBeTotal(m.top, last) && sumsUp(len(m.body), last, m.at) {
		m.width, m.top = last, m.top[:min(len(m.top), last)]
		m.totals++
	}
	transposed := func(k, i int) float64 { return m.at(i, k) }
	if last := len(m.body) - 1; mayBeTotal(m.left, last) && m.body[last].width >= m.width && sumsUp(m.width, last, transposed) {
		m.body, m.left = m.body[:last], m.left[:min(len(m.left), last)]
		m.totals++
	}
}

// sumsUp reports whether the last entry of each line is the sum or the mean of those before, to the three digits that a table
// is often rounded to. A sum may leave out the diagonal.
func sumsUp(lines, last int, at func(line, k int) float64) bool {
	counts := false
	for line := range lines {
		sum, total := 0.0, at(line, last)
		for k := range last {
			sum += at(line, k)
		}
		isTotal := func(v float64) bool { return scalar.EqualWithinAbsOrRel(total, v, 1e-9, 5e-3) }
		fits := isTotal(sum) || isTotal(sum/float64(last)) || line < last && isTotal(sum-at(line, line))
		if !fits {
			return false
		}
		counts = counts || total != 0
	}
	return counts
}

// readMatrix adds the entries. One that is missing, false or zero is no edge, and so is whatever stands on the diagonal.
func (t *table) readMatrix(m *matrix) (err error) {
	if !draft.AllDiffer(m.names) || !draft.AllDiffer(m.left) {
		return errors.New("two rows or two columns of the matrix have the same label")
	}
	t.Format, t.Reading = "adjacency", "an adjacency matrix"
	if m.rowNodes[0] >= m.width {
		t.Reading = "a two-mode matrix, whose rows and columns are different nodes"
	}
	t.Reading += m.header.account()
	t.noteTitle(m.title)
	t.NoteCount("columns left out, since no row has their name", len(m.columnNodes)-1-slices.Max(m.columnNodes))
	t.NoteCount("rows and columns of totals left out", m.totals)
	t.Nodes, t.Labels.Names = max(len(m.body), len(m.names)), m.names
	weights := numbers{signs: true}
	if weights.spelling, err = t.spellingOf(*t.start.from(m.body[0].line), func(k int) bool { return k != m.labelColumn }); err != nil {
		return err
	}
	isUpper := m.steps(-1) // Its rows end at the last column.
	isTriangle := isUpper || m.steps(1)
	for i, r := range m.body {
		endsEarly := r.width < m.body[0].width && i == len(m.body)-1
		isShort := r.width < m.width && (t.start.delimiter == blanks || endsEarly)
		if isShort && !isTriangle {
			return input.AtLine(r.line, fmt.Errorf("the row has %d entries and the matrix %d columns, so it may be truncated", r.width, m.width))
		}
		for k, word := range r.cells[:min(len(r.cells), m.width)] {
			if isUpper {
				k += m.width - r.width
			}
			if word == "0" || k < 0 || m.columnNodes[k] < 0 || m.columnNodes[k] == m.rowNodes[i] || isMissing(word) {
				continue
			}
			w, err := weights.read([]byte(word), "weight")
			if err != nil {
				return input.AtLine(r.line, err)
			} else if w != 0 {
				t.Add(int32(m.rowNodes[i]), int32(m.columnNodes[k]), w)
			}
		}
	}
	s := t.start.from(t.spaced[len(t.spaced)-1].line)
	for s.next() { // The sample stops at an error.
	}
	return s.err
}
