package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/featureio"
	"github.com/graphrf/qgrf/theory"
)

func TestForestFeaturesGoWithThemselves(t *testing.T) {
	emptyHome(t)
	const line = "features karate --forests 4000 --kernel laplacian:1:3 -o "
	if text := succeed(t, "", line+"b.npz"); !strings.Contains(text, "goes with itself") {
		t.Errorf("got %s", text)
	}
	summary := succeed(t, "", "merge b.npz -o b.mtx --json")
	b, header, err := featureio.ReadFile("b.mtx")
	rows, columns := tu.Must(b, err).Dims()
	if header.Version != 2 || header.GoesWith != "itself" || header.Forests != 4000 || b.NNZ() != 4000*rows || at(t, summary, "columns") != strconv.Itoa(columns) {
		t.Errorf("got %+v and %s", header, summary)
	}
	if e, err := header.Estimator(); err != nil || e != (qgrf.Forests{Count: 4000}) {
		t.Errorf("the header gives %v, %v", e, err)
	}
	// An entry of one forest has a deviation below a half.
	exact := tu.Must(theory.Factorize(t.Context(), graphs.Karate(), qgrf.Laplacian(3, 1))).Kernel()
	product := tu.Must(qgrf.NewProduct(b, b))
	for _, i := range []int{0, 11, 33} {
		for j := range rows {
			if got := product.At(i, j); math.Abs(got-exact.At(i, j)) > 0.03 {
				t.Errorf("entry (%d, %d) is %v, want %v", i, j, got, exact.At(i, j))
			}
		}
	}
	text := string(tu.Must(os.ReadFile("b.mtx")))
	tu.WantError(t, decodeError(strings.Replace(text, `"version":2`, `"version":1`, 1)), "damaged")
	tu.WantError(t, decodeError(strings.Replace(text, `"version":2`, `"version":3`, 1)), "upgrade")
}

func decodeError(text string) error {
	_, _, err := featureio.Decode(strings.NewReader(text))
	return err
}

func TestForestsSayWhyNot(t *testing.T) {
	emptyHome(t)
	write(t, "nodes", "0\n1\n")
	for line, want := range map[string]string{
		"features karate --forests 8 -o b.npz":                                    "--kernel laplacian:1:SIGMA",
		"features karate --forests 8 --kernel laplacian:1 --shard 1/2 -o b.npz":   "cannot draw a shard",
		"features karate --forests 8 --kernel laplacian:1 --nodes nodes -o b.npz": "chosen rows",
		"check karate --forests 8 --kernel diffusion":                             "Laplacian kernel",
		"check - --forests 8":                                "none may be negative",
		"check karate --forests 8 --sigma 9000":              "at most 8192",
		"check karate --forests 0":                           "M is 0",
		"check karate --forests 8 --walks 4":                 "--walks does not apply",
		"check karate --forests 8 --work 4":                  "whole estimator",
		"similar karate --from 0 --forests 8":                "no rows of features; for rows, use --work",
		"gp karate --attribute gt --holdout 0.5 --forests 8": "--kernel laplacian:1:SIGMA",
		"audit karate nodes --forests 8":                     "samples of the kernel",
	} {
		if r := invoke(t.Context(), "a b -1\n", line); r.status == 0 || !strings.Contains(r.stderr, want) {
			t.Errorf("qgrf %s: %+v", line, r)
		}
	}
}

