package table

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// frame is one way for a table to hold a matrix: where its labels, margins and entries are.
type frame struct {
	scan.Header
	title      []scan.Row
	buried     bool // the title has rows that are no title
	madeCorner bool // the header has no cell above the rows' labels
	labels     int  // the column of the rows' labels, or −1
	body       []scan.Row

	rows     []scan.Row // those of the body that are nodes
	columns  []int      // of the table, that are nodes
	shape    shape
	names    []string // of the nodes, or nil
	rowNodes []int    // the node of each of the rows

	// The rules go by these.
	forced, told bool          // a flag asks for a matrix, or says whether there is a header
	block        [][]scan.Cell // the first entries of the first rows
	values       []scan.Cell   // those of them off the diagonal
	matched      int           // the columns whose labels head rows too
	numbered     bool          // those labels are numbers
	regular      bool          // the rows have the lengths of the shape
	complete     bool          // every label has a row and a column

	strength strength
	flaw     error       // why the matrix that this seems to be cannot be read
	remedy   scan.Remedy // for the flaw, if there is one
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
func (t *graphTable) frames(forced bool) (frames []frame) {
	rows, buried := t.Spaced, false
	for top := 0; top < min(len(rows), scan.MaxTitle); top++ {
		h := scan.Header{Row: rows[top]}
		add := func(f frame) {
			f.title, f.buried, f.forced, f.told = rows[:top], buried, forced, t.Options.Header != ""
			frames = append(frames, f)
		}
		if t.Options.Header != "no" && top+1 < len(rows) && !scan.IsBlank(h.Row) {
			body := rows[top+1:]
			k := labelsUnder(h, body)
			if k >= 0 {
				add(frame{Header: h, labels: k, body: body})
			}
			if !buried {
				add(frame{Header: h, body: body})
				add(frame{Header: h.WithCorner(), madeCorner: true, body: body})
				add(frame{Header: h, labels: -1, body: body})
			}
		}
		if t.Options.Header != "yes" && !buried {
			add(frame{labels: -1, body: rows[top:]})
			add(frame{body: rows[top:]})
		}
		buried = buried || !scan.IsBlank(h.Row) && (!scan.IsText(h.At(0)) || len(h.Cells) > 1 && t.Start.Delimiter != scan.Blanks)
	}
	return frames
}

// labelsUnder returns the column down which nearly all the words of a header recur, each once, or −1.
// It is the mirror of an edge list's shared names.
func labelsUnder(h scan.Header, body []scan.Row) int {
	words := scan.SetOf(slices.DeleteFunc(slices.Clone(h.Cells), func(c scan.Cell) bool { return !scan.IsWord(c) }))
	body = slices.DeleteFunc(slices.Clone(body), scan.IsBlank)
	if len(words) < 3 || len(body) > 2*len(words) {
		return -1
	}
	return slices.IndexFunc(scan.Unused(h.Width), func(k int) bool {
		const nearlyAll = 0.75 // One label in four may be a total, or be missing.
		isHeading := func(c scan.Cell) bool { return words[c.Text] }
		labels := scan.Column(body, k)
		return scan.Share(labels, isHeading) > nearlyAll && scan.AllDiffer(labels)
	})
}

func (f *frame) left() bool             { return f.labels >= 0 }
func (f *frame) rowLabels() []scan.Cell { return scan.Column(f.rows, f.labels) }
func (f *frame) tops() []scan.Cell      { return f.Pick(f.columns) }
func (f *frame) isBare() bool           { return f.Cells == nil && !f.left() }
func (f *frame) isWide() bool           { return cmp.Or(f.matched, len(f.columns)) > scan.Narrow }

// first returns the number of columns of labels.
func (f *frame) first() int { return min(f.labels+1, 1) }

// rank orders frames by their strength. Among equals, a flaw counts against one, and so does a
// first row that is empty, since that more often sets a title off.
func (f *frame) rank() int {
	if f.flaw != nil || scan.IsBlank(f.body[0]) {
		return 2*int(f.strength) - 1
	}
	return 2 * int(f.strength)
}

// overflows reports whether a row has more cells than the header.
func (f *frame) overflows() bool {
	return f.Cells != nil && slices.ContainsFunc(f.rows, func(r scan.Row) bool { return len(r.Cells) > f.Width })
}

// hasLabels reports whether the cells that the frame takes for labels can be that.
func (f *frame) hasLabels() bool {
	return (!f.left() || areLabels(f.rowLabels())) && (f.Cells == nil || areLabels(f.tops()))
}

// ignored returns the columns that hold neither labels nor entries.
func (f *frame) ignored() []int {
	width := max(len(f.Cells), len(f.body[0].Cells))
	return scan.Unused(width, append([]int{f.labels}, f.columns...)...)
}

// skipsRows reports whether the title is more likely a part of the table: it has several rows
// with more than one cell, or one that is as wide as those below, or those differ in width too.
func (f *frame) skipsRows() bool {
	count := 0
	for _, r := range f.title {
		if len(r.Cells) > 1 {
			count++
		}
		if excess := r.Width - f.body[0].Width; len(r.Cells) > 1 && excess*excess <= 1 {
			return true
		}
	}
	return count > 2 || count > 0 && slices.ContainsFunc(f.rows, func(r scan.Row) bool { return r.Width != f.rows[0].Width })
}

// takeAll takes every row and column for a node, apart from empty ones at the end.
func (f *frame) takeAll() {
	width := len(f.Cells)
	for _, r := range f.body {
		if f.Cells == nil {
			width = max(width, r.Width)
		}
	}
	f.rows = f.body
	kept := width // Without labels, an empty row can be a node with no edges.
	if f.left() {
		kept = 0
	}
	for len(f.rows) > kept && scan.IsBlank(f.rows[len(f.rows)-1]) {
		f.rows = f.rows[:len(f.rows)-1]
	}
	// A delimiter may end each row.
	endsEarly := func(r scan.Row) bool { return len(r.Cells) == width-1 }
	startsShort := len(f.rows) > 1 && endsEarly(f.rows[0]) && endsEarly(f.rows[1])
	if f.Cells == nil && startsShort && scan.All(scan.Column(f.rows, width-1), scan.IsEmpty) {
		width--
	}
	f.columns = scan.Unused(width, f.labels)
	f.shape = shapes[0]
}

// takeBlock sets the first entries by node, as far as the sample is sure to have them. Anything may stand on the diagonal.
func (f *frame) takeBlock(hasDiagonal bool) {
	f.block = make([][]scan.Cell, min(len(f.rows), scan.Glance-scan.Narrow))
	for i := range f.block {
		f.block[i] = make([]scan.Cell, min(len(f.columns), scan.Glance-scan.Narrow))
		for k := range f.block[i] {
			if j := f.shape.place(f.rowNodes[i], k); j < len(f.block[i]) {
				f.block[i][j] = f.rows[i].At(f.columns[k])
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
	margins := f.body[0].Width - f.first() - len(f.columns)
	for k, s := range shapes {
		gapped := k == len(shapes)-1
		fits := !gapped || delimiter == scan.Blanks && f.Cells != nil && !scan.IsNumber(f.At(f.columns[0]))
		for i, r := range f.rows {
			width := s.width(f.rowNodes[i], n)
			filled := r.Width-f.first() == width || len(r.Cells)-f.first() == width && r.Width == len(r.Cells)+1
			fits = fits && (filled || k == 0 && margins > 0 && r.Width == f.body[0].Width)
		}
		if fits {
			f.shape = s
			return true
		}
	}
	return false
}

// fitsOnlyWithGaps reports whether a table as narrow as an edge list is a matrix only with the help
// of gaps, margins or a shape, and has neither words nor labels on two sides to vouch for it.
func (f *frame) fitsOnlyWithGaps() bool {
	labelled := f.left() && f.Cells != nil && (scan.IsText(f.rows[0].At(0)) || !f.madeCorner && !scan.IsNumber(f.At(0)))
	worded := isWorded(slices.Concat(f.block...))
	isWide := func(r scan.Row) bool {
		return len(r.Cells) > scan.Narrow || r.Width > scan.Narrow && scan.IsText(r.At(0))
	}
	if labelled || worded || len(f.columns) > scan.Narrow || slices.ContainsFunc(f.body, isWide) {
		return false
	}
	for i, cells := range f.block {
		for j, c := range cells {
			if scan.IsMissing(c) && j != f.rowNodes[i] {
				return true
			}
		}
	}
	return len(f.rows) < len(f.body) || f.first()+len(f.columns) != len(f.body[0].Cells)
}

// isWorded reports whether entries are mostly truth values, marks or percentages, which no
// edge list has for its ends.
func isWorded(entries []scan.Cell) bool {
	return scan.Share(entries, scan.IsNumber) < 0.5 && !areLetters(entries)
}

// areLetters reports whether entries such as x, y and n are more likely the names of nodes.
func areLetters(entries []scan.Cell) bool {
	const enough = 9 // Fewer can spell yes and no by chance.
	return slices.ContainsFunc(entries, scan.IsLetter) && (len(entries) < enough || !scan.SaysYesOrNo(entries))
}

// areLabels reports whether cells can name nodes: they differ, and are not measurements, and
// not all truth values, marks or signs for nothing.
func areLabels(cells []scan.Cell) bool {
	named := slices.ContainsFunc(cells, func(c scan.Cell) bool { return scan.IsText(c) || scan.IsNumber(c) || scan.IsLetter(c) })
	measured := slices.ContainsFunc(cells, func(c scan.Cell) bool { return c.Unit == "%" }) || scan.Share(cells, scan.IsFraction) > 0.5
	gaps := slices.ContainsFunc(cells, scan.IsMissing) && scan.Share(cells, scan.IsText) <= 0.5
	return named && !gaps && !measured && scan.AllDiffer(cells) && !slices.ContainsFunc(cells, scan.IsEmpty)
}

// symmetric reports whether a block equals its transpose to six digits, or is a triangle.
func symmetric(block [][]scan.Cell) bool {
	equal, upper, lower := true, true, true
	for i, cells := range block {
		for j := range min(i, len(cells)) {
			if i >= len(cells) {
				break
			}
			below, above := cells[j].Value, block[j][i].Value
			equal = equal && scalar.EqualWithinRel(below, above, 1e-6)
			upper = upper && below == 0
			lower = lower && above == 0
		}
	}
	return equal || upper || lower
}

// simpleEdges reports whether the rows, from a column on, are wholly a list of edges with no
// loop, repeat or zero, between names or whole numbers.
func simpleEdges(rows []scan.Row, from int) bool {
	seen := map[[2]string]bool{}
	isEnd := func(c scan.Cell) bool { return scan.IsText(c) || scan.IsWhole(c) || scan.IsLetter(c) }
	for _, r := range rows {
		a := r.At(from)
		b := r.At(from + 1)
		key := [2]string{min(a.Text, b.Text), max(a.Text, b.Text)}
		weighed := r.Width == from+2 || r.Width == from+3 && r.At(from+2).Value != 0
		if !weighed || a == b || seen[key] || !isEnd(a) || !isEnd(b) {
			return false
		}
		seen[key] = true
	}
	return true
}
