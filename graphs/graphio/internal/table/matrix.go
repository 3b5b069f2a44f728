package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/internal/input"
)

// matrix is the reading with a row and a column for each node.
func (t *table) matrix(forced bool) reading {
	r := reading{what: "an adjacency matrix", flags: "--format adjacency"}
	var fits []frame
	for _, f := range t.frames() {
		f.takeAll()
		if len(f.rows) > 0 && len(f.columns) > 0 && !t.byName(&f, forced) {
			t.byPlace(&f, forced)
		}
		if f.strength > possible && (f.skipsRows() || !forced && f.takesLiberties()) {
			f.strength = possible
		}
		// Below a header that names two ends, there is no matrix.
		if named := namedHeader(t.rows); named >= 0 && !forced && (f.strength < certain || f.line != t.rows[named].line) {
			continue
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
	return fmt.Errorf("the matrix is truncated or not square: it has %d columns and %d rows, with any labels", commonWidth(body), len(t.rows))
}

// byName fits a frame whose rows and columns have the same labels, in any order. It reports
// whether they have.
func (t *table) byName(f *frame, forced bool) bool {
	hasRow := setOf(column(f.rows, 0))
	matched := slices.DeleteFunc(slices.Clone(f.columns), func(k int) bool { return !hasRow[f.at(k).text] })
	if !f.left || !f.sharesLabels(matched, forced) {
		return false
	}
	numbered := all(f.pick(matched), isNumber)
	rowless, columnless := f.match(matched)
	regular := f.fitShape(t.start.delimiter)
	block := f.block()
	// A few cells of text are faults in a matrix, and more are a sign of another table.
	if cells := slices.Concat(block...); share(cells, isText) > 0.25 || all(cells, isMissing) || !t.whole {
		return true
	}

	// In a staircase the first node has only a column and the last only a row, or the reverse.
	last := f.rows[len(f.rows)-1]
	down := slices.Equal(rowless, f.names[:1]) && slices.Equal(columnless, []string{last.at(0).text})
	up := slices.Equal(columnless, []string{f.rows[0].at(0).text}) && slices.Equal(rowless, f.names[len(f.columns)-1:len(f.columns)])
	stairs := (down || up) && !numbered && isTriangle(block)
	first := f.rows[0]
	switch {
	case !allDiffer(column(f.rows, 0)) || !draft.AllDiffer(f.names):
		f.flaw = errors.New("two rows or two columns of the matrix have the same label")
	case stairs, forced && columnless != nil:
	case columnless != nil:
		f.flaw = fmt.Errorf("the row %s has no column in the matrix", quote(columnless[0]))
		f.remedy = remedy{"--format adjacency", "reads each label as a node, with a row or a column or both"}
	case rowless != nil:
		f.flaw = input.AtLine(last.line, fmt.Errorf("the matrix is truncated: the column %s has no row", quote(rowless[0])))
	case !regular && len(f.rows) > 2 && last.width < first.width && f.rows[len(f.rows)-2].width == first.width:
		f.flaw = input.AtLine(last.line, errors.New("only the last row is short, so the file seems to be truncated"))
	}

	// Names that match are proof, while a few numbers may match by chance.
	mostMatch := 2*len(matched) > len(f.rows)
	wide := len(matched) > narrow
	complete := f.flaw == nil && columnless == nil && !slices.ContainsFunc(f.pick(f.ignored()), isNumber)
	switch {
	case numbered && f.cornerIsEntry(block) && (t.Options.Header == "" || !forced && !wide):
		f.strength = possible
	case !numbered && mostMatch, complete && wide, complete && symmetric(block) && !simpleEdges(f.rows, 1):
		f.strength = certain
	case complete && (regular || !f.madeCorner), wide && mostMatch:
		f.strength = likely
	default:
		f.strength = weak
	}
	return true
}

// sharesLabels reports whether the columns whose labels head rows too can be those of a matrix.
func (f *frame) sharesLabels(matched []int, forced bool) bool {
	labels := f.pick(matched)
	numbered := all(labels, isNumber)
	tooFew := len(matched) < 2 && (!forced || numbered)
	if tooFew || !areLabels(labels) || f.overflows() {
		return false
	}
	if numbered && isNumber(f.at(0)) {
		return len(matched) == len(f.columns) && len(matched) == len(f.rows)
	}
	// With no corner, the header is shorter than a row, unless the rows are a triangle.
	reaches := slices.ContainsFunc(f.rows, func(r row) bool { return r.width >= f.width })
	return !f.madeCorner || reaches || !numbered && matched[0] == 1
}

// match leaves out totals and attributes, and finds the node of each row. It returns the labels
// that are left with only a column, and those with only a row.
func (f *frame) match(matched []int) (rowless, columnless []string) {
	everyColumn := f.columns
	f.columns = matched
	if lastLabel := f.rows[len(f.rows)-1].at(0); isTotal(lastLabel) && lastLabel == f.at(matched[len(matched)-1]) {
		f.dropMargins()
	}
	hasColumn := setOf(f.pick(f.columns))
	isMargin := func(label cell) bool { return !hasColumn[label.text] && (isTotal(label) || label.text == "") }
	f.rows = slices.DeleteFunc(slices.Clone(f.rows), func(r row) bool { return isMargin(r.at(0)) })
	for _, r := range f.rows {
		if !hasColumn[r.at(0).text] {
			columnless = append(columnless, r.at(0).text)
		}
	}
	// A column with no row says something about the nodes, unless it looks like the entries.
	low, high := valueRange(f.rows, f.columns)
	f.columns = slices.DeleteFunc(everyColumn, func(k int) bool {
		if label := f.at(k); hasColumn[label.text] || isMargin(label) || slices.ContainsFunc(column(f.rows, k), isText) {
			return !hasColumn[label.text]
		}
		least, most := valueRange(f.rows, []int{k})
		isNode := columnless != nil || k > matched[0] && least >= low && most <= high
		if isNode {
			rowless = append(rowless, f.at(k).text)
		}
		return !isNode
	})
	f.names = append(texts(f.pick(f.columns)), columnless...)
	node := map[string]int{}
	for i, name := range f.names {
		node[name] = i
	}
	for _, r := range f.rows {
		f.rowNodes = append(f.rowNodes, node[r.at(0).text])
	}
	return rowless, columnless
}

// cornerIsEntry reports whether numbers on the top and the left are more likely the first row
// and column of a symmetric matrix than its labels.
func (f *frame) cornerIsEntry(block [][]cell) bool {
	corner := f.at(0)
	labels := f.pick(f.columns)
	if isText(corner) || f.madeCorner {
		return false
	}
	onDiagonal := true
	for i, cells := range block {
		onDiagonal = onDiagonal && (f.rowNodes[i] >= len(cells) || cells[f.rowNodes[i]] == corner)
	}
	return !isMissing(corner) || onDiagonal && !countUp(labels)
}

func setOf(cells []cell) map[string]bool {
	set := make(map[string]bool, len(cells))
	for _, c := range cells {
		set[c.text] = true
	}
	return set
}

func valueRange(rows []row, columns []int) (low, high float64) {
	for _, r := range rows[:min(len(rows), glance)] {
		for _, c := range r.pick(columns) {
			low = min(low, c.value)
			high = max(high, c.value)
		}
	}
	return low, high
}

// madeUpName matches the names that R and spreadsheets give to columns that have none.
var madeUpName = draft.Lazy(`^[VX]\d+$`)

// byPlace fits a frame whose row i and column i are the same node, whatever their labels.
func (t *table) byPlace(f *frame, forced bool) {
	if !t.whole {
		return
	}
	f.dropMargins()
	f.inOrder(0)
	// Without labels on the left, the empty row of a triangle is not written.
	fits := len(f.rows) == len(f.columns) && f.fitShape(t.start.delimiter)
	if f.left && f.cells == nil && len(f.rows) == len(f.columns)+1 {
		f.columns = append(f.columns, len(f.rows))
		fits = f.fitShape(t.start.delimiter) && f.shape.name != ""
	} else if !f.left && len(f.rows)+1 == len(f.columns) {
		f.inOrder(max(0, min(1, f.rows[len(f.rows)-1].width-f.rows[0].width)))
		fits = f.fitShape(t.start.delimiter) && strings.Contains(f.shape.name, "triangle")
	}
	rowLabels := column(f.rows, 0)
	columnLabels := f.pick(f.columns)
	headless := f.cells != nil && commonWidth(f.body) > len(f.cells)
	lopsided := f.shape.name != "" && f.left && f.cells != nil // Labels on both sides of a triangle match.
	if !fits || headless || lopsided || f.overflows() || !f.hasLabels() {
		return
	}
	block := f.block()
	cells := slices.Concat(block...)
	if slices.ContainsFunc(cells, isText) || all(cells, isMissing) {
		return
	}
	unnamed := f.cells == nil || madeUpName().MatchString(columnLabels[0].text)
	if f.left && (unnamed || !countUp(rowLabels)) {
		f.names = texts(rowLabels)
	} else if f.cells != nil {
		f.names = texts(columnLabels)
	}

	n := len(f.columns)
	mirrored := symmetric(block)
	// Every edge list has a source, a target and no gaps, so a gap or a word speaks for a matrix.
	worded := share(cells, isNumber) < 0.5
	f.strength = possible
	if n > narrow || worded || mirrored && !simpleEdges(f.rows, 0) && !simpleEdges(f.rows, f.first()) {
		f.strength = likely
	}
	numberedTop := f.cells != nil && all(columnLabels, isNumber) && t.Options.Header == ""
	mixed := slices.ContainsFunc(columnLabels, isNumber) && slices.ContainsFunc(columnLabels, isText)
	numberedLeft := f.left && all(rowLabels, isNumber)
	scatteredLeft := numberedLeft && f.cells == nil && !countUp(rowLabels)
	twoSets := f.left && !unnamed && !countUp(rowLabels) && !countUp(columnLabels)
	oneEdge := n == 2 && !f.left && !worded && (numberedTop || f.cells == nil && all(cells, isWhole))
	emptyCorner := f.cells == nil && !f.left && f.shape.name == "" && isMissing(block[0][0]) && n > 1 && !isMissing(block[1][1])
	switch {
	case n < 2 && !forced:
		f.strength = ruledOut
	case n < 2, mixed, f.cells != nil && isTotal(columnLabels[n-1]) && f.left, scatteredLeft && isTriangle(block), isBlank(f.rows[0]) && countUp(rowLabels[1:]), emptyCorner && !worded, numberedTop && !mirrored && n <= narrow, f.madeCorner && f.shape.name != "", f.cells != nil && f.left && !isText(f.at(0)) && f.at(0).text != "":
		f.strength = weak
	case oneEdge, scatteredLeft && n <= narrow, !mirrored && (twoSets || numberedLeft && f.cells == nil || !f.left && countUp(rowLabels)), f.shape.name != "" && n <= 3 && !f.left && f.cells == nil:
		f.strength = possible
	}
}

// twoMode is the reading whose rows and columns are different nodes, such as people and events.
func (t *table) twoMode() reading {
	r := reading{what: "a two-mode matrix", flags: "--two-mode"}
	r.read = func() error {
		return errors.New("a two-mode matrix has numbers, truth values or marks, and labels that all differ")
	}
	bestScore := 0
	for _, f := range t.frames() {
		f.takeAll()
		if t.whole {
			f.dropMargins()
		} else if last := len(f.columns) - 1; last > 0 && isTotal(f.at(f.columns[last])) {
			f.columns = f.columns[:last]
		}
		f.inOrder(0)
		rowLabels := column(f.rows, 0)
		columnLabels := f.pick(f.columns)
		cells := slices.Concat(f.block()...)
		uneven := slices.ContainsFunc(f.rows, func(r row) bool { return r.width != f.rows[0].width })
		aligned := len(cells) > 0 && (f.cells == nil || f.width == f.rows[0].width || uneven && f.width > f.rows[0].width)
		if !aligned || !f.hasLabels() || slices.ContainsFunc(cells, isText) {
			continue
		}
		// Numbers are labels only beside an empty or a named corner, or if the user says so.
		cornered := f.left && f.cells != nil && !isNumber(f.at(0))
		textLeft := f.left && !all(rowLabels, isNumber)
		textTop := f.cells != nil && (!all(columnLabels, isNumber) || t.Options.Header == "yes")
		score := 1
		if cornered || textLeft && textTop {
			score = 3
		} else if f.left != textLeft || (f.cells != nil) != textTop {
			continue
		}
		if score <= bestScore {
			continue
		}
		bestScore = score
		r.read = func() error { return t.readMatrix(&f, true) }
		r.strength = weak
		if len(f.columns) < 2 || !cornered || namedHeader(t.rows) >= 0 || simpleEdges(f.rows, 1) && !textLeft {
			continue
		}
		sparse := slices.ContainsFunc(column(f.rows, 1), func(c cell) bool { return c.value == 0 })
		tabular := f.at(0).text == "" || sparse && len(f.columns) > 2 || all(cells, isFlag)
		// A square may be an adjacency matrix whose two sides spell their labels differently.
		square := len(f.rows) == len(f.columns) && symmetric(f.block())
		hasColumn := setOf(columnLabels)
		overlap := slices.ContainsFunc(rowLabels, func(c cell) bool { return hasColumn[c.text] })
		switch {
		case textLeft && tabular && !square && !overlap && !madeUpName().MatchString(columnLabels[0].text) && !simpleEdges(f.rows, 1):
			r.strength = likely
		case !overlap && (textLeft || !simpleEdges(f.rows, 0)):
			r.strength = possible
		}
	}
	return r
}
