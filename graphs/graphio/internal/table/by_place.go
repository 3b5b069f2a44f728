package table

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// madeUpName matches the names that R and spreadsheets give to columns that have none.
var madeUpName = draft.Lazy(`^[VX]\d+$`)

// byPlace fits a frame whose row i and column i are the same node, whatever their labels.
func (t *table) byPlace(f *frame) {
	if !t.whole || f.labels > 0 || f.buried {
		return
	}
	f.dropMargins()
	if !f.fitSquare(t.start.delimiter) || f.overflows() || !f.hasLabels() {
		return
	}
	f.takeBlock(false)
	headless := f.cells != nil && commonWidth(f.body) > len(f.cells)
	lopsided := f.shape.name != "" && f.left() && f.cells != nil // Labels on both sides of a triangle match.
	if headless || lopsided || slices.ContainsFunc(f.values, isText) || all(f.values, isMissing) {
		return
	}
	if f.left() && (f.unnamedColumns() || !countUp(f.rowLabels())) {
		f.names = texts(f.rowLabels())
	} else if f.cells != nil {
		f.names = texts(f.tops())
	}
	if len(f.columns) > 1 {
		f.strength = firstRule(possible, func(r rule) bool { return r.byPlace != nil && r.byPlace(f) })
	} else if f.forced {
		f.strength = weak
	}
}

// fitSquare finds a shape with a row for each column. The empty row or column of a triangle
// without its diagonal is not written, unless it has a label.
func (f *frame) fitSquare(delimiter byte) bool {
	f.inOrder(0)
	switch excess := len(f.rows) - len(f.columns); {
	case excess == 1 && f.left() && f.cells == nil:
		f.columns = append(f.columns, len(f.rows))
		return f.fitShape(delimiter) && f.shape.name != ""
	case excess == -1 && !f.left():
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

func (f *frame) numberedTop() bool { return f.cells != nil && !f.told && all(f.tops(), isNumber) }
func (f *frame) numberedLeft() bool {
	return f.left() && f.cells == nil && all(f.rowLabels(), isNumber)
}
func (f *frame) scatteredLeft() bool { return f.numberedLeft() && !countUp(f.rowLabels()) }
