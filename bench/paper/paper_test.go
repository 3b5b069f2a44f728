package paper_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/paper"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func ExampleRun() {
	opts := paper.Options{Experiments: []paper.Experiment{paper.Diffusion}, Graphs: []string{"karate"}, Seed: 1}
	err := paper.Run(context.Background(), opts, func(r *paper.Result) error {
		for _, row := range r.Rows {
			fmt.Printf("%s: %.2f, printed as %v\n", row.Estimator, row.Mean, *row.Paper)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// iid: 0.06, printed as 0.066
	// antithetic: 0.05, printed as 0.054
}

// expected has figures from an independent implementation, for iid and antithetic,
// each with its standard error. Where it gives none, ours stands in.
var expected = map[string][2][2]float64{
	"frobenius tree 2": {{.0124}, {.0105}}, "frobenius tree 8": {{.00614}, {.00522}},
	"frobenius ladder 2": {{.0128}, {.0114}}, "frobenius ladder 8": {{.00637}, {.00569}},
	"frobenius karate 2": {{.0132}, {.0127}}, "frobenius karate 8": {{.00663}, {.00634}},
	"frobenius dolphins 2": {{.0133}, {.0127}}, "frobenius dolphins 8": {{.00662}, {.00629}},
	"frobenius football 2": {{.0137}, {.0133}}, "frobenius football 8": {{.00684}, {.00666}},
	"diffusion tree 10": {{.0167, .0012}, {.0099, .0005}}, "diffusion ladder 10": {{.0174, .001}, {.0116, .0006}},
	"diffusion karate 10": {{.069, .004}, {.058, .002}}, "diffusion dolphins 10": {{.0162, .0006}, {.0132, .0004}},
	"diffusion football 10": {{.0168, .0004}, {.0149, .0003}},
	"regression cylinder 6": {{.117, .003}, {.112, .003}}, "regression teapot 6": {{.0507, .001}, {.0495, .0009}},
	"regression idler-riser 6": {{.069, .001}, {.067, .001}}, "regression busted 6": {{.006, .0001}, {.006, .0001}},
	"regression torus 6": {{.00132, .00001}, {.00117, .00001}},
}

// agree allows five standard errors of the difference.
func agree(t *testing.T, opts paper.Options, want int) {
	t.Helper()
	compared := 0
	opts.Seed, opts.Trials = 1, 200
	tu.Must(0, paper.Run(t.Context(), opts, func(r *paper.Result) error {
		for _, row := range r.Rows {
			figures, known := expected[fmt.Sprint(row.Experiment, " ", row.Graph, " ", row.Walks)]
			if k, ok := map[string]int{"iid": 0, "antithetic": 1}[row.Estimator]; ok && known {
				compared++
				allowed := 5 * math.Hypot(*row.StdErr, max(figures[k][1], *row.StdErr))
				if near := math.Abs(row.Mean-figures[k][0]) <= allowed; !near {
					t.Errorf("%+v ± %v, want %v", row, *row.StdErr, figures[k])
				}
			}
		}
		return nil
	}))
	if compared != want {
		t.Errorf("compared %d figures, want %d", compared, want)
	}
}

func TestBuiltInGraphs(t *testing.T) {
	agree(t, paper.Options{Graphs: []string{"tree", "ladder:100", "karate"}}, 18)
}

func TestPublicData(t *testing.T) {
	agree(t, paper.Options{Catalog: catalog.Catalog{Dir: tu.Data(t)}, Graphs: []string{"dolphins", "football", "cylinder", "teapot", "idler-riser", "busted", "torus"}}, 22)
}

func TestCancelKeepsWhatFinished(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	finished := 0
	err := paper.Run(ctx, paper.Options{Graphs: []string{"karate"}, Trials: 2}, func(*paper.Result) error { finished++; cancel(); return nil })
	if !errors.Is(err, context.Canceled) || finished != 1 {
		t.Errorf("%d finished, with %v", finished, err)
	}
}

// exactly is an estimator of K with no error but a factor. It has three factors, and declines all but the Laplacian kernels.
type exactly float64

func (exactly) Name() string { return "exactly" }

func (e exactly) Prepare(_ context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	if _, _, ok := p.Kernel.AsLaplacian(); !ok {
		return nil, errors.New("not this kernel")
	}
	root := tu.Features(p.Graph, p.Kernel)
	side := qgrf.DrawFunc(func(row *qgrf.Row) error {
		for j, v := range root.RawRowView(row.Node()) {
			row.Add(j, v)
		}
		return nil
	})
	factor := qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), float64(e))
		row.Step(5)
		return nil
	})
	return qgrf.KernelFunc(func(ctx context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
		return qgrf.NewProduct(tu.Must(trial.Rows(ctx, side)), tu.Must(trial.Rows(ctx, side)), tu.Must(trial.Rows(ctx, factor)))
	}), nil
}

