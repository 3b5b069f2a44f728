package theory

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// RowFloor returns the least E‖φ − g‖² of any unbiased estimate φ of a row g that has on
// average the given number of non-zero entries. An entry that is non-zero with
// probability π has a variance of at least g²·(1/π − 1), and the best π are
// min(1, |g|/τ). So it is Σ |g|·max(0, τ − |g|).
func RowFloor(g []float64, entries float64) float64 { return linalg.CutError(g, entries) }

// Floor is RowFloor summed over the rows of f(U), over ‖f(U)‖²_F.
type Floor struct {
	Relative float64
	// Sampled is 0 if every row was summed. Otherwise it is the number of rows, and
	// the figures are estimates, Relative with this standard error.
	Sampled int
	StdErr  float64
}

// floorTolerance is the error of the exact rows. A floor is reported to three digits, and to no less
// than 1e-14 of their squared norm.
const floorTolerance = 1e-9

// Rows calls visit with rows of f(U), accurate to about 1e-9 of f(ρ(U)). It takes all
// of them if the budget, in the units of Thorough, allows. Otherwise it takes from 8
// to 256 at random, and returns how many. Visit is called from many goroutines, with
// the count of the row among those taken.
func (e *Exact) Rows(
	ctx context.Context,
	budget float64,
	seed uint64,
	visit func(k, node int, row []float64) error,
) (sampled int, err error) {
	size := math.Abs(e.graph.Spec.RootAtGap(1 - e.radius))
	root, err := e.root.Within(math.Inf(1), floorTolerance*min(size, e.root.Size()), 0) // That takes far fewer products than Root.
	if err != nil {
		return 0, tooLarge(err)
	}
	const alwaysAll, leastRows, mostRows = 64, 8, 256
	n := e.graph.Len()
	count := int(min(budget/(float64(root.Len())*e.graph.ProductCost()), float64(n)))
	nodes := rand.New(rand.NewPCG(seed, 0x726f7773)).Perm(n)
	if count < n && n > alwaysAll {
		sampled = min(max(count, leastRows), mostRows)
		nodes = nodes[:sampled]
	}
	return sampled, e.graph.EachColumn(ctx, root, nodes, func(k int, row []float64) error { return visit(k, nodes[k], row) })
}

// Floor returns the least error of unbiased features with that many entries in a row.
func (e *Exact) Floor(ctx context.Context, entries int, budget float64) (Floor, error) {
	if entries < 1 {
		return Floor{}, fmt.Errorf("the number of entries is %d, and must be at least 1", entries)
	}
	floors, norms := make([]float64, e.graph.Len()), make([]float64, e.graph.Len())
	sampled, err := e.Rows(ctx, budget, 0, func(k, _ int, row []float64) error {
		floors[k] = RowFloor(row, float64(entries))
		norms[k] = floats.Dot(row, row)
		return nil
	})
	if sampled == 0 {
		return Floor{Relative: floats.Sum(floors) / floats.Sum(norms)}, err
	}
	ratio := evidence.RatioOf(floors[:sampled], norms[:sampled])
	return Floor{Relative: ratio.Value, Sampled: sampled, StdErr: ratio.StdErr}, err
}
