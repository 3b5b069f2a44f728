// Command leaderboard runs the built-in methods on the leaderboard's problems, or draws the page from some results.
//
//	leaderboard -run [-quick] [GRAPH...] >RESULTS
//	leaderboard PAGE <RESULTS
//
// PAGE ends in .html, or in .md for Markdown with its figures beside it. Any other name gets the first figure.
// scripts/leaderboard.sh does both steps. To set results of your own beside the built-in ones, use `qgrf leaderboard`.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/bench/report"
)

func main() {
	run := flag.Bool("run", false, "measure the built-in methods, on some graphs or on all, and print their results")
	quick := flag.Bool("quick", false, "with -run, take two budgets and time each point once")
	flag.Parse()
	if !*run && flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: leaderboard -run [-quick] [GRAPH...] >RESULTS, or leaderboard PAGE <RESULTS")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if *run {
		err = measure(ctx, board.Options{Graphs: flag.Args(), Series: true, Quick: *quick})
	} else {
		err = draw(ctx, os.Stdin, os.Stdout, flag.Arg(0))
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaderboard:", err)
		os.Exit(1)
	}
}

func measure(ctx context.Context, o board.Options) error {
	o.Progress = func(problem string, done, total int) { fmt.Fprintf(os.Stderr, "%d/%d %s\n", done+1, total, problem) }
	leftOut, err := board.Run(ctx, os.Stdout, o, board.Methods()...)
	for _, text := range leftOut {
		fmt.Fprintln(os.Stderr, "left out:", text)
	}
	return err
}

// draw writes the page, and prints its tables.
func draw(ctx context.Context, results io.Reader, out io.Writer, path string) error {
	b, err := board.Read(results)
	if err != nil {
		return err
	}
	if err := b.FindRivals(ctx, ""); err != nil {
		return err
	}
	page := report.Board(b)
	if _, err := io.WriteString(out, page.Text()); err != nil {
		return err
	}
	return page.WriteFile(ctx, path)
}
