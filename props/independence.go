package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/statistics/evidence"
)

// ErrDependent is the cause when rows or ensembles that should be independent are not.
var ErrDependent = errors.New("the draws depend on each other")

// A round draws a block of consecutive rows in consecutive ensembles, and then the same block in
// the ensembles that follow. Each row gets a few scores, and a cell keeps only whether its score
// was higher the first time. If the cells are independent those signs are fair coins, and so are
// their products along any set of pairs that has no cycle.
const (
	// blockEnsembles covers both sides of a trial and of the next.
	blockEnsembles = 4
	// blockRows keeps the pairs of cells to some twenty thousand. On a larger graph the block moves on each round.
	blockRows = 48
	// independenceShare is the rows that are drawn, as a multiple of Case.Samples.
	independenceShare = 2
	// leastRounds is the fewest in which two cells that always agree are found.
	leastRounds = 100
)

// The scores of a row, named for what rows that agree in them are likely to share.
const (
	byLengths = iota
	byChoices
	byLandings
	scores
)

var scoreNames = [scores]string{"how much they deposit", "which of their neighbours they choose", "where their deposits land"}

// Independence checks that the rows of an ensemble are independent, and that ensembles are. ΦΦᵀ
// needs the first, and Φ₁Φ₂ᵀ the second. Of a qgrf.KernelDrawer it asks that trials be
// independent. The error wraps ErrDependent. The test assumes nothing about tails.
func Independence(ctx context.Context, c Case) error {
	s, err := newDraws(ctx, c)
	if err != nil {
		return err
	}
	var errs []error
	if s.hasRows() {
		errs = append(errs, s.checkBlocks(ctx, &block{unit: "ensemble", rowsApart: true, score: s.scoreRows}))
	}
	if s.drawsKernel() {
		errs = append(errs, s.checkBlocks(ctx, &block{unit: "trial", score: s.scoreEstimate}))
	}
	if failure := slices.IndexFunc(errs, func(err error) bool { return !errors.Is(err, ErrNotApplicable) && err != nil }); failure >= 0 {
		return errs[failure]
	}
	return errs[0]
}

// block is the signs of all rounds, for the rows of ensembles or for the rows of whole estimates.
type block struct {
	unit      string // what is numbered
	rowsApart bool   // the rows of one unit are claimed to be independent too
	// score fills dst with the scores of some rows. Landing has a random sign for each node.
	score func(ctx context.Context, number uint64, nodes []int, landing []float64, dst [][scores]float64) error

	rows  int
	signs [scores][][]int8 // by cell, which is unit·rows + row, and then by round
}

func (s *draws) checkBlocks(ctx context.Context, b *block) error {
	n := s.Graph.NumNodes()
	b.rows = min(n, blockRows)
	drawn := b.rows
	if !b.rowsApart { // An estimate is drawn whole, and has two sides.
		drawn = 2 * n
	}
	rounds := max(leastRounds, s.thrifty(independenceShare*s.samples())/(2*blockEnsembles*drawn))
	if err := b.draw(ctx, n, rounds, s.Seed); err != nil {
		return err
	}
	label := s.Graph.Label
	if n > b.rows {
		label = func(row int) string { return fmt.Sprintf("%d of each block of %d", row+1, b.rows) }
	}
	return b.findDependence(label)
}

func (b *block) draw(ctx context.Context, n, rounds int, seed uint64) error {
	for k := range b.signs {
		b.signs[k] = make([][]int8, blockEnsembles*b.rows)
	}
	rng := rand.New(rand.NewPCG(seed, 0x626c6f636b))
	landing, nodes := make([]float64, n), make([]int, b.rows)
	first, second := make([][scores]float64, b.rows), make([][scores]float64, b.rows)
	places := (n + b.rows - 1) / b.rows
	for round := range rounds {
		for k := range nodes {
			nodes[k] = min(round%places*b.rows, n-b.rows) + k
		}
		for x := 0; round%places == 0 && x < n; x++ {
			landing[x] = float64(2*rng.IntN(2) - 1)
		}
		for unit := range blockEnsembles {
			number := uint64(2*blockEnsembles*round + unit)
			if err := errors.Join(b.score(ctx, number, nodes, landing, first), b.score(ctx, number+blockEnsembles, nodes, landing, second)); err != nil {
				return err
			}
			for row := range nodes {
				for k, signs := range b.signs {
					cell := unit*b.rows + row
					signs[cell] = append(signs[cell], int8(cmp.Compare(first[row][k], second[row][k])))
				}
			}
		}
	}
	return nil
}

