package main

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
)

// TestSizedFeaturesStateTheirOwnError has a graph on which the error is summed, and one on which it is measured.
func TestSizedFeaturesStateTheirOwnError(t *testing.T) {
	emptyHome(t)
	for _, graph := range []string{"karate", "tree:255"} {
		summary := succeed(t, "", "features "+graph+" --size 6 --sigma 4 --seed 5 -o phi.npz --json")
		phi, header, err := featureio.ReadFile("phi.npz")
		rows, _ := tu.Must(phi, err).Dims()
		if header.GoesWith != featureio.Itself || header.Size != 6 || phi.NNZ() > 6*rows || at(t, summary, "biased") != "true" {
			t.Errorf("got %+v and %s", header, summary)
		}
		var miss mat.Dense
		k := tu.Kernel(graphtest.Named(graph), qgrf.Laplacian(4, 2))
		miss.Sub(tu.Must(qgrf.NewProduct(phi, phi)), k)
		stated := tu.Must(strconv.ParseFloat(at(t, summary, "rel_mse"), 64))
		stdErr, _ := strconv.ParseFloat(at(t, summary, "rel_mse_stderr"), 64) // It is null if the figure is exact.
		if want := math.Pow(miss.Norm(2)/k.Norm(2), 2); math.Abs(stated-want) > 4*stdErr+1e-6*want || stdErr > want/10 {
			t.Errorf("on %s the error is stated as %v ± %v, and is %v", graph, stated, stdErr, want)
		}
	}
	if text := succeed(t, "", "features karate --size 6 -o phi.mtx"); !strings.Contains(text, "a biased estimate") {
		t.Errorf("got %s", text)
	}
	for flags, want := range map[string]string{
		"--size 0": "S is 0", "--size 4 --walks 2": "--walks does not apply", "--size 4 --work 9": "whole estimator",
		"--size 4 --shard 1/2": "cannot draw a shard",
	} {
		if r := invoke(t.Context(), "", "features karate -o phi.npz "+flags); r.status == 0 || !strings.Contains(r.stderr, want) {
			t.Errorf("%s: %+v", flags, r)
		}
	}
}

func TestAProcessStatesTheErrorOfItsFeatures(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = " karate --sigma 3 --size 4 --json"
	squared := tu.Must(strconv.ParseFloat(at(t, succeed(t, "", "features"+flags+" -o phi.npz"), "rel_mse"), 64))
	process := succeed(t, "node,height\n0,1\n5,2\n33,5\n", "gp"+flags+" --values -")
	// That of the features is summed over every entry, and that of the process is measured.
	tu.Near(t, "the distance", tu.Must(strconv.ParseFloat(at(t, process, "sampling_error.relative"), 64)), math.Sqrt(squared), 0.1)
}
