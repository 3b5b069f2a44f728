package table

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// twinEndings tell two names of one kind apart.
var twinEndings = [][2]string{{"1", "2"}, {"0", "1"}, {"a", "b"}, {"u", "v"}, {"i", "j"}, {"x", "y"}}

// areTwins reports whether two names differ only in such an ending.
func areTwins(a, b string) bool {
	a = draft.Fold(a)
	b = draft.Fold(b)
	return slices.ContainsFunc(twinEndings, func(endings [2]string) bool {
		start, found := strings.CutSuffix(min(a, b), endings[0])
		return found && max(a, b) == start+endings[1] && !draft.IsNumber(a)
	})
}

// twinColumns returns the first two names that are twins. Single letters count only in the first two columns.
func twinColumns(names []scan.Cell) (a, b int, found bool) {
	for b := range min(len(names), scoredColumns) {
		for a := range b {
			if areTwins(names[a].Text, names[b].Text) && (b == 1 || len(names[a].Text) > 1) {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}

// namesEnds reports whether some names say which columns are the ends, or suggest it.
func namesEnds(names []scan.Cell) bool {
	_, _, named := scan.NamedEnds(names)
	_, b, twins := twinColumns(names)
	return named || twins && b > 1
}

// titleRows counts the rows of one cell at the top.
func titleRows(rows []scan.Row) int {
	count := 0
	for count < min(len(rows)-1, scan.MaxTitle) && len(rows[count].Cells) < 2 {
		count++
	}
	return count
}

// findHeader returns the first row of edges, and whether a header is above it.
func (t *graphTable) findHeader() (first int, headed bool) {
	o := t.Options
	if o.Header == "no" {
		return 0, false
	}
	for _, option := range []string{o.Source, o.Target, o.Weight} {
		name := draft.Fold(option)
		heads := func(r scan.Row) bool {
			return len(r.Cells) > 1 && slices.ContainsFunc(r.Cells, func(c scan.Cell) bool { return draft.Fold(c.Text) == name })
		}
		isName := option != "none" && name != "" && !draft.IsNumber(option)
		if k := slices.IndexFunc(t.Rows[:min(len(t.Rows), scan.MaxTitle)], heads); isName && k >= 0 {
			return k + 1, true
		}
	}
	if k := t.endsRow; k >= 0 {
		return k + 1, true
	}
	first, headed = unnamedHeader(t.Rows)
	if !headed && o.Header == "yes" {
		return titleRows(t.Rows) + 1, true
	}
	return first, headed
}

// unnamedHeader is findHeader for a table in which no column has a telling name.
func unnamedHeader(rows []scan.Row) (first int, headed bool) {
	first = titleRows(rows)
	if first+1 == len(rows) {
		return first, false
	}
	// Text above a table of numeric ids is a title or a header.
	width := max(scan.CommonWidth(rows[first+1:]), 3)
	isProse := func(r scan.Row) bool {
		return !scan.IsNumber(r.At(0)) && (!scan.IsNumber(r.At(1)) || len(r.Cells) > width)
	}
	below := first
	for below < min(len(rows)-1, scan.MaxTitle) && isProse(rows[below]) {
		below++
	}
	body := rows[below:]
	const nearlyAll = 0.99
	numeric := min(scan.Share(scan.Column(body, 0), scan.IsNumber), scan.Share(scan.Column(body, 1), scan.IsNumber)) > nearlyAll
	if below > first && numeric && len(body) >= below-first && !scan.Recurs(rows, below-1, 0, 1) {
		short := scan.CommonWidth(body) - len(rows[below-1].Cells)
		return below, short == 0 || short == 1
	}
	if looksLikeHeader(rows[first:]) {
		return first + 1, true
	}
	return first, false
}

// looksLikeHeader judges the first row of a table by the rest.
func looksLikeHeader(rows []scan.Row) bool {
	top, rest := rows[0], rows[1:]
	switch {
	case top.At(0).Text == "": // The corner above an index column
		return len(top.Cells) > 2 && (!scan.IsNumber(top.Cells[1]) || top.Cells[1].Text == "0" && top.Cells[2].Text == "1")
	case top.At(0).Text == "0" && top.At(1).Text == "1": // pandas numbers columns that have no names.
		ends := slices.Concat(scan.Column(rest, 0), scan.Column(rest, 1))
		return scan.Share(ends, scan.IsNumber) == 0 && !slices.Contains(scan.Column(rest, 0), scan.Cell{})
	case scan.IsNumber(top.At(0)) || scan.IsNumber(top.At(1)) || scan.Recurs(rows, 0, 0, 1):
		return false
	}
	return anyRule(func(r rule) bool { return r.isHeader != nil && r.isHeader(top, rest) })
}
