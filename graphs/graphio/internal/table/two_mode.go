package table

import (
	"errors"
	"slices"
)

// twoMode is the reading whose rows and columns are different nodes, such as people and events.
func (t *table) twoMode() reading {
	r := reading{what: "a two-mode matrix", flags: "--two-mode"}
	r.read = func() error {
		return errors.New("a two-mode matrix has numbers, truth values or marks, and labels that all differ")
	}
	endsNamed := namedHeader(t.rows) >= 0
	for _, f := range t.frames() {
		if !t.fitRectangle(&f) {
			continue
		}
		// Numbers are labels only beside an empty or a named corner, or if the user says so.
		textLeft := f.left && !all(column(f.rows, 0), isNumber)
		textTop := f.cells != nil && (!all(f.pick(f.columns), isNumber) || t.Options.Header == "yes")
		cornered := f.left && f.cells != nil && !isNumber(f.at(0))
		bothSides := cornered || textLeft && textTop
		onlyText := f.left == textLeft && (f.cells != nil) == textTop
		if bothSides || onlyText && r.strength == ruledOut {
			r.strength = weak
			r.read = func() error { return t.readMatrix(&f, true) }
		}
		if cornered && !endsNamed {
			r.strength = f.twoModeStrength(textLeft)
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
	if f.left && f.cells != nil { // A column of text says something about the rows.
		f.columns = slices.DeleteFunc(f.columns, func(k int) bool { return share(column(f.rows, k), isText) > 0.5 })
	}
	if t.whole {
		f.dropMargins()
	} else if last := len(f.columns) - 1; last > 0 && isTotal(f.at(f.columns[last])) {
		f.columns = f.columns[:last]
	}
	f.inOrder(0)
	cells := slices.Concat(f.block()...)
	if len(cells) == 0 || share(cells, isText) > faultShare || f.overflows() || !f.hasLabels() {
		return false
	}
	uneven := slices.ContainsFunc(f.rows, func(r row) bool { return r.width != f.rows[0].width })
	return f.cells == nil || f.width == f.rows[0].width || uneven && f.width > f.rows[0].width
}

// twoModeStrength judges a rectangle with labels on both sides, against an edge list with more columns.
func (f *frame) twoModeStrength(textLeft bool) strength {
	hasColumn := setOf(f.pick(f.columns))
	overlap := slices.ContainsFunc(f.rows, func(r row) bool { return hasColumn[r.at(0).text] })
	indexedEdges := simpleEdges(f.rows, 1)
	textEnds := isText(f.rows[0].at(1)) && len(f.columns) <= narrow // The first two columns may be an edge's.
	if len(f.columns) < 2 || overlap || textEnds || f.skipsRows() {
		return weak
	}
	if !textLeft && (indexedEdges || simpleEdges(f.rows, 0)) {
		return weak
	}
	block := f.block()
	entries := slices.Concat(block...)
	sparse := len(f.columns) > 2 && slices.ContainsFunc(f.rows, func(r row) bool { return r.at(1).value == 0 && !isWord(r.at(1)) })
	tabular := isEmpty(f.at(0)) || sparse || len(f.rows) > 1 && saysYesOrNo(entries)
	// A symmetric square may be an adjacency matrix whose two sides spell their labels differently.
	square := len(f.rows) == len(f.columns) && symmetric(block)
	if textLeft && tabular && !areLetters(entries) && !square && !f.unnamedColumns() && !indexedEdges {
		return likely
	}
	return possible
}
