package table

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/files/input"
)

// edgeList is where a table with an edge on each row keeps what.
type edgeList struct {
	*table
	header                 row
	body                   []row
	source, target, weight int  // weight is −1 if there is none
	width                  int  // the most cells that a row may have
	named                  bool // the header or a flag says which columns are the ends
}

func (e *edgeList) column(k int) []string { return column(e.body, k) }

// margin counts the empty cells that start the first row.
func (e *edgeList) margin() int {
	return slices.IndexFunc(e.body[0].cells, func(word string) bool { return word != "" })
}

// told reports whether a flag gives the ends.
func (e *edgeList) told() bool { return e.Options.Source+e.Options.Target != "" }

var (
	// endNames are the usual names of an edge's two ends, the surest first.
	endNames = [][2]draft.Pattern{
		{endName("source|src"), endName("target|tgt|trg|dst|dest|destination|sink")},
		{endName("from"), endName("to")},
		{endName("(node|vertex|id)(1|a|u|i)"), endName("(node|vertex|id)(2|b|v|j)")},
		{endName("origin|sender|parent|head|row"), endName("target|dest|destination|receiver|recipient|child|tail|col|column")},
		{endName("start"), endName("end")},
	}
	indexName  = draft.Lazy(`^(|unnamed0|index|idx|id|edge|edgeid|no|nr|row|rowid|record|year|date|time|timestamp)$`)
	date       = draft.Lazy(`^\d{4}-\d\d-\d\d`)
	weightName = draft.Lazy(`^(edge)?weights?$`)
	weightLike = draft.Lazy(`^(edge)?weight|^(w|wt|value|val|strength|data|attr|(combined)?score)$`)
)

func endName(words string) draft.Pattern {
	const noun = "(node|vertex)?(id|name|label)?"
	return draft.Lazy("^" + noun + "(" + words + ")" + noun + "$")
}

// widestHeader bounds the search for names. A wider table is no edge list.
const widestHeader = 200

// namedEnds returns the columns whose names make them an edge's ends. Of source and source_label, the shorter is the end.
func namedEnds(names []string) (ends [2]int, found bool) {
	for _, patterns := range endNames {
		ends = [2]int{-1, -1}
		for k, name := range names[:min(len(names), widestHeader)] {
			for side, pattern := range patterns {
				if pattern.Names(name) && (ends[side] < 0 || len(name) < len(names[ends[side]])) {
					ends[side] = k
				}
			}
		}
		if min(ends[0], ends[1]) >= 0 {
			return ends, true
		}
	}
	return ends, false
}

// twinEnds returns the first two columns whose names differ only in their endings, as gene_a and gene_b do.
func twinEnds(names []string) (ends [2]int, found bool) {
	for b, second := range names[:min(len(names), maxTitle)] {
		for a, first := range names[:b] {
			for _, endings := range []string{"12", "01", "ab", "uv", "ij"} {
				start, cut := strings.CutSuffix(draft.Fold(first), endings[:1])
				// Of E1, E2 and E3, no two are a pair.
				hasThird := draft.Fold(row{cells: names}.at(b+1)) == start+string(endings[1]+1)
				couldBeNodes := draft.IsNumber(first) || start == "" && endings <= "ab"
				if cut && draft.Fold(second) == start+endings[1:] && !hasThird && !couldBeNodes {
					return [2]int{a, b}, true
				}
			}
		}
	}
	return ends, false
}

// namedHeader returns the row that names an edge's ends, or −1. Nodes can be called source or node1 too, but then their like recurs.
func namedHeader(rows []row) int {
	for k, r := range rows[:min(len(rows), maxTitle)] {
		if ends, found := namedEnds(r.cells); found && !recurs(rows, k, ends) {
			return k
		}
	}
	return -1
}

// recurs reports whether other rows have cells like those of row k in two columns, but perhaps for a number at their end.
func recurs(rows []row, k int, ends [2]int) bool {
	isLike := func(a, b string) bool {
		return a == b || stem(a) != a && stem(b) != b && stem(a) == stem(b) && stem(a) != ""
	}
	isEnd := func(name string) bool { return isLike(name, rows[k].at(ends[0])) || isLike(name, rows[k].at(ends[1])) }
	return slices.ContainsFunc(rows, func(r row) bool {
		return len(r.cells) > 1 && !slices.Equal(r.cells, rows[k].cells) && (isEnd(r.at(ends[0])) || isEnd(r.at(ends[1])))
	})
}

