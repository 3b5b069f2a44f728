package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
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
	output := cmd.Flags().StringP("output", "o", "", "also write the page to `FILE`, ending in .html or .md, "+
		"or its first figure, ending in .svg, .pdf or .png")
	width := widthFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		if _, err := report.FigureFormat(*output); err != nil {
			return usage(err)
		}
		if err := checkOutputs(args, *output); err != nil {
			return err
		}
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
		if err := a.print(b, page.Text()); err != nil || *output == "" {
			return err
		}
		return page.Sized(*width).WriteFile(ctx, *output)
	}
	return cmd
}

// widthFlag defines the width of a command's figures.
func widthFlag(cmd *cobra.Command) *report.Width {
	width := new(report.Width)
	cmd.Flags().Func("width", "draw figures for `N` columns of a paper: 1 is 3.25 inches wide, and 2 is 6.75", func(text string) error {
		columns, err := strconv.Atoi(text)
		*width = report.Width(columns)
		if err != nil || columns == 0 || width.Validate() != nil {
			return errors.New("it must be 1 or 2")
		}
		return nil
	})
	return width
}
