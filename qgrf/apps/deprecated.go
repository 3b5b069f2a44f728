package apps

import (
	"context"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// This file has the names that newer ones replace. They keep working.

// Diffuse solves the heat equation with the walks of cfg.
//
// Deprecated: Use [DiffuseWith].
func Diffuse(ctx context.Context, g *graphs.Graph, cfg qgrf.Config, d Diffusion, columns [][]float64) (warnings []string, err error) {
	p, walks := cfg.Split(g)
	return DiffuseWith(ctx, p, walks, d, columns)
}

// ClusterConfig returns a kernel and walks that suit Cluster, with the seed 1.
//
// Deprecated: Use [ClusterKernel] and [ClusterWalks].
func ClusterConfig() qgrf.Config {
	return qgrf.Problem{Kernel: ClusterKernel(), Seed: 1}.Config(ClusterWalks())
}
