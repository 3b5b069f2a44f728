package featureio

import (
	"context"
	"fmt"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// This file has the names that newer ones replace. They keep working.

// Sample returns all of Φ for the walks of cfg.
//
// Deprecated: Use [SampleWith].
func Sample(ctx context.Context, g *graphs.Graph, cfg qgrf.Config) (*Block, error) {
	p, walks := cfg.Split(g)
	return SampleWith(ctx, p, walks)
}

// Stream returns one shard of Φ for the walks of cfg.
//
// Deprecated: Use [StreamWith].
func Stream(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, shard Shard) (*Block, error) {
	p, walks := cfg.Split(g)
	return StreamWith(ctx, p, walks, shard)
}

// ParametersOf returns the parameters of the walks of cfg.
//
// Deprecated: Use [ParametersFor].
func ParametersOf(cfg qgrf.Config) Parameters { return ParametersFor(cfg.Split(nil)) }

// Config undoes ParametersOf. It is an error unless the estimator is walks with a
// coupling that is built in.
//
// Deprecated: Use [Parameters.Split].
func (p Parameters) Config() (qgrf.Config, error) {
	problem, e, err := p.Split(nil)
	walks, ok := e.(qgrf.Walks)
	if err == nil && !ok {
		err = fmt.Errorf("estimator %s has no Config; use Split", e.Name())
	}
	return problem.Config(walks), err
}
