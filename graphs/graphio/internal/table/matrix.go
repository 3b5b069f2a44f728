package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
	"github.com/graphrf/qgrf/internal/files/input"
)

// matrix is the reading with a row and a column for each node.
func (t *graphTable) matrix(forced bool) reading {
	r := reading{what: "an adjacency matrix", change: options{Format: "adjacency"}}
	var fits []frame
	named := t.endsRow
	for _, f := range t.frames(forced) {
		t.fit(&f)
		// Below a header that names two ends, there is no matrix.
		belowEnds := named >= 0 && !forced && (f.strength < certain || f.Line != t.Rows[named].Line)
		if f.strength > ruledOut && !belowEnds {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		r.read = t.notSquare
		return r
	}
	best := slices.MaxFunc(fits, func(a, b frame) int { return cmp.Compare(a.rank(), b.rank()) })
	r.strength = best.strength
	r.read = func() error {
		t.doubtLabels(&best, fits)
		return t.readMatrix(&best, false)
	}
	return r
}

// doubtLabels notes a first row or column of numbers that another frame takes in the other way.
func (t *graphTable) doubtLabels(best *frame, fits []frame) {
	asLabels := scan.Try(options{Format: "adjacency", Header: "yes"}, "reads it as labels")
	asEntries := scan.Try(options{Format: "adjacency", Header: "no"}, "reads it as entries")
	hasRival := func(differs func(f *frame) bool) bool {
		return slices.ContainsFunc(fits, func(f frame) bool {
			return len(f.title) == len(best.title) && f.flaw == nil && f.strength >= possible && differs(&f)
		})
	}
	hasHeader := func(f *frame) bool { return f.Cells != nil }
	switch {
	case !hasHeader(best) && hasRival(hasHeader):
		t.Doubt("the first row could be labels or entries", asLabels)
	case hasHeader(best) && hasRival(func(f *frame) bool { return !hasHeader(f) }):
		t.Doubt("the first row could be labels or entries", asEntries)
	case !best.forced && best.numberedLeft() && hasRival((*frame).isBare):
		t.Doubt("the first column could be labels or entries", asEntries)
	}
}

// notSquare says why no frame fits.
func (t *graphTable) notSquare() error {
	t.Suggest(options{TwoMode: true}, "reads its rows and its columns as different nodes")
	body := t.Rows[min(titleRows(t.Rows)+1, len(t.Rows)-1):]
	for _, r := range body {
		if k := slices.IndexFunc(r.Cells[1:], scan.IsText); k >= 0 {
			return input.AtLine(r.Line, fmt.Errorf("the entry %s is not a number, a truth value or a mark", scan.Quote(r.Cells[k+1].Text)))
		}
	}
	return fmt.Errorf("the matrix is truncated or not square: it has %d columns and %d rows, with any labels",
		scan.CommonWidth(body), len(t.Rows))
}

// fit judges a frame by its labels, or else by its shape.
func (t *graphTable) fit(f *frame) {
	f.takeAll()
	if len(f.rows) > 0 && len(f.columns) > 0 && !t.byName(f) {
		t.byPlace(f)
	}
	switch {
	case f.buried && (f.strength < certain || !f.complete || !f.regular || scan.Share(f.values, scan.IsText) > 0):
		f.strength = ruledOut
	case f.buried:
		f.flaw = input.AtLine(f.Line, errors.New("these are the labels of a matrix, and the rows above them are no title"))
		f.remedy = scan.Try(options{SkipLines: f.Line - 1}, "passes over those")
	case f.strength > possible && anyRule(func(r rule) bool { return r.doubtsMatrix != nil && r.doubtsMatrix(f) }):
		f.strength = possible
	}
}
