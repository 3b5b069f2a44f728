package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
	"github.com/graphrf/qgrf/theory"
)

type clusterResult struct {
	nodeTable
	Sizes []int `json:"sizes"`
	*apps.Clustering
	Agreement *apps.Agreement `json:"agreement"`
}

func (a *app) cluster() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cluster GRAPH",
		Short: "Cluster the nodes by kernel k-means",
		Long: `Cluster the nodes by kernel k-means, and write each node's cluster as CSV. The kernel is
exact, unless a flag chooses an estimator. The start is spectral, and sigma is 1: with the kernel close to
the identity, or from a random start, kernel k-means hardly moves.`,
		Example: "  qgrf cluster karate -k 2\n  qgrf cluster grid:20:20 -k 4 --walks 16 -o clusters.csv",
	}
	k := cmd.Flags().IntP("clusters", "k", 2, "the number `K` of clusters")
	how := cmd.Flags().String("start", "spectral", "the `START`: spectral or random")
	iterations := cmd.Flags().Int("iterations", 100, "stop after `N` iterations; 0 gives the start itself")
	truth := cmd.Flags().String("truth", "", "score the clusters against this node `ATTRIBUTE`, such as karate's gt")
	a.bindApplication(cmd)
	estimator := qgrfflag.New(apps.ClusterKernel(), apps.ClusterWalks())
	estimator.BindKernel(cmd.Flags())
	estimator.BindWalks(cmd.Flags())
	var starter paper.Start
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		if *k < 1 || *iterations < 0 {
			return usage(fmt.Errorf("-k is %d and --iterations %d; they must be at least 1 and 0", *k, *iterations))
		}
		starter, err = startNamed(*how)
		return usage(err)
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		g := in.Graph
		if _, err := in.Attribute(*truth, true); *truth != "" && err != nil {
			return err
		}
		start, err := starter.Clusters(ctx, g, *k, a.seed)
		if err != nil {
			return err
		}
		kernel, err := a.operator(ctx, in)
		if err != nil {
			return err
		}
		c, err := apps.Cluster(ctx, kernel, start, *iterations)
		if err != nil {
			return err
		}

		result := &clusterResult{Sizes: make([]int, *k), Clustering: c}
		column := make([]float64, len(c.Cluster))
		for i, cluster := range c.Cluster {
			column[i] = float64(cluster)
			result.Sizes[cluster]++
		}
		result.nodeTable = newNodeTable(g, []string{"cluster"}, [][]float64{column})
		if !a.isExact(in) {
			// The exact kernel is dear, so on a large graph only the first iterations are compared.
			affordable := min(*iterations, 1+4_000_000/(*k*(g.NumEdges()+g.NumNodes())))
			result.SamplingError = a.besideExact(ctx, in, func(exact *theory.Exact) (apps.SamplingError, error) {
				return apps.ClusterError(ctx, kernel, exact, start, affordable)
			})
		}
		if *truth != "" {
			agreement, _ := apps.Agree(c.Cluster, in.Attributes[*truth]) // Both are by node.
			result.Agreement = &agreement
		}
		return a.deliver(ctx, &result.nodeTable, result, result.text())
	})
}

func (r *clusterResult) text() string {
	text := fmt.Sprintf("%d clusters of %d to %d nodes; %d moved from the start; iterations: %d\n",
		len(r.Sizes), slices.Min(r.Sizes), slices.Max(r.Sizes), r.Moved, r.Iterations)
	if !r.Converged && r.Iterations > 0 {
		text += "nodes were still moving; --iterations allows more\n"
	}
	if r.Agreement != nil {
		text += fmt.Sprintf("against the given labels: adjusted Rand index %.3f, pair error %.3f\n",
			r.Agreement.AdjustedRand, r.Agreement.PairError)
	}
	return text
}
