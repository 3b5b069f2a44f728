package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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
	if last := len(m.body) - 1; mayBeTotal(m.left, last) && m.body[last].width >= m.width && sumsUp(m.width, last, func(k, i int) float64 { return m.at(i, k) }) {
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

// parseSquare returns nil if the table is no square matrix, and an error if it is a damaged one or could be an edge list too.
func (t *table) parseSquare() (*matrix, error) {
	forced := t.Options.Format == "adjacency"
	widest := slices.MaxFunc(t.rows, func(a, b row) int { return a.width - b.width }).width
	if len(t.rows) > widest+maxTitle {
		return nil, t.notSquare(forced)
	}
	for title := range min(len(t.rows)-2, maxTitle) {
		if m := t.byName(t.rows[title:]); m != nil {
			m.title = t.rows[:title]
			return m, m.matchLabels()
		}
	}
	if namedHeader(t.rows) >= 0 && !forced {
		return nil, nil
	}
	// A row of a triangle may be empty, or look like a title.
	firstLine := t.rows[titleRows(t.rows)].line
	for _, rows := range [][]row{t.spaced, t.rows} {
		for ; len(rows) > 1 && rows[0].line <= firstLine; rows = rows[1:] {
			if m := t.byPlace(rows); m != nil {
				m.title = slices.DeleteFunc(slices.Clone(t.rows), func(r row) bool { return r.line >= rows[0].line })
				return m.orEdges(forced)
			}
		}
	}
	return nil, t.notSquare(forced)
}

// notSquare returns an error if the table has to be a matrix, or is too wide for any other shape.
func (t *table) notSquare(forced bool) error {
	last := t.rows[len(t.rows)-1]
	body := t.rows[min(1, len(t.rows)-1):]
	isWide := func(r row) bool { return r.width > narrow+1 && r.width == body[0].width && all(r.cells, isEntry) }
	if !forced && (namedHeader(t.rows) >= 0 || len(body) <= 2 || !all(body[:len(body)-1], isWide)) {
		return nil
	}
	return refusal(fmt.Sprintf("the table is no square of numbers, truth values or marks, and may be truncated: it has %d rows of %d cells",
		len(t.rows), last.width), asTwoMode, "--source 1 --target 2 reads it as an edge list")
}

// byName finds a column of words, most of which are in the header. Such a table can be nothing but a matrix.
func (t *table) byName(rows []row) *matrix {
	inHeader := setOf(rows[0].cells)
	for _, labelColumn := range []int{0, 1, rows[1].width - 1} {
		labels := column(rows[1:], labelColumn)
		found := slices.DeleteFunc(shared(inHeader, setOf(labels)), isMissing)
		if t.Options.Header == "no" || 2*len(found) < len(rows) || t.agreeByChance(rows[0], labels, found) {
			continue
		}
		m := newMatrix(rows, true, labelColumn)
		m.columnNodes = slices.Repeat([]int{-1}, m.width)
		for k, label := range m.top {
			if slices.Contains(found, label) || slices.Contains(m.left, label) || k == 0 && m.isShifted() {
				m.columnNodes[k] = len(m.names)
				m.names = append(m.names, label)
			}
		}
		const mostMistakes = 0.25
		if m.textShare() <= mostMistakes && (labelColumn == 0 && t.start.delimiter != blanks || m.steps(0) || m.steps(1) || m.steps(-1)) && len(m.names) > m.width/2 {
			return m
		}
	}
	return nil
}

// agreeByChance reports whether some labels that are found in a header could as well be entries, or the ends of edges.
func (t *table) agreeByChance(header row, labels, found []string) bool {
	corner := header.at(0)
	if slices.ContainsFunc(found, isQuantity) { // A symmetric matrix with no labels has its first column for its first row.
		return len(found) < narrow || isQuantity(corner) || !countUp(labels[:len(found)]) || all(header.cells[1:], isEntry)
	}
	isPair := len(found) == 2 && (corner == "" || len(header.cells) >= narrow && namedHeader(t.rows) < 0)
	return all(found, isSign) || len(found) < 3 && !isPair
}

// isShifted reports a triangle without its diagonal, which has no row for its first column and no column for its last row.
func (m *matrix) isShifted() bool {
	return len(m.top) == len(m.left) && len(m.top) > 2 && slices.Equal(m.top[1:], m.left[:len(m.left)-1])
}

// matchLabels gives each row the node of its column. It refuses a last column with no row, if its cells could be entries.
func (m *matrix) matchLabels() error {
	if m.isShifted() {
		m.names = append(m.names, m.left[len(m.left)-1])
	}
	for i, label := range m.left {
		node := slices.Index(m.names, label)
		if node < 0 {
			return input.AtLine(m.body[i].line, fmt.Errorf("the row's label %s has no column", quote(label)))
		}
		m.rowNodes = append(m.rowNodes, node)
	}
	last, name := m.width-1, row{cells: m.top}.at(m.width-1)
	if m.columnNodes[last] >= 0 || isTotal(name) || !all(column(m.body, last), isEntry) {
		return nil
	}
	var greatestEntry, greatestInLast float64
	for i := range m.body {
		for k := range last {
			greatestEntry = max(greatestEntry, math.Abs(m.at(i, k)))
		}
		greatestInLast = max(greatestInLast, math.Abs(m.at(i, last)))
	}
	const describes = 3 // times the greatest entry, as an age or a size may be
	if greatestInLast <= describes*greatestEntry {
		return input.AtLine(m.body[len(m.body)-1].line, fmt.Errorf("the matrix is truncated: the column %s has no row", quote(name)))
	}
	return nil
}

// textShare returns the share of the first rows' entries that are no entries. A few are mistakes, which get their own error.
func (m *matrix) textShare() float64 {
	var entries []string
	for _, r := range m.body[:min(len(m.body), maxTitle)] {
		for k, word := range r.cells[:min(len(r.cells), m.width)] {
			if m.columnNodes == nil || m.columnNodes[k] >= 0 {
				entries = append(entries, cmp.Or(word, "0"))
			}
		}
	}
	// A node called F is no entry for false.
	return 1 - share(entries, func(word string) bool { return isEntry(word) && (!isSign(word) || !slices.Contains(m.left, word)) })
}

// byPlace finds labels on both sides, one or none that leave a square of entries.
func (t *table) byPlace(rows []row) *matrix {
	for _, headed := range []bool{true, false} {
		barred := headed && (t.Options.Header == "no" || len(rows) < 3) || !headed && t.Options.Header == "yes"
		for labelColumn := 0; labelColumn >= -1 && !barred; labelColumn-- {
			if m := newMatrix(rows, headed, labelColumn); m.isSquare() && t.takeLabels(m) {
				return m
			}
		}
	}
	return nil
}

// isSquare completes a triangle that has labels on top and lacks its diagonal.
func (m *matrix) isSquare() bool {
	n := len(m.body)
	if m.left == nil && len(m.top) == n+1 && m.steps(1) {
		m.body = slices.Insert(m.body, 0, row{line: m.body[0].line})
	} else if m.left == nil && len(m.top) == n+1 && m.steps(-1) {
		m.body = append(m.body, row{})
	}
	if n = len(m.body); n < 2 {
		return false
	}
	endsEmpty := m.width < n && m.header.cells == nil && m.totals == 0 && (m.body[0].width == n || m.steps(1) && m.width == n-1)
	// Lists of neighbours can get shorter row by row too, but words would be neighbours, and node 0 is nobody's after the first row.
	isUpper := m.steps(-1) && (slices.ContainsFunc(slices.Concat(m.top, m.left), isWord) || slices.Contains(m.body[1].cells, "0"))
	isRegular := m.steps(0) || m.steps(1) || isUpper || n > narrow && all(m.body[:n-1], func(r row) bool { return r.width >= n })
	fits := (m.width == n || endsEmpty) && isRegular
	m.width, m.rowNodes = n, unused(n)
	return fits && (m.header.cells == nil || len(m.top) == n) && m.textShare() == 0
}

// takeLabels names the nodes, unless what stands for labels cannot be. Numbers are labels only if they count up, or are on both sides.
func (t *table) takeLabels(m *matrix) bool {
	areLabels := func(labels []string) bool {
		return labels == nil || draft.AllDiffer(labels) && (t.Options.Header == "yes" || countUp(labels) || !all(labels, isEntry))
	}
	m.columnNodes, m.names = m.rowNodes, slices.Concat(m.top, m.left)
	if comment := t.lastComment(); m.names == nil && len(comment.cells) == m.width && t.start.delimiter != blanks && areLabels(comment.cells) {
		m.header, m.names = comment, comment.cells // as numpy.savetxt writes them
	}
	if m.top == nil || m.left == nil {
		isIndexed := m.top != nil && m.width > 3 && countUp(column(m.body, 0))
		return areLabels(m.names) && !isIndexed
	}
	// The corner of a table with no labels is its first entry on the diagonal.
	corner := m.header.at(0)
	hasCorner := m.header.width <= m.width || !isNumber(corner) && corner != m.body[0].at(0) || countUp(m.left) && !isNumber(corner) || t.Options.Header == "yes"
	// R makes X1 of 1, and V1 of nothing.
	agree := slices.EqualFunc(m.top, m.left, func(a, b string) bool { return strings.HasSuffix(draft.Fold(a), draft.Fold(b)) })
	if m.names = m.left; !agree && !isNumbered(m.top) {
		m.names = m.top
	}
	return hasCorner && draft.AllDiffer(m.names) && (agree || (isNumbered(m.top) || isNumbered(m.left)) && areLabels(m.top) && areLabels(m.left))
}

// isNumbered reports whether some labels only count, as V1, V2, … do.
func isNumbered(labels []string) bool {
	numbers := make([]string, len(labels))
	for k, label := range labels {
		numbers[k] = strings.TrimPrefix(label, stem(labels[0]))
	}
	return slices.Contains([]string{"", "V", "X"}, stem(labels[0])) && countUp(numbers)
}

// steps reports whether each row has some number of cells more than the last.
func (m *matrix) steps(by int) bool {
	for i := range len(m.body) - 1 {
		if m.body[i+1].width != m.body[i].width+by {
			return false
		}
	}
	return true
}

// orEdges settles a square that is narrow enough for an edge list. It is a matrix if it is symmetric or a triangle, and has one
// value all down its diagonal. With four nodes, either is enough.
func (m *matrix) orEdges(forced bool) (*matrix, error) {
	n := len(m.body)
	if forced || n > narrow {
		return m, nil
	}
	symmetric, upper, lower, even := true, true, true, true
	for i := range n {
		even = even && m.at(i, i) == m.at(0, 0)
		for k := range i {
			symmetric = symmetric && m.at(i, k) == m.at(k, i)
			upper = upper && isMissing(m.body[i].at(k))
			lower = lower && isMissing(m.body[k].at(i))
		}
	}
	mirrored := symmetric || upper || lower || m.steps(-1)
	switch {
	case n == 2 && (m.top == nil || m.left == nil || m.header.width == n):
		return nil, nil
	case mirrored && even, n == narrow && (mirrored || even && m.at(0, 0) == 0):
		return m, nil
	case mirrored, even && m.at(0, 0) == 0:
		return nil, refusal("the table could be a matrix or an edge list", asMatrix, "--format edges reads it as an edge list")
	}
	return nil, nil
}

// isTwoMode reports whether the table can be nothing else: named rows of entries, under names that start with an empty corner.
func (t *table) isTwoMode() bool {
	title := titleRows(t.rows)
	top, body := t.rows[title], t.rows[title+1:]
	hasEntries := func(r row) bool {
		return isWord(r.at(0)) && r.width == top.width && share(r.cells[1:], func(word string) bool { return !isEntry(word) }) < 0.5
	}
	return len(top.cells) > 2 && top.at(0) == "" && top.at(1) != "" && len(body) > 1 && all(body, hasEntries) && draft.AllDiffer(column(body, 0))
}

// readTwoMode names the nodes of the columns and then those of the rows. Where a side has no labels, or the two share one,
// the rows' names start with L and the columns' with R.
func (t *table) readTwoMode() error {
	t.begin(t.start, math.MaxInt)
	title := titleRows(t.rows)
	rows := t.rows[title:]
	looksHeaded := rows[0].at(0) == "" || !all(rows[0].cells[1:], isEntry)
	headed := len(rows) > 1 && (t.Options.Header == "yes" || t.Options.Header == "" && looksHeaded)
	labelColumn := -1
	if !isEntry(rows[len(rows)-1].at(0)) || headed && (rows[0].at(0) == "" || nodeName.Names(rows[0].at(0)) || rows[0].width < rows[1].width) {
		labelColumn = 0
	}
	m := newMatrix(rows, headed, labelColumn)
	m.title = t.rows[:title]
	m.names = slices.Concat(m.top, make([]string, m.width-len(m.top)), m.left, make([]string, len(m.body)-len(m.left)))
	if !draft.AllDiffer(m.names) || slices.Contains(m.names, "") {
		t.Note("the rows' nodes are named L and then their label or number, and the columns' R")
		for k, name := range m.names {
			m.names[k] = "R" + cmp.Or(name, strconv.Itoa(k+1))
			if k >= m.width {
				m.names[k] = "L" + cmp.Or(name, strconv.Itoa(k+1-m.width))
			}
		}
	}
	m.columnNodes, m.rowNodes = unused(m.width), unused(len(m.names))[m.width:]
	return t.readMatrix(m)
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
	for i, r := range m.body {
		if r.width < m.width && !isUpper && !m.steps(1) && (t.start.delimiter == blanks || r.width < m.body[0].width && i == len(m.body)-1) {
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
