package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func number(t *testing.T, text, path string) float64 {
	t.Helper()
	return tu.Must(strconv.ParseFloat(at(t, text, path), 64))
}

func sameFiles(a, b string) bool {
	return bytes.Equal(tu.Must(os.ReadFile(a)), tu.Must(os.ReadFile(b)))
}

func TestDefaultShardsMergeToTheWhole(t *testing.T) {
	emptyHome(t)
	const features = "features ba:150:2 --sigma 5 --json "
	whole := succeed(t, "", features+"-o whole.npz")
	for k := 1; k <= 2; k++ {
		part := succeed(t, "", fmt.Sprintf("%s--shard %d/2 --threads %[2]d -o part%[2]d.npz", features, k))
		if at(t, part, "rel_mse") != at(t, whole, "rel_mse") {
			t.Errorf("shard %d states the error %s", k, at(t, part, "rel_mse"))
		}
	}
	succeed(t, "", "merge part1.npz part2.npz -o merged.npz")
	if !sameFiles("whole.npz", "merged.npz") || number(t, whole, "rel_mse") > 0.01 {
		t.Errorf("the shards differ from the whole, or its error is too large: %s", whole)
	}
}

func TestFeaturesKeepWhatWasGiven(t *testing.T) {
	emptyHome(t)
	succeed(t, "", "features karate -o default.npz")
	paper := succeed(t, "", "features karate --halt 0.5 --transition uniform -o paper.npz --json")
	if !sameFiles("default.npz", "paper.npz") {
		t.Error("at short range the default is not the paper's")
	}
	tu.Near(t, "the stated error", number(t, paper, "rel_mse"), 4.06988e-5, 1e-5)

	const uneven = "a b 1000\nb c 1\nc a 0.001\nc d 5\n"
	for flags, want := range map[string]struct{ halt, transition, says string }{
		"--walks 4":                  {"0", `"natural"`, ""},
		"--walks 1 --error 1e-3":     {"0", `"natural"`, "does not reach --error"},
		"--halt 0.5":                 {"0.5", `"natural"`, "the variance is infinite"},
		"--transition uniform":       {"0", `"uniform"`, "the variance is infinite"},
		"--halt 0.02 --coupling iid": {"0.02", `"natural"`, ""},
	} {
		r := invoke(t.Context(), uneven, "features - --sigma 5 -o phi.npz --json "+flags)
		laws := at(t, r.stdout, "parameters.halt") == want.halt && at(t, r.stdout, "parameters.transition") == want.transition
		warned := strings.Contains(r.stderr, "warning") == (want.says != "") && strings.Contains(r.stderr, want.says)
		stated := (at(t, r.stdout, "rel_mse") == "null") == strings.Contains(want.says, "infinite")
		if !laws || !warned || !stated {
			t.Errorf("%s gives %+v", flags, r)
		}
	}
}

func TestCheckSaysWhenAnEstimateIsWorseThanNone(t *testing.T) {
	for sigma, worse := range map[string]bool{"1.5": true, "1": false} {
		got := succeed(t, "", "check karate --trials 0 --sigma "+sigma)
		if !strings.Contains(got, "guaranteed") || strings.Contains(got, "worse than none") != worse {
			t.Errorf("at σ = %s it says\n%s", sigma, got)
		}
	}
}

func TestApplicationsAreExactByDefault(t *testing.T) {
	g := graphtest.Named("path:30")
	heat := tu.Kernel(g, qgrf.Diffusion(2))
	got := succeed(t, "", "diffuse path:30 --from 0 --time 2 --json")
	tu.Near(t, "the heat", number(t, got, "values.3.0"), heat.At(3, 0), 1e-10)
	got = succeed(t, "", "diffuse path:30 --from 0 --time 450 --json")
	var long mat.Dense
	long.Pow(heat, 225)
	tu.Near(t, "the heat after a long time", number(t, got, "values.29.0"), long.At(29, 0), 1e-9)

	k := tu.Kernel(g, qgrf.Laplacian(3, 2))
	got = succeed(t, "node,v\n0,1\n29,3\n", "regress path:30 --values - --sigma 3 --json")
	tu.Near(t, "the prediction", number(t, got, "values.12.0"), (k.At(12, 0)+3*k.At(12, 29))/(k.At(12, 0)+k.At(12, 29)), 1e-9)

	if succeed(t, "", "cluster ba:300:2 -k 3") != succeed(t, "", "cluster ba:300:2 -k 3 --exact") {
		t.Error("cluster samples")
	}
}

func TestANodeWithNoEdgesKeepsItsHeat(t *testing.T) {
	const graph = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n3 2\n"
	for _, flags := range []string{"", "--steps 7", "--method fresh", "--method reuse", "--method direct", "--forests 2"} {
		r := invoke(t.Context(), graph, "diffuse - --from 1 --json "+flags)
		if number(t, r.stdout, "values.0.0") != 1 || math.Abs(number(t, r.stdout, "values.1.0")) != 0 || strings.Contains(r.stderr, "isolated") {
			t.Errorf("%q gives %+v", flags, r)
		}
	}
}

func TestRowsFollowWholeNumberIDs(t *testing.T) {
	emptyHome(t)
	for edges, labels := range map[string]string{
		"0 10\n10 2\n2 7\n7 0\n":       "0,0\n1,2\n2,7\n3,10\n",
		"3,-1\n-1,007\n007,2\n":        "0,-1\n1,2\n2,3\n3,007\n",
		"from,to\n3.0,1.0\n1.0,2.0\n":  "0,1\n1,2\n2,3\n",
		"from,to\n3,1\n1,other\n2,3\n": "0,3\n1,1\n2,other\n3,2\n",
	} {
		succeed(t, edges, "features - -o phi.npz")
		if got := string(tu.Must(os.ReadFile("phi.npz.labels.csv"))); got != "row,node\n"+labels {
			t.Errorf("%q has the labels %q", edges, got)
		}
	}
}
