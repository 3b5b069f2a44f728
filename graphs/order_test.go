package graphs_test

import (
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestSorted compares with the same graph built in the right order.
func TestSorted(t *testing.T) {
	build := func(labels, path []string) *graphs.Graph {
		var edges []graphs.Edge
		for k := range path[1:] {
			edges = append(edges, graphs.Edge{From: slices.Index(labels, path[k]), To: slices.Index(labels, path[k+1]), Weight: float64(k + 2)})
		}
		g, _, err := graphs.NewLabelled(labels, edges)
		return tu.Must(g, err)
	}
	for _, c := range []struct {
		given, sorted []string
	}{
		{[]string{"2", "10", "-1", "9", "0"}, []string{"-1", "0", "2", "9", "10"}},
		{[]string{"2", "10", "b", "9", "a"}, []string{"10", "2", "9", "a", "b"}},
		{[]string{"1", "5", "20", "21", "30"}, []string{"1", "5", "20", "21", "30"}},
	} {
		g := build(c.given, c.given[:4])
		if g.Sorted().Fingerprint() != build(c.sorted, c.given[:4]).Fingerprint() {
			t.Errorf("%v is not sorted to %v, with its edges", c.given, c.sorted)
		}
	}
}
