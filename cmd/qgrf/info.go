package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

type graphInfo struct {
	Nodes       int      `json:"nodes"`
	Edges       int      `json:"edges"`
	TotalWeight float64  `json:"total_weight"`
	Isolated    int      `json:"isolated"`
	Components  int      `json:"components"`
	MaxDegree   int      `json:"max_degree"`
	Weighted    bool     `json:"weighted"`
	Signed      bool     `json:"signed"`
	Format      string   `json:"format"`
	Reading     string   `json:"reading,omitempty"`
	Guesses     []string `json:"guesses"`
	Notes       []string `json:"notes"`
}

func (a *app) info() *cobra.Command {
	return a.graphCommand(&cobra.Command{
		Use:     "info GRAPH",
		Short:   "Show what was read, and how",
		Long:    "Show a graph's size, and every guess about its file. A flag overrides each guess.",
		Example: "  qgrf info karate\n  qgrf info ba:1000:3 --json",
		RunE: func(cmd *cobra.Command, args []string) error {
			loaded, err := a.load(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			g := loaded.Graph
			_, sizes := g.Components()
			info := graphInfo{
				Nodes: g.NumNodes(), Edges: g.NumEdges(), TotalWeight: g.TotalWeight(), Components: len(sizes), Weighted: g.Weighted(), Signed: g.Signed(),
				Format: loaded.Format, Reading: loaded.Reading,
				Guesses: append([]string{}, loaded.Guesses...), Notes: append([]string{}, loaded.Notes...),
			}
			for i := range info.Nodes {
				info.MaxDegree = max(info.MaxDegree, g.Degree(i))
				if g.Degree(i) == 0 {
					info.Isolated++
				}
			}
			return a.print(info, info.text())
		},
	})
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
