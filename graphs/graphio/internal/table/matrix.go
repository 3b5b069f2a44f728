package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/internal/input"
)

// matrix is the reading with a row and a column for each node.
func (t *table) matrix(forced bool) reading {
	r := reading{what: "an adjacency matrix", change: options{Format: "adjacency"}}
	var fits []frame
	named := t.endsRow
	for _, f := range t.frames(forced) {
		t.fit(&f)
		// Below a header that names two ends, there is no matrix.
		belowEnds := named >= 0 && !forced && (f.strength < certain || f.line != t.rows[named].line)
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
	// A first row of numbers can be labels or entries.
	var others []remedy
	for _, f := range fits {
		sameTop := len(f.title) == len(best.title) && f.flaw == nil && f.strength >= possible
		if sameTop && best.cells == nil && f.cells != nil {
			others = []remedy{{options{Format: "adjacency", Header: "yes"}, "reads it as labels"}}
		} else if sameTop && best.cells != nil && f.cells == nil {
			others = []remedy{{options{Format: "adjacency", Header: "no"}, "reads it as entries"}}
		}
	}
	r.read = func() error {
		if others != nil {
			t.doubt("the first row could be labels or entries", others...)
		}
		return t.readMatrix(&best, false)
	}
	return r
}

// notSquare says why no frame fits.
func (t *table) notSquare() error {
	t.suggest(options{TwoMode: true}, "reads its rows and its columns as different nodes")
	body := t.rows[min(titleRows(t.rows)+1, len(t.rows)-1):]
	for _, r := range body {
		if k := slices.IndexFunc(r.cells[1:], isText); k >= 0 {
			return input.AtLine(r.line, fmt.Errorf("the entry %s is not a number, a truth value or a mark", quote(r.cells[k+1].text)))
		}
	}
	return fmt.Errorf("the matrix is truncated or not square: it has %d columns and %d rows, with any labels",
		commonWidth(body), len(t.rows))
}

// fit judges a frame by its labels, or else by its shape.
func (t *table) fit(f *frame) {
	f.takeAll()
	if len(f.rows) > 0 && len(f.columns) > 0 && !t.byName(f) {
		t.byPlace(f)
	}
	switch {
	case f.buried && (f.strength < certain || !f.complete || !f.regular || share(f.values, isText) > 0):
		f.strength = ruledOut
	case f.buried:
		f.flaw = input.AtLine(f.line, errors.New("these are the labels of a matrix, and the rows above them are no title"))
		f.remedy = remedy{options{SkipLines: f.line - 1}, "passes over those"}
	case f.strength > possible && anyRule(func(r rule) bool { return r.strains != nil && r.strains(f) }):
		f.strength = possible
	}
}