// titleRows counts the rows at the top that are one cell, or are text of another width than the rest.
func titleRows(rows []row) int {
	for k := range min(len(rows)-1, maxTitle) {
		top, next := len(rows[k].cells), rows[k+1]
		width := commonWidth(rows[k+1:])
		// R leaves out the heading of its rows' names, which all differ.
		couldBeR := top == width-1 && next.line == rows[k].line+1 && (!isNumber(next.at(0)) || next.at(0) == "1" && draft.AllDiffer(column(rows[k+1:], 0)))
		hasOtherWidth := top > max(width, next.width) || top < min(width, len(next.cells)) && !couldBeR
		isProse := isWord(rows[k].at(0)) && hasOtherWidth && !recurs(rows, k, [2]int{0, 1})
		namesGroups := rows[k].at(0) != "" && slices.Contains(rows[k].cells, "") && len(next.cells) == width && all(next.cells, isWord) && width > 2
		isTitle := top <= 1 || isProse || namesGroups
		if width < 2 || !isTitle {
			return k
		}
	}
	return min(len(rows)-1, maxTitle)
}

// isHeader judges the first row of a table whose ends have no usual names.
func isHeader(rows []row) bool {
	const mostCells = 0.75 // A spoilt cell must not hide what the rest are.
	top, rest := rows[0], rows[1:]
	for k, name := range top.cells[:min(len(top.cells), widestHeader)] {
		below := column(rest, k)
		areNumbers := share(below, isQuantity) >= mostCells
		areSigns := !isEntry(name) && all(below, isEntry) && slices.ContainsFunc(below, func(word string) bool {
			return isSign(word) && !slices.Contains(column(rest, 0), word)
		})
		hasNodes := k >= 2 && !isWord(top.at(0))
		holdsValues := areNumbers || areSigns
		if isWord(name) && holdsValues && !hasNodes && !slices.Contains(below, name) {
			return true
		}
	}
	twins, hasTwins := twinEnds(top.cells)
	// pandas numbers the columns that have no names.
	numbered := top.at(0) == "0" && countUp(top.cells) && share(slices.Concat(column(rest, 0), column(rest, 1)), isNumber) == 0
	headsIndex := top.at(0) == "" && len(top.cells) > 2 && !all(column(rest, 0), isMissing)
	return len(rest) > 0 && (headsIndex || numbered || hasTwins && !recurs(rows, 0, twins))
}

// lastComment returns the cells of the last line above the rows, which may name the columns.
func (t *table) lastComment() (comment row) {
	s := t.start
	for s.lines.Number+1 < t.rows[0].line {
		line, _ := s.lines.Next() // The sample has passed these lines.
		bare := s
		bare.lines = input.Lines{Rest: bytes.TrimLeft(line, "#%/ \t"), Number: s.lines.Number - 1}
		if rows := bare.sample(1, false); len(rows) > 0 {
			comment = rows[0]
		}
	}
	return comment
}

// findHeader returns the first row of edges, and whether a header is above it.
func (t *table) findHeader() (first int, headed bool) {
	o := t.Options
	if o.Header == "no" {
		return 0, false
	}
	hasOption := func(r row) bool {
		return len(r.cells) > 1 && slices.ContainsFunc(r.cells, func(name string) bool {
			return isWord(name) && name != "none" && slices.Contains([]string{o.Source, o.Target, o.Weight}, name)
		})
	}
	if k := max(namedHeader(t.rows), slices.IndexFunc(t.rows[:min(len(t.rows), maxTitle)], hasOption)); k >= 0 {
		return k + 1, true
	}
	first = titleRows(t.rows)
	if t.isCountLine(first) {
		first++
	}
	if o.Header == "yes" || isHeader(t.rows[first:]) || isWord(o.Source) {
		return first + 1, true
	}
	return first, false
}

// isCountLine reports whether row k counts the nodes and the edges, and is too short to be an edge itself.
func (t *table) isCountLine(k int) bool {
	top := t.rows[k]
	if len(top.cells) != 2 || !all(top.cells, draft.IsWhole) || commonWidth(t.rows[k+1:]) <= 2 {
		return false
	}
	edges := 0
	for s := t.start.from(top.line + 1); s.next(); {
		edges++
	}
	return top.at(1) == strconv.Itoa(edges)
}

