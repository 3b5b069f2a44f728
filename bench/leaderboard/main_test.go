package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/report"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestStandings(t *testing.T) {
	var text string
	for _, line := range []string{"a/method=GRF-2 1 8 mse*sec", "b/method=GRF-2 1 2 mse*sec", "a/method=q-GRF 1 1 mse*sec 4 x-floor", "b/method=q-GRF 1 1 mse*sec 9 x-floor", "a/method=half 1 1 mse*sec"} {
		text += "BenchmarkLeaderboard/graph=" + strings.Replace(line, "/", "/kernel=laplacian:2:3/", 1) + "\n"
	}
	got := report.Leaderboard(tu.Must(read(strings.NewReader(text)))).Table
	if fmt.Sprint(got) != "[[method σ = 3] [GRF 1] [q-GRF 4 (6)]]" {
		t.Errorf("the table is %q", got)
	}
	tu.WantError(t, tu.Second(read(strings.NewReader("PASS\n"))), "no results")
}