// scoreRows is block.score for the rows of an ensemble.
func (s *draws) scoreRows(ctx context.Context, ensemble uint64, nodes []int, landing []float64, dst [][scores]float64) error {
	adjacency := s.Graph.Adjacency()
	roots := s.rootStrengths()
	return s.drawEnsemble(ctx, ensemble, nodes, func(k int, visited []int32, values []float64) {
		neighbours := adjacency.Neighbours(nodes[k])
		dst[k] = [scores]float64{}
		for at, x := range visited {
			size := math.Abs(values[at]) * roots[x] // On a normalised kernel this hardly depends on the path.
			dst[k][byLengths] += size
			dst[k][byLandings] += size * landing[x]
			if rank, isNeighbour := slices.BinarySearch(neighbours, x); isNeighbour {
				dst[k][byChoices] += size * float64(2*rank+1-len(neighbours))
			}
		}
	})
}

// scoreEstimate is block.score for the rows of a whole estimate.
func (s *draws) scoreEstimate(ctx context.Context, trial uint64, nodes []int, landing []float64, dst [][scores]float64) error {
	estimate, err := s.own.Estimate(ctx, trial)
	if err != nil {
		return err
	}
	product := make([]float64, len(landing))
	for score, probe := range [scores][]float64{byLengths: s.rootStrengths(), byLandings: landing} {
		if probe == nil {
			continue
		}
		if err := estimate.Apply(ctx, product, probe); err != nil {
			return err
		}
		for k, node := range nodes {
			dst[k][score] = product[node]
		}
	}
	return nil
}

// signProducts returns the products of two cells' signs.
func signProducts(a, b []int8) evidence.Symmetric {
	var total, squares int
	for round, sign := range a {
		product := int(sign * b[round])
		total += product
		squares += product * product
	}
	return evidence.Symmetric{Total: float64(total), Squares: float64(squares)}
}

// findDependence tests each two rows at each distance in ensembles, and then all rows together
// that are as far apart.
func (b *block) findDependence(label func(row int) string) error {
	shifts := newFamily(scores * blockEnsembles * 2 * b.rows)
	pairs := newFamily(scores * blockEnsembles * b.rows * b.rows)
	varies := false
	for score, signs := range b.signs {
		for lag := range blockEnsembles {
			byShift := make([]evidence.Symmetric, 2*b.rows)
			for i := range b.rows {
				for j := range b.rows {
					if lag == 0 && (j <= i || !b.rowsApart) {
						continue
					}
					var pair evidence.Symmetric
					for unit := range blockEnsembles - lag {
						pair.Pool(signProducts(signs[unit*b.rows+i], signs[(unit+lag)*b.rows+j]))
					}
					varies = varies || pair.Squares > 0
					byShift[b.rows+j-i].Pool(pair)
					pairs.Record(pair.Excess(pairs.Level), func() string {
						return fmt.Sprintf("row %s and row %s %s %s", label(i), label(j), b.lagName(lag), likeness(pair, score))
					})
				}
			}
			for k := 0; b.rowsApart && k < len(byShift); k++ {
				shifts.Record(byShift[k].Excess(shifts.Level), func() string {
					return fmt.Sprintf("each row i and %s %s %s", shiftName(k-b.rows), b.lagName(lag), likeness(byShift[k], score))
				})
			}
		}
	}
	findings, _ := evidence.Summary(shifts, pairs)
	switch {
	case findings != "":
		return fmt.Errorf("%w: %s. Every row of every %s needs random numbers of its own, and nothing may be kept from one draw to the next",
			ErrDependent, findings, b.unit)
	case !varies:
		return fmt.Errorf("%w: every %s is the same, so either nothing is left to chance or they all have one seed", ErrNotApplicable, b.unit)
	}
	return nil
}

func (b *block) lagName(lag int) string {
	switch lag {
	case 0:
		return "of the same " + b.unit
	case 1:
		return "of the next " + b.unit
	}
	return fmt.Sprintf("of %d %ss later", lag, b.unit)
}

func shiftName(shift int) string {
	if shift == 0 {
		return "row i"
	}
	return fmt.Sprintf("row i%+d", shift)
}

// likeness says how often two rows' scores move the same way.
func likeness(products evidence.Symmetric, score int) string {
	share := (1 + products.Total/products.Squares) / 2
	return fmt.Sprintf("move together in %s %.0f%% of the time, where chance gives 50%%", scoreNames[score], 100*share)
}
