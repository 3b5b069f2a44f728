package table

import (
	"slices"

	"gonum.org/v1/gonum/floats/scalar"
)

// narrow is the most columns that an edge list usually has.
const narrow = 4

// frame is one way for a table to hold a matrix: where its labels, margins and entries are.
type frame struct {
	header
	title      []row
	madeCorner bool // the header has no cell above the rows' labels
	left       bool // each row starts with a label
	body       []row

	rows     []row // those of the body that are nodes
	columns  []int // of the table, that are nodes
	shape    shape
	names    []string // of the nodes, or nil
	rowNodes []int    // the node of each of the rows

	strength strength
	flaw     error  // why the matrix that this seems to be cannot be read
	remedy   remedy // for the flaw, if there is one
}

// shape is which entries of a matrix are written, where the others leave no empty cell.
type shape struct {
	name  string
	width func(i, n int) int // of row i of n
	place func(i, k int) int // of the row's entry k
}

var shapes = []shape{
	{"", func(_, n int) int { return n }, func(_, k int) int { return k }},
	{"a lower triangle", func(i, _ int) int { return i + 1 }, func(_, k int) int { return k }},
	{"an upper triangle", func(i, n int) int { return n - i }, func(i, k int) int { return i + k }},
	{"a lower triangle without the diagonal", func(i, _ int) int { return i }, func(_, k int) int { return k }},
	{"an upper triangle without the diagonal", func(i, n int) int { return n - 1 - i }, func(i, k int) int { return i + 1 + k }},
	{"a square without the diagonal", func(_, n int) int { return n - 1 }, func(i, k int) int { return k + min(max(k+1-i, 0), 1) }},
}

// frames lists every way to divide the table into a title, a header, labels and the rest.
func (t *table) frames() (frames []frame) {
	rows := t.spaced
	for top := 0; top < min(len(rows), maxTitle); top++ {
		title, h := rows[:top], header{rows[top]}
		if t.Options.Header != "no" && top+1 < len(rows) && !isBlank(h.row) {
			body := rows[top+1:]
			frames = append(frames,
				frame{title: title, header: h, left: true, body: body},
				frame{title: title, header: h.withCorner(), madeCorner: true, left: true, body: body},
				frame{title: title, header: h, body: body})
		}
		if t.Options.Header != "yes" {
			frames = append(frames, frame{title: title, body: rows[top:]}, frame{title: title, left: true, body: rows[top:]})
		}
		if isTitle := isBlank(h.row) || isText(h.at(0)) && (len(h.cells) == 1 || t.start.delimiter == blanks); !isTitle {
			break
		}
	}
	return frames
}

// first returns the first column that is not a label.
func (f *frame) first() int {
	if f.left {
		return 1
	}
	return 0
}

// rank orders frames by their strength. Among equals, a flaw counts against one, and so does a
// first row that is empty, since that more often sets a title off.
func (f *frame) rank() int {
	if f.flaw != nil || isBlank(f.body[0]) {
		return 2*int(f.strength) - 1
	}
	return 2 * int(f.strength)
}

// overflows reports whether a row has more cells than the header.
func (f *frame) overflows() bool {
	return f.cells != nil && slices.ContainsFunc(f.rows, func(r row) bool { return len(r.cells) > f.width })
}

// hasLabels reports whether the cells that the frame takes for labels can be that.
func (f *frame) hasLabels() bool {
	return (!f.left || areLabels(column(f.rows, 0))) && (f.cells == nil || areLabels(f.pick(f.columns)))
}

// ignored returns the columns that hold neither labels nor entries.
func (f *frame) ignored() []int {
	width := max(len(f.cells), len(f.body[0].cells))
	return unused(width, append([]int{f.first() - 1}, f.columns...)...)
}

// skipsRows reports whether the title is more likely a part of the table: it has several rows
// with more than one cell, or one that is as wide as those below, or those differ in width too.
func (f *frame) skipsRows() bool {
	count := 0
	for _, r := range f.title {
		if len(r.cells) > 1 {
			count++
		}
		if excess := r.width - f.body[0].width; len(r.cells) > 1 && excess*excess <= 1 {
			return true
		}
	}
	return count > 2 || count > 0 && slices.ContainsFunc(f.rows, func(r row) bool { return r.width != f.rows[0].width })
}

// takeAll takes every row and column for a node, apart from empty ones at the end.
func (f *frame) takeAll() {
	width := len(f.cells)
	for _, r := range f.body {
		if f.cells == nil {
			width = max(width, r.width)
		}
	}
	f.rows = f.body
	kept := width // Without labels, an empty row can be a node with no edges.
	if f.left {
		kept = 0
	}
	for len(f.rows) > kept && isBlank(f.rows[len(f.rows)-1]) {
		f.rows = f.rows[:len(f.rows)-1]
	}
	// A delimiter may end each row.
	endsEarly := func(r row) bool { return len(r.cells) == width-1 }
	if f.cells == nil && len(f.rows) > 1 && endsEarly(f.rows[0]) && endsEarly(f.rows[1]) && all(column(f.rows, width-1), isEmpty) {
		width--
	}
	f.columns = unused(width, f.first()-1)
	f.shape = shapes[0]
}

