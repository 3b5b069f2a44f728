package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
)

// readMatrix reads the entries of a frame. An entry that is missing, false or zero is no edge,
// and so is whatever stands on the diagonal.
func (t *table) readMatrix(f *frame, twoMode bool) (err error) {
	if f.flaw != nil {
		t.remedies = append(t.remedies, f.remedy)
		return f.flaw
	}
	t.describeMatrix(f, twoMode)
	s := t.start.from(f.body[0].line)
	s.keepBlank = 2
	isEntry := make([]bool, f.columns[len(f.columns)-1]+1)
	for _, k := range f.columns {
		isEntry[k] = true
	}
	weights := numbers{flags: true}
	if weights.spelling, err = t.spellingOf(*s, func(k int) bool { return k < len(isEntry) && isEntry[k] }); err != nil {
		return err
	}
	nodeOfLine := map[int]int{}
	for i, r := range f.rows {
		nodeOfLine[r.line] = f.rowNodes[i]
	}
	var rowLabels []string
	for s.next() {
		i, isNode := nodeOfLine[s.line]
		beyondSample := s.line > f.body[len(f.body)-1].line && len(s.cells) > 0
		if !isNode && !beyondSample {
			continue
		}
		if !isNode && totalName().Match(s.cell(f.labels)) {
			t.Note("line %d is a row of totals, and is skipped", s.line)
			continue
		}
		if twoMode {
			i = len(f.columns) + len(rowLabels)
			rowLabels = append(rowLabels, string(s.cell(f.labels)))
		}
		if len(s.cells) > max(f.width, f.body[0].width, f.first()+len(f.columns)) {
			return s.wrap(fmt.Errorf("the row has %d cells, which is more than the matrix has columns", len(s.cells)))
		}
		for k, column := range f.columns {
			word := s.cell(column)
			j := f.shape.place(i, k)
			if len(word) == 0 || string(word) == "0" || j == i {
				continue
			}
			w, err := weights.read(word, "weight")
			switch {
			case err == nil || isMissing(guessed(string(word))):
			case t.Options.Weight == "none":
				w = 1
			default:
				t.suggest(options{Weight: "none"}, "takes any such entry for an edge")
				return s.wrap(err)
			}
			if w != 0 {
				t.Add(int32(i), int32(j), w)
			}
		}
	}
	t.noteUnit(weights)
	t.Nodes, t.Labels.Names = max(len(f.columns), len(f.names)), f.names
	if twoMode {
		err = t.nameTwoModes(texts(f.tops()), rowLabels)
	}
	return cmp.Or(t.finish(s), err)
}

// nameTwoModes names the nodes of the columns and then those of the rows. Where a side has no
// labels, or the two share one, the rows' names start with L and the columns' with R.
func (t *table) nameTwoModes(columns, rows []string) error {
	names := slices.Concat(columns, rows)
	if !draft.AllDiffer(names) || slices.Contains(names, "") {
		t.Note("the rows' nodes are named L and then their label or number, and the columns' R")
		for k, name := range names {
			if k < len(columns) {
				names[k] = "R" + cmp.Or(name, strconv.Itoa(k+1))
			} else {
				names[k] = "L" + cmp.Or(name, strconv.Itoa(k+1-len(columns)))
			}
		}
	}
	if !draft.AllDiffer(names) {
		return errors.New("two rows of the matrix have the same label")
	}
	t.Nodes, t.Labels.Names = len(names), names
	return nil
}

// describeMatrix says how a frame is read, and what of the table it leaves out.
func (t *table) describeMatrix(f *frame, twoMode bool) {
	t.Format = "adjacency"
	t.Edges.Directed = !twoMode && f.shape.name == "" && !isTriangle(f.block)
	t.Guess("labels: on the columns %t, on the rows %t", f.cells != nil, f.left())
	t.Reading = "an adjacency matrix"
	if twoMode {
		t.Reading = "a two-mode matrix, whose rows and columns are different nodes"
	} else if f.shape.name != "" {
		t.Note("the rows differ in length, and are read as %s", f.shape.name)
	}
	if f.left() {
		t.Reading += "; labels in column " + place(f.labels)
	}
	t.Reading += f.account(0)

	t.noteSkipped(f.title)
	if ignored := f.ignored(); ignored != nil {
		t.Note("ignored, as totals or attributes and not nodes: %s", f.list(ignored))
	}
	isNode := map[int]bool{}
	for _, r := range f.rows {
		isNode[r.line] = true
	}
	for _, r := range f.body {
		if !isNode[r.line] && !isBlank(r) {
			t.Note("line %d is a row of totals, and is skipped", r.line)
		}
	}
	if k := slices.IndexFunc(f.names, totalName().MatchString); k >= 0 {
		t.Note("%s is read as a node, since it does not sum up the others", quote(f.names[k]))
	}
	if !twoMode && len(f.names) > len(f.columns) {
		t.Note("nodes with a row and no column, such as %s: %d", quote(f.names[len(f.columns)]), len(f.names)-len(f.columns))
	}
}

// isTriangle reports whether one side of a block's diagonal was left empty.
func isTriangle(block [][]cell) bool {
	upper, lower := true, true
	for i, cells := range block {
		lower = lower && all(cells[min(i+1, len(cells)):], isMissing)
		upper = upper && all(cells[:min(i, len(cells))], isMissing)
	}
	return upper || lower
}
