package table

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// madeUpName matches the names that R and spreadsheets give to columns that have none.
var madeUpName = draft.Lazy(`^[VX]\d+$`)

// byPlace fits a frame whose row i and column i are the same node, whatever their labels.
func (t *table) byPlace(f *frame, forced bool) {
	if !t.whole {
		return
	}
	f.dropMargins()
	if !f.fitSquare(t.start.delimiter) || f.overflows() || !f.hasLabels() {
		return
	}
	headless := f.cells != nil && commonWidth(f.body) > len(f.cells)
	lopsided := f.shape.name != "" && f.left && f.cells != nil // Labels on both sides of a triangle match.
	block := f.block()
	cells := slices.Concat(block...)
	if headless || lopsided || slices.ContainsFunc(cells, isText) || all(cells, isMissing) {
		return
	}
	rowLabels := column(f.rows, 0)
	if f.left && (f.unnamedColumns() || !countUp(rowLabels)) {
		f.names = texts(rowLabels)
	} else if f.cells != nil {
		f.names = texts(f.pick(f.columns))
	}
	if len(f.columns) > 1 || forced {
		f.strength = f.placeStrength(block, t.Options.Header != "")
	}
}

// fitSquare finds a shape with a row for each column. The empty row or column of a triangle
// without its diagonal is not written, unless it has a label.
func (f *frame) fitSquare(delimiter byte) bool {
	f.inOrder(0)
	switch excess := len(f.rows) - len(f.columns); {
	case excess == 1 && f.left && f.cells == nil:
		f.columns = append(f.columns, len(f.rows))
		return f.fitShape(delimiter) && f.shape.name != ""
	case excess == -1 && !f.left:
		if lower := f.rows[len(f.rows)-1].width > f.rows[0].width; lower {
			f.inOrder(1)
		}
		return f.fitShape(delimiter) && strings.Contains(f.shape.name, "triangle")
	default:
		return excess == 0 && f.fitShape(delimiter)
	}
}

func (f *frame) unnamedColumns() bool {
	return f.cells == nil || madeUpName().MatchString(f.at(f.columns[0]).text)
}

// placeStrength judges a square frame by its entries and its labels. Told is whether the user
// has said if there is a header.
func (f *frame) placeStrength(block [][]cell, told bool) strength {
	n := len(f.columns)
	cells := slices.Concat(block...)
	firsts := column(f.rows, 0)
	tops := f.pick(f.columns)
	mirrored := symmetric(block)
	worded := isWorded(cells)
	headed := f.cells != nil
	bare := f.cells == nil && !f.left
	numberedTop := headed && all(tops, isNumber) && !told
	numberedLeft := f.left && !headed && all(firsts, isNumber)
	scatteredLeft := numberedLeft && !countUp(firsts)

	// In these, what is taken for labels is more likely entries, or the reverse.
	switch {
	case n < 2, areLetters(cells),
		slices.ContainsFunc(tops, isNumber) && slices.ContainsFunc(tops, isText),
		f.left && isTotal(tops[n-1]),
		f.left && headed && !isText(f.at(0)) && !isEmpty(f.at(0)),
		f.madeCorner && f.shape.name != "",
		scatteredLeft && isTriangle(block),
		numberedTop && !mirrored && n <= narrow,
		isBlank(f.rows[0]) && countUp(firsts[1:]),
		bare && !worded && f.shape.name == "" && isMissing(block[0][0]) && !isMissing(block[1][1]):
		return weak
	}

	// These are as likely to be edges, lists, or a two-mode matrix.
	oneEdge := n == 2 && !worded && (numberedTop && !f.left || bare && all(cells, isWhole))
	twoSets := f.left && !f.unnamedColumns() && !countUp(firsts) && !countUp(tops)
	indexed := numberedLeft || !f.left && countUp(firsts)
	switch {
	case oneEdge, scatteredLeft && n <= narrow, bare && f.shape.name != "" && n < narrow, !mirrored && (twoSets || indexed):
		return possible
	case n > narrow, worded, mirrored && !simpleEdges(f.rows, 0) && !simpleEdges(f.rows, f.first()):
		return likely
	}
	return possible
}
