package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphio"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

func needPython(t *testing.T) string {
	t.Helper()
	python := os.Getenv("QGRF_PYTHON")
	if python == "" {
		t.Skip("needs SciPy and NetworkX: set QGRF_PYTHON to a Python that has them")
	}
	return python
}

// TestDocumentedSampler runs the NumPy sampler of the docs, two faulty copies, and one with the
// authors' convention.
func TestDocumentedSampler(t *testing.T) {
	python, page := needPython(t), string(tu.Must(os.ReadFile(tu.FromRoot("docs/audit.md"))))
	sampler := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(page)[1]
	line := regexp.MustCompile(`(?m)^qgrf (audit .*samples\.npy.*)`).FindStringSubmatch(page)[1]
	t.Chdir(t.TempDir())
	for want, script := range map[string]string{
		"consistent []":       sampler,
		`biased ["scale"]`:    strings.Replace(sampler, "/ (1 + sigma**2)  #", " #", 1),
		`biased ["diagonal"]`: strings.Replace(sampler, "features() @ features().T", "(lambda f: f @ f.T)(features())", 1),
	} {
		if output, err := exec.CommandContext(t.Context(), python, "-c", script).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		r := invoke(t.Context(), "", line+" --json")
		var got struct {
			Verdict string
			Causes  json.RawMessage
		}
		tu.Must(0, json.Unmarshal([]byte(r.stdout), &got))
		if got.Verdict+" "+strings.Join(strings.Fields(string(got.Causes)), "") != want || (r.status == 3) != (got.Verdict == "biased") {
			t.Errorf("want %s, got %+v", want, r)
		}
	}
	authors := strings.NewReplacer("sigma**2 / (1 + sigma**2) * W", "sigma**2 * W", "/ (1 + sigma**2)  #", " #").Replace(sampler)
	if output, err := exec.CommandContext(t.Context(), python, "-c", authors).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	followAdvice(t, line+" --json")
}

// TestSciPy has SciPy open our files, and opens those of SciPy, NumPy and NetworkX.
func TestSciPy(t *testing.T) {
	python := needPython(t)
	script := tu.Must(filepath.Abs("testdata/exchange.py"))
	t.Chdir(t.TempDir())
	for _, extension := range []string{".mtx", ".npz"} {
		succeed(t, "", "features karate -o whole"+extension)
		for _, k := range []string{"1", "2", "3"} {
			succeed(t, "", "features karate --shard "+k+"/3 -o part"+k+extension)
		}
	}
	if output, err := exec.CommandContext(t.Context(), python, script).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	want := graphtest.FromTriples([][3]float64{{0, 1, 2}, {0, 3, -1}, {1, 2, 3}, {2, 5, 4}, {4, 5, 1}})
	paths := tu.Must(filepath.Glob("scipy-*"))
	for _, path := range paths {
		got := tu.Must(graphio.ReadFile(path, graphio.Options{})).Graph
		if got.NumNodes() != 6 || !slices.Equal(slices.Collect(got.Edges()), slices.Collect(want.Edges())) {
			t.Errorf("%s is read as %v", path, slices.Collect(got.Edges()))
		}
	}
	named, grids := tu.Must(filepath.Glob("named*")), tu.Must(filepath.Glob("grid-*"))
	for _, path := range named {
		g := tu.Must(graphio.ReadFile(path, graphio.Options{})).Graph
		var got []string
		for e := range g.Edges() {
			got = append(got, fmt.Sprint(g.Label(e.From), "-", g.Label(e.To), ":", e.Weight))
		}
		if strings.Join(got, " ") != "a b-é:2 a b-d:-1 é-c&:3 c&-f:4.5 f-e:1" {
			t.Errorf("%s is read as %q", path, got)
		}
	}
	for _, path := range grids {
		if g := tu.Must(graphio.ReadFile(path, graphio.Options{})).Graph; g.NumNodes() != 12 || g.NumEdges() != 17 || g.TotalWeight() != 17 {
			t.Errorf("%s is read as %v", path, slices.Collect(g.Edges()))
		}
	}
	if len(paths) != 36 || len(named) != 6 || len(grids) != 14 {
		t.Errorf("Python wrote %d, %d and %d files", len(paths), len(named), len(grids))
	}
}

