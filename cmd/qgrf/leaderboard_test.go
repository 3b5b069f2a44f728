package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestThePageIsDrawnFromTheResults(t *testing.T) {
	page := filepath.Join(t.TempDir(), "page.md")
	succeed(t, "", "leaderboard -o "+page)
	_, rest, _ := strings.Cut(string(tu.Must(os.ReadFile(page))), "at the same work\n\n|")
	table, _, _ := strings.Cut(rest, "\n\n")
	if table == "" || !strings.Contains(string(tu.Must(os.ReadFile(tu.FromRoot("docs/results.md")))), table) {
		t.Errorf("docs/results.md lacks the table that its results give:\n%s", table)
	}
	tu.Must(os.Stat(filepath.Join(filepath.Dir(page), "leaderboard-work.svg")))
}
