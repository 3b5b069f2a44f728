package props

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// The mean of Φ₁Φ₂ᵀ is that of Φ₁ times that of Φ₂ᵀ, plus the covariance of the two sides. The
// surveys of rows test the means, and this file tests the covariance. If Φ₃ and Φ₄ are the sides of
// the next trial, then D = (Φ₁ − Φ₃)(Φ₂ − Φ₄)ᵀ has twice that covariance as its mean. With independent
// ensembles, swapping Φ₁ and Φ₃ shows that D is as likely as −D, whatever the tails.

// productShare is the rows that are drawn for that, as a multiple of Case.Samples.
const productShare = 2

// covariance has sums of the entries of D, in one row or in all.
type covariance struct{ diagonal, others evidence.Symmetric }

// checkProducts checks that the two sides of a trial add nothing to the mean of their product,
// on or off the diagonal of the given rows.
func (s *subject) checkProducts(ctx context.Context, nodes []int) error {
	pairs := max(leastRounds, s.drawsPerRow(len(nodes), productShare)/4) // of trials
	byRow := make([]covariance, len(nodes))
	var all covariance
	sides := [2][]rows.Entries{make([]rows.Entries, len(nodes)), make([]rows.Entries, len(nodes))}
	one, every := make([]float64, s.u.Len()), make([]float64, s.u.Len())
	for pair := range uint64(pairs) {
		for side, differences := range sides {
			if err := s.drawDifferences(ctx, 4*pair+uint64(side), nodes, differences); err != nil {
				return err
			}
		}
		for _, right := range sides[1] {
			scatter(every, right)
		}
		var diagonals, others float64
		for k, left := range sides[0] {
			scatter(one, sides[1][k])
			diagonal := linalg.Gather(left.Node, left.Value, one)
			other := linalg.Gather(left.Node, left.Value, every) - diagonal
			erase(one, sides[1][k])
			byRow[k].diagonal.Observe(diagonal)
			byRow[k].others.Observe(other)
			diagonals += diagonal
			others += other
		}
		all.diagonal.Observe(diagonals)
		all.others.Observe(others)
		for _, right := range sides[1] {
			erase(every, right)
		}
	}
	return s.judgeCovariance(ctx, nodes, all, byRow, pairs)
}

// drawDifferences sets each of dst to a row of one ensemble, less that of the same side of the next trial.
func (s *subject) drawDifferences(ctx context.Context, ensemble uint64, nodes []int, dst []rows.Entries) error {
	for k := range dst {
		dst[k].Resize(0)
	}
	for trial, sign := range []float64{1, -1} {
		err := s.drawEnsemble(ctx, ensemble+2*uint64(trial), nodes, func(k int, visited []int32, values []float64) {
			for at, x := range visited {
				dst[k].Push(x, sign*values[at])
			}
		})
		if err != nil {
			return err
		}
	}
	for k := range dst { // What is the same in both must cancel exactly, or its rounding would have one sign.
		merged := s.merger.Merge(&dst[k], s.u.Len())
		dst[k].Node = append(dst[k].Node[:0], merged.Node...)
		dst[k].Value = append(dst[k].Value[:0], merged.Value...)
	}
	return nil
}

func scatter(dense []float64, e rows.Entries) {
	for at, x := range e.Node {
		dense[x] += e.Value[at]
	}
}

func erase(dense []float64, e rows.Entries) {
	for _, x := range e.Node {
		dense[x] = 0
	}
}

func (s *subject) judgeCovariance(ctx context.Context, nodes []int, all covariance, byRow []covariance, pairs int) (err error) {
	// test says by how much a sum over some rows is off, beside the same sum of K.
	test := func(f *evidence.Family, c covariance, name string, of []int) {
		for part, sum := range []evidence.Symmetric{c.diagonal, c.others} {
			f.Record(sum.Excess(f.Level), func() string {
				var want [2]float64
				want[0], want[1], err = s.kernelSums(ctx, of, nodes)
				return fmt.Sprintf("%s %s %s", name, []string{"on the diagonal", "off the diagonal"}[part],
					evidence.Bias(sum.Total/float64(2*pairs), want[part]))
			})
		}
	}
	whole, single := newFamily(2), newFamily(2*len(nodes))
	test(whole, all, "Φ₁Φ₂ᵀ", nodes)
	for k, c := range byRow {
		test(single, c, "its row "+s.Graph.Label(nodes[k]), nodes[k:k+1])
	}
	if findings, _ := evidence.Summary(whole, single); findings != "" && err == nil {
		return fmt.Errorf("%w: the rows have the right mean, but the two ensembles of a trial are not independent, so %s", ErrDependent, findings)
	}
	return err
}

// kernelSums returns the sum of K's diagonal in some rows, and that of their other entries in some columns.
func (s *subject) kernelSums(ctx context.Context, rows, columns []int) (diagonal, others float64, err error) {
	for _, i := range rows {
		row := linalg.Unit(s.u.Len(), i)
		if err := s.exact.Apply(ctx, row, row); err != nil {
			return 0, 0, err
		}
		diagonal += row[i]
		for _, j := range columns {
			others += row[j]
		}
	}
	return diagonal, others - diagonal, nil
}
