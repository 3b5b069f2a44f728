package main

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func (a *app) features() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "features GRAPH -o FILE",
		Short: "Write the sparse features",
		Long: `Write the features as Matrix Market (.mtx) or a SciPy archive (.npz), with the
node labels in FILE.labels.csv. Features from two seeds have an unbiased product.
With --size, one matrix goes with itself: it is the best for a model, and is biased.
That of --forests, for --kernel laplacian:1, goes with itself and is unbiased.

Unless a flag chooses the estimator, it is the paper's if that reaches --error, and
otherwise the one of least work that does. The summary gives the error of what was written.

With --shard, only that block of rows is written, through a fixed buffer. The
blocks, stacked, are the whole matrix bit for bit. With --nodes, only those nodes'
rows are, in that order, and the error is that of their block of the kernel.`,
		Example: "  qgrf features karate -o phi.npz --sigma 3 --size 16\n  qgrf features grid:100:100 -o part1.npz --shard 1/2\n" +
			"  qgrf features grid:100:100 -o part2.npz --shard 2/2",
	}
	output := outputFlag(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	estimator.BindSize(cmd.Flags())
	shardText := cmd.Flags().String("shard", "", "write only the K-th of N blocks of rows: `K/N`, with K from 1")
	nodes := cmd.Flags().String("nodes", "", "write only the rows of the nodes in this `FILE`")
	precision := errorFlag(cmd, study.DefaultRelMSE, "the relative mean squared error `E` of two seeds' product")
	var table graphio.Options
	bindNodeTable(cmd, &table)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path, err := output()
		switch {
		case err != nil:
			return err
		case *nodes != "" && cmd.Flags().Changed("shard"):
			return usage(errors.New("--nodes and --shard are two ways to choose rows; give one"))
		}
		if err := checkInputs(table, []string{args[0], *nodes}, path); err != nil {
			return err
		}
		var shard featureio.Shard
		if cmd.Flags().Changed("shard") {
			if shard, err = featureio.ParseShard(*shardText); err != nil {
				return usage(err)
			}
		}
		// The heap is a few large arrays, so collecting often costs little, and by
		// default the garbage of writing would double it.
		const tight = 10
		usual := debug.SetGCPercent(tight)
		defer debug.SetGCPercent(usual)
		if shard.N == 0 { // What reading leaves behind is soon reused.
			debug.SetGCPercent(usual)
		}
		_, choice, err := a.prepare(cmd, estimator, args[0], path, featureio.LabelsPath(path))
		if err != nil {
			return err
		}
		ctx, problem := cmd.Context(), choice.Problem
		want, err := precision(choice)
		if err != nil {
			return err
		}
		need := study.Need{RelMSE: want.RelMSE, Streamed: shard.N > 0}
		if *nodes != "" {
			if need.Nodes, err = a.readNodes(ctx, *nodes, problem.Graph, table); err != nil {
				return err
			}
		}
		e, accuracy, err := estimatorFor(ctx, problem, want.Estimator, need)
		if err != nil {
			return err
		}
		runtime.GC()
		var block *featureio.Block
		switch {
		case need.Nodes != nil:
			block, err = featureio.SampleNodes(ctx, problem, e, need.Nodes)
		case need.Streamed:
			block, err = featureio.Stream(ctx, problem, e, shard)
		default:
			if accuracy != nil {
				debug.SetGCPercent(1000) // Walks make next to no garbage.
			}
			block, err = featureio.Sample(ctx, problem, e)
			debug.SetGCPercent(tight)
		}
		if err != nil {
			return err
		}
		if accuracy == nil {
			debug.SetGCPercent(usual)
			measured, err := study.FactorError(ctx, problem, block.Factor)
			if err != nil {
				return err
			}
			accuracy = &measured
		}
		if cmd.Flags().Changed("error") && accuracy.Best().Value > need.RelMSE {
			a.tell("warning", "the estimator that the flags chose does not reach --error; give --error alone to have one chosen")
		}
		return a.writeBlock(ctx, block, path, accuracy)
	}
	return a.graphCommand(cmd)
}

// estimatorFor returns the estimator that was given, or else one that meets a need, with its error. That is nil for
// a biased estimator, whose matrix is itself measured.
func estimatorFor(ctx context.Context, p qgrf.Problem, given qgrf.Estimator, need study.Need) (qgrf.Estimator, *study.Accuracy, error) {
	if given == nil {
		choice, err := study.Choose(ctx, p, need)
		return choice.Use, &choice.RelMSE, err
	}
	if !qgrf.Describe(given).ProvedUnbiased() {
		return given, nil, nil
	}
	accuracy, err := study.FeatureError(ctx, p, given, need.Nodes)
	return given, &accuracy, err
}
