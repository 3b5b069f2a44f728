package table

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"
)

// narrow is the most columns that an edge list usually has.
const narrow = 4

// frame is one way for a table to hold a matrix: where its labels, margins and entries are.
type frame struct {
	header
	title      []row
	buried     bool // the title has rows that are no title
	madeCorner bool // the header has no cell above the rows' labels
	labels     int  // the column of the rows' labels, or −1
	body       []row

	rows     []row // those of the body that are nodes
	columns  []int // of the table, that are nodes
	shape    shape
	names    []string // of the nodes, or nil
	rowNodes []int    // the node of each of the rows

	// The rules go by these.
	forced, told bool     // a flag asks for a matrix, or says whether there is a header
	block        [][]cell // the first entries of the first rows
	values       []cell   // those of them off the diagonal
	matched      int      // the columns whose labels head rows too
	numbered     bool     // those labels are numbers
	regular      bool     // the rows have the lengths of the shape
	complete     bool     // every label has a row and a column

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
func (t *table) frames(forced bool) (frames []frame) {
	rows, buried := t.spaced, false
	for top := 0; top < min(len(rows), maxTitle); top++ {
		h := header{rows[top]}
		add := func(f frame) {
			f.title, f.buried, f.forced, f.told = rows[:top], buried, forced, t.Options.Header != ""
			frames = append(frames, f)
		}
		if t.Options.Header != "no" && top+1 < len(rows) && !isBlank(h.row) {
			body := rows[top+1:]
			k := labelsUnder(h, body)
			if k >= 0 {
				add(frame{header: h, labels: k, body: body})
			}
			if !buried {
				add(frame{header: h, body: body})
				add(frame{header: h.withCorner(), madeCorner: true, body: body})
				add(frame{header: h, labels: -1, body: body})
			}
		}
		if t.Options.Header != "yes" && !buried {
			add(frame{labels: -1, body: rows[top:]})
			add(frame{body: rows[top:]})
		}
		buried = buried || !isBlank(h.row) && (!isText(h.at(0)) || len(h.cells) > 1 && t.start.delimiter != blanks)
	}
	return frames
}

// labelsUnder returns the column down which nearly all the words of a header recur, each once, or −1. It is the mirror of an edge list's shared names.
func labelsUnder(h header, body []row) int {
	words := setOf(slices.DeleteFunc(slices.Clone(h.cells), func(c cell) bool { return !isWord(c) }))
	if len(words) < 3 || len(body) > 2*len(words) {
		return -1
	}
	return slices.IndexFunc(unused(len(h.cells)), func(k int) bool {
		return words[body[0].at(k).text] && share(column(body, k), func(c cell) bool { return words[c.text] }) > 0.75 && allDiffer(column(body, k))
	})
}

func (f *frame) left() bool        { return f.labels >= 0 }
func (f *frame) rowLabels() []cell { return column(f.rows, f.labels) }
func (f *frame) tops() []cell      { return f.pick(f.columns) }
func (f *frame) isBare() bool      { return f.cells == nil && !f.left() }
func (f *frame) isWide() bool      { return cmp.Or(f.matched, len(f.columns)) > narrow }

// first returns the number of columns of labels.
func (f *frame) first() int { return min(f.labels+1, 1) }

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
	return (!f.left() || areLabels(f.rowLabels())) && (f.cells == nil || areLabels(f.tops()))
}

// ignored returns the columns that hold neither labels nor entries.
func (f *frame) ignored() []int {
	width := max(len(f.cells), len(f.body[0].cells))
	return unused(width, append([]int{f.labels}, f.columns...)...)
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
	if f.left() {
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
	f.columns = unused(width, f.labels)
	f.shape = shapes[0]
}

// takeBlock sets the first entries by node, as far as the sample is sure to have them. Anything may stand on the diagonal.
func (f *frame) takeBlock(hasDiagonal bool) {
	f.block = make([][]cell, min(len(f.rows), glance-narrow))
	for i := range f.block {
		f.block[i] = make([]cell, min(len(f.columns), glance-narrow))
		for k := range f.block[i] {
			if j := f.shape.place(f.rowNodes[i], k); j < len(f.block[i]) {
				f.block[i][j] = f.rows[i].at(f.columns[k])
			}
		}
		for j, c := range f.block[i] {
			if j != f.rowNodes[i] || !hasDiagonal {
				f.values = append(f.values, c)
			}
		}
	}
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
	labelled := f.left() && f.cells != nil && (isText(f.rows[0].at(0)) || !f.madeCorner && !isNumber(f.at(0)))
	worded := isWorded(slices.Concat(f.block...))
	isWide := func(r row) bool { return len(r.cells) > narrow || r.width > narrow && isText(r.at(0)) }
	if labelled || worded || len(f.columns) > narrow || slices.ContainsFunc(f.body, isWide) {
		return false
	}
	for i, cells := range f.block {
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
