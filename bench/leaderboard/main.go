// Command leaderboard measures the built-in methods on the leaderboard's problems, on some graphs or on all.
//
//	leaderboard [-quick] [GRAPH...] >RESULTS
//
// `qgrf leaderboard RESULTS` draws them, and scripts/leaderboard.sh does both steps.
package main

import (
	"context"
	"flag"
	"log"
	"os"

	"github.com/graphrf/qgrf/bench/board"
)

func main() {
	quick := flag.Bool("quick", false, "take two budgets, and time each point once")
	flag.Parse()
	log.SetFlags(0)

	o := board.Options{Graphs: flag.Args(), Series: true, Quick: *quick}
	o.Progress = func(problem string, done, total int) { log.Printf("%d/%d %s", done+1, total, problem) }
	leftOut, err := board.Run(context.Background(), os.Stdout, o, board.Methods()...)
	for _, text := range leftOut {
		log.Print("left out: ", text)
	}
	if err != nil {
		log.Fatal("leaderboard: ", err)
	}
}
