package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/bench/report"
	"github.com/graphrf/qgrf/docs"
)

func (a *app) leaderboard() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "leaderboard [RESULTS...]",
		Short: "Draw the leaderboard, with results of your own",
		Long: `Print the leaderboard's tables, with the built-in methods and any RESULTS of your own.
Those are files from "qgrf audit --leaderboard" or from board.Run, or - for standard input.`,
		Example: "  qgrf leaderboard -o leaderboard.html\n  qgrf leaderboard -o figure.pdf --width 2",
	}
	a.bindOutput(cmd, "also write the page to `FILE`, ending in .html or .md, "+
		"or its first figure, ending in .svg, .pdf or .png")
	a.bindWidth(cmd)
	cmd.PreRunE = func(*cobra.Command, []string) error { return usage(report.CheckFormat(a.output)) }
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		b, err := board.Read(strings.NewReader(docs.Leaderboard))
		if err != nil {
			return err
		}
		for _, path := range args {
			more, err := readInput(ctx, a, path, func(src io.Reader, _ string) (*board.Board, error) { return board.Read(src) })
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			b.Join(more)
		}
		if err := b.FindRivals(ctx, a.catalog.Dir); err != nil {
			return err
		}
		page := report.Board(b)
		if err := a.print(b, page.Text()); err != nil || a.output == "" {
			return err
		}
		return page.Sized(a.width).WriteFile(ctx, a.output)
	}
	return cmd
}
