// Package board is the leaderboard: a fixed set of problems, and each method's error, work and time on them over several budgets.
// Its first track is for unbiased estimates of the kernel, and its second for one matrix of a given size, as a model takes.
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

// sizedProblems are those of the second track. Cora is there for its labels.
func sizedProblems() []Problem {
	return append(Problems(), Problem{"cora", qgrf.Laplacian(3, 2)}, Problem{"cora", qgrf.Laplacian(10, 2)})
}

//go:embed points.edges
var points string

// labelledGraphs are looked for in the data folder, and are known by their numbers of nodes and edges.
var labelledGraphs = map[string][2]int{"pems": {1016, 1172}, "cora": {2708, 5278}}

func labelledPath(dataDir, file string) string {
	home, _ := catalog.Catalog{Dir: dataDir}.Home() // With no folder, the file is not found.
	return filepath.Join(home, "labelled", file)
}

// Load returns the problem's graph. The error wraps catalog.ErrNotFetched if that is public data which is not in the folder.
// An empty folder stands for that of catalog.Catalog.
func (p Problem) Load(dataDir string) (*graphs.Graph, error) {
	read, err := named(catalog.Catalog{Dir: dataDir, Seed: 1}, p.Graph)
	if err != nil {
		return nil, err
	}
	return read.Graph, nil
}

// Load is Catalog.Load, and also knows the leaderboard's own graphs.
func Load(source catalog.Catalog, name string) (*graphio.Result, error) {
	if _, absent := os.Stat(name); absent != nil {
		return named(source, name)
	}
	return source.Load(name)
}

func named(source catalog.Catalog, name string) (*graphio.Result, error) {
	switch name {
	case "points":
		return graphio.Read(strings.NewReader(points), "points.edges", source.Options)
	case "pems", "cora":
		return loadLabelled(source, name)
	}
	return source.Named(name)
}

func loadLabelled(source catalog.Catalog, name string) (*graphio.Result, error) {
	path, size := labelledPath(source.Dir, name+".edges"), labelledGraphs[name]
	if _, absent := os.Stat(path); absent != nil {
		return nil, fmt.Errorf("%s %w: it is looked for as labelled/%[1]s.edges in the data folder", name, catalog.ErrNotFetched)
	}
	read, err := graphio.ReadFile(path, graphio.Options{})
	if err == nil && [2]int{read.Graph.NumNodes(), read.Graph.NumEdges()} != size {
		return nil, fmt.Errorf("%s is not the graph of %d nodes and %d edges that the leaderboard has", path, size[0], size[1])
	} else if err == nil {
		read.Restrict(source.Options)
	}
	return read, err
}
