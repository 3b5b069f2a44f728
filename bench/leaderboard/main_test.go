package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/board"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestThePageIsDrawnFromTheResults(t *testing.T) {
	results, page := string(tu.Must(os.ReadFile(tu.FromRoot("docs/leaderboard.txt")))), filepath.Join(t.TempDir(), "page.md")
	tu.Must(0, draw(t.Context(), strings.NewReader(results), io.Discard, page))
	if string(tu.Must(os.ReadFile(page))) != string(tu.Must(os.ReadFile(tu.FromRoot("docs/leaderboard.md")))) {
		t.Error("docs/leaderboard.md is not what its results give")
	}
	tu.Must(os.Stat(filepath.Join(filepath.Dir(page), "leaderboard-work.svg")))
}

func TestTimesOfAnotherMachineAreLeftOut(t *testing.T) {
	result := func(method, machine string, steps, relMSE float64, seconds ...float64) board.Result {
		size := "budget=500"
		if steps != 500 {
			size = "other=" + machine
		}
		return board.Result{Graph: "g", Kernel: "laplacian:2:3", Method: method, Size: size, Steps: steps, RelMSE: relMSE, Seconds: seconds, Machine: machine}
	}
	var results, text strings.Builder
	tu.Must(0, board.Write(&results,
		result("GRF", "here", 500, 0.4, 0.002), result("near", "here", 100, 0.01, 0.004), result("near", "dear", 2000, 0.001, 0.1),
		result("far", "there", 500, 0.2, 0.001), result("audited", "", 300, 0.3)))
	tu.Must(0, draw(t.Context(), strings.NewReader(results.String()), &text, filepath.Join(t.TempDir(), "page.html")))
	for _, want := range []string{"σ = 3 0.4 0.01 0.2 0.3", "σ = 3 2 4 - -", "σ = 3 1 20 - -", "far: they are from another machine, there", "audited: its samples"} {
		if !strings.Contains(strings.Join(strings.Fields(text.String()), " "), want) {
			t.Errorf("%q is not in %s", want, &text)
		}
	}
}
