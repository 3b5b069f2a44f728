package main

import (
	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs/catalog"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

func datasetNames() (names []string) {
	for _, d := range catalog.Datasets() {
		names = append(names, d.Name)
	}
	return names
}

// addCompletions offers the values of flags. A GRAPH is left to the shell, which
// completes files only if it is offered nothing else.
func addCompletions(root *cobra.Command) {
	flagValues := qgrfflag.Values()
	flagValues["method"] = []string{"fresh", "reuse", "direct"}
	flagValues["start"] = []string{"spectral", "random"}
	for _, cmd := range root.Commands() {
		for name, values := range flagValues {
			// It is an error for a command that lacks the flag, which is fine.
			_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
		}
	}
}
