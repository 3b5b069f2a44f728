package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphio"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

func TestInfoExportsTheWeights(t *testing.T) {
	emptyHome(t)
	weights := func() mat.Matrix { return tu.Weights(tu.Must(graphio.ReadFile("w.npz", graphio.Options{})).Graph) }
	labels := func() string { return string(tu.Must(os.ReadFile("w.npz.labels.csv"))) }
	succeed(t, "", "info karate -o w.npz")
	tu.Close(t, "karate", weights(), tu.Weights(graphs.Karate()), 0)
	if files := tu.Must(filepath.Glob("w.*")); len(files) != 1 {
		t.Errorf("wrote %q", files)
	}
	succeed(t, "b a 2\na c 3\n", "info - -o w.npz")
	tu.Close(t, "a list", weights(), mat.NewDense(3, 3, []float64{0, 2, 0, 2, 0, 3, 0, 3, 0}), 0)
	if labels() != "row,node\n0,b\n1,a\n2,c\n" {
		t.Errorf("the labels are %q", labels())
	}

	// (I + L)⁻¹ is half of Σ (A/2)ᵏ, and the last term above 1e-18 is the 59th.
	summary := succeed(t, "", "info path:2 --sigma 1 -o w.npz --json")
	tu.Close(t, "U", weights(), mat.NewDense(2, 2, []float64{0, 0.5, 0.5, 0}), 1e-15)
	if strings.Count(summary, "0.5") != 60 || labels() != "row,node\n0,0\n1,1\n" {
		t.Errorf("got %s and the labels %q", summary, labels())
	}
	if at(t, succeed(t, "", "info points --json"), "nodes") != "400" || invoke(t.Context(), "", "info karate -o w.mtx").status != exitUsage {
		t.Error("points is not known, or .mtx is taken")
	}
}

func TestByLengthWritesAFileForEach(t *testing.T) {
	emptyHome(t)
	// On one edge, a walk that does not halt alternates, and its load stays 1.
	summary := succeed(t, "", "features path:2 --by-length 2 --halt auto --no-labels -o phi.mtx --json")
	for k, want := range [][]float64{{1, 0, 0, 1}, {0, 1, 1, 0}, {1, 0, 0, 1}} {
		name := fmt.Sprintf("phi.%d.mtx", k)
		phi, header, err := featureio.ReadFile(name)
		tu.Close(t, name, tu.Must(phi, err), mat.NewDense(2, 2, want), 1e-12)
		if phi.NNZ() != 2 || header.ByLength != 2 || !strings.Contains(summary, name) {
			t.Errorf("got %+v and %s", header, summary)
		}
	}
	if files := tu.Must(filepath.Glob("phi*")); len(files) != 3 {
		t.Errorf("wrote %q", files)
	}
	succeed(t, "", "features karate --by-length 1 -o whole.npz")
	succeed(t, "", "features karate --by-length 1 --shard 1/2 -o a.npz")
	succeed(t, "", "features karate --by-length 1 --shard 2/2 -o b.npz")
	if succeed(t, "", "merge a.1.npz b.1.npz -o merged.npz"); string(tu.Must(os.ReadFile("merged.npz"))) != string(tu.Must(os.ReadFile("whole.1.npz"))) {
		t.Error("the shards are not the whole")
	}
	for flags, want := range map[string]string{"2 --sigma 3": "--sigma does not apply", "2 --size 3": "--size does not", "-1": "longest length"} {
		if r := invoke(t.Context(), "", "features karate -o x.npz --by-length "+flags); r.status != exitUsage || !strings.Contains(r.stderr, want) {
			t.Errorf("%s: %+v", flags, r)
		}
	}
}
