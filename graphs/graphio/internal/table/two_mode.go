package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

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
	headed := len(rows) > 1 && t.isHeaded(looksHeaded)
	labelColumn := -1
	hasCorner := headed && (rows[0].at(0) == "" || nodeName.Names(rows[0].at(0)) || rows[0].width < rows[1].width)
	if hasCorner || !isEntry(rows[len(rows)-1].at(0)) {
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
