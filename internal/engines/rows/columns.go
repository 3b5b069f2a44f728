package rows

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
)

// Source is sparse rows.
type Source interface {
	Dims() (rows, cols int)
	Row(i int) (nodes []int32, values []float64)
}

// Columns is the transpose of some rows, in memory that follows their entries and
// not the number of columns. It is safe for concurrent use.
type Columns struct {
	// Start, Row and Value are compressed by place: a count of the columns in use.
	Start []uint32
	Row   []int32
	Value []float64
	Nodes []int32 // by place

	byNode []int32 // 1 + the place, where an array over all columns is not far larger than the entries
	places map[int32]int32
}

// NewColumns transposes rows that have under 2³² entries.
func NewColumns(m Source) *Columns {
	count, cols := m.Dims()
	c, total := &Columns{Start: []uint32{0, 0}}, 0
	for i := range count {
		nodes, _ := m.Row(i)
		total += len(nodes)
	}
	if cols <= 256*total {
		c.byNode = memory.Make[int32](cols)
	} else {
		c.places = make(map[int32]int32, total)
	}
	for i := range count {
		nodes, _ := m.Row(i)
		for _, x := range nodes {
			c.Start[c.claim(x)+2]++
		}
	}
	for k := 2; k < len(c.Start); k++ {
		c.Start[k] += c.Start[k-1]
	}
	c.Row = memory.Make[int32](total)
	c.Value = memory.Make[float64](total)
	for i := range count {
		nodes, values := m.Row(i)
		for k, x := range nodes {
			at := &c.Start[c.Place(x)+1] // It moves on to the column's end.
			c.Row[*at], c.Value[*at] = int32(i), values[k]
			*at++
		}
	}
	c.Start = c.Start[:len(c.Start)-1]
	return c
}

func (c *Columns) claim(node int32) int32 {
	place := c.Place(node)
	if place >= 0 {
		return place
	}
	c.Nodes, c.Start = append(c.Nodes, node), append(c.Start, 0)
	place = int32(len(c.Nodes))
	if c.byNode != nil {
		c.byNode[node] = place
	} else {
		c.places[node] = place
	}
	return place - 1
}

// Place returns the place of a column, or −1 if it is empty.
func (c *Columns) Place(node int32) int32 {
	if c.byNode != nil {
		return c.byNode[node] - 1
	}
	return c.places[node] - 1
}

// AddProducts adds to dst the dot product of a sparse row with each of the rows.
func (c *Columns) AddProducts(dst []float64, nodes []int32, values []float64) {
	for k, x := range nodes {
		place := c.Place(x)
		if place < 0 {
			continue
		}
		rows := c.Row[c.Start[place]:c.Start[place+1]]
		column := c.Value[c.Start[place]:][:len(rows)]
		if len(rows) == len(dst) {
			floats.AddScaled(dst, values[k], column)
			continue
		}
		for at, i := range rows {
			dst[i] += values[k] * column[at]
		}
	}
}

// Product returns a·bᵀ, where neither is empty.
func Product(ctx context.Context, a, b Source, threads int) (*mat.Dense, error) {
	height, _ := a.Dims()
	width, _ := b.Dims()
	columns := NewColumns(b)
	product := mat.NewDense(height, width, nil)
	return product, parallel.Each(ctx, threads, height, func(i int) error {
		nodes, values := a.Row(i)
		columns.AddProducts(product.RawRowView(i), nodes, values)
		return nil
	})
}
