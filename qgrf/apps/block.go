package apps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/evidence"
	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/memory"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/qgrf"
)

// Block is some rows and columns of a kernel.
type Block struct {
	K *mat.Dense
	Effort
}

// BlockOptions choose a block.
type BlockOptions struct {
	Rows []int
	// Columns are the rows again if they are nil. The block is then symmetric.
	Columns []int
	Precision
	// Semidefinite asks for ΦΦᵀ from one ensemble, which is positive semidefinite. It
	// is too large where a row and a column are the same node, and RelMSE includes that.
	Semidefinite bool
	// ForMachine lowers the error to reach, where a kernel machine needs that. At long range
	// the block is nearly of low rank, and a machine feeds on the little that is left.
	ForMachine bool
}

// blockCopies is the number of blocks that are held at once, with room for the collector.
const blockCopies = 5

// sampledEntryCost is that of an entry over all the rounds of sampling, beside the cost of the rows.
const sampledEntryCost = 600

// KernelBlock returns a block of the kernel. A sampled one is unbiased, and comes from the
// features of its nodes alone, so beyond one pass over the graph its cost does not grow with N.
// An estimator that has no features, such as qgrf.Forests, draws the whole kernel each time.
func KernelBlock(ctx context.Context, p qgrf.Problem, o BlockOptions) (*Block, error) {
	b := &blockJob{BlockOptions: o, threads: p.Threads}
	if o.Columns == nil {
		b.Columns = o.Rows
	}
	if err := cmp.Or(checkNodes(p, b.Rows), checkNodes(p, b.Columns), o.validate()); err != nil {
		return nil, err
	}
	entries := float64(len(b.Rows)) * float64(len(b.Columns))
	if err := memory.Check(8*blockCopies*entries, fmt.Sprintf("a block of %d × %d", len(b.Rows), len(b.Columns))); err != nil {
		return nil, fmt.Errorf("%w: ask for fewer nodes at a time, or for their features", err)
	}
	b.apart = sync.OnceValue(func() bool { return inOtherComponents(p.Graph, b.Rows, b.Columns) })
	if o.Route != Exact && !o.mayBeExact() {
		return b.sample(ctx, p, 0)
	}
	exact, err := newExactBlock(ctx, p, b)
	if err != nil {
		return nil, err
	}
	if o.Route == Exact {
		return exact.run(ctx)
	}
	return cheapestBlock(ctx, p, exact)
}

// errSampled ends the exact route once sampling has given the block.
var errSampled = errors.New("the block has been sampled")

// cheapestBlock lets sampling try before any dear round of the exact route. A block of far nodes has such small
// entries that its first round is cheap, and only shows what the next will cost.
func cheapestBlock(ctx context.Context, p qgrf.Problem, exact *exactBlock) (block *Block, err error) {
	// A new try needs this many times the cost that the last failed to beat, so all the tries cost little more than one.
	const worthAnotherTry = 4
	var sampled *Block
	sampling := *exact.blockJob
	if p.Graph.Weighted() {
		sampling.unseen = exact.kernel.Size()
	}
	least := trivialJob + sampledEntryCost*float64(len(exact.Rows))*float64(len(exact.Columns))
	try := func(cost float64) (err error) {
		if cost <= least {
			return nil
		}
		least = worthAnotherTry * cost
		if sampled, err = sampling.sample(ctx, p, cost); errors.Is(err, errExactIsCheaper) {
			return nil
		}
		return cmp.Or(err, errSampled)
	}
	exact.request.Rival = try
	if err = try(exact.cost); err == nil {
		block, err = exact.run(ctx)
	}
	if errors.Is(err, errSampled) {
		return sampled, nil
	}
	return block, err
}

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
		toJudge:    b.replicatesToJudge,
	}
	j.round = func(s *qgrf.Sampler, ensembles uint64, replicates int) (float64, error) {
		return b.round(ctx, s, ensembles, replicates)
	}
	if b.ForMachine {
		j.target = func(asked float64) float64 { return min(asked, machineError(b.k, kernel.Spec(p.Kernel))) }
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

// square reports whether the rows and the columns are the same nodes.
func (b *blockJob) square() bool { return slices.Equal(b.Rows, b.Columns) }

// RowsEstimator returns an estimator whose features for the given nodes give their
// block of the kernel to about the given error, from two seeds. That is the first
// choice if it is enough, and otherwise qgrf.Thinned. The seed has no part in the choice.
func RowsEstimator(ctx context.Context, p qgrf.Problem, nodes []int, relMSE float64, first qgrf.Estimator) (Effort, error) {
	if err := checkNodes(p, nodes); err != nil {
		return Effort{}, err
	}
	const pilotSeed, pilotNodes = 1<<63 | 0x726f7773, 1000
	p.Seed = pilotSeed
	nodes = nodes[:min(len(nodes), pilotNodes)]
	b := &blockJob{
		BlockOptions: BlockOptions{Rows: nodes, Columns: nodes},
		threads:      p.Threads,
		apart:        func() bool { return false },
		asDrawn:      true,
	}
	j := job{rows: 2 * len(nodes), replicates: replicatesFor(len(nodes))}
	j.round = func(s *qgrf.Sampler, ensembles uint64, replicates int) (float64, error) {
		miss, err := b.round(ctx, s, ensembles, replicates)
		return miss * float64(replicates), err // The user gets one replicate.
	}
	if first != nil {
		if e, err := refine(ctx, p, Precision{RelMSE: relMSE, Estimator: first}, j); err != nil || e.Warnings == nil {
			return e, err
		}
	}
	return refine(ctx, p, Precision{RelMSE: relMSE}, j)
}

func inOtherComponents(g *graphs.Graph, rows, columns []int) bool {
	component, sizes := g.Components()
	used := make([]bool, len(sizes))
	for _, i := range rows {
		used[component[i]] = true
	}
	return !slices.ContainsFunc(columns, func(j int) bool { return used[component[j]] })
}

type blockJob struct {
	BlockOptions
	threads int
	apart   func() bool // the block is exactly zero
	asDrawn bool        // not made symmetric
	k       *mat.Dense
	// carriers is about how many rows, or columns, had the error of the last round.
	carriers float64
	// unseen, over the work of a row, is about what a path that no particle took could add. With uneven weights
	// the spread of the draws says nothing of that. It is 0 unless the exact route can take over.
	unseen float64
}

// product returns the block from two ensembles, which may be the same.
func (b *blockJob) product(ctx context.Context, s *qgrf.Sampler, left, right uint64) (k *mat.Dense, err error) {
	if s.HasRows() || left == right {
		k, err = b.productOfRows(ctx, s, left, right)
	} else {
		k, err = b.partOfEstimate(ctx, s, left)
	}
	if err == nil && b.square() && !b.asDrawn {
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
	columns := make([][]float64, parallel.Workers(b.threads, len(b.Columns)))
	return k, parallel.For(ctx, len(columns), len(b.Columns), func(worker, c int) error {
		columns[worker] = append(columns[worker][:0], make([]float64, s.Problem().Graph.NumNodes())...)
		column := columns[worker]
		column[b.Columns[c]] = 1
		err := estimate.Apply(ctx, column, column)
		for r, i := range b.Rows {
			k.Set(r, c, column[i])
		}
		return err
	})
}

// symmetrise replaces a square block by its mean with its transpose, which is as good an
// estimate, and so makes a better one.
func symmetrise(k *mat.Dense) {
	n, _ := k.Dims()
	for i := range n {
		for j := range i {
			mean := (k.At(i, j) + k.At(j, i)) / 2
			k.Set(i, j, mean)
			k.Set(j, i, mean)
		}
	}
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
