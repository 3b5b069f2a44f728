package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file has the checks on an edge list: on its columns, and on the labels that they give.

// checkEnds refuses ends that only say yes or no, as the cells of a matrix do.
func (c *edgeColumns) checkEnds() error {
	others := unused(min(c.width, glance), c.source, c.target)
	for _, end := range []int{c.source, c.target} {
		cells := c.column(end)
		// Single letters and the ids 0 and 1 are names too, unless other columns spell the same.
		spelledOut := all(cells, func(x cell) bool { return isTruth(x) && len(x.text) > 1 })
		inMatrix := len(others) > 1 && len(cells) > 2 && slices.ContainsFunc(others, func(k int) bool {
			return saysYesOrNo(slices.Concat(cells, c.column(k))) && len(setOf(c.column(k))) > 1
		})
		kinds := len(setOf(cells))
		twoWords := spelledOut && len(cells) > 2 && kinds <= 2
		if twoWords || inMatrix && kinds > 1 {
			return fmt.Errorf("%s holds truth values or marks, and not the names of nodes", c.name(end))
		}
	}
	return nil
}

// saysYesOrNo reports whether nearly all the cells are one spelling of yes or one of no. One
// spoilt cell must not hide what the rest are.
func saysYesOrNo(cells []cell) bool {
	const nearlyAll = 0.85
	spellings := map[float64]string{}
	return share(cells, func(x cell) bool {
		if isFlag(x) && !isMissing(x) {
			spellings[x.value] = cmp.Or(spellings[x.value], x.text)
		}
		return !isMissing(x) && spellings[x.value] == x.text
	}) >= nearlyAll
}

// isTime reports whether a cell is a Unix time from 1980 to 2096, in seconds or milliseconds.
func isTime(c cell) bool {
	const first, last = 3.2e8, 4e9
	return c.value > first && c.value < last || c.value > 1000*first && c.value < 1000*last
}

// doubtColumns notes each choice of a column that is legal, but may not be meant.
func (t *table) doubtColumns(c *edgeColumns) {
	t.doubtIgnored(c)
	if c.named {
		return
	}
	top := c.body[0]
	if relation, _ := c.relationInMiddle(); relation && c.target == 2 && c.source == 0 {
		t.doubt("column 2 is read as a relation between columns 1 and 3", remedy{
			"--source 1 --target 2",
			"reads the first two as the ends",
		})
	} else if relation {
		t.doubt("columns 1 and 2 are read as the ends", remedy{"--source 1 --target 3", "reads column 2 as a relation"})
	}
	if c.source == 0 && len(c.body) > 3 && countUp(c.column(0)) && share(c.column(2), isWhole) == 1 {
		t.doubt("column 1 counts the rows and is read as the source", remedy{"--source 2 --target 3", "takes it for an index"})
	}
	if c.cells != nil {
		return
	}
	numbered := top.line == 1 && t.start.delimiter != blanks && top.at(0).text == "0" && countUp(top.cells)
	unique := len(c.body) > 3 && !isNumber(top.at(c.source)) && !recurs(c.body, 0, c.source, c.target)
	couldBeHeader := numbered || unique && recurs(c.body, 1, c.source, c.target)
	if couldBeHeader && t.Options.Header == "" && len(c.body) > 1 {
		t.doubt(fmt.Sprintf("line %d is read as an edge, though it could be a header", top.line), remedy{"--header yes", "takes it for one"})
	}
	if t.Options.Weight == "" && t.Weighs() && share(c.column(c.weight), isTime) == 1 {
		t.doubt(c.name(c.weight)+" is read as the weight, though it looks like a Unix time", remedy{"--weight none", "ignores it"})
	}
}

// doubtIgnored notes the first ignored column that could change the graph.
func (t *table) doubtIgnored(c *edgeColumns) {
	if t.Options.Weight != "" {
		return
	}
	for _, k := range unused(min(c.width, glance), c.source, c.target, c.weight) {
		cells := c.column(k)
		asWeight := fmt.Sprint("--weight ", k+1)
		numeric := share(cells, isQuantity) > 0.5 && (c.cells == nil || !indexName.Names(c.at(k).text))
		switch {
		case share(cells, isFlag) == 1 && share(cells, isNumber) == 0 && !all(cells, isMissing):
			t.doubt(c.name(k)+" holds truth values and is ignored, so every row is an edge", remedy{asWeight, "keeps only the rows that are true"})
		case numeric && (c.weight < 0 || !c.named):
			t.doubt(c.name(k)+" holds numbers and is ignored", remedy{asWeight, "takes it for the weight"})
		case c.cells == nil && c.weight < 0:
			asEnd := remedy{fmt.Sprintf("--source %d --target %d", c.source+1, k+1), "takes it for an end"}
			t.doubt(c.name(k)+" is ignored (names with blanks in them need --delimiter)", asEnd)
		default:
			continue
		}
		return
	}
}

// checkLabels refuses names that are measurements or missing values, and notes odd ones. Rows
// is how many rows they came from, or 0 if the user vouches for their columns.
func (t *table) checkLabels(names []string, rows int) error {
	var words, gaps []string
	fractions := 0
	for _, name := range names {
		value, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			words = append(words, name)
		} else if value != math.Trunc(value) {
			fractions++
		}
		if len(name) <= len("#N/A") && isMissing(guessed(name)) {
			gaps = append(gaps, name)
		}
	}
	// In a list of measurements nearly every cell is new, and two in five or more are fractions.
	const newPerRow, fractionShare, strayShare = 1.5, 0.4, 0.25
	count := float64(len(names))
	switch measured := rows > 0 && float64(fractions) > fractionShare*count; {
	case measured && rows > 2 && count > newPerRow*float64(rows):
		t.suggest("--source 1 --target 2", "reads them as names all the same")
		return errors.New("the ends are fractions that hardly recur, so they look like measurements, " +
			"such as coordinates, and not like nodes")
	case measured:
		t.Note("nodes whose names are fractions, and may be measurements: %d", fractions)
	case len(words) > 0 && float64(len(words)) <= strayShare*count:
		t.Note("nodes whose names are text, such as %.40q, though most are numbers: %d", words[0], len(words))
	case len(gaps) > 0:
		t.Note("%q is read as a node; if it stands for a missing value, delete its rows", gaps[0])
	}
	t.noteLookAlikes(names, "nodes")
	return nil
}

var straightQuotes = strings.NewReplacer("’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "\u00a0", " ")

// noteLookAlikes reports names that a person would take for one.
func (t *table) noteLookAlikes(names []string, what string) {
	seen := make(map[string]string, len(names))
	count, example := 0, ""
	for _, name := range names {
		plain := straightQuotes.Replace(norm.NFKC.String(name))
		key := strings.TrimRight(strings.ToLower(plain), ".")
		if other, ok := seen[key]; ok {
			count++
			example = cmp.Or(example, fmt.Sprintf("%.40q and %.40q", other, name))
		} else {
			seen[key] = name
		}
	}
	t.NoteCount(fmt.Sprintf("names that differ from another only in case or typography, such as %s, kept as %s of their own",
		example, what), count)
}