// layOut settles the header and the ends.
func (t *table) layOut() (e *edgeList, err error) {
	first, headed := t.findHeader()
	e = &edgeList{table: t, body: t.rows[first:], source: 0, target: 1}
	if len(e.body) == 0 {
		return nil, input.AtLine(t.rows[first-1].line, errors.New("the file has a header and no edges"))
	}
	e.width = commonWidth(e.body)
	comment := t.lastComment()
	_, namesEnds := namedEnds(comment.cells)
	_, namesTwins := twinEnds(comment.cells)
	commentHeads := len(comment.cells) == e.width && (namesEnds || namesTwins)
	if headed {
		first--
		e.header = t.rows[first]
		// Between commas, a cell too many is more often a decimal comma than R's numbers of the rows.
		couldBeR := t.start.delimiter != ',' || e.body[0].quoted
		if e.width == len(e.header.cells)+1 && couldBeR && draft.AllDiffer(e.column(0)) && e.body[0].at(0) == "1" {
			e.header = e.header.withCorner()
		}
		e.width = len(e.header.cells)
	} else if commentHeads && t.Options.Header != "no" {
		e.header = comment
	}
	t.noteTitle(t.rows[:first])

	if ends, found := namedEnds(e.header.cells); found {
		e.source, e.target, e.named = ends[0], ends[1], true
	} else if ends, found := twinEnds(e.header.cells); found {
		e.source, e.target, e.named = ends[0], ends[1], true
	} else if e.startsWithIndex() {
		e.source, e.target = 1, 2
	}
	e.named = e.named || e.told() || t.isKONECT()
	widest := max(e.width, len(e.body[0].cells))
	if t.Options.Source != "" {
		e.source, err = e.header.find(t.Options.Source, widest)
	}
	if t.Options.Target != "" && err == nil {
		e.target, err = e.header.find(t.Options.Target, widest)
	}
	return e, err
}

// isKONECT reports whether a comment declares that format, whose columns are the ends, the weight and the time.
func (t *table) isKONECT() bool { return konectKind().Match(t.data[:min(len(t.data), sniffed)]) }

// startsWithIndex reports whether the first column counts or dates the rows.
func (e *edgeList) startsWithIndex() bool {
	first := e.column(0)
	if e.header.cells != nil {
		return e.width > 2 && indexName.Names(e.header.at(0)) && e.header.at(1) != "" && (all(first, draft.IsWhole) || all(first, date().MatchString))
	}
	textFollows := all(e.column(1), isWord) && all(e.column(2), isWord) && !isDict(e.body[0].at(2))
	return e.width > 2 && (countUp(first) && textFollows || all(first, date().MatchString))
}

// findWeight takes the column that a flag gives, or else the one that the header names, or else the one column of numbers.
func (e *edgeList) findWeight() (err error) {
	e.weight = -1
	next := max(e.source, e.target) + 1
	others := unused(min(e.width, widestHeader), e.source, e.target)
	switch option := e.Options.Weight; {
	case option == "none":
		return nil
	case share(e.column(next), isDict) > 0.5 && !draft.IsNumber(option):
		e.weight = next
		return nil
	case option != "":
		e.weight, err = e.header.find(option, max(e.width, len(e.body[0].cells)))
		return err
	}
	if e.isKONECT() && e.width > 2 && !e.told() {
		e.weight = 2
		return nil
	}
	for _, pattern := range []draft.Pattern{weightName, weightLike} {
		if k := slices.IndexFunc(others, func(k int) bool { return pattern.Names(e.header.at(k)) }); k >= 0 {
			if slices.ContainsFunc(e.column(others[k]), func(word string) bool { return word != "" }) { // Gephi may leave it empty.
				e.weight = others[k]
			}
			return nil
		}
	}
	numeric := slices.DeleteFunc(others, func(k int) bool {
		isOther := k < e.source || draft.NotWeight.Names(e.header.at(k))
		return isOther || share(e.column(k), isQuantity) < 0.5 || k > next && all(e.column(k), isTime)
	})
	if len(numeric) == 0 {
		return nil
	}
	e.weight = numeric[0]
	if err = e.guardWeight(numeric); err != nil && e.Options.Unweighted {
		e.weight, err = -1, nil
	}
	return err
}
