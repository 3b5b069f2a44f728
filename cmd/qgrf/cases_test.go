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
		Command, Must, Column, Note string
		Known                       int
		Shape                       [2]int
	}
	tu.Must(0, json.Unmarshal(tu.Must(os.ReadFile("expected.json")), &expected))
	for name, want := range expected {
		r := invoke(t.Context(), "", strings.Replace(want.Command, "FILE", name, 1)+" --json")
		if strings.HasPrefix(want.Must, "refuse") != (r.status == exitFailure) || !strings.Contains(r.stderr, want.Note) {
			t.Errorf("%s must %s, and has the status %d and %s", name, want.Must, r.status, r.stderr)
		}
		if !strings.HasPrefix(want.Must, "read") {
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
