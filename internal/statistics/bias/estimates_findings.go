package bias

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Tails says what a survey may have missed through no fault of the estimator.
type Tails struct {
	// Rare is the size of the events that were too rare to be seen. Unless it is 0, the variance is
	// taken from the trials.
	Rare float64
	// Unseen, unless it is nil, bounds the entries of the part of K·z that no trial may have reached.
	Unseen func(z []float64) []float64
	// Variance is a declared bound on that of any sum of one row's or one column's entries, with
	// weights from −1 to 1.
	Variance float64
	// Tolerance is a relative error that is not counted as bias, if it is above rounding.
	Tolerance float64
}

// Bound completes the sums, so that they can be tested.
func (s *Estimates) Bound(t Tails) {
	nodes, trials := float64(len(s.rows)), s.whole.Count
	// Lines is how many rows or columns a sum draws on. They may all move together.
	complete := func(sum *evidence.Sum, lines, weight float64) {
		sum.TrustSpread(t.Rare * weight)
		sum.Variance = max(sum.Variance, sum.Count*t.Variance*math.Pow(lines*weight, 2))
		sum.Slack = 0
	}
	longest := 0.0 // of the direction's entries
	for i := range s.rows {
		complete(&s.rows[i].Sum, 1, 1)
	}
	for j, c := range s.columns {
		complete(&c.Total, floats.Sum(s.probes[j]), 1)
		longest = max(longest, floats.Norm(c.Direction, math.Inf(1)))
		for i := range c.Entries {
			complete(&c.Entries[i], 1, 1)
		}
	}
	complete(&s.whole.Sum, nodes, 1)
	complete(&s.diagonal.Sum, nodes, 1)
	complete(&s.along, nodes, longest)

	for j, c := range s.columns {
		unseen := make([]float64, len(s.rows))
		if t.Unseen != nil {
			unseen = t.Unseen(s.probes[j])
		}
		for i, missing := range unseen {
			slack := math.Abs(missing*c.Weight[i]) + rounding*c.SumOfMean + t.Tolerance*c.Mean[i]
			c.Entries[i].Slack = trials * slack
			c.Total.Slack += trials * slack
			for _, p := range s.totalsOf(i, j) {
				p.Slack += trials * slack
			}
			s.along.Slack += s.along.Count * slack * math.Abs(c.Direction[i])
		}
	}
}

// Families is how many families of tests Findings runs, each at its level.
const Families = 5

// Findings runs every test, as evidence.Summary reports them. Label names a node.
func (s *Estimates) Findings(level float64, label func(node int) string) (findings string, excess float64) {
	trials := s.whole.Count
	test := func(f *evidence.Family, p total, name func() string) {
		f.Test(p.Sum, func() string { return name() + " " + evidence.Bias(p.Total, trials*p.mean) })
	}
	columnName := func(j int) string {
		if s.single() {
			return "column " + label(j)
		}
		return fmt.Sprintf("the sum of every %dth column from %s on", groups, label(j))
	}
	whole := evidence.NewFamily(2, level)
	test(whole, s.whole, func() string { return "the sum of all of K" })
	test(whole, s.diagonal, func() string {
		if s.single() {
			return "the diagonal of K"
		}
		return fmt.Sprintf("the sum of the diagonal of K and every %dth entry beside it", groups)
	})
	rows := evidence.NewFamily(len(s.rows), level)
	for i, row := range s.rows {
		test(rows, row, func() string { return "row " + label(i) + " of K" })
	}
	columns := evidence.NewFamily(len(s.columns), level)
	entries := evidence.NewFamily(len(s.columns)*len(s.rows), level)
	norm := 0.0
	for j, c := range s.columns {
		test(columns, total{Sum: c.Total, mean: c.SumOfMean}, func() string { return columnName(j) + " of K" })
		for i, entry := range c.Entries {
			test(entries, total{Sum: entry, mean: c.Mean[i]}, func() string { return "the entry of row " + label(i) + " in " + columnName(j) })
		}
		norm += floats.Dot(c.Mean, c.Mean)
	}
	pattern := evidence.NewFamily(1, level)
	pattern.Test(s.along, func() string {
		// The residuals' part along the earlier ones estimates the squared length of the bias.
		relative := math.Sqrt(math.Abs(s.along.Total) / (s.along.Count * s.earlier * norm))
		return "the entries of K are off by " + evidence.Percent(relative) + " of their norm"
	})
	return evidence.Summary(whole, rows, columns, entries, pattern)
}

// Resolution returns the relative biases that would take the tests to the given share of their
// thresholds 9 times in 10: in all of K, and in the row where a bias is hardest to see. They are
// relative to the kernel without the first term of its series.
func (s *Estimates) Resolution(level, share float64) (whole, worstRow float64) {
	smallest := func(p total, tests int) float64 {
		if p.size <= 10*rounding*p.mean { // Rounding would keep nothing of it.
			return 0
		}
		return p.Smallest(level/float64(tests), share) / (p.Count * p.size)
	}
	for _, row := range s.rows {
		worstRow = max(worstRow, smallest(row, len(s.rows)))
	}
	return smallest(s.whole, 2), worstRow
}
