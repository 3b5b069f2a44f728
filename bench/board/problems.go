// Package board is the leaderboard: a fixed set of problems, and each method's error, work and time on them over several budgets.
// Its first track is for unbiased estimates of the kernel, and its second for one matrix of a given size, as a model takes.
//
// [Run] enters any estimator, and writes its results in benchstat's format. [Read] reads those back, for report.Board to draw.
// The table in docs/results.md is drawn from the built-in [Methods].
package board

import (
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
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

// Load returns the problem's graph. The error wraps catalog.ErrNotFetched if that is public data which is not in the folder.
// An empty folder stands for that of catalog.Catalog.
func (p Problem) Load(dataDir string) (*graphs.Graph, error) {
	read, err := catalog.Catalog{Dir: dataDir, Seed: 1}.Named(p.Graph)
	if err != nil {
		return nil, err
	}
	return read.Graph, nil
}
