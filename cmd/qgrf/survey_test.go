package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/files/npz"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestSurveyCombinesItsLists(t *testing.T) {
	emptyHome(t)
	r := invoke(t.Context(), "Bw\n", "survey - --sigma 0.1,1 --halt 0.5 --halt auto --coupling quantile:1,0,mirrored --walks 4")
	var got []string
	for _, row := range tu.Must(csv.NewReader(strings.NewReader(r.stdout)).ReadAll()) {
		got = append(got, strings.Join(row[3:7], " "))
	}
	want := "kernel halt walks coupling"
	for _, kernel := range []string{"laplacian:2:0.1", "laplacian:2:1"} {
		for _, rest := range []string{"0.5 4 quantile:1,0", "0.5 4 mirrored", "auto 4 quantile:1,0", "auto 4 mirrored"} {
			want += "; " + kernel + " " + rest
		}
	}
	if strings.Join(got, "; ") != want || r.status != 0 || !strings.Contains(r.stderr, "Graphs surveyed: 1") {
		t.Errorf("got %+v", r)
	}
}

func TestSurveyGoesOnPastABadGraph(t *testing.T) {
	emptyHome(t)
	r := invoke(t.Context(), "", "survey <b>.txt karate -o rows.json --report page.html")
	rows, page := string(tu.Must(os.ReadFile("rows.json"))), string(tu.Must(os.ReadFile("page.html")))
	if r.status != exitFailure || at(t, rows, "rows.verdict") != `"error"` || at(t, rows, "summary.settings.most.graph") != `"karate"` {
		t.Errorf("got %+v and %s", r, rows)
	}
	if !strings.Contains(page, "image/svg") || !strings.Contains(r.stdout, "9.3%") || !strings.Contains(r.stderr, "<b>.txt") {
		t.Errorf("got %+v and %s", r, page)
	}
	for line, want := range map[string]string{
		"survey": "one GRAPH or more", "survey karate --sigma 1,x": `"x"`, "survey karate --draws 0": "--draws is 0",
		"survey karate --halt 0.5,2": "is 2", "survey . -o rows.json": "would replace",
	} {
		if r := invoke(t.Context(), "", line); r.status != exitUsage || !strings.Contains(r.stderr, want) {
			t.Errorf("qgrf %s: %+v", line, r)
		}
	}
}

// TestSurveyReadsWhatNetworkXWrites has sizes that are powers of two, where sparse6 pads in its own way.
func TestSurveyReadsWhatNetworkXWrites(t *testing.T) {
	python := needPython(t)
	emptyHome(t)
	const script = `import networkx as nx
with open("a", "wb") as dense, open("b", "wb") as sparse:
    for seed in range(300):
        g = nx.gnp_random_graph([2, 4, 8, 16, 17, 70][seed % 6], 0.2, seed)
        dense.write(nx.to_graph6_bytes(g))
        sparse.write(nx.to_sparse6_bytes(g, header=False))`
	tu.Must(exec.CommandContext(t.Context(), python, "-c", script).Output())
	rows := tu.Must(csv.NewReader(strings.NewReader(succeed(t, "", "survey a b"))).ReadAll())[1:]
	for k := range 300 {
		if dense, sparse := strings.Join(rows[k][1:], ","), strings.Join(rows[300+k][1:], ","); dense != sparse {
			t.Fatalf("%s gives %s, and %s gives %s", rows[k][0], dense, rows[300+k][0], sparse)
		}
	}
}

func TestCheckWritesItsMatrices(t *testing.T) {
	emptyHome(t)
	succeed(t, "", "check path:2 --rho 0.5 --halt 0.25 --trials 0 --matrices m.npz")
	archive := tu.Must(npz.Open(tu.Must(os.ReadFile("m.npz"))))
	// These are the paper's formulas at λ = −1/2 and μ = 1/2, with c = 8/9.
	const z, ratio = -0.25, 8.0 / 9
	c := z / (1.5 * 0.5)
	d := c * ratio * (1 - z) / (1 - ratio*z)
	for name, want := range map[string]float64{"eigenvalues": 0.5, "C": c, "D": d, "E": c*d - c*c, "F": d*d - c*c, "J": (d - c) * (1 - z) / 0.75} {
		tu.Near(t, name, archive.Array(name).At(1), want, 1e-9)
	}
	if r := invoke(t.Context(), "", "check karate --coupling mirrored --trials 0 --matrices none.npz"); r.status != exitFailure || !strings.Contains(r.stderr, "offset couplings") {
		t.Errorf("got %+v", r)
	}
}

func TestSweepShowsWhereFFails(t *testing.T) {
	text := succeed(t, "", "check karate --rho 0.01 --trials 0 --sweep-halts 0.2,0.25,0.3,0.45,0.5 --sweep-values 0.01")
	if want := "0.2 E F 0.25 E 0.3 E 0.45 E 0.5 E F The"; !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
		t.Errorf("got %s", text)
	}
}

func TestNaturalStepsAtTheRangeOfRealData(t *testing.T) {
	t.Parallel()
	line := "check " + filepath.Join(tu.Data(t), "labelled/pems.edges") + " --sigma 11 --halt auto --coupling mirrored --json --walks 32 --trials 100"
	text := succeed(t, "", line+" --transition natural")
	if at(t, text, "rel_mse.coupled.agrees") != "true" || at(t, text, "rel_mse.coupled.exact_stderr") != "null" {
		t.Errorf("got %s", text)
	}
	if r := invoke(t.Context(), "", line+" --transition weighted --trials 0"); r.status != exitVerdict || !strings.Contains(r.stdout, "--transition natural") {
		t.Errorf("got %+v", r)
	}
}

func TestCompareTurnsToNaturalSteps(t *testing.T) {
	r := invoke(t.Context(), "a b 1\nb c 100\nc d 1\nb d 3\n", "compare - --sigma 5 --walks 2 --trials 0 --json")
	if at(t, r.stdout, "rows.method") != `"iid+natural+auto"` || at(t, r.stdout, "rows.infinite_variance") != "false" {
		t.Errorf("got %+v", r)
	}
}
