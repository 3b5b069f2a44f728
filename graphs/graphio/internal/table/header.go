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
			if pattern.Names(name.text) && (best < 0 || len(name.text) < len(names[best].text)) {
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
	if k := namedHeader(t.rows); k >= 0 {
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
	for k, name := range top.cells {
		typedBelow := share(column(rest, k), isQuantity) == 1 || k > 1 && isText(name) && share(column(rest, k), isTruth) == 1
		if !isQuantity(name) && !isMissing(name) && typedBelow {
			return true
		}
	}
	// Names such as gene_a and gene_b, or u and v above longer names.
	a := draft.Fold(top.at(0).text)
	b := draft.Fold(top.at(1).text)
	last := len(a) - 1
	if a == "" || len(a) != len(b) || a[:last] != b[:last] || !slices.Contains([]string{"12", "ab", "uv", "ij", "xy"}, a[last:]+b[last:]) {
		return false
	}
	return !slices.ContainsFunc(rest, func(r row) bool {
		name := draft.Fold(r.at(0).text)
		return len(name) == len(a) && strings.HasPrefix(name, a[:last])
	})
}
