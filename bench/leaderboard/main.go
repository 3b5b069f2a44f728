// Command leaderboard sums up the output of BenchmarkLeaderboard on standard input, as a
// table and a figure. scripts/leaderboard.sh runs both.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/bench/report"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: leaderboard FIGURE.svg <RESULTS")
		os.Exit(2)
	}
	standings, err := read(os.Stdin)
	if err == nil {
		section := report.Leaderboard(standings)
		fmt.Print(section.Text())
		err = section.Figures[0].WriteFile(context.Background(), os.Args[1])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaderboard:", err)
		os.Exit(1)
	}
}

type cell struct{ graph, kernel, method, unit string }

var name = regexp.MustCompile(`^Leaderboard/graph=(.*)/kernel=(.*)/method=(.*?)(-\d+)?$`)

// read gives a method a standing only if it has a result on every graph.
func read(src io.Reader) (standings []report.Standing, err error) {
	values := map[cell][]float64{}
	graphs := []string{}
	pairs := [][2]string{}
	reader := benchfmt.NewReader(src, "results")
	for reader.Scan() {
		result, ok := reader.Result().(*benchfmt.Result)
		if !ok || !name.Match(result.Name) {
			continue
		}
		m := name.FindStringSubmatch(result.Name.String())
		for _, v := range result.Values {
			at := cell{m[1], m[2], m[3], v.Unit}
			values[at] = append(values[at], v.Value)
		}
		if !slices.Contains(graphs, m[1]) {
			graphs = append(graphs, m[1])
		}
		if pair := [2]string{m[2], m[3]}; !slices.Contains(pairs, pair) {
			pairs = append(pairs, pair)
		}
	}
	mean := func(kernel, method, unit string) float64 {
		var medians []float64
		for _, graph := range graphs {
			runs := slices.Sorted(slices.Values(values[cell{graph, kernel, method, unit}]))
			if runs == nil {
				return 0
			}
			medians = append(medians, max(runs[len(runs)/2], 1e-100))
		}
		return stat.GeometricMean(medians, nil)
	}
	for _, pair := range pairs {
		if base, own := mean(pair[0], "GRF", "mse*sec"), mean(pair[0], pair[1], "mse*sec"); base > 0 && own > 0 {
			kernel := strings.NewReplacer("laplacian:2:", "σ = ", "diffusion:", "t = ").Replace(pair[0])
			standings = append(standings, report.Standing{
				Method:    pair[1],
				Kernel:    kernel,
				Gain:      base / own,
				OverFloor: mean(pair[0], pair[1], "x-floor"),
			})
		}
	}
	if standings == nil {
		return nil, cmp.Or(reader.Err(), errors.New("the input has no results of BenchmarkLeaderboard"))
	}
	return standings, reader.Err()
}
