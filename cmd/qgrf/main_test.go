package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/paper"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func TestMain(m *testing.M) {
	tu.CollectSeldom()
	m.Run()
}

type result struct {
	status         int
	stdout, stderr string
}

func invoke(ctx context.Context, stdin, line string) result {
	var stdout, stderr strings.Builder
	status := run(ctx, strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr)
	return result{status, stdout.String(), stderr.String()}
}

// succeed runs a command line, and returns its standard output.
func succeed(t *testing.T, stdin, line string) string {
	t.Helper()
	r := invoke(t.Context(), stdin, line)
	if r.status != 0 {
		t.Fatalf("qgrf %s: %+v", line, r)
	}
	return r.stdout
}

// emptyHome moves the test to an empty folder, with no public data in reach.
func emptyHome(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range []string{"QGRF_DATA", "XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
}

func TestExitStatus(t *testing.T) {
	emptyHome(t)
	tu.Must(0, os.WriteFile("g.mtx", []byte("1 2\n"), 0o666))
	for line, want := range map[string]result{
		"--version":                                     {0, "qgrf version", ""},
		"completion bash":                               {0, "__start_qgrf", ""},
		"__complete check --coupling a":                 {0, "antithetic", ""},
		"data list":                                     {0, "Zachary", ""},
		"check karate --coupling offset:0.1:2":          {3, "Verdict: fails", ""},
		"compare path:5 --sigma 3 --range 2 --trials 0": {0, "p = auto", "--halt auto"},
		"compare path:5 --sigma 3 --range 2 --trials 0 --halt 0.5":     {0, "infinite", ""},
		"check karate --sigma 2":                                       {3, "infinite-variance", "warning: the variance is infinite"},
		"check karate --repel":                                         {0, "of the squared error, measured", ""},
		"features karate --sigma 2 --halt 0.5 -o phi.npz":              {0, "wrote", "sigma below 1.55"},
		"cluster karate --truth gt -o c.csv":                           {0, "adjusted Rand index 1.000", ""},
		"cluster karate --truth age":                                   {1, "", `no attribute "age"`},
		"check karate --repel --trials 0":                              {0, "at most 2.18443e-05", ""},
		"check karate --kernel series:":                                {2, "", "series is empty"},
		"check karate --kernel series:1,NaN":                           {2, "", "must be finite"},
		"check karate --kernel resolvent --raw-weights":                {1, "", "diverges"},
		"audit karate g.mtx --mean g.mtx --sigma 1":                    {2, "", "takes the place of a kernel"},
		"audit karate g.mtx --scale 0":                                 {2, "", "not 0"},
		"check karate --sigma 1.4":                                     {0, "cannot tell", ""},
		"check karate --sigma 10 --halt auto":                          {0, "Verdict: guaranteed", ""},
		"diffuse karate --from 0 --time 20 --method direct --halt 0.5": {0, "node,value", "sampling error swamps the answer"},
		"check karate --work 100 --sigma 3":                            {0, "its fair rival", ""},
		"features karate --nonzeros 4 --sigma 10 -o s.npz":             {0, "136 non-zeros", ""},
		"advise karate --sigma 3 --error 0.01 --nonzeros 8":            {0, "needs more entries than the 8", ""},
		"features karate --work 9 --walks 2 -o s.npz":                  {2, "", "--walks does not apply"},
		"features karate --work 0 -o s.npz":                            {2, "", "W is 0"},
		"features karate --nonzeros 0 -o s.npz":                        {2, "", "S is 0"},
		"check karate --work 9 --sweep":                                {1, "", "no halting probability"},
		"check gone.csv":                                               {1, "", "gone.csv"},
		"check g.mtx":                                                  {1, "", "g.mtx: line 1"},
		"check dolphins":                                               {1, "", "qgrf data fetch"},
		"check karate --pair 0,34":                                     {1, "", `no node "34"`},
		"check karate --halt 1e-12":                                    {1, "", "steps from each node"},
		"info complete:1000000":                                        {1, "", "limit"},
		"features karate -o absent/phi.mtx":                            {1, "", "writing absent/phi.mtx"},
		"reproduce regression --out r --graphs karate":                 {1, "", "needs a mesh"},
		"check":                                {2, "", "one GRAPH"},
		"chek karate":                          {2, "", "Did you mean"},
		"check karate --wat":                   {2, "", "--wat"},
		"check karate --halt NaN":              {2, "", "NaN, and must be in (0, 1)"},
		"check karate --rho 1":                 {2, "", "rho is 1"},
		"check karate --rho 0.5 --sigma 1":     {2, "", "give one"},
		"check karate --kernel heat --sigma 1": {2, "", "diffusion:1"},
		"check karate --transition lazy":       {2, "", "uniform, weighted"},
		"check karate --trials -1":             {2, "", "at least 0"},
		"check karate --threads -1":            {2, "", "at least 1"},
		"check karate --pair 7":                {2, "", "comma"},
		"info karate --header maybe":           {2, "", "yes, no"},
		"features karate":                      {2, "", "-o FILE"},
		"features karate -o phi.txt":           {2, "", ".mtx or .npz"},
		"features karate -o p.mtx --shard 0/2": {2, "", "1 <= K"},
		"features g.mtx -o g.mtx":              {2, "", "replace the input"},
		"advise karate":                        {2, "", "--error"},
		"diffuse karate --method euler":        {2, "", "fresh, reuse or direct"},
		"regress karate":                       {2, "", "--values"},
		"reproduce --out r --estimators best":  {2, "", "stratified+auto, work, nonzeros"},
		"reproduce --out r --start best":       {2, "", "spectral or random"},
		"compare karate --plot a.gif":          {2, "", ".svg, .pdf or .png"},
		"reproduce table9 --out r":             {2, "", "frobenius"},
		"data":                                 {2, "", "list or fetch"},
		"data fetch dolfins":                   {2, "", "dolfins"},
	} {
		got := invoke(t.Context(), "", line)
		if got.status != want.status || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) || want.stdout == "" && got.stdout != "" {
			t.Errorf("qgrf %s gives %+v, want %+v", line, got, want)
		}
	}
}

