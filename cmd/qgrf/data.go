package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/graphs/catalog"
)

func (a *app) data() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "data",
		Short:   "List or download the public graphs and meshes",
		Example: "  qgrf data list",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return usage(errors.New("data needs list or fetch")) },
	}
	fetch := &cobra.Command{
		Use:   "fetch [NAME]...",
		Short: "Download the data sets, all by default",
		Long: `Download data sets from fixed commits of their repositories into --data, $QGRF_DATA
or the user's cache. A file is kept only if its SHA-256 is right.`,
		Example: "  qgrf data fetch\n  qgrf data fetch dolphins teapot --data ./data",
		Args:    cobra.OnlyValidArgs,
	}
	for _, d := range catalog.Datasets() {
		fetch.ValidArgs = append(fetch.ValidArgs, d.Name)
	}
	base := fetch.Flags().String("base-url", catalog.DefaultBaseURL, "download from this `URL`: a mirror of the default, or of a data folder")
	fetch.RunE = func(cmd *cobra.Command, names []string) error {
		for k, d := range catalog.Datasets() {
			if len(names) > 0 && !slices.Contains(names, d.Name) {
				continue
			}
			a.progress(d.Name, k, len(catalog.Datasets()))
			if _, err := a.catalog.Fetch(cmd.Context(), d, *base); err != nil {
				return err
			}
		}
		return a.listData(names)
	}
	cmd.AddCommand(fetch, &cobra.Command{
		Use:     "list",
		Short:   "Show the data sets, their credits, and which are here",
		Example: "  qgrf data list",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.listData(nil) },
	})
	return cmd
}

func (a *app) listData(names []string) error {
	type listing struct {
		Name     string `json:"name"`
		Nodes    int    `json:"nodes"`
		Edges    int    `json:"edges"`
		Status   string `json:"status"`
		Path     string `json:"path"`
		Credit   string `json:"credit"`
		Upstream string `json:"upstream"`
	}
	var listings []listing
	s := report.Section{Table: [][]string{{"name", "nodes", "edges", "status", "credit"}}, Notes: []string{
		"Graphs are from github.com/vlivashkin/community-graphs, and meshes from github.com/mikedh/trimesh.",
	}}
	for _, d := range catalog.Datasets() {
		if len(names) > 0 && !slices.Contains(names, d.Name) {
			continue
		}
		l := listing{d.Name, d.Nodes, d.Edges, "present", a.catalog.Find(d), d.Credit, d.Upstream}
		switch {
		case l.Path == "" && d.Name == "karate":
			l.Status = "built-in"
		case l.Path == "":
			l.Status = "missing"
		case !d.Intact(l.Path):
			l.Status = "damaged"
		}
		listings, s.Table = append(listings, l), append(s.Table, []string{l.Name, fmt.Sprint(l.Nodes), fmt.Sprint(l.Edges), l.Status, l.Credit})
	}
	if home, err := a.catalog.Home(); err == nil {
		s.Notes = append(s.Notes, "`qgrf data fetch` downloads into "+home)
	}
	return a.print(listings, s.Text())
}
