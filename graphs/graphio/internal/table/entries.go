package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// readMatrix reads the entries of a frame. An entry that is missing, false or zero is no edge,
// and so is whatever stands on the diagonal.
func (t *graphTable) readMatrix(f *frame, twoMode bool) (err error) {
	if f.flaw != nil {
		t.Remedies = append(t.Remedies, f.remedy)
		return f.flaw
	}
	t.describeMatrix(f, twoMode)
	s := t.Start.From(f.body[0].Line)
	s.KeepBlank = 2
	isEntry := make([]bool, f.columns[len(f.columns)-1]+1)
	for _, k := range f.columns {
		isEntry[k] = true
	}
	weights := scan.Numbers{Flags: true}
	if weights.Spelling, err = t.SpellingOf(*s, func(k int) bool { return k < len(isEntry) && isEntry[k] }); err != nil {
		return err
	}
	nodeOfLine := map[int]int{}
	for i, r := range f.rows {
		nodeOfLine[r.Line] = f.rowNodes[i]
	}
	var rowLabels []string
	for s.Next() {
		i, isNode := nodeOfLine[s.Line]
		beyondSample := s.Line > f.body[len(f.body)-1].Line && len(s.Cells) > 0
		if !isNode && !beyondSample {
			continue
		}
		if !isNode && scan.TotalName().Match(s.Cell(f.labels)) {
			t.Note("line %d is a row of totals, and is skipped", s.Line)
			continue
		}
		if twoMode {
			i = len(f.columns) + len(rowLabels)
			rowLabels = append(rowLabels, string(s.Cell(f.labels)))
		}
		if len(s.Cells) > max(f.Width, f.body[0].Width, f.first()+len(f.columns)) {
			return s.Wrap(fmt.Errorf("the row has %d cells, which is more than the matrix has columns", len(s.Cells)))
		}
		for k, column := range f.columns {
			word := s.Cell(column)
			j := f.shape.place(i, k)
			if len(word) == 0 || string(word) == "0" || j == i {
				continue
			}
			w, err := weights.Read(word, "weight")
			switch {
			case err == nil || scan.IsMissing(scan.Guessed(string(word))):
			case t.Options.Weight == "none":
				w = 1
			default:
				t.Suggest(options{Weight: "none"}, "takes any such entry for an edge")
				return s.Wrap(err)
			}
			if w != 0 {
				t.Add(int32(i), int32(j), w)
			}
		}
	}
	t.NoteUnit(weights)
	t.Nodes, t.Labels.Names = max(len(f.columns), len(f.names)), f.names
	if twoMode {
		err = t.nameTwoModes(scan.Texts(f.tops()), rowLabels)
	}
	return cmp.Or(t.Finish(s), err)
}

// nameTwoModes names the nodes of the columns and then those of the rows. Where a side has no
// labels, or the two share one, the rows' names start with L and the columns' with R.
func (t *graphTable) nameTwoModes(columns, rows []string) error {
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
func (t *graphTable) describeMatrix(f *frame, twoMode bool) {
	t.Format = "adjacency"
	t.Edges.Directed = !twoMode && f.shape.name == "" && !isTriangle(f.block)
	t.Guess("labels: on the columns %t, on the rows %t", f.Cells != nil, f.left())
	t.Reading = "an adjacency matrix"
	if twoMode {
		t.Reading = "a two-mode matrix, whose rows and columns are different nodes"
	} else if f.shape.name != "" {
		t.Note("the rows differ in length, and are read as %s", f.shape.name)
	}
	if f.left() {
		t.Reading += "; labels in column " + scan.Place(f.labels)
	}
	t.Reading += f.Account(0)

	t.NoteSkipped(f.title)
	if ignored := f.ignored(); ignored != nil {
		t.Note("ignored, as totals or attributes and not nodes: %s", f.List(ignored))
	}
	isNode := map[int]bool{}
	for _, r := range f.rows {
		isNode[r.Line] = true
	}
	for _, r := range f.body {
		if !isNode[r.Line] && !scan.IsBlank(r) {
			t.Note("line %d is a row of totals, and is skipped", r.Line)
		}
	}
	if k := slices.IndexFunc(f.names, scan.TotalName().MatchString); k >= 0 {
		t.Note("%s is read as a node, since it does not sum up the others", scan.Quote(f.names[k]))
	}
	if !twoMode && len(f.names) > len(f.columns) {
		t.Note("nodes with a row and no column, such as %s: %d", scan.Quote(f.names[len(f.columns)]), len(f.names)-len(f.columns))
	}
}

// isTriangle reports whether one side of a block's diagonal was left empty.
func isTriangle(block [][]scan.Cell) bool {
	upper, lower := true, true
	for i, cells := range block {
		lower = lower && scan.All(cells[min(i+1, len(cells)):], scan.IsMissing)
		upper = upper && scan.All(cells[:min(i, len(cells))], scan.IsMissing)
	}
	return upper || lower
}
