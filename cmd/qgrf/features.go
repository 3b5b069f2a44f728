package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func (a *app) features() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "features GRAPH -o FILE",
		Short: "Write the sparse features",
		Long: `Write the features as Matrix Market (.mtx) or a SciPy archive (.npz), with the
node labels in FILE.labels.csv. Features from two seeds have an unbiased product.
Those of --forests, for --kernel laplacian:1, have one with themselves instead.

Unless a flag chooses the estimator, it is the paper's if that reaches --error, and
otherwise the one of least work that does. The summary gives the error of what was written.

With --shard, only that block of rows is written, through a fixed buffer. The
blocks, stacked, are the whole matrix bit for bit. With --nodes, only those nodes'
rows are, in that order, and the error is that of their block of the kernel.`,
		Example: "  qgrf features karate -o phi.npz --sigma 3\n  qgrf features grid:100:100 -o part1.npz --shard 1/2\n" +
			"  qgrf features grid:100:100 -o part2.npz --shard 2/2",
	}
	output := outputFlag(cmd)
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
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
		if cmd.Flags().Changed("error") && accuracy.Best() > need.RelMSE {
			a.tell("warning", "the estimator that the flags chose does not reach --error; give --error alone to have one chosen")
		}
		runtime.GC()
		var block *featureio.Block
		switch {
		case need.Nodes != nil:
			block, err = featureio.SampleNodes(ctx, problem, e, need.Nodes)
		case need.Streamed:
			block, err = featureio.Stream(ctx, problem, e, shard)
		default:
			debug.SetGCPercent(1000) // Sampling makes next to no garbage.
			block, err = featureio.Sample(ctx, problem, e)
			debug.SetGCPercent(tight)
		}
		if err != nil {
			return err
		}
		return a.writeBlock(ctx, block, path, &accuracy)
	}
	return a.graphCommand(cmd)
}

// estimatorFor returns the estimator that was given, or else one that meets a need, with its error.
func estimatorFor(ctx context.Context, p qgrf.Problem, given qgrf.Estimator, need study.Need) (qgrf.Estimator, study.Accuracy, error) {
	if given == nil {
		choice, err := study.Choose(ctx, p, need)
		return choice.Use, choice.RelMSE, err
	}
	accuracy, err := study.FeatureError(ctx, p, given, need.Nodes)
	return given, accuracy, err
}

// errorText states the error of some features.
func errorText(a study.Accuracy) string {
	relMSE, stdErr := a.Best(), a.BestStdErr()
	if math.IsNaN(relMSE) {
		return "relative squared error is unknown, since " + a.Reason
	}
	text := fmt.Sprintf("relative squared error is %.3g", relMSE)
	if stdErr > 0 {
		text += fmt.Sprintf(" ± %.2g", stdErr)
	}
	if relMSE > 1 {
		text += ", which is worse than a matrix of zeros"
	}
	return text
}

// outputFlag defines the -o of a features file, and returns how to read it.
func outputFlag(cmd *cobra.Command) func() (string, error) {
	path := cmd.Flags().StringP("output", "o", "", "the `FILE` to write, ending in .mtx or .npz")
	return func() (string, error) {
		if *path == "" {
			return "", usage(errors.New("-o FILE is required, ending in .mtx or .npz"))
		}
		_, err := featureio.FormatOf(*path)
		return *path, usage(err)
	}
}

// featureError is the part of a summary that gives the error of some features.
type featureError struct {
	RelMSE *float64 `json:"rel_mse"`
	StdErr *float64 `json:"rel_mse_stderr"`
	Reason string   `json:"rel_mse_reason,omitempty"`
}

// writeBlock writes features, and prints their summary. The accuracy is nil for merged shards, whose graph is not at hand.
func (a *app) writeBlock(ctx context.Context, b *featureio.Block, path string, accuracy *study.Accuracy) error {
	a.tell("warning", b.Warnings...)
	if err := b.WriteFile(ctx, path); err != nil {
		return err
	}
	lo, hi := b.Header.Shard.Rows(b.Header.Nodes)
	if b.Header.Chosen > 0 {
		lo, hi = 0, b.Header.Chosen
	}
	summary := struct {
		File       string               `json:"file"`
		Labels     string               `json:"labels"`
		Nodes      int                  `json:"nodes"`
		Columns    int                  `json:"columns"`
		GoesWith   string               `json:"goes_with"`
		FirstRow   int                  `json:"first_row"`
		Rows       int                  `json:"rows"`
		NonZeros   int                  `json:"nonzeros"`
		Steps      int64                `json:"steps"`
		Seconds    float64              `json:"sampling_seconds"`
		Warnings   []string             `json:"warnings"`
		Parameters featureio.Parameters `json:"parameters"`
		*featureError
	}{
		File: path, Labels: featureio.LabelsPath(path), Nodes: b.Header.Nodes,
		Columns: b.Header.Width(), GoesWith: cmp.Or(b.Header.GoesWith, "another seed"), FirstRow: lo, Rows: hi - lo,
		NonZeros: b.NonZeros, Steps: b.Steps, Seconds: b.Sampling.Seconds(), Warnings: append([]string{}, b.Warnings...),
		Parameters: b.Header.Parameters,
	}
	text := fmt.Sprintf("wrote %s: %d × %d with %d non-zeros; labels in %s\n",
		path, summary.Rows, summary.Columns, b.NonZeros, summary.Labels)
	if b.Header.GoesWith == featureio.Itself {
		text += "this matrix goes with itself, and not with a second seed: times its own transpose, it is unbiased for the kernel\n"
	}
	if accuracy != nil {
		summary.featureError = &featureError{evidence.Finite(accuracy.Best()), cmp.Or(accuracy.ExactStdErr, accuracy.StdErr), accuracy.Reason}
		settings, _ := qgrf.SettingsOf(b.Estimator)
		text += fmt.Sprintf("drawn with %s\nthe kernel's %s\n", settings.Flags(), errorText(*accuracy))
	}
	if b.Sampling > 0 {
		text += fmt.Sprintf("sampled %d steps in %.3g s\n", b.Steps, summary.Seconds)
	}
	return a.print(summary, text)
}

func (a *app) merge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD... -o FILE",
		Short: "Join shards of features",
		Long: `Join the shards that "qgrf features --shard" wrote, in any order. A missing or
repeated shard is refused, and so is one from another graph or other parameters.`,
		Example: "  qgrf merge part1.npz part2.npz -o whole.npz",
		Args:    cobra.MinimumNArgs(1),
	}
	output := outputFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path, err := output()
		if err != nil {
			return err
		}
		// A pattern such as part* also matches the labels, which are found anyway.
		args = slices.DeleteFunc(args, func(arg string) bool { return strings.HasSuffix(arg, featureio.LabelsPath("")) })
		if err := checkOutputs(args, path, featureio.LabelsPath(path)); err != nil {
			return err
		}
		// Reading can wait on a pipe, which no context ends.
		block, err := parallel.Abandon(cmd.Context(), func() (*featureio.Block, error) {
			return featureio.Merge(cmd.Context(), args)
		})
		if err != nil {
			return err
		}
		return a.writeBlock(cmd.Context(), block, path, nil)
	}
	return cmd
}
