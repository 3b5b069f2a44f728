package props

import "testing"

// TestTopologiesAllowTheirEdges counts the edges of the fullest graph of each kind, on six nodes.
func TestTopologiesAllowTheirEdges(t *testing.T) {
	const nodes = 6
	want := map[string]int{
		"tree":          6 * 5 / 2,
		"star":          5,
		"any":           6 * 5 / 2,
		"bipartite":     3 * 3,
		"disconnected":  3 + 3,
		"isolated node": 5 * 4 / 2,
	}
	for _, topology := range topologies {
		edges := 0
		for i := range nodes {
			for j := range i {
				if topology.allows(i, j, nodes) {
					edges++
				}
			}
		}
		if edges != want[topology.name] {
			t.Errorf("%s allows %d edges, want %d", topology.name, edges, want[topology.name])
		}
	}
}
