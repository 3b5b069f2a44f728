package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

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