func fixed(e qgrf.Estimator) paper.Method {
	return paper.Method{With: func(int) qgrf.Estimator { return e }}
}

func results(t *testing.T, opts paper.Options) (all []*paper.Result) {
	t.Helper()
	tu.Must(0, paper.Run(t.Context(), opts, func(r *paper.Result) error {
		all = append(all, r)
		return nil
	}))
	return all
}

func TestOwnMethodsKernelAndStart(t *testing.T) {
	starts := 0
	halves := paper.Start{Name: "halves", Clusters: func(_ context.Context, g *graphs.Graph, _ int, _ uint64) ([]int, error) {
		starts++
		return append(make([]int, 17), slices.Repeat([]int{1}, g.NumNodes()-17)...), nil
	}}
	got := results(t, paper.Options{
		Experiments: []paper.Experiment{paper.Frobenius, paper.Clustering},
		Graphs:      []string{"karate"},
		Methods:     []paper.Method{fixed(exactly(1.25)), fixed(exactly(1))},
		Kernel:      qgrf.Laplacian(0.4, 3),
		Start:       halves,
		Trials:      3,
		Seed:        7,
	})
	for _, row := range slices.Concat(got[0].Rows, got[1].Rows) {
		if row.Parameters.Kernel != "laplacian:3:0.4" || row.Seed != 7 || row.Version == "" || row.Paper != nil {
			t.Errorf("the record is %+v", row)
		}
		if (row.Estimator == "q-rrw") != (row.StdErr == nil) || (row.StdErr == nil) != (row.Unmeasurable != "") {
			t.Errorf("%s has the doubt %q", row.Estimator, row.Unmeasurable)
		}
	}
	// A factor of 1.25 is a relative error of a quarter, and moves no node to another cluster.
	tu.Near(t, "the error", got[0].Rows[3].Mean, 0.25, 1e-9)
	last := got[1].Rows[3]
	if last.Estimator != "exactly(1)" || last.Mean != 0 || *last.Steps != 5 || last.Start != "halves" || starts != 1 {
		t.Errorf("the last row is %+v", last)
	}
	if want := "(I + 0.16 L)^-3, m = 16, p = 0.5, and one halves start"; !strings.Contains(got[1].Settings, want) {
		t.Error(got[1].Settings)
	}
}

func TestMethodsMayDecline(t *testing.T) {
	opts := paper.Options{
		Experiments: []paper.Experiment{paper.Clustering, paper.Diffusion},
		Graphs:      []string{"karate"},
		Methods:     []paper.Method{fixed(exactly(1)), fixed(qgrf.Walks{Halt: 0.25, Count: 8, Coupling: qgrf.Antithetic{}})},
		Kernel:      qgrf.Diffusion(1),
		Trials:      2,
	}
	got := results(t, opts)
	if len(got[0].Rows) != 3 || got[0].Rows[2].Estimator != "antithetic+p0.25" || !strings.Contains(got[0].Warnings[0], "exactly is left out") {
		t.Errorf("clustering has %+v", got[0])
	}
	if rows := got[1].Rows; len(rows) != 4 || *rows[0].Paper != 0.066 || rows[2].Paper != nil || rows[2].Mean > 1e-6 {
		t.Errorf("diffusion, whose kernel is its own, has %+v", rows)
	}
	opts.Methods = []paper.Method{{Name: "empty"}}
	tu.WantError(t, opts.Validate(), "no estimator")
}

// alone estimates the identity, which links no node to another.
type alone struct{}

func (alone) Name() string { return "alone" }

func (alone) Prepare(context.Context, qgrf.Problem) (qgrf.Drawer, error) {
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), 1)
		return nil
	}), nil
}

// TestUnlinkedNodesAreCounted has a strip of squares, on which the exact kernel links every node.
func TestUnlinkedNodesAreCounted(t *testing.T) {
	const nodes = 60
	var mesh strings.Builder
	for i := range nodes {
		fmt.Fprintln(&mesh, "v", i/2, i%2, math.Sin(float64(i/2)/4))
	}
	for i := 1; i+3 <= nodes; i += 2 {
		fmt.Fprintln(&mesh, "f", i, i+2, i+3, i+1)
	}
	path := filepath.Join(t.TempDir(), "strip.obj")
	tu.Must(0, os.WriteFile(path, []byte(mesh.String()), 0o666))
	opts := paper.Options{Experiments: []paper.Experiment{paper.Regression}, Graphs: []string{path}, Trials: 4}
	opts.Methods = []paper.Method{fixed(exactly(1))}
	if rows := results(t, opts)[0].Rows; rows[len(rows)-1].Unlinked != 0 {
		t.Errorf("the exact kernel has %+v", rows[len(rows)-1])
	}
	opts.Methods = []paper.Method{fixed(alone{})}
	tu.WantError(t, paper.Run(t.Context(), opts, func(*paper.Result) error { return nil }), "alone: no trial linked a test node")
}
