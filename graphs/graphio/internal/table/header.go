package table

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// endNames are the usual names of an edge's two ends, the surest first.
var endNames = [][2]draft.Pattern{
	{endName("source|src"), endName("target|tgt|trg|dst|dest|destination|sink")},
	{endName("from"), endName("to")},
	{endName("(node|vertex|id)(1|a|u|i)"), endName("(node|vertex|id)(2|b|v|j)")},
	{endName("origin|sender|parent|head|row"), endName("target|dest|destination|receiver|recipient|child|tail|col|column")},
	{endName("start"), endName("end")},
}

func endName(words string) draft.Pattern {
	const noun = "(node|vertex)?(id|name|label)?"
	return draft.Lazy("^" + noun + "(" + words + ")" + noun + "$")
}

// namedEnds returns the columns whose names make them an edge's ends.
func namedEnds(names []cell) (source, target int, ok bool) {
	const widest = 1000 // A wider table is no edge list, and matching would be slow.
	if len(names) > widest {
		return 0, 0, false
	}
	// Of source and source_label, the shorter is the end.
	shortest := func(pattern draft.Pattern) int {
		best := -1
		for k, name := range names {
			if isText(name) && pattern.Names(name.text) && (best < 0 || len(name.text) < len(names[best].text)) {
				best = k
			}
		}
		return best
	}
	for _, pair := range endNames {
		if source, target := shortest(pair[0]), shortest(pair[1]); min(source, target) >= 0 {
			return source, target, true
		}
	}
	return 0, 0, false
}

// twinEndings tell two names of one kind apart.
var twinEndings = [][2]string{{"1", "2"}, {"0", "1"}, {"a", "b"}, {"u", "v"}, {"i", "j"}, {"x", "y"}}

// areTwins reports whether two names differ only in such an ending.
func areTwins(a, b string) bool {
	a, b = draft.Fold(a), draft.Fold(b)
	return slices.ContainsFunc(twinEndings, func(endings [2]string) bool {
		start, found := strings.CutSuffix(min(a, b), endings[0])
		return found && max(a, b) == start+endings[1] && !draft.IsNumber(a)
	})
}

// twinColumns returns the first two names that are twins. Single letters count only in the first two columns.
func twinColumns(names []cell) (a, b int, found bool) {
	for b := range min(len(names), scoredColumns) {
		for a := range b {
			if areTwins(names[a].text, names[b].text) && (b == 1 || len(names[a].text) > 1) {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}

// namesEnds reports whether some names say which columns are the ends, or suggest it.
func namesEnds(names []cell) bool {
	_, _, named := namedEnds(names)
	_, b, twins := twinColumns(names)
	return named || twins && b > 1
}

// namedHeader returns the row that names an edge's ends, or −1. Nodes can be called source
// or node1 too, but then their like recurs in other rows.
func namedHeader(rows []row) int {
	for k, r := range rows[:min(len(rows), maxTitle)] {
		if source, target, ok := namedEnds(r.cells); ok && !recurs(rows, k, source, target) {
			return k
		}
	}
	return -1
}

func stem(name string) string { return strings.TrimRight(name, "0123456789") }

// alike reports whether two names are the same, but perhaps for a number at the end of each.
func alike(a, b string) bool {
	return a == b || stem(a) != a && stem(b) != b && stem(a) == stem(b)
}

// recurs reports whether other rows have cells like those of row k in two columns.
func recurs(rows []row, k, source, target int) bool {
	from, to := rows[k].at(source).text, rows[k].at(target).text
	return slices.ContainsFunc(rows, func(other row) bool {
		if slices.Equal(other.cells, rows[k].cells) || len(other.cells) < 2 {
			return false
		}
		a, b := other.at(source).text, other.at(target).text
		return alike(a, from) || alike(a, to) || alike(b, from) || alike(b, to)
	})
}

// titleRows counts the rows of one cell at the top.
func titleRows(rows []row) int {
	count := 0
	for count < min(len(rows)-1, maxTitle) && len(rows[count].cells) < 2 {
		count++
	}
	return count
}

// findHeader returns the first row of edges, and whether a header is above it.
func (t *table) findHeader() (first int, headed bool) {
	o := t.Options
	if o.Header == "no" {
		return 0, false
	}
	for _, option := range []string{o.Source, o.Target, o.Weight} {
		name := draft.Fold(option)
		heads := func(r row) bool {
			return len(r.cells) > 1 && slices.ContainsFunc(r.cells, func(c cell) bool { return draft.Fold(c.text) == name })
		}
		isName := option != "none" && name != "" && !draft.IsNumber(option)
		if k := slices.IndexFunc(t.rows[:min(len(t.rows), maxTitle)], heads); isName && k >= 0 {
			return k + 1, true
		}
	}
	if k := t.endsRow; k >= 0 {
		return k + 1, true
	}
	first, headed = unnamedHeader(t.rows)
	if !headed && o.Header == "yes" {
		return titleRows(t.rows) + 1, true
	}
	return first, headed
}

// unnamedHeader is findHeader for a table in which no column has a telling name.
func unnamedHeader(rows []row) (first int, headed bool) {
	first = titleRows(rows)
	if first+1 == len(rows) {
		return first, false
	}
	// Text above a table of numeric ids is a title or a header.
	width := max(commonWidth(rows[first+1:]), 3)
	isProse := func(r row) bool { return !isNumber(r.at(0)) && (!isNumber(r.at(1)) || len(r.cells) > width) }
	below := first
	for below < min(len(rows)-1, maxTitle) && isProse(rows[below]) {
		below++
	}
	body := rows[below:]
	const nearlyAll = 0.99
	numeric := min(share(column(body, 0), isNumber), share(column(body, 1), isNumber)) > nearlyAll
	if below > first && numeric && len(body) >= below-first && !recurs(rows, below-1, 0, 1) {
		short := commonWidth(body) - len(rows[below-1].cells)
		return below, short == 0 || short == 1
	}
	if looksLikeHeader(rows[first:]) {
		return first + 1, true
	}
	return first, false
}

// looksLikeHeader judges the first row of a table by the rest.
func looksLikeHeader(rows []row) bool {
	top, rest := rows[0], rows[1:]
	switch {
	case top.at(0).text == "": // The corner above an index column
		return len(top.cells) > 2 && (!isNumber(top.cells[1]) || top.cells[1].text == "0" && top.cells[2].text == "1")
	case top.at(0).text == "0" && top.at(1).text == "1": // pandas numbers columns that have no names.
		ends := slices.Concat(column(rest, 0), column(rest, 1))
		return share(ends, isNumber) == 0 && !slices.Contains(column(rest, 0), cell{})
	case isNumber(top.at(0)) || isNumber(top.at(1)) || recurs(rows, 0, 0, 1):
		return false
	}
	return anyRule(func(r rule) bool { return r.isHeader != nil && r.isHeader(top, rest) })
}