// TestCommandsTakeForests holds each application to the exact kernel, through the error that it measures against that.
func TestCommandsTakeForests(t *testing.T) {
	emptyHome(t)
	write(t, "nodes", "0\n1\n20\n")
	write(t, "values", "node,side\n0,-1\n33,1\n")
	for _, line := range []string{
		"diffuse karate --from 0 --time 3 --steps 3", "diffuse karate --from 0 --time 3 --steps 3 --method reuse",
		"regress karate --values values --sigma 2", "cluster karate",
	} {
		text := succeed(t, "", line+" --forests 5000 --json")
		if got := tu.Must(strconv.ParseFloat(at(t, text, "sampling_error.relative"), 64)); got > 0.05 {
			t.Errorf("qgrf %s has the error %v", line, got)
		}
	}
	const block = "kernel karate --nodes nodes --sigma 3 --json "
	first := func(text string) float64 {
		row, _, _ := strings.Cut(strings.Trim(at(t, text, "values"), "[ \n"), ",")
		return tu.Must(strconv.ParseFloat(row, 64))
	}
	tu.Near(t, "K(0,0)", first(succeed(t, "", block+"--forests 32 --error 1e-4")), first(succeed(t, "", block+"--exact")), 0.05)

	check := succeed(t, "", "check karate --forests 8 --sigma 3 --json")
	if !strings.HasPrefix(at(t, check, "rel_mse.coupled.exact"), "0.03036879") || at(t, check, "rel_mse.coupled.agrees") != "true" || at(t, check, "saving")[:3] != "0.9" {
		t.Errorf("got %s", check)
	}
	if text := succeed(t, "", "compare karate --walks 8 --sigma 3 --trials 0"); !strings.Contains(text, "forests8") || strings.Contains(text, "below the floor") {
		t.Errorf("got %s", text)
	}
	// Eight have an error of 0.0304, and seven over 0.034.
	advice := succeed(t, "", "advise karate --sigma 3 --error 0.031 --json")
	if at(t, advice, "recommended.flags") != `"--forests 8"` || at(t, advice, "recommended.rel_mse.agrees") != "true" {
		t.Errorf("got %s", advice)
	}
}

// TestAuditEntersTheLeaderboard has samples of the kernel from forests, whose exact error is 0.0304.
func TestAuditEntersTheLeaderboard(t *testing.T) {
	emptyHome(t)
	sampler := tu.Must(qgrf.Prepare(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(3, 2), Seed: 9}, qgrf.Forests{Count: 8}))
	tu.Must(0, os.Mkdir("runs", 0o777))
	for trial := range uint64(100) {
		saveDense(fmt.Sprintf("runs/%d.npy", trial), mat.DenseCopyOf(tu.Must(sampler.Estimate(t.Context(), trial))))
	}
	const line = "audit karate runs --of kernel --forests 8 --leaderboard mine.txt --name mine --steps 18 "
	succeed(t, "", line+"--sigma 3")
	got := tu.Must(board.Read(bytes.NewReader(tu.Must(os.ReadFile("mine.txt"))))).Results[0]
	if got.Graph != "karate" || got.Method != "mine" || got.Steps != 18 || got.Time() != 0 || math.Abs(got.RelMSE-0.0304) > 5*got.StdErr {
		t.Errorf("got %+v", got)
	}
	tu.Must(0, os.Remove("mine.txt"))
	for more, want := range map[string]string{
		"--sigma 1": "", "--sigma 2": "and not laplacian:2:2", "--sigma 3 --name a/b": "one word", "--sigma 3 --steps 0": "positive", "--sigma 3 --name=": "go together",
	} {
		r := invoke(t.Context(), "", line+more)
		if _, err := os.Stat("mine.txt"); err == nil || r.status == 0 || !strings.Contains(r.stderr, want) {
			t.Errorf("%s: %+v", more, r)
		}
	}
}

func TestTheLeaderboardTakesAnAuditedEntry(t *testing.T) {
	emptyHome(t)
	for seed := range 60 {
		succeed(t, "", fmt.Sprintf("features karate --sigma 1 --halt 0.3 --seed %d -o run%[1]d.npz", seed))
	}
	line := "audit karate " + strings.Join(tu.Must(filepath.Glob("run*.npz")), " ") + " --sigma 1 --halt 0.3 --leaderboard mine.txt --name mine --steps "
	if r := invoke(t.Context(), "", line+"0.5"); r.status != 1 || !strings.Contains(r.stderr, "cannot take only 0.5 steps") {
		t.Errorf("too few steps give %+v", r)
	}
	succeed(t, "", line+"18.7")
	text := succeed(t, "", "leaderboard mine.txt -o page.html --width 2")
	if !strings.Contains(text, "forests") || !strings.Contains(text, "mine") || !bytes.Contains(tu.Must(os.ReadFile("page.html")), []byte(">mine<")) {
		t.Errorf("the page is %s", text)
	}
	for _, bad := range []string{"leaderboard --width 3", "leaderboard -o page.jpg", "survey karate -o rows.xlsx"} {
		if r := invoke(t.Context(), "", bad); r.status != exitUsage {
			t.Errorf("%s gives %+v", bad, r)
		}
	}
	succeed(t, "", "survey karate path:5 -o rows.tex")
	if table := string(tu.Must(os.ReadFile("rows.tex"))); !strings.Contains(table, `karate & 34 & 78 & 4.49e-05 & 4.07e-05 & 9.3\%`) {
		t.Errorf("the table is %s", table)
	}
}
