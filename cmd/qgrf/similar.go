package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf/apps"
)

func (a *app) similar() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "similar GRAPH --from NODE",
		Short: "The nodes most like a given one",
		Long: `Find the other nodes with the greatest kernel with one node, or with each of a file of
them, and write them as CSV with standard errors. Only the surroundings of those nodes
are visited. Entries within a few standard errors of each other may be out of order.`,
		Example: "  qgrf similar karate --from 0 --sigma 3 --top 5",
	}
	var table graphio.Options
	from := cmd.Flags().String("from", "", "the `LABEL` of the node")
	file := cmd.Flags().String("nodes", "", "or each node in this `FILE`")
	top := cmd.Flags().Int("top", 10, "the number `K` of nodes to find for each")
	output := cmd.Flags().StringP("output", "o", "", "write the CSV to `FILE`, and print a summary (default standard output)")
	precision := precisionFlag(cmd, 1e-4, "the mean squared relative error `E` of the entries")
	estimator := estimatorFlags(cmd)
	bindNodeTable(cmd, &table)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("from") == (*file != "") {
			return usage(errors.New("give one of --from NODE and --nodes FILE"))
		} else if *top < 1 {
			return usage(fmt.Errorf("--top is %d, and must be at least 1", *top))
		}
		if err := checkInputs(table, []string{args[0], *file}, *output); err != nil {
			return err
		}
		_, choice, err := a.prepare(cmd, estimator, args[0], *output)
		if err != nil {
			return err
		}
		want, err := precision(choice)
		if err != nil {
			return err
		}
		ctx, g, sources := cmd.Context(), choice.Problem.Graph, []int{0}
		if *file != "" {
			sources, err = a.readNodes(ctx, *file, g, table)
		} else {
			sources[0], err = nodeIndex(g, *from)
		}
		if err != nil {
			return err
		}
		start := time.Now()
		matches, err := apps.Similar(ctx, choice.Problem, sources, *top, want)
		if err != nil {
			return err
		}
		result := &similarResult{effort: a.effortOf(matches.Effort, start)}
		if short := result.fill(g, sources, matches.Lists, *top, *file != ""); short != nil {
			a.tell("note", fmt.Sprintf("nodes with fewer than %d others within the kernel's reach: %d, such as %q", *top, len(short), short[0]))
		}
		return a.deliver(ctx, *output, &result.nodeTable, result, result.text())
	}
	return a.graphCommand(cmd)
}

type similarResult struct {
	nodeTable
	effort
	From []string `json:"from"` // for each row
}

// fill returns the sources whose lists are short.
func (r *similarResult) fill(g *graphs.Graph, sources []int, lists [][]apps.Match, top int, many bool) (short []string) {
	all := slices.Concat(lists...)
	r.From = []string{}
	for k, list := range lists {
		if r.From = append(r.From, slices.Repeat([]string{g.Label(sources[k])}, len(list))...); len(list) < top {
			short = append(short, g.Label(sources[k]))
		}
	}
	r.nodeTable = nodeTable{
		Nodes: len(all), Columns: []string{"kernel", "stderr"},
		label: func(i int) string { return g.Label(all[i].Node) },
		value: func(i, c int) *float64 { return [...]*float64{&all[i].Kernel, &all[i].StdErr}[c] },
	}
	if many {
		r.words = &textColumn{"from", 0, func(i int) string { return r.From[i] }}
	}
	return short
}
