package catalog

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"

	"github.com/graphrf/qgrf/graphs/graphio"
)

// points is the leaderboard's weighted graph of near points.
//
//go:embed points.edges
var points string

// labelledSizes has the nodes and edges of the graphs with labels. They are not fetched, but looked for in the data folder.
var labelledSizes = map[string][2]int{"pems": {1016, 1172}, "cora": {2708, 5278}}

// LabelledPath returns where a file of a graph with labels is looked for, or "" if there is no such graph.
func (c Catalog) LabelledPath(name, suffix string) string {
	home, err := c.Home()
	if _, known := labelledSizes[name]; !known || err != nil {
		return ""
	}
	return filepath.Join(home, "labelled", name+suffix)
}

func (c Catalog) readLabelled(name string) (*graphio.Result, error) {
	path, size := c.LabelledPath(name, ".edges"), labelledSizes[name]
	if _, absent := os.Stat(path); absent != nil {
		return nil, fmt.Errorf("%s %w: it is looked for as labelled/%[1]s.edges in the data folder", name, ErrNotFetched)
	}
	read, err := graphio.ReadFile(path, graphio.Options{})
	if err != nil {
		return nil, err
	}
	if [2]int{read.Graph.NumNodes(), read.Graph.NumEdges()} != size {
		return nil, fmt.Errorf("%s is not the graph of %d nodes and %d edges that the leaderboard has", path, size[0], size[1])
	}
	read.Restrict(c.Options)
	return read, nil
}
