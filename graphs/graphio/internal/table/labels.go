package table

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/graphs/graphio/internal/scan"
)

// checkLabels refuses names that are measurements or missing values, and notes odd ones. Rows
// is how many rows they came from, or 0 if the user vouches for their columns.
func (t *graphTable) checkLabels(names []string, rows int) error {
	var words, gaps []string
	fractions := 0
	for _, name := range names {
		value, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			words = append(words, name)
		} else if value != math.Trunc(value) {
			fractions++
		}
		if len(name) <= len("#N/A") && scan.IsMissing(scan.Guessed(name)) {
			gaps = append(gaps, name)
		}
	}
	// In a list of measurements nearly every cell is new, and two in five or more are fractions.
	const newPerRow, fractionShare, strayShare = 1.5, 0.4, 0.25
	count := float64(len(names))
	switch measured := rows > 0 && float64(fractions) > fractionShare*count; {
	case measured && rows > 2 && count > newPerRow*float64(rows):
		t.Suggest(options{Source: "1", Target: "2"}, "reads them as names all the same")
		return errors.New("the ends are fractions that hardly recur, so they look like measurements, " +
			"such as coordinates, and not like nodes")
	case measured:
		t.Note("nodes whose names are fractions, and may be measurements: %d", fractions)
	case len(words) > 0 && float64(len(words)) <= strayShare*count:
		t.Note("nodes whose names are text, such as %.40q, though most are numbers: %d", words[0], len(words))
	case len(gaps) > 0:
		t.Note("%q is read as a node; if it stands for a missing value, delete its rows", gaps[0])
	}
	t.NoteLookAlikes(names, "nodes")
	return nil
}
