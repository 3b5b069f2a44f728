package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

type graphInfo struct {
	Nodes       int       `json:"nodes"`
	Edges       int       `json:"edges"`
	TotalWeight float64   `json:"total_weight"`
	Isolated    int       `json:"isolated"`
	Components  int       `json:"components"`
	MaxDegree   int       `json:"max_degree"`
	Weighted    bool      `json:"weighted"`
	Signed      bool      `json:"signed"`
	Format      string    `json:"format"`
	Reading     string    `json:"reading,omitempty"`
	Guesses     []string  `json:"guesses"`
	Notes       []string  `json:"notes"`
	Series      []float64 `json:"series,omitempty"`
}

func (a *app) info() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info GRAPH",
		Short: "Show what was read, and how",
		Long: `Show a graph's size, and every guess about its file. A flag overrides each guess.

-o writes its weights for scipy.sparse.load_npz, and FILE.labels.csv unless the labels are the
rows' numbers. With a kernel it writes that kernel's U instead, and JSON has its series.`,
		Example: "  qgrf info karate\n  qgrf info ba:1000:3 -o weights.npz --json",
	}
	a.bindOutput(cmd, "write the weights to `FILE`, ending in .npz")
	flags := qgrfflag.New(qgrf.DefaultKernel(), qgrf.DefaultWalks())
	flags.BindKernel(cmd.Flags())
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if a.output == "" {
			return nil
		} else if extensionOf(a.output) != ".npz" {
			return usage(fmt.Errorf("the file %q must end in .npz", a.output))
		}
		return a.checkOutputs(a.output, featureio.LabelsPath(a.output))
	}
	return a.onGraph(cmd, flags, func(ctx context.Context, in input) (err error) {
		info := infoOf(in.Result)
		weights := in.Graph.Adjacency()
		if slices.ContainsFunc(kernelFlags, a.given) {
			weights.Weight, info.Series, err = seriesIn(ctx, in.Problem)
		}
		if err == nil && a.output != "" {
			err = exportGraph(ctx, a.output, in.Graph, weights)
		}
		if err != nil {
			return err
		}
		return a.print(info, info.text())
	})
}

func infoOf(loaded *graphio.Result) graphInfo {
	g := loaded.Graph
	_, sizes := g.Components()
	return graphInfo{
		Nodes: g.NumNodes(), Edges: g.NumEdges(), TotalWeight: g.TotalWeight(), Components: len(sizes), MaxDegree: g.GreatestDegree(),
		Weighted: g.Weighted(), Signed: g.Signed(), Format: loaded.Format, Reading: loaded.Reading,
		Guesses: append([]string{}, loaded.Guesses...), Notes: append([]string{}, loaded.Notes...), Isolated: len(g.Adjacency().Isolated()),
	}
}

func (i graphInfo) text() string {
	weights := "all 1"
	if i.Signed {
		weights = "some negative"
	} else if i.Weighted {
		weights = "positive"
	}
	lines := []string{
		fmt.Sprint("nodes         ", i.Nodes),
		fmt.Sprint("edges         ", i.Edges),
		fmt.Sprintf("total weight  %.12g (weights are %s)", i.TotalWeight, weights),
		fmt.Sprint("isolated      ", i.Isolated),
		fmt.Sprint("components    ", i.Components),
		fmt.Sprint("max degree    ", i.MaxDegree),
		"format        " + i.Format,
	}
	for _, guess := range i.Guesses {
		lines = append(lines, "guessed       "+guess)
	}
	return strings.Join(lines, "\n") + "\n"
}