// at follows a path of keys through JSON. It takes the first element of a list.
func at(t *testing.T, text, path string) string {
	t.Helper()
	value := json.RawMessage(text)
	for key := range strings.SplitSeq(path, ".") {
		var list []json.RawMessage
		if json.Unmarshal(value, &list) == nil && len(list) > 0 {
			if index, err := strconv.Atoi(key); err == nil {
				value = list[index]
				continue
			}
			value = list[0]
		}
		var object map[string]json.RawMessage
		if err := json.Unmarshal(value, &object); err != nil || object[key] == nil {
			t.Fatalf("no %s in %s: %v", path, text, err)
		}
		value = object[key]
	}
	return string(value)
}

// TestJSONKeys pins the keys that scripts rely on, with the start of each value.
func TestJSONKeys(t *testing.T) {
	emptyHome(t)
	for line, want := range map[string]string{
		"info -": "nodes=4 edges=2 total_weight=1.5 isolated=1 components=2",
		"check karate --pair 0,1": `graph.nodes=34 graph.edges=78 rho_u=0.0099009 rho_load=0.00019605 finite_variance=true c=0 verdict="guaranteed" ` +
			`matrices.E.min_eig=-2.7 matrices.F.max_eig=0 matrices.E.negative_semidefinite=true matrices.J.negative_semidefinite=false ` +
			`rel_mse.iid.exact=0.0000448615 rel_mse.coupled.exact=0.0000406988 rel_mse.coupled.measured=0.00004 rel_mse.iid.stderr= ceiling=0.0927 saving_stderr=null return_probability=0.1686099 short_range_saving=0.09206 ` +
			`pairs.a="0" pairs.b="1" pairs.kernel=0.00166722 pairs.variance_iid=0.00000391517 pairs.variance_coupled=0.00000373795`,
		"check cycle:3000 --trials 0":                           "matrices=null rel_mse.iid.measured=null rel_mse.iid.stderr=null pairs=[]",
		"check karate --coupling stratified --repel --pair 0,1": `c=null rel_mse.coupled.exact=null pairs.variance_coupled=null pairs.variance_iid=0.00000391517 verdict="undecided"`,
		"check karate --sweep --trials 0":                       `sweep.parameter="sigma" sweep.rows.edge=6.2 sweep.offsets.c=2`,
		"check - --trials 0":                                    "return_probability=null short_range_saving=null",
		"check - --trials 0 --transition natural":               "return_probability=0.6666",
		"check karate --sweep-values 0.2 --trials 0":            "sweep.rows.halt=",
		"check karate --sweep-offsets 0.5 --trials 0":           "sweep.offsets.c=0",
		"check karate --halt 0.25 --sweep-halts 0.25 --sweep-values 0.01 --sweep-offsets 0.5 --trials 0": "sweep.rows.halt=0.25 sweep.offsets.c=0.8888",
		"features er:5:0 -o phi.mtx":                             "nonzeros=5 steps=0 sampling_seconds=",
		"compare karate --walks 2":                               `rows.method="iid" rows.walks=2 rows.rel_mse.exact=0.000179 rows.setup_seconds= rows.apply_seconds= rows.bytes= rows.beaten_by=`,
		"advise karate --error 1e-6":                             "best.exact_hops=1 best.walks= best.halt= confirmed=true series_order=1",
		"cluster star:4 -k 1":                                    "sizes= labels= values= converged=true",
		"reproduce diffusion --out r --graphs karate --trials 1": `experiment="diffusion" graph="karate" estimator="iid" walks=10 mean=0 stderr=null paper=0.066`,
	} {
		text := succeed(t, "a b 2\nb c -0.5\nd d 1\n", line+" --json")
		for pair := range strings.FieldsSeq(want) {
			if path, start, _ := strings.Cut(pair, "="); !strings.HasPrefix(at(t, text, path), start) {
				t.Errorf("qgrf %s: %s is %s, want %s", line, path, at(t, text, path), start)
			}
		}
	}
}

