package props

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// part is a sum of weighted entries, with what it should come to.
type part struct {
	evidence.Sum
	want float64
}

// pool adds a sum that should come to want, with a weight that is its share of the bias
// in question. Total/want is then the least-squares estimate of that bias.
func (p *part) pool(share float64, sum evidence.Sum, want float64) {
	p.Pool(share, sum)
	p.want += share * share * want
}

// bias says by how much the part is off, beside what it should be.
func (p part) bias() string { return evidence.Bias(p.Total, p.want) }

// findBias runs every test on the survey, and returns the clearest failures.
func (v *survey) findBias() (excess float64, err error) {
	findings, excess := evidence.Summary(v.testWhole(), v.testDegrees(), v.testRows(), v.testArcs(), v.testEntries(), v.testColumns(), v.testPatterns())
	if findings != "" {
		err = fmt.Errorf("%s, over %d draws of each row", findings, v.repeats)
	}
	return excess, err
}

func (r *rowSurvey) wantedTotal() float64 { return r.total.Count * r.sumOfMean }

func (r *rowSurvey) wantedEntry(j int) float64 { return r.total.Count * r.mean[j] }

func (v *survey) testWhole() *evidence.Family {
	var whole part
	for _, r := range v.rows {
		whole.pool(1, r.total, r.wantedTotal())
	}
	f := newFamily(1)
	f.Test(whole.Sum, func() string { return "the sum of all rows " + whole.bias() })
	return f
}

// testDegrees tests the rows of each range of the classes of degrees.
func (v *survey) testDegrees() *evidence.Family {
	type class struct {
		part
		least, most int
	}
	byDegree := slices.SortedFunc(slices.Values(v.rows), func(a, b *rowSurvey) int {
		return v.Graph.Degree(a.node) - v.Graph.Degree(b.node)
	})
	var classes []class
	for _, r := range byDegree {
		degree := v.Graph.Degree(r.node)
		if classes == nil || degreeClass(degree) != degreeClass(classes[len(classes)-1].least) {
			classes = append(classes, class{least: degree})
		}
		last := &classes[len(classes)-1]
		last.most = degree
		last.pool(1, r.total, r.wantedTotal())
	}
	f := newFamily(len(classes) * len(classes))
	for lo := range classes {
		var rows part
		for hi := lo; hi < len(classes) && hi-lo+1 < len(classes); hi++ { // The whole range has its own test.
			rows.pool(1, classes[hi].Sum, classes[hi].want)
			f.Test(rows.Sum, func() string {
				return fmt.Sprintf("the sum of the rows of degree %d to %d %s", classes[lo].least, classes[hi].most, rows.bias())
			})
		}
	}
	return f
}

func (v *survey) testRows() *evidence.Family {
	f := newFamily(len(v.rows))
	for _, r := range v.rows {
		f.Test(r.total, func() string {
			return fmt.Sprintf("row %s %s", v.Graph.Label(r.node), part{r.total, r.wantedTotal()}.bias())
		})
	}
	return f
}

func (v *survey) testEntries() *evidence.Family {
	f := newFamily(len(v.rows) * v.u.Len())
	for _, r := range v.rows {
		for j, entry := range r.entries {
			f.Test(entry, func() string {
				return fmt.Sprintf("the entry of row %s at node %s %s", v.Graph.Label(r.node), v.Graph.Label(j), part{entry, r.wantedEntry(j)}.bias())
			})
		}
	}
	return f
}

// testColumns tests what all rows deposit at each node.
func (v *survey) testColumns() *evidence.Family {
	f := newFamily(v.u.Len())
	for j := range v.u.Len() {
		var column part
		for _, r := range v.rows {
			column.pool(1, r.entries[j], r.wantedEntry(j))
		}
		f.Test(column.Sum, func() string {
			return fmt.Sprintf("what lands at node %s %s", v.Graph.Label(j), column.bias())
		})
	}
	return f
}

// testArcs tests what crosses each arc x → y at the survey's step, from any row. Entry
// (i, y) counts with the share of its mean that comes through x, Uᵏ⁻¹(i,x)·U(x,y)/Uᵏ(i,y).
func (v *survey) testArcs() *evidence.Family {
	f := newFamily(len(v.u.Val))
	if v.first != v.last || v.series[v.last] != 1 {
		return f
	}
	before := make([][]float64, len(v.rows))
	for k, r := range v.rows {
		before[k] = timesPower(v.u, unitVector(v.u.Len(), r.node), v.last-1)
	}
	var arcs []part
	for x := range v.u.Len() {
		heads, entries := v.u.Row(x)
		arcs = append(arcs[:0], make([]part, len(heads))...)
		for k, r := range v.rows {
			for a := 0; before[k][x] != 0 && a < len(heads); a++ {
				y := int(heads[a])
				through := before[k][x] * entries[a] * r.weight[y]
				// With signs, other ways to y can cancel this one.
				share := through / max(r.mean[y], math.Abs(through), 1e-300)
				arcs[a].pool(share, r.entries[y], r.wantedEntry(y))
			}
		}
		for a, arc := range arcs {
			f.Test(arc.Sum, func() string {
				return fmt.Sprintf("what steps from node %s to node %s %s", v.Graph.Label(x), v.Graph.Label(int(heads[a])), arc.bias())
			})
		}
	}
	return f
}

// testPatterns finds a bias of any shape, in one row or in all, even if it is too
// slight to show in any one entry.
func (v *survey) testPatterns() *evidence.Family {
	f := newFamily(len(v.rows) + 1)
	var whole evidence.Sum
	var norm float64
	// The residuals' part along the earlier ones estimates the squared length of the bias.
	relative := func(along evidence.Sum, norm float64) string {
		return evidence.Percent(math.Sqrt(math.Abs(along.Total) / (v.rows[0].along.Count * float64(v.repeats/4) * norm)))
	}
	for _, r := range v.rows {
		rowNorm := floats.Dot(r.mean, r.mean)
		whole.Pool(1, r.along)
		norm += rowNorm
		f.Test(r.along, func() string {
			return fmt.Sprintf("the entries of row %s are off by %s of its norm", v.Graph.Label(r.node), relative(r.along, rowNorm))
		})
	}
	f.Test(whole, func() string { return "the entries of all rows are off by " + relative(whole, norm) + " of their norm" })
	return f
}
