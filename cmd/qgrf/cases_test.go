package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestValueCases runs the command that goes with each table of values or list of nodes.
func TestValueCases(t *testing.T) {
	t.Chdir(filepath.Join(tu.Root(), "graphs/graphio/testdata/cases/values"))
	var expected map[string]struct {
		Command, Must, Column, Says string
		Known                       int
		Shape                       [2]int
	}
	tu.Must(0, json.Unmarshal(tu.Must(os.ReadFile("expected.json")), &expected))
	for name, want := range expected {
		r := invoke(t.Context(), "", strings.Replace(want.Command, "FILE", name, 1)+" --json")
		outcome := "read"
		if r.status == exitFailure {
			outcome = "refuse"
		} else if want.Must == "note" {
			outcome = "note"
		}
		if !strings.Contains(want.Must, outcome) || outcome != "read" && !strings.Contains(r.stderr, want.Says) {
			t.Errorf("%s must %s, and has the status %d and %s", name, want.Must, r.status, r.stderr)
		}
		if outcome != "read" {
			continue
		}
		var got struct {
			Columns []string
			Known   int
			Shape   [2]int
		}
		tu.Must(0, json.Unmarshal([]byte(r.stdout), &got))
		if got.Known != want.Known || got.Shape != want.Shape || want.Column != "" && !slices.Contains(got.Columns, want.Column) {
			t.Errorf("%s gives %+v, want %+v", name, got, want)
		}
	}
}

func TestOwnFeaturesAreNoGraph(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"phi.npz", "phi.mtx"} {
		succeed(t, "", "features karate -o "+name)
		for file, want := range map[string]string{name: "qgrf's features", name + ".labels.csv": "node values"} {
			if r := invoke(t.Context(), "", "info "+file); r.status != exitFailure || !strings.Contains(r.stderr, want) {
				t.Errorf("%s gives %+v", file, r)
			}
		}
	}
}