func TestReproduceTakesOtherMethods(t *testing.T) {
	emptyHome(t)
	text := succeed(t, "", "reproduce clustering --out r --graphs karate --trials 2 --seed 5 --json "+
		"--sigma 0.7 --start random --coupling mirrored --estimators work,iid+repel")
	var rows []paper.Row
	tu.Must(0, json.Unmarshal([]byte(text), &rows))
	var got []string
	for _, row := range rows {
		p := row.Parameters
		got = append(got, fmt.Sprint(row.Estimator, " ", p.Walks+p.Work, " ", p.Kernel, " ", row.Start, " ", row.Seed))
	}
	for k, want := range []string{"iid 16", "antithetic 16", "mirrored 16", "work 512", "iid+repel 16"} {
		if got[k] != want+" laplacian:2:0.7 random 5" {
			t.Errorf("the rows are %q", got)
		}
	}
	for file, part := range map[string]string{"clustering.tex": "& mirrored &", "clustering.pdf": "%PDF-", "results.csv": ",5,1,random,"} {
		if data := tu.Must(os.ReadFile(filepath.Join("r", file))); !strings.Contains(string(data), part) {
			t.Errorf("%s lacks %q", file, part)
		}
	}
}

func TestReproduceKeepsThePageIfTheTableCannotBeWritten(t *testing.T) {
	emptyHome(t)
	tu.Must(0, os.MkdirAll("r/results.csv", 0o777))
	tu.Must(0, os.WriteFile("r/report.html", []byte("earlier"), 0o666))
	r := invoke(t.Context(), "", "reproduce diffusion --out r --graphs karate --trials 1")
	if r.status != exitFailure || !strings.Contains(r.stderr, "results.csv") {
		t.Errorf("the result is %+v", r)
	}
	if page := string(tu.Must(os.ReadFile("r/report.html"))); page != "earlier" {
		t.Errorf("the page was replaced by %.40q", page)
	}
}

func TestCheckPrintsWhatBearsOnTheEstimator(t *testing.T) {
	for flags, want := range map[string]string{"": "rho(Q) c = Ceiling matrices", "--repel": "rho(Q)", "--work 50": "", "--stitch 2": ""} {
		text := succeed(t, "", "check path:5 --trials 0 "+flags)
		for _, word := range []string{"rho(Q)", "c =", "Ceiling", "matrices"} {
			if strings.Contains(text, word) != strings.Contains(want, word) {
				t.Errorf("with %q, %q is wrongly there or not:\n%s", flags, word, text)
			}
		}
	}
}

