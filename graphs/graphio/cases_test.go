package graphio_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphio/internal/readtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

const cases = "testdata/cases"

// expectation is what must become of a file. Must lists the outcomes that will do: read, refuse or note.
type expectation struct {
	Must         string
	Nodes, Edges int
	Weight       float64 `json:"total_weight"`
	Says         string  // words that the note or the error must have
	Label        string  // of a node that must exist
}

func (want expectation) fits(r *graphio.Result, err error) bool {
	if err != nil {
		return false
	}
	g := r.Graph
	_, hasLabel := g.Index(want.Label)
	return (hasLabel || want.Label == "") && g.NumNodes() == want.Nodes && g.NumEdges() == want.Edges && math.Abs(g.TotalWeight()-want.Weight) < 1e-9
}

// refusals has the cause for each file that no flag can mend.
var refusals = map[string]string{
	"ucinet_matrix.dl":                   "UCINET DL",
	"igraph_written.dot":                 "gv2gml",
	"sheet.xlsx":                         "workbook, which cannot be read; save the sheet as CSV",
	"points_xyz.csv":                     "measurements, such as coordinates",
	"dict_protocol0.pkl":                 "pickle, which cannot be read; load it in Python",
	"matrix_one_blank_label_weights.csv": "has no column",
	"two_lists.csv":                      "holds lists of nodes",
	"one_row_quoted.csv":                 "the whole row is in quotes",
	"matrix_header_only.csv":             "has one row",
	"python_literal.txt":                 "has one row",
	"distance_as_weight.csv":             "--weight 1/3",
	"nx_dict_line_break.edgelist":        "attributes are never closed",
}

// TestCases holds each file to its counts. One that is not read so must be refused by name, or be read so with a flag that is offered.
func TestCases(t *testing.T) {
	var expected map[string]expectation
	tu.Must(0, json.Unmarshal(tu.Must(os.ReadFile(filepath.Join(cases, "expected.json"))), &expected))
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(cases, name)
			r, err := graphio.ReadFile(path, graphio.Options{})
			if want.fits(r, err) && strings.Contains(want.Must, "read") {
				return
			}
			outcome, said := "note", readtest.Said(r, err)
			if err != nil {
				outcome = "refuse"
			}
			mended := slices.ContainsFunc(readtest.Offered(said, graphio.Options{}), func(o graphio.Options) bool {
				return want.fits(graphio.ReadFile(path, o))
			})
			if cause, listed := refusals[name]; listed {
				mended = strings.Contains(said, cause)
			}
			if !strings.Contains(want.Must, outcome) || !strings.Contains(said, want.Says) || !mended && !want.fits(r, err) {
				t.Errorf("want %+v, and the reader says %q", want, said)
			}
			if offers := readtest.Offered(said, graphio.Options{}); len(offers) > 2 {
				t.Errorf("there are %d remedies: %s", len(offers), said)
			}
		})
	}
}

func TestFormatKeepsASimilarityMatrix(t *testing.T) {
	read := func(format string) string {
		return readtest.Describe(tu.Must(graphio.ReadFile(filepath.Join(cases, "matrix_similarity.txt"), graphio.Options{Format: format})).Graph)
	}
	if read("") != read("adjacency") {
		t.Error("the format changes the graph")
	}
}

func TestValueCases(t *testing.T) {
	g := tu.Must(graphio.ReadFile(filepath.Join(cases, "path5.csv"), graphio.Options{})).Graph
	for name, want := range map[string]string{
		"values_pandas_index.csv": "[[0 0 20 0 10]] [false false true false true]",
		"values_onehot.csv":       "no column of node names; [Options.ByRow]",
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
