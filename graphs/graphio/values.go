package graphio

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio/internal/draft"
	"github.com/graphrf/qgrf/graphs/graphio/internal/table"
)

// Values is a table of numbers, or of classes, at the nodes of a graph.
type Values struct {
	Names   []string    // of the columns
	Columns [][]float64 // each by node, with 0 where the value is not known
	Classes []string    // by node, from ReadLabelled, in place of Columns; empty where not known
	Known   []bool      // by node
	Guesses []string
	Notes   []string
	Reading string // one line on which columns were taken, and whether as numbers or classes
}

// ReadValues reads a table with a column of node labels and columns of numbers,
// in any dialect that an edge list may have. A node is unknown if it has no row,
// or if its cells are empty or say NA.
//
// opts.Source names the column of nodes, and opts.Weight the columns of values,
// with commas between. With opts.ByRow there is no column of nodes. A node that is not
// in g is an error, unless g is the largest component of a graph that had it, or
// opts.LargestComponent says that g is a part of some other graph.
func ReadValues(src io.Reader, name string, g *graphs.Graph, opts Options) (*Values, error) {
	return readValues(src, name, g, opts, table.Numbers)
}

// ReadLabelled is ReadValues for a table that may have one column of classes in place
// of numbers. Text is taken for classes if no column holds numbers, and numbers too if
// classes is set.
func ReadLabelled(src io.Reader, name string, g *graphs.Graph, opts Options, classes bool) (*Values, error) {
	if classes {
		return readValues(src, name, g, opts, table.Classes)
	}
	return readValues(src, name, g, opts, table.Either)
}

func readValues(src io.Reader, name string, g *graphs.Graph, opts Options, wanted table.Wanted) (*Values, error) {
	var v table.Values
	d, data, err := loadText(src, name, g, opts)
	if err == nil {
		v, err = table.ReadValues(d, data, g, wanted)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Values{v.Names, v.Columns, v.Classes, v.Known, d.Guesses, d.Notes, d.Reading}, nil
}

// Nodes is a list of nodes.
type Nodes struct {
	Nodes   []int // in the file's order, with any repeats
	Notes   []string
	Reading string // one line on where in the file the nodes were found
}

// ReadNodes reads one node label a line, with or without a heading; or labels side by side,
// perhaps in brackets; or the column of nodes of a table that ReadValues would take.
func ReadNodes(src io.Reader, name string, g *graphs.Graph, opts Options) (*Nodes, error) {
	var nodes []int
	d, data, err := loadText(src, name, g, opts)
	if err == nil {
		nodes, err = table.ReadNodes(d, data, g)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Nodes{nodes, d.Notes, d.Reading}, nil
}

// loadText returns the text of a table about a graph's nodes.
func loadText(src io.Reader, name string, g *graphs.Graph, opts Options) (*draft.Draft, []byte, error) {
	if g == nil {
		return nil, nil, errors.New("there is no graph for the values")
	}
	d, data, err := load(src, name, opts)
	if err == nil {
		_, err = binaryFormat(data, "")
	}
	if err == nil {
		data, err = decode(d, data)
	}
	return d, data, err
}

// Attribute returns a node attribute as values. They are classes if that is asked for,
// or if any is not a number. It is an error if the nodes have no such attribute.
func (r *Result) Attribute(name string, classes bool) (*Values, error) {
	cells := r.Attributes[name]
	if cells == nil {
		return nil, fmt.Errorf("the nodes have no attribute %q; they have %q", name, slices.Sorted(maps.Keys(r.Attributes)))
	}
	numbers := make([]float64, len(cells))
	v := &Values{Names: []string{name}, Classes: make([]string, len(cells)), Known: make([]bool, len(cells))}
	for i, cell := range cells {
		if table.IsUnknown(cell) {
			continue
		}
		number, err := draft.Point.Finite([]byte(cell), "value")
		numbers[i], v.Classes[i], v.Known[i] = number, cell, true
		classes = classes || err != nil
	}
	if !classes {
		v.Columns, v.Classes = [][]float64{numbers}, nil
	}
	return v, nil
}
