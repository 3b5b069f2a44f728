package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/internal/input"
)

// matrix is the reading with a row and a column for each node.
func (t *table) matrix(forced bool) reading {
	r := reading{what: "an adjacency matrix", flags: "--format adjacency"}
	var fits []frame
	named := namedHeader(t.rows)
	for _, f := range t.frames() {
		f.takeAll()
		if len(f.rows) > 0 && len(f.columns) > 0 && !t.byName(&f, forced) {
			t.byPlace(&f, forced)
		}
		if f.strength > possible && f.isStrained(forced) {
			f.strength = possible
		}
		// Below a header that names two ends, there is no matrix.
		if named >= 0 && !forced {
			if f.strength < certain || f.line != t.rows[named].line {
				continue
			}
		}
		if f.strength > ruledOut {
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
			others = []remedy{{"--format adjacency --header yes", "reads it as labels"}}
		} else if sameTop && best.cells != nil && f.cells == nil {
			others = []remedy{{"--format adjacency --header no", "reads it as entries"}}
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
	t.suggest("--two-mode", "reads its rows and its columns as different nodes")
	body := t.rows[min(titleRows(t.rows)+1, len(t.rows)-1):]
	for _, r := range body {
		if k := slices.IndexFunc(r.cells[1:], isText); k >= 0 {
			return input.AtLine(r.line, fmt.Errorf("the entry %s is not a number, a truth value or a mark", quote(r.cells[k+1].text)))
		}
	}
	return fmt.Errorf("the matrix is truncated or not square: it has %d columns and %d rows, with any labels",
		commonWidth(body), len(t.rows))
}

// isStrained reports whether a frame fits only by passing over more than a matrix usually has.
func (f *frame) isStrained(forced bool) bool { return f.skipsRows() || !forced && f.takesLiberties() }
