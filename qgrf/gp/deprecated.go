package gp

import (
	"context"

	"github.com/graphrf/qgrf/qgrf"
)

// This file has the names that newer ones replace. They keep working.

// Rows returns the rows of f(U) for some nodes, exactly or as a draw. The same node
// must give the same row.
//
// Deprecated: It was for Options.Exact. Leave Options.Estimator nil instead.
type Rows func(ctx context.Context, nodes []int) (*qgrf.Features, error)

func (o Options) hasGivenRows() bool { return o.Exact != nil }

// givenRows returns the source that Options.Exact stands for.
func (o Options) givenRows(ctx context.Context, p qgrf.Problem) (source, error) {
	rows, err := o.Exact(ctx, p)
	return source{rows: rows, raw: o.RawDiagonal}, err
}
