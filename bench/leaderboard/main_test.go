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
	_, rest, _ := strings.Cut(string(tu.Must(os.ReadFile(page))), "at the same work\n\n|")
	table, _, _ := strings.Cut(rest, "\n\n")
	if table == "" || !strings.Contains(string(tu.Must(os.ReadFile(tu.FromRoot("docs/results.md")))), table) {
		t.Errorf("docs/results.md lacks the table that its results give:\n%s", table)
	}
	tu.Must(os.Stat(filepath.Join(filepath.Dir(page), "leaderboard-work.svg")))
}