func TestApplicationsKeepLabels(t *testing.T) {
	emptyHome(t)
	tu.Must(0, os.WriteFile("g.csv", []byte("from,to\n=SUM(A1),\"b,c\"\n\"b,c\",d\ne,f\n"), 0o666))
	got := succeed(t, "node;v\n=SUM(A1);1,5\nd;1,5\n", "regress g.csv --values - --exact")
	if want := "node,v,status\n\"'=SUM(A1)\",1.5,known\n\"b,c\",1."; !strings.HasPrefix(got, want) || !strings.HasSuffix(got, "predicted\nd,1.5,known\ne,,unlinked\nf,,unlinked\n") {
		t.Errorf("got %q", got)
	}
	if got := succeed(t, "node,v\nd,1\n", "regress g.csv --values - --exact --json"); at(t, got, "predicted") != "2" {
		t.Errorf("of 5 nodes, one is known and two are unlinked, and got %s", got)
	}
	// Two half steps through a file are one whole step.
	succeed(t, "", "diffuse g.csv --time 0.5 --method direct --exact -o half.csv")
	if got := succeed(t, "", "diffuse g.csv --time 0.5 --method direct --exact --values half.csv"); !strings.Contains(got, `"'=SUM(A1)",0.4677735413`) {
		t.Errorf("got %q", got) // 1/4 + 1/(2e) + 1/(4e²)
	}
	if got := succeed(t, "", "check g.csv --pair b,c,d --json"); at(t, got, "pairs.a") != `"b,c"` {
		t.Errorf("got %s", got)
	}
}

func TestHoldOutScoresEveryNode(t *testing.T) {
	emptyHome(t)
	const values = "node,v\n0,1\n20,2\n40,3\n60,4\n80,5\n99,6\n"
	for flags, unlinked := range map[string]string{"--walks 8": "3", "": "0"} {
		got := succeed(t, values, "regress path:100 --values - --holdout 0.5 --json "+flags)
		if at(t, got, "score.nodes") != "3" || at(t, got, "score.unlinked") != unlinked {
			t.Errorf("with %q: %s", flags, at(t, got, "score"))
		}
	}
	if r := invoke(t.Context(), values, "regress er:100:0.005 --values - --exact"); strings.Contains(r.stderr, "walks") || !strings.Contains(r.stderr, "components") {
		t.Errorf("the warning is %q", r.stderr)
	}
}

func TestResultsDependOnTheSeedAlone(t *testing.T) {
	for _, line := range []string{"check ba:160:2 --trials 20 --sigma 0.5 --json", "diffuse ba:20000:2 --steps 3 --walks 8", "cluster ba:1000:2 -k 3 --walks 16"} {
		if one := succeed(t, "", line+" --threads 1"); one != succeed(t, "", line) || one == succeed(t, "", line+" --seed 2") {
			t.Errorf("qgrf %s depends on the threads, or not on the seed", line)
		}
	}
}

// cancelOnWrite is a Ctrl-C at the first output.
type cancelOnWrite context.CancelFunc

func (c cancelOnWrite) Write(b []byte) (int, error) {
	c()
	return len(b), nil
}

func TestReproduceKeepsFinishedWork(t *testing.T) {
	emptyHome(t)
	ctx, cancel := context.WithCancel(t.Context())
	var stderr strings.Builder
	status := run(ctx, strings.Fields("reproduce --out r --trials 3"), nil, cancelOnWrite(cancel), &stderr)
	csv := string(tu.Must(os.ReadFile("r/results.csv")))
	if status != exitFailure || strings.Count(csv, "frobenius,") != 5*4*3 || strings.Contains(csv, "diffusion") || !strings.Contains(stderr.String(), "qgrf data fetch") {
		t.Errorf("status %d, %s\n%s", status, stderr.String(), csv)
	}
	if page := string(tu.Must(os.ReadFile("r/report.html"))); strings.Count(page, "<img") != len(tu.Must(filepath.Glob("r/*.svg"))) || !strings.Contains(page, "Seed 1") {
		t.Error("the page lacks a figure or the seed")
	}
}

func TestPublicData(t *testing.T) {
	data := " --data " + tu.Data(t)
	if got := succeed(t, "", "check eurosis-lcc --trials 50 --json"+data); at(t, got, "verdict") != `"guaranteed"` || at(t, got, "rel_mse.coupled.agrees") != "true" {
		t.Errorf("got %s", got)
	}
	got := succeed(t, "", "regress torus --walks 6 --json -o "+filepath.Join(t.TempDir(), "n.csv")+data)
	// One split has a standard deviation of a tenth of the expected error.
	tu.Near(t, "the angular error", tu.Must(strconv.ParseFloat(at(t, got, "score.angular"), 64)), 0.00117, 0.5)
}

func TestIsolatedNodesAreNoted(t *testing.T) {
	r := invoke(t.Context(), "a b\nb c\nc a\nd d\ne e\n", "check - --trials 0")
	if want := `isolated nodes, such as "d": 2.`; !strings.Contains(r.stderr, want) {
		t.Errorf("the notes lack %s:\n%s", want, r.stderr)
	}
}
