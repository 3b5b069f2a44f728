package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func (a *app) merge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD... -o FILE",
		Short: "Join shards of features",
		Long: `Join the shards that "qgrf features --shard" wrote, in any order. A missing or
repeated shard is refused, and so is one from another graph or other parameters.`,
		Example: "  qgrf merge part1.npz part2.npz -o whole.npz",
		Args:    cobra.MinimumNArgs(1),
	}
	a.bindOutput(cmd, matrixHelp)

	cmd.PreRunE = func(*cobra.Command, []string) error { return a.checkMatrixPaths(a.output) }
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// A pattern such as part* also matches the labels, which are found anyway.
		args = slices.DeleteFunc(args, func(arg string) bool { return strings.HasSuffix(arg, featureio.LabelsPath("")) })
		// Reading can wait on a pipe, which no context ends.
		block, err := parallel.Abandon(cmd.Context(), func() (*featureio.Block, error) { return featureio.Merge(cmd.Context(), args) })
		if err != nil {
			return err
		}
		return a.writeMatrices(cmd.Context(), []matrixFile{{Output: featureio.Output{Block: block, Path: a.output}}}, false)
	}
	return cmd
}
