package table

import (
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestSharing works the measure out by hand: the shared names over all, times proof / (proof + 4), times what loops leave.
func TestSharing(t *testing.T) {
	tallyOf := func(column string) tally {
		counted := tally{strings.Fields(column), map[string]int{}}
		for _, name := range counted.cells {
			counted.counts[name]++
		}
		return counted
	}
	for pair, want := range map[[2]string]float64{
		{"a b c d", "b c d e"}:         3.0 / 5 * 6 / 10,
		{"1 2 3 4", "2 3 4 5"}:         3.0 / 5 * 0.75 / 4.75,
		{"a a a b b b", "a b b a a b"}: 1 * 4.0 / 8 * (1 - 2.0/3), // Two loops, where chance gives three.
		{"a b c d", "a b c e"}:         0,
		{"a b", "c d"}:                 0,
	} {
		tu.Near(t, pair[0]+" beside "+pair[1], tallyOf(pair[0]).sharing(tallyOf(pair[1])), want, 1e-12)
	}
}
