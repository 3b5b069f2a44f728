// Package estimates tests whether independent estimates of a kernel have it as their mean. It asks
// only for their products with vectors, and assumes nothing about how the entries of one estimate
// depend on each other. Packages props and study share it.
package estimates

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Operator is a kernel, or an estimate of it.
type Operator interface {
	Apply(ctx context.Context, dst, x []float64) error
}

const (
	// On a graph of up to mostSingles nodes each column is looked at alone. A trial then takes up to
	// a millisecond.
	mostSingles = 200
	// On a larger graph, the columns are summed in this many groups.
	groups = 16
	// rounding is the relative error of a mean that is not counted as bias.
	rounding = 1e-12
)

// Survey holds the residuals of some estimates. Each of its sums gets one residual from each.
//
// An entry counts with a weight, whose sign is that of its mean. The weight is below 1 in size
// between nodes of unequal strength, since a deposit there is as much larger as it is rarer.
type Survey struct {
	columns         []column
	rows            []part
	whole, diagonal part

	// The first quarter of the trials gives a direction in which they miss the mean. If that is
	// chance, the later trials have no part along it.
	along   evidence.Sum
	earlier float64 // the number of those first trials

	largest float64 // of the residuals of an entry, a row or a column
}

// part is a sum of weighted entries.
type part struct {
	evidence.Sum
	mean float64 // in one trial
	size float64 // of that, without the first term of the series
}

// column is one column of the kernel, or the sum of a group of them. Each slice has an element for each row.
type column struct {
	part
	probe     []float64 // 1 at the group's nodes
	weight    []float64
	means     []float64
	entries   []evidence.Sum
	direction []float64
}

// Columns returns how many products with each estimate a survey takes.
func Columns(nodes int) int {
	if nodes > mostSingles {
		return groups
	}
	return nodes
}

// New returns an empty survey of a kernel on a graph.
func New(ctx context.Context, a store.Adjacency, spec kernel.Spec, exact Operator) (*Survey, error) {
	n := a.Len()
	s := &Survey{columns: make([]column, Columns(n)), rows: make([]part, n)}
	firstTerm := math.Pow(spec.Series(1)[0], 2)
	for j := range s.columns {
		c := &s.columns[j]
		c.probe, c.weight, c.means = make([]float64, n), make([]float64, n), make([]float64, n)
		c.entries, c.direction = make([]evidence.Sum, n), make([]float64, n)
		for i := j; i < n; i += len(s.columns) {
			c.probe[i] = 1
		}
		if err := exact.Apply(ctx, c.means, c.probe); err != nil {
			return nil, err
		}
		for i, mean := range c.means {
			size := 1.0
			if s.single() && spec.Normalised() {
				size = evenness(a.Strength(i), a.Strength(j))
			}
			c.weight[i] = math.Copysign(size, mean)
			c.means[i] *= c.weight[i]
			random := size * math.Abs(mean-firstTerm*c.probe[i])
			for _, p := range s.partsOf(i, c) {
				p.mean += c.means[i]
				p.size += random
			}
		}
	}
	return s, nil
}

// evenness returns the root of the lesser strength over the greater, or 1 if a node is isolated.
func evenness(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 1
	}
	return math.Sqrt(min(a, b) / max(a, b))
}

func (s *Survey) single() bool { return len(s.columns) == len(s.rows) }

// partsOf returns the parts that the entry of a column in row i counts towards.
func (s *Survey) partsOf(i int, c *column) []*part {
	parts := []*part{&c.part, &s.rows[i], &s.whole}
	if c.probe[i] != 0 {
		parts = append(parts, &s.diagonal)
	}
	return parts
}

// Draw takes some trials.
func (s *Survey) Draw(ctx context.Context, trials int, next func(trial uint64) (Operator, error)) error {
	residuals, byRow := make([]float64, len(s.rows)), make([]float64, len(s.rows))
	for trial := range trials {
		if trial == trials/4 {
			s.aim()
		}
		estimate, err := next(uint64(trial))
		if err != nil {
			return err
		}
		clear(byRow)
		var diagonal, along float64
		for j := range s.columns {
			c := &s.columns[j]
			if err := estimate.Apply(ctx, residuals, c.probe); err != nil {
				return err
			}
			s.observe(c, residuals)
			floats.Add(byRow, residuals)
			diagonal += floats.Dot(residuals, c.probe)
			along += floats.Dot(residuals, c.direction)
		}
		for i, residual := range byRow {
			s.rows[i].Observe(residual)
		}
		s.largest = max(s.largest, floats.Norm(byRow, math.Inf(1)))
		s.whole.Observe(floats.Sum(byRow))
		s.diagonal.Observe(diagonal)
		s.along.Observe(along)
	}
	return nil
}

// observe turns a product into its weighted residuals, in place, and adds them to the column.
func (s *Survey) observe(c *column, product []float64) {
	total := 0.0
	for i, v := range product {
		residual := v*c.weight[i] - c.means[i]
		c.entries[i].Observe(residual)
		product[i] = residual
		total += residual
		if math.Abs(residual) > s.largest {
			s.largest = math.Abs(residual)
		}
	}
	c.Observe(total)
	s.largest = max(s.largest, math.Abs(total))
}

// aim sets the direction to the sum of the residuals so far.
func (s *Survey) aim() {
	for _, c := range s.columns {
		for i, entry := range c.entries {
			c.direction[i] = entry.Total
		}
	}
	s.earlier = s.whole.Count
	s.along = evidence.Sum{}
}

// Largest returns the largest residual of any entry, row or column.
func (s *Survey) Largest() float64 { return s.largest }

// MeanSquare returns the mean square of a row's total, over the square of its mean.
func (s *Survey) MeanSquare() float64 {
	var squares, squaredMeans float64
	for _, row := range s.rows {
		squares += row.Squares / row.Count
		squaredMeans += row.size * row.size
	}
	return 1 + squares/max(squaredMeans, 1e-300)
}

// HeavyTailed reports whether a few trials carry the spread.
func (s *Survey) HeavyTailed() bool {
	squares := 0.0
	for _, row := range s.rows {
		squares += row.Squares
	}
	return evidence.FewCarry(squares, s.largest)
}
