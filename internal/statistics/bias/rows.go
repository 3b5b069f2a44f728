package bias

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// Rows is many draws of some independent rows of features.
type Rows struct {
	Lines   []*Line
	Repeats int // the draws of each row
	Of      *graphs.Graph
	U       linalg.Sparse
	Step    int // k, if the mean is that of Uᵏ alone

	level float64
}

// Test runs every family of tests, each at the level.
func (v *Rows) Test(level float64) []*evidence.Family {
	v.level = level
	return []*evidence.Family{v.testWhole(), v.testDegrees(), v.testRows(), v.testArcs(), v.testEntries(), v.testColumns(), v.testPatterns()}
}

func (v *Rows) family(tests int) *evidence.Family { return evidence.NewFamily(tests, v.level) }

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

func (r *Line) wantedTotal() float64 { return r.Total.Count * r.SumOfMean }

func (r *Line) wantedEntry(j int) float64 { return r.Total.Count * r.Mean[j] }

func (v *Rows) testWhole() *evidence.Family {
	var whole part
	for _, r := range v.Lines {
		whole.pool(1, r.Total, r.wantedTotal())
	}
	f := v.family(1)
	f.Test(whole.Sum, func() string { return "the sum of all rows " + whole.bias() })
	return f
}

// testDegrees tests the rows of each range of the classes of degrees.
func (v *Rows) testDegrees() *evidence.Family {
	type class struct {
		part
		least, most int
	}
	byDegree := slices.SortedFunc(slices.Values(v.Lines), func(a, b *Line) int {
		return v.Of.Degree(a.Node) - v.Of.Degree(b.Node)
	})
	var classes []class
	for _, r := range byDegree {
		degree := v.Of.Degree(r.Node)
		if classes == nil || DegreeClass(degree) != DegreeClass(classes[len(classes)-1].least) {
			classes = append(classes, class{least: degree})
		}
		last := &classes[len(classes)-1]
		last.most = degree
		last.pool(1, r.Total, r.wantedTotal())
	}
	f := v.family(len(classes) * len(classes))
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

func (v *Rows) testRows() *evidence.Family {
	f := v.family(len(v.Lines))
	for _, r := range v.Lines {
		f.Test(r.Total, func() string {
			return fmt.Sprintf("row %s %s", v.Of.Label(r.Node), part{r.Total, r.wantedTotal()}.bias())
		})
	}
	return f
}

func (v *Rows) testEntries() *evidence.Family {
	f := v.family(len(v.Lines) * v.U.Len())
	for _, r := range v.Lines {
		for j, entry := range r.Entries {
			f.Test(entry, func() string {
				return fmt.Sprintf("the entry of row %s at node %s %s", v.Of.Label(r.Node), v.Of.Label(j), part{entry, r.wantedEntry(j)}.bias())
			})
		}
	}
	return f
}

// testColumns tests what all rows deposit at each node.
func (v *Rows) testColumns() *evidence.Family {
	f := v.family(v.U.Len())
	for j := range v.U.Len() {
		var column part
		for _, r := range v.Lines {
			column.pool(1, r.Entries[j], r.wantedEntry(j))
		}
		f.Test(column.Sum, func() string {
			return fmt.Sprintf("what lands at node %s %s", v.Of.Label(j), column.bias())
		})
	}
	return f
}

// testArcs tests what crosses each arc x → y at the survey's step, from any row. Entry
// (i, y) counts with the share of its mean that comes through x, Uᵏ⁻¹(i,x)·U(x,y)/Uᵏ(i,y).
func (v *Rows) testArcs() *evidence.Family {
	f := v.family(len(v.U.Val))
	if v.Step == 0 {
		return f
	}
	before := make([][]float64, len(v.Lines))
	for k, r := range v.Lines {
		before[k] = v.U.Power(linalg.Unit(v.U.Len(), r.Node), v.Step-1)
	}
	var arcs []part
	for x := range v.U.Len() {
		heads, entries := v.U.Row(x)
		arcs = append(arcs[:0], make([]part, len(heads))...)
		for k, r := range v.Lines {
			for a := 0; before[k][x] != 0 && a < len(heads); a++ {
				y := int(heads[a])
				through := before[k][x] * entries[a] * r.Weight[y]
				// With signs, other ways to y can cancel this one.
				share := through / max(r.Mean[y], math.Abs(through), 1e-300)
				arcs[a].pool(share, r.Entries[y], r.wantedEntry(y))
			}
		}
		for a, arc := range arcs {
			f.Test(arc.Sum, func() string {
				return fmt.Sprintf("what steps from node %s to node %s %s", v.Of.Label(x), v.Of.Label(int(heads[a])), arc.bias())
			})
		}
	}
	return f
}

// testPatterns finds a bias of any shape, in one row or in all, even if it is too
// slight to show in any one entry.
func (v *Rows) testPatterns() *evidence.Family {
	f := v.family(len(v.Lines) + 1)
	var whole evidence.Sum
	var norm float64
	// The residuals' part along the earlier ones estimates the squared length of the bias.
	relative := func(along evidence.Sum, norm float64) string {
		return evidence.Percent(math.Sqrt(math.Abs(along.Total) / (v.Lines[0].Along.Count * float64(v.Repeats/4) * norm)))
	}
	for _, r := range v.Lines {
		rowNorm := floats.Dot(r.Mean, r.Mean)
		whole.Pool(1, r.Along)
		norm += rowNorm
		f.Test(r.Along, func() string {
			return fmt.Sprintf("the entries of row %s are off by %s of its norm", v.Of.Label(r.Node), relative(r.Along, rowNorm))
		})
	}
	f.Test(whole, func() string { return "the entries of all rows are off by " + relative(whole, norm) + " of their norm" })
	return f
}

// Spread returns that of the draws so far.
func (v *Rows) Spread() Spread {
	var largest, squares, meanSquares, squaredMeans float64
	for _, r := range v.Lines {
		largest = max(largest, r.Largest)
		meanSquares += r.Total.Squares / r.Total.Count
		squaredMeans += r.Size * r.Size
		for _, entry := range r.Entries {
			squares += entry.Squares
		}
	}
	return Spread{largest, 1 + meanSquares/max(squaredMeans, 1e-300), evidence.FewCarry(squares, largest)}
}

// Resolution is that of [Estimates.Resolution], for the tests of the rows' totals.
func (v *Rows) Resolution(level, share float64) (inAll, worstRow float64) {
	var whole evidence.Sum
	wholeSize := 0.0
	for _, row := range v.Lines {
		if row.Size <= 10*rounding*row.SumOfMean { // Its walks deposit nothing that rounding would keep.
			continue
		}
		size := row.Total.Count * row.Size
		worstRow = max(worstRow, row.Total.Smallest(level/float64(len(v.Lines)), share)/size)
		whole.Pool(1, row.Total)
		wholeSize += size
	}
	if wholeSize > 0 {
		inAll = whole.Smallest(level, share) / wholeSize
	}
	return inAll, worstRow
}

// DegreeClass numbers the classes of degrees 0, 1, 2, 3 to 4, 5 to 8, and so on.
func DegreeClass(degree int) int {
	if degree == 0 {
		return 0
	}
	return 1 + bits.Len(uint(degree-1))
}
