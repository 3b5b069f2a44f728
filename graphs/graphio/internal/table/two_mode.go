package table

import (
	"errors"
	"slices"
)

// twoMode is the reading whose rows and columns are different nodes, such as people and events.
func (t *table) twoMode() reading {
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
		textLeft := f.left() && !all(column(f.rows, 0), isNumber)
		textTop := f.cells != nil && (!all(f.tops(), isNumber) || t.Options.Header == "yes")
		cornered := f.left() && f.cells != nil && !isNumber(f.at(0))
		bothSides := cornered || textLeft && textTop
		onlyText := f.left() == textLeft && (f.cells != nil) == textTop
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
func (t *table) fitRectangle(f *frame) bool {
	f.takeAll()
	if f.left() && f.cells != nil { // A column of text says something about the rows.
		f.columns = slices.DeleteFunc(f.columns, func(k int) bool { return share(column(f.rows, k), isText) > 0.5 })
	}
	if t.whole {
		f.dropMargins()
	} else if last := len(f.columns) - 1; last > 0 && isTotal(f.at(f.columns[last])) {
		f.columns = f.columns[:last]
	}
	f.inOrder(0)
	f.takeBlock(false)
	if len(f.values) == 0 || share(f.values, isText) > faultShare || f.overflows() || !f.hasLabels() {
		return false
	}
	uneven := slices.ContainsFunc(f.rows, func(r row) bool { return r.width != f.rows[0].width })
	return f.cells == nil || f.width == f.rows[0].width || uneven && f.width > f.rows[0].width
}

// isTabular sets a rectangle with named rows against an edge list with more columns.
func (f *frame) isTabular() bool {
	sparse := len(f.columns) > 2 && slices.ContainsFunc(f.rows, func(r row) bool { return r.at(1).value == 0 && !isWord(r.at(1)) })
	tabular := isEmpty(f.at(0)) || sparse || len(f.rows) > 1 && saysYesOrNo(f.values)
	// A symmetric square may be an adjacency matrix whose two sides spell their labels differently.
	square := len(f.rows) == len(f.columns) && symmetric(f.block)
	return tabular && !all(f.rowLabels(), isNumber) && !areLetters(f.values) && !square && !f.unnamedColumns() && !simpleEdges(f.rows, 1)
}
