// Package board is the leaderboard: a fixed set of problems, and each method's error, work and time on them over several budgets.
//
// [Run] enters any estimator, and writes its results in benchstat's format. [Read] reads those back, for report.Board to draw.
// The table in docs/results.md is drawn from the built-in [Methods].
package board

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
)

// Set names the problems. It changes if any of them does, so that results of two sets are never drawn together.
const Set = "qgrf-1"

// Problem is a kernel on a named graph.
type Problem struct {
	Graph  string
	Kernel qgrf.Kernel
}

// Problems returns the set. It has generated graphs and real ones, of which points and pems are weighted, at short range and long.
func Problems() []Problem {
	sigma := func(s float64) qgrf.Kernel { return qgrf.Laplacian(s, 2) }
	var all []Problem
	for _, k := range []qgrf.Kernel{sigma(1), sigma(3), sigma(10), qgrf.Diffusion(10)} {
		all = append(all, Problem{"grid:40:40", k})
	}
	for _, graph := range []string{"ba:1600:3", "points", "databases", "pems"} {
		all = append(all, Problem{graph, sigma(1)}, Problem{graph, sigma(10)})
	}
	for _, k := range []qgrf.Kernel{sigma(0.1), sigma(1), sigma(3), sigma(10)} {
		all = append(all, Problem{"karate", k})
	}
	return all
}

//go:embed points.edges
var points string

// pemsPath is where the road graph is looked for, within the data folder.
const pemsPath = "labelled/pems.edges"

// Load returns the problem's graph. The error wraps catalog.ErrNotFetched if that is public data which is not in the folder.
// An empty folder stands for that of catalog.Catalog.
func (p Problem) Load(dataDir string) (*graphs.Graph, error) {
	source := catalog.Catalog{Dir: dataDir, Seed: 1}
	var read *graphio.Result
	var err error
	switch p.Graph {
	case "points":
		read, err = graphio.Read(strings.NewReader(points), "points.edges", graphio.Options{})
	case "pems":
		read, err = loadPems(source)
	default:
		read, err = source.Named(p.Graph)
	}
	if err != nil {
		return nil, err
	}
	return read.Graph, nil
}

func loadPems(source catalog.Catalog) (*graphio.Result, error) {
	const nodes, edges = 1016, 1172
	home, err := source.Home()
	path := filepath.Join(home, pemsPath)
	if _, absent := os.Stat(path); err != nil || absent != nil {
		return nil, fmt.Errorf("pems %w: it is looked for as %s in the data folder", catalog.ErrNotFetched, pemsPath)
	}
	read, err := graphio.ReadFile(path, graphio.Options{})
	if err == nil && (read.Graph.NumNodes() != nodes || read.Graph.NumEdges() != edges) {
		return nil, fmt.Errorf("%s is not the graph of %d nodes and %d edges that the leaderboard has", path, nodes, edges)
	}
	return read, err
}
