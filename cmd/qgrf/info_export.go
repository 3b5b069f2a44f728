package main

import (
	"context"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/files/npz"
	"github.com/graphrf/qgrf/internal/files/sheet"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

// seriesIn returns a problem's U by arc, and its series as far as the terms are above rounding.
func seriesIn(ctx context.Context, p qgrf.Problem) (u, series []float64, err error) {
	const mostTerms, negligible = 1 << 20, 1e-18
	spec, err := p.Kernel.On(ctx, p.Graph.Adjacency(), p.Threads)
	if err != nil {
		return nil, nil, err
	}
	series = spec.Terms(mostTerms)
	last, largest, power := 0, 0.0, 1.0
	for k, term := range series {
		size := math.Abs(term) * power
		if size > negligible*largest {
			last, largest = k, max(largest, size)
		}
		power *= spec.Gain()
	}
	matrix, err := spec.Matrix(ctx, p.Graph.Adjacency(), p.Threads)
	return matrix.Val, series[:last+1], err
}

// exportGraph writes some weights on a graph's arcs. Labels that are only the rows' numbers are left out, unless an earlier
// file of them would then mislead.
func exportGraph(ctx context.Context, path string, g *graphs.Graph, a store.Adjacency) error {
	matrix := npz.Rows{Columns: a.Len()}
	_, noEarlier := os.Stat(featureio.LabelsPath(path))
	needsLabels := noEarlier == nil
	for i := range a.Len() {
		matrix.Sizes = append(matrix.Sizes, int32(a.Degree(i)))
		needsLabels = needsLabels || g.Label(i) != strconv.Itoa(i)
	}
	matrix.Each = func(visit npz.RowVisitor) (err error) {
		var weights []float64
		for i := 0; err == nil && i < a.Len(); i++ {
			weights = weights[:0]
			for arc := a.Start[i]; arc < a.Start[i+1]; arc++ {
				weights = append(weights, a.WeightOf(arc))
			}
			err = visit(i, a.Neighbours(i), weights)
		}
		return err
	}
	files := []atomicfile.File{{Path: path, Write: func(w io.Writer) error { return matrix.Write(w, "", nil) }}}
	if needsLabels {
		labels := func(w io.Writer) error { return sheet.WriteLabels(w, 0, a.Len(), g.Label) }
		files = append(files, atomicfile.File{Path: featureio.LabelsPath(path), Write: labels})
	}
	return atomicfile.Write(ctx, files...)
}