// TestDocumentedRecipe runs the docs' ridge regression on two planted communities, and sets
// its error beside that with NumPy's own dense kernel.
func TestDocumentedRecipe(t *testing.T) {
	python, page := needPython(t), string(tu.Must(os.ReadFile(tu.FromRoot("docs/commands.md"))))
	recipe := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(page)[1]
	setup := tu.Must(filepath.Abs("testdata/communities.py"))
	t.Chdir(t.TempDir())
	runPython := func(args ...string) string {
		output, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return strings.TrimSpace(string(output))
	}
	rmse := func() float64 {
		const score = "\nprint(np.sqrt(np.mean((prediction - np.loadtxt('y_test.txt')) ** 2)))"
		return tu.Must(strconv.ParseFloat(runPython("-c", recipe+score), 64))
	}
	for _, sigma := range []string{"1", "3", "10"} {
		runPython(setup, sigma)
		want := rmse()
		succeed(t, "", "kernel graph.txt --nodes train.txt -o K.npy --sigma "+sigma)
		succeed(t, "", "kernel graph.txt --nodes test.txt --against train.txt -o K_test.npy --sigma "+sigma)
		got := rmse()
		t.Logf("at sigma %s the RMSE is %.6f, and %.6f with the dense kernel", sigma, got, want)
		tu.Near(t, "the RMSE", got, want, 0.02)
	}
}

// exactOnCora is the docs' model with the exact kernel, in its dual form.
const exactOnCora = `
edges = np.array([[row_of[name] for name in line.split()] for line in open("cora.edges")])
w = np.zeros((len(row_of), len(row_of)))
w[edges[:, 0], edges[:, 1]] = w[edges[:, 1], edges[:, 0]] = 1
k = np.linalg.inv(101 * np.eye(len(w)) - 100 * w / np.sqrt(np.outer(w.sum(0), w.sum(0))))
k /= np.sqrt(np.outer(k.diagonal(), k.diagonal()))
dual = np.linalg.solve(k[np.ix_(train, train)] + 0.1 * np.eye(len(train)), (known[:, None] == classes) - 1 / len(classes))
print(np.mean(classes[(k[np.ix_(test, train)] @ dual).argmax(axis=1)] == truth))
`

// TestDocumentedLinearModel runs the docs' recipe on cora.
func TestDocumentedLinearModel(t *testing.T) {
	python, data := needPython(t), tu.Data(t)
	page := string(tu.Must(os.ReadFile(tu.FromRoot("docs/estimators.md"))))
	recipe := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(page)[1]
	line := regexp.MustCompile(`(?m)^qgrf (features cora.*)`).FindStringSubmatch(page)[1]
	t.Chdir(t.TempDir())
	for _, name := range []string{"cora.edges", "cora-train.csv", "cora-test.csv"} {
		tu.Must(0, os.Symlink(filepath.Join(data, "labelled", name), name))
	}
	accuracy := func(script string) float64 {
		printed := strings.Fields(string(tu.Must(exec.CommandContext(t.Context(), python, "-c", script).Output())))
		return tu.Must(strconv.ParseFloat(printed[len(printed)-1], 64))
	}
	succeed(t, "", line)
	got := accuracy(recipe)
	exact := accuracy(recipe + exactOnCora)
	if want := fmt.Sprintf("for %.0f%% of the test papers, and the exact kernel for %.0f%%", 100*got, 100*exact); got < exact-0.02 || !strings.Contains(page, want) {
		t.Errorf("it is right %s; that must be within 2 points, and in the docs", want)
	}
}
