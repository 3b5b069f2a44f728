package apps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/memory"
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
// On a graph with hubs, Cheapest may take local push, which is biased: see Effort.Pushed.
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
	if exact.cost > fineBlock && len(exact.request.Sources) > 4*checkedColumns {
		if block, err := exact.push(ctx, p); block != nil || err != nil {
			return block, err
		}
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

// square reports whether the rows and the columns are the same nodes.
func (b *blockJob) square() bool { return slices.Equal(b.Rows, b.Columns) }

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
	k       *mat.Dense
	// carriers is about how many rows, or columns, had the error of the last round.
	carriers float64
	// unseen, over the work of a row, is about what a path that no particle took could add. With uneven weights
	// the spread of the draws says nothing of that. It is 0 unless the exact route can take over.
	unseen float64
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
