package gp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/memory"
)

// data is the known values of some columns that share a fit, as (value − centre)/scale.
type data struct {
	// y is by place and column. A last column of ones stands for the mean.
	y      *mat.Dense
	centre []float64
	scale  float64
}

// lanes returns the number of columns of y.
func (d *data) lanes() int { return len(d.centre) + 1 }

// bytesPerValue allows for a mean, a standard deviation, one fit's mean, and the caller's own columns.
const bytesPerValue = 32

// knownNodes checks the values, and returns the nodes that have them.
func knownNodes(n int, columns [][]float64, known []bool) (nodes []int, err error) {
	otherLength := func(column []float64) bool { return len(column) != n }
	if len(known) != n || len(columns) == 0 || slices.ContainsFunc(columns, otherLength) {
		return nil, fmt.Errorf("there must be some columns, and they and the marks of the known nodes must each have %d entries", n)
	}
	for i, is := range known {
		if is {
			nodes = append(nodes, i)
		}
	}
	if len(nodes) == 0 {
		return nil, errors.New("no node has a known value")
	}
	for c, column := range columns {
		for _, i := range nodes {
			if !(math.Abs(column[i]) <= 1e100) {
				return nil, fmt.Errorf("column %d has the value %v at node %d, which is not finite or is beyond 1e100", c+1, column[i], i)
			}
		}
	}
	return nodes, memory.Check(bytesPerValue*float64(n)*float64(len(columns)), fmt.Sprintf("predicting %d columns", len(columns)))
}

func (pr *process) varies(column []float64) bool {
	return slices.ContainsFunc(pr.nodes, func(i int) bool { return column[i] != column[pr.nodes[0]] })
}

// setValues takes some columns in hand. A given amplitude or noise keeps them in their own units.
func (pr *process) setValues(columns ...[]float64) {
	known := len(pr.nodes)
	pr.data = data{y: mat.NewDense(known, len(columns)+1, nil), scale: 1}
	for c, column := range columns {
		values := pick(column, pr.nodes)
		centre := values[0]
		if pr.varies(column) {
			centre = stat.Mean(values, nil)
		}
		floats.AddConst(-centre, values)
		pr.y.SetCol(c, values)
		pr.centre = append(pr.centre, centre)
	}
	if size := pr.y.Norm(2); size > 0 && pr.Amplitude == 0 && pr.Noise == 0 {
		pr.scale = size / math.Sqrt(float64(known))
		pr.y.Apply(func(_, _ int, v float64) float64 { return v / pr.scale }, pr.y)
	}
	pr.y.SetCol(len(columns), slices.Repeat([]float64{1}, known))
}

func pick[T any](all []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for k, index := range indexes {
		picked[k] = all[index]
	}
	return picked
}

// rowsAt returns the rows of y at some places.
func (d *data) rowsAt(places []int) *mat.Dense {
	y := mat.NewDense(len(places), d.lanes(), nil)
	for k, place := range places {
		y.SetRow(k, d.y.RawRowView(place))
	}
	return y
}
