package scan

import (
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// IndexName matches the headings of a column that only counts the rows.
var IndexName = draft.Lazy(`^(|unnamed0|index|idx|id|edge|edgeid|no|nr|row|rowid|x)$`)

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

// NamedEnds returns the columns whose names make them an edge's ends.
func NamedEnds(names []Cell) (source, target int, ok bool) {
	const widest = 1000 // A wider table is no edge list, and matching would be slow.
	if len(names) > widest {
		return 0, 0, false
	}
	// Of source and source_label, the shorter is the end.
	shortest := func(pattern draft.Pattern) int {
		best := -1
		for k, name := range names {
			shorter := best < 0 || len(name.Text) < len(names[best].Text)
			if IsText(name) && pattern.Names(name.Text) && shorter {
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

// NamedHeader returns the row that names an edge's ends, or −1. Nodes can be called source
// or node1 too, but then their like recurs in other rows.
func NamedHeader(rows []Row) int {
	for k, r := range rows[:min(len(rows), MaxTitle)] {
		if source, target, ok := NamedEnds(r.Cells); ok && !Recurs(rows, k, source, target) {
			return k
		}
	}
	return -1
}

// Stem returns a name without the number at its end.
func Stem(name string) string { return strings.TrimRight(name, "0123456789") }

// Alike reports whether two names are the same, but perhaps for a number at the end of each.
func Alike(a, b string) bool {
	return a == b || Stem(a) != a && Stem(b) != b && Stem(a) == Stem(b)
}

// Recurs reports whether other rows have cells like those of row k in two columns.
func Recurs(rows []Row, k, source, target int) bool {
	from, to := rows[k].At(source).Text, rows[k].At(target).Text
	return slices.ContainsFunc(rows, func(other Row) bool {
		if slices.Equal(other.Cells, rows[k].Cells) || len(other.Cells) < 2 {
			return false
		}
		a, b := other.At(source).Text, other.At(target).Text
		return Alike(a, from) || Alike(a, to) || Alike(b, from) || Alike(b, to)
	})
}
