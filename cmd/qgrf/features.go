package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func (a *app) features() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "features GRAPH -o FILE",
		Short: "Write the sparse features",
		Long: `Write the features as Matrix Market (.mtx) or a SciPy archive (.npz), with the
node labels in FILE.labels.csv. Features from two seeds have an unbiased product.
Those of --forests, for --kernel laplacian:1, have one with themselves instead.

With --shard, only that block of rows is written, through a fixed buffer. The
blocks, stacked, are the whole matrix bit for bit. With --nodes, only those nodes'
rows are, in that order. Unless a flag chooses the estimator, it is then the default
if that reaches --error on their block of the kernel, and otherwise --work to match.`,
		Example: "  qgrf features karate -o phi.npz --walks 16\n  qgrf features grid:100:100 -o part1.npz --shard 1/2\n" +
			"  qgrf features grid:100:100 -o part2.npz --shard 2/2",
	}
	output := outputFlag(cmd)
	estimator := estimatorFlags(cmd)
	shardText := cmd.Flags().String("shard", "", "write only the K-th of N blocks of rows: `K/N`, with K from 1")
	nodes := cmd.Flags().String("nodes", "", "write only the rows of the nodes in this `FILE`")
	precision := errorFlag(cmd, 1e-3, "with --nodes, the relative mean squared error `E` of their block of the kernel")
	var table graphio.Options
	bindNodeTable(cmd, &table)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path, err := output()
		switch {
		case err != nil:
			return err
		case *nodes != "" && cmd.Flags().Changed("shard"):
			return usage(errors.New("--nodes and --shard are two ways to choose rows; give one"))
		case *nodes == "" && cmd.Flags().Changed("error"):
			return usage(errors.New("--error is for --nodes; for all the rows, qgrf advise chooses the flags"))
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
		a.tell("note", qgrfflag.OrderNotes(choice.Problem.Graph)...)
		runtime.GC()
		var block *featureio.Block
		var relMSE *float64
		switch {
		case *nodes != "":
			block, relMSE, err = a.chosenRows(cmd.Context(), choice, precision, *nodes, table)
		case shard.N > 0:
			block, err = featureio.StreamWith(cmd.Context(), choice.Problem, choice.Estimator, shard)
		default:
			debug.SetGCPercent(1000) // Sampling makes next to no garbage.
			block, err = featureio.SampleWith(cmd.Context(), choice.Problem, choice.Estimator)
			debug.SetGCPercent(tight)
		}
		if err != nil {
			return err
		}
		return a.writeBlock(cmd.Context(), block, path, relMSE)
	}
	return a.graphCommand(cmd)
}

func (a *app) chosenRows(
	ctx context.Context,
	c qgrfflag.Choice,
	precision func(qgrfflag.Choice) (apps.Precision, error),
	path string,
	table graphio.Options,
) (*featureio.Block, *float64, error) {
	want, err := precision(c)
	if err != nil {
		return nil, nil, err
	}
	nodes, err := a.readNodes(ctx, path, c.Problem.Graph, table)
	if err != nil {
		return nil, nil, err
	}
	effort := apps.Effort{Estimator: want.Estimator}
	if want.Estimator == nil {
		if effort, err = apps.RowsEstimator(ctx, c.Problem, nodes, want.RelMSE, c.Estimator); err != nil {
			return nil, nil, err
		}
		if settings, _ := qgrf.SettingsOf(effort.Estimator); settings != c.Settings {
			a.tell("note", fmt.Sprintf("using %s to reach the error; give that flag for other nodes of the same features",
				settings.Flags()))
		}
	}
	block, err := featureio.SampleNodes(ctx, c.Problem, effort.Estimator, nodes)
	if err == nil && effort.Warnings != nil {
		block.Warnings = effort.Warnings
	}
	return block, effort.RelMSE, err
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

func (a *app) writeBlock(ctx context.Context, b *featureio.Block, path string, relMSE *float64) error {
	a.tell("warning", b.Warnings...)
	if err := b.WriteFile(ctx, path); err != nil {
		return err
	}
	lo, hi := b.Header.Shard.Rows(b.Header.Nodes)
	if b.Header.Chosen > 0 {
		lo, hi = 0, b.Header.Chosen
	}
	summary := struct {
		File     string   `json:"file"`
		Labels   string   `json:"labels"`
		Nodes    int      `json:"nodes"`
		Columns  int      `json:"columns"`
		GoesWith string   `json:"goes_with"`
		FirstRow int      `json:"first_row"`
		Rows     int      `json:"rows"`
		NonZeros int      `json:"nonzeros"`
		Steps    int64    `json:"steps"`
		Seconds  float64  `json:"sampling_seconds"`
		Warnings []string `json:"warnings"`
		RelMSE   *float64 `json:"rel_mse,omitempty"`
	}{
		File: path, Labels: featureio.LabelsPath(path), Nodes: b.Header.Nodes,
		Columns: b.Header.Width(), GoesWith: cmp.Or(b.Header.GoesWith, "another seed"), FirstRow: lo, Rows: hi - lo,
		NonZeros: b.NonZeros, Steps: b.Steps, Seconds: b.Sampling.Seconds(), Warnings: append([]string{}, b.Warnings...), RelMSE: relMSE,
	}
	text := fmt.Sprintf("wrote %s: %d × %d with %d non-zeros; labels in %s\n",
		path, summary.Rows, summary.Columns, b.NonZeros, summary.Labels)
	if b.Header.GoesWith == featureio.Itself {
		text += "this matrix goes with itself, and not with a second seed: times its own transpose, it is unbiased for the kernel\n"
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