// entries returns the cells of row i by node, as far as the sample is sure to have them.
func (f *frame) entries(i int) []cell {
	cells := make([]cell, min(len(f.columns), glance-narrow))
	for k := range cells {
		if j := f.shape.place(f.rowNodes[i], k); j < len(cells) {
			cells[j] = f.rows[i].at(f.columns[k])
		}
	}
	return cells
}

// block returns the first entries of the first rows.
func (f *frame) block() (block [][]cell) {
	for i := range min(len(f.rows), glance-narrow) {
		block = append(block, f.entries(i))
	}
	return block
}

// inOrder makes row i node i, or node i + 1 if the first node has no row.
func (f *frame) inOrder(from int) {
	f.rowNodes = make([]int, len(f.rows))
	for i := range f.rowNodes {
		f.rowNodes[i] = from + i
	}
}

// fitShape finds the shape that gives each row its width.
func (f *frame) fitShape(delimiter byte) bool {
	n := len(f.columns)
	margins := f.body[0].width - f.first() - len(f.columns)
	for k, s := range shapes {
		gapped := k == len(shapes)-1
		fits := !gapped || delimiter == blanks && f.cells != nil && !isNumber(f.at(f.columns[0]))
		for i, r := range f.rows {
			width := s.width(f.rowNodes[i], n)
			filled := r.width-f.first() == width || len(r.cells)-f.first() == width && r.width == len(r.cells)+1
			fits = fits && (filled || k == 0 && margins > 0 && r.width == f.body[0].width)
		}
		if fits {
			f.shape = s
			return true
		}
	}
	return false
}

// takesLiberties reports whether a table as narrow as an edge list is a matrix only with the help
// of gaps, margins or a shape, and has neither words nor labels on two sides to vouch for it.
func (f *frame) takesLiberties() bool {
	block := f.block()
	labelled := f.left && f.cells != nil && (isText(f.rows[0].at(0)) || !f.madeCorner && !isNumber(f.at(0)))
	worded := isWorded(slices.Concat(block...))
	if labelled || worded || len(f.columns) > narrow || slices.ContainsFunc(f.body, func(r row) bool { return len(r.cells) > narrow }) {
		return false
	}
	for i, cells := range block {
		for j, c := range cells {
			if isMissing(c) && j != f.rowNodes[i] {
				return true
			}
		}
	}
	return len(f.rows) < len(f.body) || f.first()+len(f.columns) != len(f.body[0].cells)
}

// isWorded reports whether entries are mostly truth values, marks or percentages, which no
// edge list has for its ends.
func isWorded(entries []cell) bool { return share(entries, isNumber) < 0.5 && !areLetters(entries) }

// areLetters reports whether entries such as x, y and n are more likely the names of nodes.
func areLetters(entries []cell) bool {
	const enough = 9 // Fewer can spell yes and no by chance.
	return slices.ContainsFunc(entries, isLetter) && (len(entries) < enough || !saysYesOrNo(entries))
}

// areLabels reports whether cells can name nodes: they differ, and are not measurements, and
// not all truth values, marks or signs for nothing.
func areLabels(cells []cell) bool {
	named := slices.ContainsFunc(cells, func(c cell) bool { return isText(c) || isNumber(c) || isLetter(c) })
	measured := slices.ContainsFunc(cells, func(c cell) bool { return c.unit == "%" }) || share(cells, isFraction) > 0.5
	gaps := slices.ContainsFunc(cells, isMissing) && share(cells, isText) <= 0.5
	return named && !gaps && !measured && allDiffer(cells) && !slices.ContainsFunc(cells, isEmpty)
}

// symmetric reports whether a block equals its transpose to six digits, or is a triangle.
func symmetric(block [][]cell) bool {
	equal, upper, lower := true, true, true
	for i, cells := range block {
		for j := range min(i, len(cells)) {
			if i >= len(cells) {
				break
			}
			below, above := cells[j].value, block[j][i].value
			equal = equal && scalar.EqualWithinRel(below, above, 1e-6)
			upper = upper && below == 0
			lower = lower && above == 0
		}
	}
	return equal || upper || lower
}

// simpleEdges reports whether the rows, from a column on, are wholly a list of edges with no
// loop, repeat or zero, between names or whole numbers.
func simpleEdges(rows []row, from int) bool {
	seen := map[[2]string]bool{}
	isEnd := func(c cell) bool { return isText(c) || isWhole(c) || isLetter(c) }
	for _, r := range rows {
		a := r.at(from)
		b := r.at(from + 1)
		key := [2]string{min(a.text, b.text), max(a.text, b.text)}
		weighed := r.width == from+2 || r.width == from+3 && r.at(from+2).value != 0
		if !weighed || a == b || seen[key] || !isEnd(a) || !isEnd(b) {
			return false
		}
		seen[key] = true
	}
	return true
}
