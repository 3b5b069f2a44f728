// Command figures draws the README's figure, from exact values.
//
//	go run ./docs/figures > docs/saving.svg
package main

import (
	"context"
	"log"
	"os"

	"github.com/graphrf/qgrf/bench/report"
)

func main() {
	figure, err := report.SavingByReach(context.Background())
	if err == nil {
		_, err = os.Stdout.Write(figure.SVG())
	}
	if err != nil {
		log.Fatal(err)
	}
}
