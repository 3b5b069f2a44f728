package bias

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
)

// Estimates holds the residuals of some whole estimates of a kernel. Each of its sums gets one residual from each.
type Estimates struct {
	columns         []*Line     // each is one column, or the sum of a group of them
	probes          [][]float64 // 1 at each group's nodes
	rows            []total
	whole, diagonal total
	along           evidence.Sum // the sum of the columns' Along
	earlier         float64      // the number of the trials that gave their directions
	largest         float64      // of the residuals of an entry, a row or a column
}

// total is a sum of weighted entries.
type total struct {
	evidence.Sum
	mean float64 // in one trial
	size float64 // of that, without the first term of the series
}

// NewEstimates returns an empty survey of a kernel on a graph.
func NewEstimates(ctx context.Context, a store.Adjacency, spec kernel.Spec, exact Operator) (*Estimates, error) {
	n := a.Len()
	count := n
	if n > mostSingles {
		count = groups
	}
	s := &Estimates{rows: make([]total, n)}
	firstTerm := math.Pow(spec.Terms(1)[0], 2)
	for j := range count {
		probe, mean := make([]float64, n), make([]float64, n)
		for i := j; i < n; i += count {
			probe[i] = 1
		}
		if err := exact.Apply(ctx, mean, probe); err != nil {
			return nil, err
		}
		c := NewLine(j, mean, func(i int) (float64, float64) {
			if count < n || !spec.Normalised() {
				return 1, firstTerm * probe[i]
			}
			return Evenness(a.Strength(i), a.Strength(j)), firstTerm * probe[i]
		})
		s.columns, s.probes = append(s.columns, c), append(s.probes, probe)
		for i, mean := range c.Mean {
			for _, t := range s.totalsOf(i, j) {
				t.mean += mean
				t.size += math.Abs(mean - firstTerm*probe[i]*c.Weight[i])
			}
		}
	}
	return s, nil
}

func (s *Estimates) single() bool { return len(s.columns) == len(s.rows) }

// totalsOf returns those that the entry of row i and column j counts towards, beside its column's.
func (s *Estimates) totalsOf(i, j int) []*total {
	if s.probes[j][i] != 0 {
		return []*total{&s.rows[i], &s.whole, &s.diagonal}
	}
	return []*total{&s.rows[i], &s.whole}
}

// Draw takes some trials.
func (s *Estimates) Draw(ctx context.Context, trials int, next func(trial uint64) (Operator, error)) error {
	product, byRow := make([]float64, len(s.rows)), make([]float64, len(s.rows))
	nodes := make([]int32, len(s.rows))
	for i := range nodes {
		nodes[i] = int32(i)
	}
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
		for j, c := range s.columns {
			if err := estimate.Apply(ctx, product, s.probes[j]); err != nil {
				return err
			}
			_, alongColumn := c.Observe(nodes, product)
			along += alongColumn
			s.largest = max(s.largest, c.Largest)
			floats.Mul(product, c.Weight)
			floats.Sub(product, c.Mean)
			floats.Add(byRow, product)
			diagonal += floats.Dot(product, s.probes[j])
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

func (s *Estimates) aim() {
	for _, c := range s.columns {
		c.Aim()
	}
	s.earlier = s.whole.Count
	s.along = evidence.Sum{}
}

// Spread is what some draws showed of the tails.
type Spread struct {
	Largest     float64 // of the residuals of an entry, a row or a column
	MeanSquare  float64 // of a row's total, over the square of its mean
	HeavyTailed bool    // a few draws carry the spread
}

// Spread returns that of the trials so far.
func (s *Estimates) Spread() Spread {
	var squares, meanSquares, squaredMeans float64
	for _, row := range s.rows {
		squares += row.Squares
		meanSquares += row.Squares / row.Count
		squaredMeans += row.size * row.size
	}
	return Spread{s.largest, 1 + meanSquares/max(squaredMeans, 1e-300), evidence.FewCarry(squares, s.largest)}
}
