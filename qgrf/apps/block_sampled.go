package apps

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/rows"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// This file samples a block.

// leastRowDraws, over all of a side's rows, know their spread to about a fifth.
const leastRowDraws = 48

// replicatesFor returns how many draws a block needs at least. A small one has few entries
// over which to judge its error, so it needs more.
func replicatesFor(side int) int { return max(2, leastRowDraws/side) }

// carriersOf returns how many equal parts would be as uneven as some that are not negative.
func carriersOf(parts []float64) float64 {
	norm := floats.Norm(parts, 2)
	if norm == 0 {
		return math.Inf(1)
	}
	return math.Pow(floats.Sum(parts)/norm, 2)
}

// replicatesToJudge returns how many draws it takes to know the block's error. That of far nodes lies in a row
// or two, and two draws of those can understate it tenfold.
func (b *blockJob) replicatesToJudge() int {
	const leastDifferences = 12 // between draws, which give a standard error to a fifth
	return 1 + int(math.Ceil(leastDifferences/b.carriers))
}

func (b *blockJob) sample(ctx context.Context, p qgrf.Problem, rival float64) (*Block, error) {
	j := job{
		rows:       len(b.Rows) + len(b.Columns),
		replicates: replicatesFor(min(len(b.Rows), len(b.Columns))),
		repeatable: !b.Semidefinite,
		rival:      rival,
		round:      b.round,
		toJudge:    b.replicatesToJudge,
	}
	if b.ForMachine {
		j.target = func(asked float64) float64 { return min(asked, machineError(b.k, p.Kernel)) }
	}
	effort, err := refine(ctx, p, b.Precision, j)
	if err != nil {
		return nil, err
	}
	if b.square() && !b.Semidefinite {
		if err := effort.warnIfIndefinite(ctx, b.k); err != nil {
			return nil, err
		}
	}
	return &Block{b.k, effort}, nil
}

// product returns the block from two ensembles, which may be the same.
func (b *blockJob) product(ctx context.Context, s *qgrf.Sampler, left, right uint64) (k *mat.Dense, err error) {
	if s.HasRows() || left == right {
		k, err = b.productOfRows(ctx, s, left, right)
	} else {
		k, err = b.partOfEstimate(ctx, s, left)
	}
	if err == nil && b.square() {
		symmetrise(k)
	}
	return k, err
}

func (b *blockJob) productOfRows(ctx context.Context, s *qgrf.Sampler, left, right uint64) (*mat.Dense, error) {
	f, errLeft := s.RowsAt(ctx, left, b.Rows)
	g, errRight := s.RowsAt(ctx, right, b.Columns)
	if err := cmp.Or(errLeft, errRight); err != nil {
		return nil, err
	}
	return rows.Product(ctx, f, g, b.threads)
}

// partOfEstimate is for an estimator that draws only the whole kernel. Each column takes a product with that.
func (b *blockJob) partOfEstimate(ctx context.Context, s *qgrf.Sampler, trial uint64) (*mat.Dense, error) {
	estimate, err := s.Estimate(ctx, trial)
	if err != nil {
		return nil, err
	}
	k := mat.NewDense(len(b.Rows), len(b.Columns), nil)
	return k, parallel.Each(ctx, b.threads, len(b.Columns), func(c int) error {
		column := linalg.Unit(s.Problem().Graph.NumNodes(), b.Columns[c])
		err := estimate.Apply(ctx, column, column)
		for r, i := range b.Rows {
			k.Set(r, c, column[i])
		}
		return err
	})
}

func (b *blockJob) round(ctx context.Context, s *qgrf.Sampler, ensembles uint64, replicates int) (float64, error) {
	b.k = mat.NewDense(len(b.Rows), len(b.Columns), nil)
	byRow, byColumn := make([]float64, len(b.Rows)), make([]float64, len(b.Columns)) // of the spread
	for r := range uint64(replicates) {
		k, err := b.product(ctx, s, ensembles+2*r, ensembles+2*r+1)
		if err != nil {
			return 0, err
		}
		for i := range byRow {
			means := b.k.RawRowView(i)
			for j, v := range k.RawRowView(i) {
				spread := evidence.UpdateMean(&means[j], float64(r+1), v)
				byRow[i] += spread
				byColumn[j] += spread
			}
		}
	}
	b.carriers = min(carriersOf(byRow), carriersOf(byColumn))
	mean := b.k.RawMatrix().Data
	miss := floats.Sum(byRow) / float64(replicates*(replicates-1))
	norm := floats.Dot(mean, mean) - miss
	if b.Semidefinite {
		var err error
		if miss, err = b.semidefinite(ctx, s, ensembles+2*uint64(replicates), replicates, miss); err != nil {
			return 0, err
		}
	}
	switch {
	case math.Sqrt(norm*b.RelMSE) < b.unseen/s.Cost().Work:
	case norm > 0:
		return miss / norm, nil
	case miss == 0 && b.apart():
		return 0, nil
	}
	return math.NaN(), nil
}

// semidefinite replaces the unbiased block by ΦΦᵀ. Its squared error is its squared
// distance from that block, less the block's own.
func (b *blockJob) semidefinite(
	ctx context.Context,
	s *qgrf.Sampler,
	ensembles uint64,
	replicates int,
	own float64,
) (miss float64, err error) {
	unbiased := b.k.RawMatrix().Data
	for r := range uint64(replicates / 2) {
		if b.k, err = b.product(ctx, s, ensembles+r, ensembles+r); err != nil {
			return 0, err
		}
		miss += math.Pow(floats.Distance(b.k.RawMatrix().Data, unbiased, 2), 2) / float64(replicates/2)
	}
	return max(miss-own, own), nil
}
