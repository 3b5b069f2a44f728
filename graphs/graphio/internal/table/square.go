package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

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
			isPadding := len(rows[0].cells) == 0 && len(rows[1].cells) > 1
			if m := t.byPlace(rows); m != nil && !isPadding {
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
	isAllEntries := namedHeader(t.rows) < 0 && len(body) > 2 && all(body[:len(body)-1], isWide)
	if !forced && !isAllEntries {
		return nil
	}
	return refusal(fmt.Sprintf("the table is no square of numbers, truth values or marks, and may be truncated: it has %d rows of %d cells",
		len(t.rows), last.width), asTwoMode, "[Options.Source] 1 [Options.Target] 2 reads it as an edge list")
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
			if slices.Contains(m.left, label) || k == 0 && m.isShifted() {
				m.columnNodes[k] = len(m.names)
				m.names = append(m.names, label)
			}
		}
		const mostMistakes = 0.25
		mayBeRagged := labelColumn == 0 && t.start.delimiter != blanks
		isShaped := mayBeRagged || m.steps(0) || m.steps(1) || m.steps(-1)
		if m.textShare() <= mostMistakes && isShaped && len(m.names) > m.width/2 {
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
	last := m.width - 1
	name := row{cells: m.top}.at(last)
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
		if t.isHeaded(headed) != headed || headed && len(rows) < 3 {
			continue
		}
		for _, labelColumn := range []int{0, -1} {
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
	n = len(m.body)
	if n < 2 {
		return false
	}
	isBare := m.header.cells == nil && m.totals == 0
	lacksDiagonal := m.steps(1) && m.width == n-1
	endsEmpty := isBare && m.width < n && (m.body[0].width == n || lacksDiagonal)
	fits := (m.width == n || endsEmpty) && m.hasRegularRows()
	m.width, m.rowNodes = n, unused(n)
	return fits && (m.header.cells == nil || len(m.top) == n) && m.textShare() == 0
}

// hasRegularRows reports whether the rows' widths are those of a square, perhaps cut off in its last row, or of a triangle.
func (m *matrix) hasRegularRows() bool {
	n := len(m.body)
	// Lists of neighbours can get shorter row by row too, but words would be neighbours, and node 0 is nobody's after the first row.
	isNoList := slices.ContainsFunc(slices.Concat(m.top, m.left), isWord) || slices.Contains(m.body[1].cells, "0")
	isUpper := m.steps(-1) && isNoList
	isFullToLastRow := n > narrow && all(m.body[:n-1], func(r row) bool { return r.width >= n })
	return m.steps(0) || m.steps(1) || isUpper || isFullToLastRow
}

// takeLabels names the nodes, unless what stands for labels cannot be. Numbers are labels only if they count up, or are on both sides.
func (t *table) takeLabels(m *matrix) bool {
	areLabels := func(labels []string) bool {
		areNoEntries := t.Options.Header == "yes" || countUp(labels) || !all(labels, isEntry)
		return labels == nil || draft.AllDiffer(labels) && areNoEntries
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
	isEntryCorner := isNumber(corner) || corner == m.body[0].at(0) && !countUp(m.left)
	hasCorner := !isEntryCorner || m.header.width <= m.width || t.Options.Header == "yes"
	// R makes X1 of 1, and V1 of nothing.
	agree := slices.EqualFunc(m.top, m.left, func(a, b string) bool { return strings.HasSuffix(draft.Fold(a), draft.Fold(b)) })
	m.names = m.left
	if !agree && !isNumbered(m.top) {
		m.names = m.top
	}
	oneSideCounts := (isNumbered(m.top) || isNumbered(m.left)) && areLabels(m.top) && areLabels(m.left)
	return hasCorner && draft.AllDiffer(m.names) && (agree || oneSideCounts)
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
		return nil, refusal("the table could be a matrix or an edge list", asMatrix, "[Options.Format] edges reads it as an edge list")
	}
	return nil, nil
}
