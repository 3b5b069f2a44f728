package theory

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/rows"
	"github.com/graphrf/qgrf/qgrf"
)

// maxExactRows is the most nodes for which ExactRows will give dense rows.
const maxExactRows = 100_000

// ExactRows returns a function that gives the rows of f(U) for any nodes, to about 1e-7 of
// f(ρ(U)). It is the reference for features: each row is dense within its component,
// and costs some tens or hundreds of sparse products. It is an error past 100,000 nodes.
func ExactRows(ctx context.Context, p qgrf.Problem) (func(ctx context.Context, nodes []int) (*qgrf.Features, error), error) {
	e, err := NewExact(ctx, p.Graph, p.Kernel, p.Threads)
	if err != nil {
		return nil, err
	}
	n := e.u.Len()
	if n > maxExactRows {
		return nil, fmt.Errorf("%w: exact rows are limited to %d nodes, and the graph has %d", ErrTooLarge, maxExactRows, n)
	}
	root, err := e.roughRoot(1e-7)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, nodes []int) (*qgrf.Features, error) {
		if err := cmp.Or(e.checkNodes(nodes...), checkVectors(4*len(nodes), n)); err != nil {
			return nil, err
		}
		jobs := (len(nodes) + width - 1) / width
		found := make([]rows.Entries, len(nodes))
		blocks := make([]*block, parallel.Workers(p.Threads, jobs))
		err := parallel.For(ctx, len(blocks), jobs, func(worker, job int) error {
			if blocks[worker] == nil {
				blocks[worker] = newBlock(n)
			}
			b, first := blocks[worker], job*width
			b.reset(nodes[first:min(len(nodes), first+width)])
			for at, v := range root.applyBlock(b) {
				if v != 0 {
					found[first+at%width].Push(int32(at/width), v)
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		all := rows.Entries{}
		start := []int{0}
		for _, row := range found {
			all.Node, all.Value = append(all.Node, row.Node...), append(all.Value, row.Value...)
			start = append(start, len(all.Node))
		}
		return qgrf.NewFeatures(n, start, all.Node, all.Value)
	}, nil
}

// applyBlock is Apply for a block that has just been reset.
func (c chebyshev) applyBlock(b *block) []float64 {
	sum, now, before := b.sums[0], b.power, b.sums[1]
	floats.ScaleTo(sum, c.coefficients[0], now)
	for k, coefficient := range c.coefficients[1:] {
		c.u.MulBlock(b.spare, now)
		floats.Scale(-1, before)
		floats.AddScaled(before, float64(min(k+1, 2))/max(c.rho, 1e-300), b.spare)
		floats.AddScaled(sum, coefficient, before)
		now, before = before, now
	}
	return sum
}
