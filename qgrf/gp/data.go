package gp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/internal/memory"
)

// data is the known values, as y = (value − centre)/scale.
type data struct {
	nodes         []int
	y             *mat.Dense // by known node and column
	centre, scale []float64
	varying       int // the number of columns that are not constant
}

// bytesPerValue allows for a mean and a standard deviation, and the caller's own columns.
const bytesPerValue = 32

func newData(n int, columns [][]float64, known []bool, standardise bool) (*data, error) {
	d := &data{}
	for i, is := range known {
		if is {
			d.nodes = append(d.nodes, i)
		}
	}
	if len(known) != n || len(columns) == 0 || slices.ContainsFunc(columns, func(c []float64) bool { return len(c) != n }) {
		return nil, fmt.Errorf("there must be some columns, and they and the marks of the known nodes must each have %d entries", n)
	}
	if len(d.nodes) == 0 {
		return nil, errors.New("no node has a known value")
	}
	if err := memory.Check(bytesPerValue*float64(n)*float64(len(columns)), fmt.Sprintf("predicting %d columns", len(columns))); err != nil {
		return nil, err
	}
	d.y = mat.NewDense(len(d.nodes), len(columns), nil)
	for _, column := range columns {
		if err := d.addColumn(column, standardise); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *data) addColumn(column []float64, standardise bool) error {
	c := len(d.scale)
	values := make([]float64, len(d.nodes))
	for k, i := range d.nodes {
		values[k] = column[i]
		if !(math.Abs(values[k]) <= 1e100) {
			return fmt.Errorf("column %d has the value %v at node %d, which is not finite or is beyond 1e100", c+1, values[k], i)
		}
	}
	centre := values[0]
	if floats.Min(values) < floats.Max(values) {
		centre = stat.Mean(values, nil)
		d.varying++
	}
	floats.AddConst(-centre, values)
	scale := 1.0
	if standardise {
		scale = floats.Norm(values, 2) / math.Sqrt(float64(len(values)))
	}
	for k, v := range values {
		d.y.Set(k, c, v/cmp.Or(scale, 1))
	}
	d.centre = append(d.centre, centre)
	d.scale = append(d.scale, scale)
	return nil
}

// nodesAt returns the known nodes at some places in the data.
func (d *data) nodesAt(places []int) (nodes []int) {
	for _, place := range places {
		nodes = append(nodes, d.nodes[place])
	}
	return nodes
}

// rowsAt returns the rows of y at some places.
func (d *data) rowsAt(places []int) *mat.Dense {
	y := mat.NewDense(len(places), len(d.scale), nil)
	for k, place := range places {
		y.SetRow(k, d.y.RawRowView(place))
	}
	return y
}
