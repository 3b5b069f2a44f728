package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

func (a *app) similar() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "similar GRAPH --from NODE",
		Short: "The nodes most like a given one",
		Long: `Find the other nodes with the greatest kernel with each given node, and write them as CSV.
They are computed exactly or sampled, whichever reaches the error with less work. A flag
for the estimator, such as --work, always samples. The last column is a standard error,
or on the exact route a bound. Entries within a few of those may be out of order.`,
		Example: "  qgrf similar karate --from 0 --sigma 3 --top 5",
	}
	from := cmd.Flags().StringArray("from", nil, "the `LABEL` of a node; may be repeated")
	file := cmd.Flags().String("nodes", "", "or each node in this `FILE`")
	top := cmd.Flags().Int("top", 10, "the number `K` of nodes to find for each")
	a.bindOutput(cmd, csvHelp)
	precision := a.precisionFlags(cmd, 1e-4, "the mean squared relative error `E` of the entries")
	estimator := estimatorFlags(cmd, qgrf.DefaultWalks())
	a.bindNodeTable(cmd)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if a.given("from") == (*file != "") {
			return usage(errors.New("give one of --from NODE and --nodes FILE"))
		} else if *top < 1 {
			return usage(fmt.Errorf("--top is %d, and must be at least 1", *top))
		}
		return nil
	}
	return a.onGraph(cmd, estimator, func(ctx context.Context, in input) error {
		sources, err := nodeIndices(in.Graph, *from...)
		if *file != "" {
			sources, err = a.readNodes(ctx, *file, in.Graph)
		}
		if err != nil {
			return err
		}
		start := time.Now()
		matches, err := apps.Similar(ctx, in.Problem, sources, *top, precision(in))
		if err != nil {
			return err
		}

		result := &similarResult{effort: a.effortOf(matches.Effort, start)}
		if short := result.fill(in.Graph, sources, matches.Lists, *top, len(*from) != 1); short != nil {
			a.tell("note", fmt.Sprintf("nodes with fewer than %d others within the kernel's reach: %d, such as %q",
				*top, len(short), short[0]))
		}
		return a.deliver(ctx, &result.nodeTable, result, result.text())
	})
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
		r.From = append(r.From, slices.Repeat([]string{g.Label(sources[k])}, len(list))...)
		if len(list) < top {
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
