package table

import (
	"errors"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// twoMode is the reading whose rows and columns are different nodes, such as people and events.
func (t *graphTable) twoMode() reading {
	r := reading{what: "a two-mode matrix", change: options{TwoMode: true}}
	r.read = func() error {
		return errors.New("a two-mode matrix has numbers, truth values or marks, and labels that all differ")
	}
	endsNamed := t.endsRow >= 0
	for _, f := range t.frames(false) {
		if f.labels > 0 || f.buried || !t.fitRectangle(&f) {
			continue
		}
		// Numbers are labels only beside an empty or a named corner, or if the user says so.
		textLeft := f.left() && !scan.All(scan.Column(f.rows, 0), scan.IsNumber)
		textTop := f.Cells != nil && (!scan.All(f.tops(), scan.IsNumber) || t.Options.Header == "yes")
		cornered := f.left() && f.Cells != nil && !scan.IsNumber(f.At(0))
		bothSides := cornered || textLeft && textTop
		onlyText := f.left() == textLeft && (f.Cells != nil) == textTop
		if bothSides || onlyText && r.strength == ruledOut {
			r.strength = weak
			r.read = func() error { return t.readMatrix(&f, true) }
		}
		if cornered && !endsNamed {
			r.strength = weak
			if len(f.columns) > 1 && !f.skipsRows() {
				r.strength = firstRule(possible, func(r rule) bool { return r.twoMode != nil && r.twoMode(&f) })
			}
		}
		if bothSides {
			break
		}
	}
	return r
}

// fitRectangle reports whether a frame has entries under a header of their width, of any number of rows.
func (t *graphTable) fitRectangle(f *frame) bool {
	f.takeAll()
	if f.left() && f.Cells != nil { // A column of text says something about the rows.
		f.columns = slices.DeleteFunc(f.columns, func(k int) bool { return scan.Share(scan.Column(f.rows, k), scan.IsText) > 0.5 })
	}
	if t.Whole {
		f.dropMargins()
	} else if last := len(f.columns) - 1; last > 0 && scan.IsTotal(f.At(f.columns[last])) {
		f.columns = f.columns[:last]
	}
	f.inOrder(0)
	f.takeBlock(false)
	if len(f.values) == 0 || scan.Share(f.values, scan.IsText) > faultShare || f.overflows() || !f.hasLabels() {
		return false
	}
	uneven := slices.ContainsFunc(f.rows, func(r scan.Row) bool { return r.Width != f.rows[0].Width })
	return f.Cells == nil || f.Width == f.rows[0].Width || uneven && f.Width > f.rows[0].Width
}

// isTabular sets a rectangle with named rows against an edge list with more columns.
func (f *frame) isTabular() bool {
	sparse := len(f.columns) > 2 && slices.ContainsFunc(f.rows, func(r scan.Row) bool { return r.At(1).Value == 0 && !scan.IsWord(r.At(1)) })
	tabular := scan.IsEmpty(f.At(0)) || sparse || len(f.rows) > 1 && scan.SaysYesOrNo(f.values)
	// A symmetric square may be an adjacency matrix whose two sides spell their labels differently.
	square := len(f.rows) == len(f.columns) && symmetric(f.block)
	named := !scan.All(f.rowLabels(), scan.IsNumber) && !f.unnamedColumns()
	return tabular && named && !areLetters(f.values) && !square && !simpleEdges(f.rows, 1)
}
