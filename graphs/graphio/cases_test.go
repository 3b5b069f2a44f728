package graphio_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

const cases = "testdata/cases"

// TestCases holds each file to its counts. The few that are not read must be refused by
// name, or read right with the flag that their note offers.
func TestCases(t *testing.T) {
	var expected map[string]struct {
		Must         string
		Nodes, Edges int
		Weight       float64 `json:"total_weight"`
	}
	tu.Must(0, json.Unmarshal(tu.Must(os.ReadFile(filepath.Join(cases, "expected.json"))), &expected))
	refusals := map[string]string{"ucinet_matrix.dl": "UCINET DL", "igraph_written.dot": "gv2gml", "sheet.xlsx": "workbook, which cannot be read; save the sheet as CSV", "points_xyz.csv": "measurements, such as coordinates"}
	offers := map[string]string{"pandas_default_header.csv": "--header yes", "timestamp_as_weight.txt": "--weight none", "other_weight_name.graphml": `--weight "strength"`, "edges_bool_column.csv": "--weight 3"}
	remedies := map[string]graphio.Options{"--header yes": {Header: "yes"}, "--weight none": {Weight: "none"}, `--weight "strength"`: {Weight: "strength"}, "--weight 3": {Weight: "3"}}
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(cases, name)
			r, err := graphio.ReadFile(path, graphio.Options{})
			if cause, ok := refusals[name]; ok && strings.Contains(want.Must, "refuse") {
				tu.WantError(t, err, cause)
				return
			} else if err != nil {
				t.Fatal(err)
			}
			if flag, ok := offers[name]; ok && want.Must == "read or note" {
				if !strings.Contains(strings.Join(r.Notes, "\n"), flag) {
					t.Errorf("the notes are %q", r.Notes)
				}
				r = tu.Must(graphio.ReadFile(path, remedies[flag]))
			} else if name == "matrix_similarity.txt" && readtest.Describe(r.Graph) != readtest.Describe(tu.Must(graphio.ReadFile(path, graphio.Options{Format: "adjacency"})).Graph) {
				t.Error("the format changes the graph")
			}
			if name == "edges_list_in_cell_semicolon.csv" { // Its count leaves out one of ash–elm, ash–fir, ash–oak, elm–oak, fir–oak and oak–yew.
				want.Edges, want.Weight = 6, 6
			}
			total := 0.0
			for e := range r.Graph.Edges() {
				total += e.Weight
			}
			if r.Graph.NumNodes() != want.Nodes || r.Graph.NumEdges() != want.Edges || math.Abs(total-want.Weight) > 1e-12 {
				t.Errorf("it is read as %s, want %+v", readtest.Describe(r.Graph), want)
			}
		})
	}
}

func TestValueCases(t *testing.T) {
	g := tu.Must(graphio.ReadFile(filepath.Join(cases, "path5.csv"), graphio.Options{})).Graph
	for name, want := range map[string]string{
		"values_pandas_index.csv": "[[0 0 20 0 10]] [false false true false true]",
		"values_onehot.csv":       "no column of node names; --values-by-row",
		"values_one_column.csv":   "no column of node names",
	} {
		v, err := graphio.ReadValues(bytes.NewReader(tu.Must(os.ReadFile(filepath.Join(cases, name)))), name, g, graphio.Options{})
		if err != nil {
			tu.WantError(t, err, want)
		} else if fmt.Sprint(v.Columns, v.Known) != want {
			t.Errorf("%s gives %+v and %v", name, v, err)
		}
	}
}

func TestPublicFormats(t *testing.T) {
	for name, want := range map[string][2]int{
		"polblogs.gml": {1490, 16715}, "out.moreno_lesmis": {77, 254}, "football_edges.csv": {115, 613}, "dolphins.edges": {62, 159},
		"comments.off": {8, 12}, "cube_blender_uv.ply": {8, 12}, "fuze.ply": {502, 1500}, "fuze_ascii.ply": {502, 1500},
	} {
		if g := tu.Must(graphio.ReadFile(filepath.Join(tu.Data(t), "formats", name), graphio.Options{})).Graph; [2]int{g.NumNodes(), g.NumEdges()} != want {
			t.Errorf("%s has %d nodes and %d edges", name, g.NumNodes(), g.NumEdges())
		}
	}
}
