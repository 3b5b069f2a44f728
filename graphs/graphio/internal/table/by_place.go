package table

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// madeUpName matches the names that R and spreadsheets give to columns that have none.
var madeUpName = draft.Lazy(`^[VX]\d+$`)

// byPlace fits a frame whose row i and column i are the same node, whatever their labels.
func (t *graphTable) byPlace(f *frame) {
	if !t.Whole || f.labels > 0 || f.buried {
		return
	}
	f.dropMargins()
	if !f.fitSquare(t.Start.Delimiter) || f.overflows() || !f.hasLabels() {
		return
	}
	f.takeBlock(false)
	headless := f.Cells != nil && scan.CommonWidth(f.body) > len(f.Cells)
	lopsided := f.shape.name != "" && f.left() && f.Cells != nil // Labels on both sides of a triangle match.
	if headless || lopsided || slices.ContainsFunc(f.values, scan.IsText) || scan.All(f.values, scan.IsMissing) {
		return
	}
	if f.left() && (f.unnamedColumns() || !scan.CountUp(f.rowLabels())) {
		f.names = scan.Texts(f.rowLabels())
	} else if f.Cells != nil {
		f.names = scan.Texts(f.tops())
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
	case excess == 1 && f.left() && f.Cells == nil:
		f.columns = append(f.columns, len(f.rows))
		return f.fitShape(delimiter) && f.shape.name != ""
	case excess == -1 && !f.left():
		if lower := f.rows[len(f.rows)-1].Width > f.rows[0].Width; lower {
			f.inOrder(1)
		}
		return f.fitShape(delimiter) && strings.Contains(f.shape.name, "triangle")
	default:
		return excess == 0 && f.fitShape(delimiter)
	}
}

func (f *frame) unnamedColumns() bool {
	return f.Cells == nil || madeUpName().MatchString(f.At(f.columns[0]).Text)
}

func (f *frame) numberedTop() bool {
	return f.Cells != nil && !f.told && scan.All(f.tops(), scan.IsNumber)
}
func (f *frame) numberedLeft() bool {
	return f.left() && f.Cells == nil && scan.All(f.rowLabels(), scan.IsNumber)
}
func (f *frame) scatteredLeft() bool { return f.numberedLeft() && !scan.CountUp(f.rowLabels()) }
