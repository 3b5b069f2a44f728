// Package graphtest makes small graphs for tests. Its functions panic on a mistake,
// so that they fit in a table of cases.
//
// [Named] takes a name such as karate or grid:3:4, and [FromTriples] takes weighted edges.
package graphtest

import "github.com/graphrf/qgrf/graphs"

// Named returns karate, kite (weighted), signed, frustrated, or a generated graph.
func Named(name string) *graphs.Graph {
	switch name {
	case "karate":
		return graphs.Karate()
	case "kite":
		return FromTriples([][3]float64{{0, 1, 2}, {0, 2, 0.5}, {1, 2, 1}, {1, 3, 3}, {2, 3, 1.5}, {3, 4, 0.25}})
	case "signed":
		return FromTriples([][3]float64{{0, 1, 1}, {1, 2, -2}, {0, 2, 1}, {2, 3, -0.5}, {3, 4, 1}, {1, 4, 1}})
	case "frustrated": // No change of the nodes' signs makes its weights all of one sign.
		return FromTriples([][3]float64{{0, 1, -1}, {0, 2, 1}, {0, 3, 1}, {1, 2, 1}, {1, 3, 2}, {2, 3, 1}})
	}
	return must(graphs.Generate(name, 1))
}

// FromTriples returns the graph with the edges (from, to, weight).
func FromTriples(triples [][3]float64) *graphs.Graph {
	var edges []graphs.Edge
	n := 0
	for _, t := range triples {
		edges = append(edges, graphs.Edge{From: int(t[0]), To: int(t[1]), Weight: t[2]})
		n = max(n, int(t[0])+1, int(t[1])+1)
	}
	g, _, err := graphs.New(n, edges)
	return must(g, err)
}

func must(g *graphs.Graph, err error) *graphs.Graph {
	if err != nil {
		panic(err)
	}
	return g
}
