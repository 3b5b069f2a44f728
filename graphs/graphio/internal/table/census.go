package table

import (
	"cmp"
	"slices"

	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// The two ends of an edge draw on one set of names, and those names recur. This file measures that.

const (
	// scoredColumns are the first ones, among which ends that the header does not name are looked for.
	scoredColumns = 24
	// countedCells take some milliseconds, and are enough for names to recur among a million nodes.
	countedCells = 60_000
)

// tally is the first cells of a column, and how often each is there.
type tally struct {
	cells  []string
	counts map[string]int
}

// tallies counts the first columns, from a row on.
func tallies(s *scan.Scanner, width int) []tally {
	columns := make([]tally, min(width, scoredColumns))
	for k := range columns {
		columns[k].counts = map[string]int{}
	}
	for rows := 0; rows*len(columns) < countedCells && s.Next(); rows++ {
		for k := range columns {
			name := string(s.Cell(k))
			columns[k].cells = append(columns[k].cells, name)
			if name != "" {
				columns[k].counts[name]++
			}
		}
	}
	return columns
}

// union returns the number of names in either column.
func (a tally) union(b tally) int {
	count := len(b.counts)
	for name := range a.counts {
		if b.counts[name] == 0 {
			count++
		}
	}
	return count
}

// sharing says, from 0 to 1, how much two columns look like the ends of edges. It is the share of their names that both have,
// lowered where those are so few that it could be chance, and where rows have one name twice as often as chance would.
func (a tally) sharing(b tally) float64 {
	const (
		halfSure      = 4.0 // proof that leaves it even
		leastByLoops  = 0.3 // Some graphs do have loops.
		mostLoopShare = 0.5 // A column beside its own copy has more.
	)
	var shared, proof, loops, loopsByChance float64
	for name, count := range a.counts {
		if other := b.counts[name]; other > 0 {
			shared++
			proof += proofOf(name)
			loopsByChance += float64(count) * float64(other)
		}
	}
	for k, name := range a.cells {
		if name != "" && name == b.cells[k] {
			loops++
		}
	}
	rows := float64(len(a.cells))
	if shared == 0 || loops > mostLoopShare*rows {
		return 0
	}
	return shared / float64(a.union(b)) * proof / (proof + halfSure) * max(1-loops*rows/loopsByChance, leastByLoops)
}

// proofOf says how much it shows that two columns both have a name. Weights, layers and ids all have small numbers.
func proofOf(name string) float64 {
	switch {
	case name[0] > '9':
		return 2
	case len(name) == 1:
		return 0.25
	}
	return 1
}

// listsEveryPair reports whether two columns have a row for each pair of their names, as a matrix in long form does.
func (a tally) listsEveryPair(b tally) bool {
	const nearlyAll = 0.9 // The count may end within a node's rows.
	rows, nodes := float64(len(a.cells)), float64(a.union(b))
	crossed := min(len(a.counts), len(b.counts)) > 1 && rows >= nearlyAll*float64(len(a.counts))*float64(len(b.counts))
	return crossed || rows >= nodes*(nodes-1)/2
}

// isTime reports whether a cell is a date, or a Unix time from 1980 to 2096 in seconds or milliseconds.
func isTime(c scan.Cell) bool {
	const first, last = 3.2e8, 4e9
	return c.Value > first && c.Value < last || c.Value > 1000*first && c.Value < 1000*last || scan.IsText(c) && date().MatchString(c.Text)
}

var date = draft.Lazy(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4})\b|^\d{4}-\d\d-\d\dT`)

// isSerial reports whether cells are times, or numbers that only rise, as record ids do.
func isSerial(cells []scan.Cell) bool {
	rising := slices.IsSortedFunc(cells, func(a, b scan.Cell) int { return cmp.Compare(a.Value, b.Value) })
	return scan.All(cells, isTime) || rising && scan.All(cells, scan.IsNumber) && scan.AllDiffer(cells)
}
