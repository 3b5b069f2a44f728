package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func write(t *testing.T, name, text string) {
	t.Helper()
	tu.Must(0, os.WriteFile(name, []byte(text), 0o666))
}

func TestBlockKeepsTheFilesOrder(t *testing.T) {
	emptyHome(t)
	write(t, "rows.txt", "33\n0\n")
	write(t, "columns.csv", "node,side\n5,a\n33,b\n2,a\n")
	table := tu.Must(csv.NewReader(strings.NewReader(succeed(t, "", "kernel karate --nodes rows.txt --against columns.csv --sigma 3 --error 1e-12"))).ReadAll())
	k := tu.Must(tu.Must(theory.NewExact(t.Context(), graphs.Karate(), qgrf.Laplacian(3, 2), 1)).Dense(t.Context()))
	for r, i := range []int{33, 0} {
		for c, j := range []int{5, 33, 2} {
			tu.Near(t, "an entry", tu.Must(strconv.ParseFloat(table[r+1][c+1], 64)), k.At(i, j), 1e-4)
			if table[r+1][0] != strconv.Itoa(i) || table[0][c+1] != strconv.Itoa(j) {
				t.Fatalf("the table is %q", table)
			}
		}
	}
}

func TestJobs(t *testing.T) {
	emptyHome(t)
	write(t, "two.txt", "0\n33\n")
	write(t, "same.csv", "node,y\n0,1\n33,1\n")
	write(t, "twice.csv", "node,y\n0,1\n0,2\n33,5\n")
	write(t, "class.csv", "node,y\n0,=a\n33,b\n")
	for line, want := range map[string]result{
		"kernel karate --nodes two.txt -o K.npy --psd":           {0, "2 × 2", ""},
		"kernel karate --nodes two.txt -o K.txt":                 {2, "", ".npy, .csv or .mtx"},
		"kernel karate --nodes two.txt --error 0":                {2, "", "--error is 0"},
		"kernel path:5 --nodes two.txt":                          {1, "", "33"},
		"features karate --nodes two.txt --sigma 5 -o f.npz":     {0, "wrote", ""},
		"similar karate --from 16 --top 2 --sigma 3":             {0, "node,kernel,stderr\n0,0.04", ""},
		"similar karate --nodes two.txt --top 1":                 {0, "\n33,26,0.0033", ""},
		"gp karate --attribute gt --holdout 0.5 -o s.csv":        {0, "accuracy", ""},
		"gp karate --attribute gt --holdout 0.5 --report r.html": {0, "gt_probability", ""},
		"gp karate --values class.csv":                           {0, `0,"'=a",`, ""},
		"gp karate --values same.csv":                            {1, "", "same value"},
		"gp karate --values same.csv --amplitude 1 --noise 1":    {0, "5,1,", ""},
		"gp karate --values twice.csv":                           {1, "", "line 3"},
		"gp karate --values class.csv --test class.csv":          {1, "", "in both"},
		"gp karate --values class.csv --report r.html":           {2, "", "--test or --holdout"},
		"gp karate": {2, "", "--values FILE or --attribute"},
	} {
		if got := invoke(t.Context(), "", line); got.status != want.status || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("qgrf %s: got %+v, want %+v", line, got, want)
		}
	}
}

func TestRoutes(t *testing.T) {
	const values = "0,1\n5,2\n33,4\n"
	for line, want := range map[string]string{
		"similar karate --from 0 --from 1 --top 1":            `"route": "exact"`,
		"similar karate --from 0 --from 1 --top 1 --work 200": `"route": "sampled"`,
		"similar karate --from 7 --from 1 --top 1 --exact":    "\"7\",\n    \"1\"",
		"gp karate --values -":                                `"route": "exact"`,
		"gp karate --values - --work 200":                     `"route": "sampled"`,
		"gp karate --values - --work 200 --exact":             `"route": "exact"`,
	} {
		if got := succeed(t, values, line+" --json"); !strings.Contains(got, want) || !json.Valid([]byte(got)) {
			t.Errorf("%s prints %s", line, got)
		}
	}
}

func TestOutputToStandardOutput(t *testing.T) {
	emptyHome(t)
	file := tu.Must(os.Create("f"))
	defer file.Close()
	var summary strings.Builder
	status := run(t.Context(), strings.Fields("diffuse karate --from 0 -o f"), nil, file, &summary)
	if got := string(tu.Must(os.ReadFile("f"))); status != 0 || got != succeed(t, "", "diffuse karate --from 0") || !strings.Contains(summary.String(), "diffused") {
		t.Errorf("the file has %q, and the summary is %q", got, summary.String())
	}
}

func TestLabelsCannotDriveATerminal(t *testing.T) {
	for _, line := range []string{"info -", "check - --pair \x1b]0x,c", "check - --pair \u009bz,c", "diffuse - --values \x1b[2J"} {
		if r := invoke(t.Context(), "\x1b]0x,b\u009b\nb\u009b,c\n", line); strings.ContainsAny(r.stdout+r.stderr, "\x1b\u009b") {
			t.Errorf("%q prints %+q", line, r.stdout+r.stderr)
		}
	}
}
