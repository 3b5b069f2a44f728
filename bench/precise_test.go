package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

var (
	tinyProblem = qgrf.Problem{Graph: graphtest.Named("cycle:6"), Kernel: qgrf.DefaultKernel(), Threads: 1}
	oneHop      = qgrf.Walks{Halt: 0.5, Count: 200, Coupling: qgrf.IID{}, ExactHops: 1}
)

const ownLinesVariable = "QGRF_OWN_LINES"

// BenchmarkOwnLines is run by TestErrorsKeepTheirDigits alone.
func BenchmarkOwnLines(b *testing.B) {
	if os.Getenv(ownLinesVariable) == "" {
		b.Skip("it is part of a test")
	}
	Estimators(b, tinyProblem, oneHop)
}

// TestErrorsKeepTheirDigits has an error near 1e-10, of which Go's seven decimals would leave nothing.
func TestErrorsKeepTheirDigits(t *testing.T) {
	exact := tu.Must(tu.Must(theory.ModelOf(t.Context(), tinyProblem, oneHop)).RelMSE(t.Context(), theory.Thorough)).Coupled
	const steps = 2 + 100 + 200 // the exact hop, the walkers' own first hop, and their steps after it
	for flags, names := range map[string][]string{
		"-test.cpu=1,2 -test.count=2": {"iid+hops1", "iid+hops1", "iid+hops1-2", "iid+hops1-2"},
		"-test.cpu=3,1 -test.v":       {"iid+hops1", "iid+hops1-3"},
	} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], strings.Fields("-test.run=^$ -test.bench=OwnLines -test.benchtime=10x "+flags)...)
		cmd.Env = append(os.Environ(), ownLinesVariable+"=1")
		out := tu.Must(cmd.Output())
		byUnit := map[string][]string{}
		for reader := benchfmt.NewReader(bytes.NewReader(out), flags); reader.Scan(); {
			if err, broken := reader.Result().(*benchfmt.SyntaxError); broken {
				t.Errorf("%v, in\n%s", err, out)
			}
			result, ok := reader.Result().(*benchfmt.Result)
			if !ok {
				continue
			}
			if result.GetConfig("goos") == "" {
				t.Errorf("%s comes before the machine's lines, in\n%s", result.Name, out)
			}
			for _, v := range result.Values {
				byUnit[v.Unit] = append(byUnit[v.Unit], strings.TrimPrefix(result.Name.String(), "OwnLines/estimator="))
				if want, ok := map[string][2]float64{"exact-rel-mse": {exact, 1e-9}, "rel-mse": {exact, 0.3}, "mse*steps": {exact * steps, 0.3}}[v.Unit]; ok {
					tu.Near(t, v.Unit, v.Value, want[0], want[1])
				}
			}
		}
		for _, unit := range []string{"sec/op", "exact-rel-mse", "rel-mse", "mse*sec", "mse*steps"} {
			if got := slices.Sorted(slices.Values(byUnit[unit])); !slices.Equal(got, names) {
				t.Errorf("with %s, %s is given for %q, in\n%s", flags, unit, got, out)
			}
		}
	}
}

// TestOneRoundIsOneTable runs a round of scripts/compare.sh. benchstat starts a table for each set of machine's lines.
func TestOneRoundIsOneTable(t *testing.T) {
	flags := strings.Fields("-test.run=^$ -test.bench=Features -test.benchtime=1x -graph=cycle:6 -walks=2 -trials=10")
	out := tu.Must(exec.CommandContext(t.Context(), os.Args[0], flags...).Output())
	lines := 0
	for reader := benchfmt.NewReader(bytes.NewReader(out), "round"); reader.Scan(); {
		if result, ok := reader.Result().(*benchfmt.Result); ok && result.GetConfig("goos") != "" {
			lines++
		}
	}
	if lines != 4 {
		t.Errorf("%d lines follow the machine's, want the times and the errors of two couplings, in\n%s", lines, out)
	}
}

type named struct {
	qgrf.Estimator
	name string
}

func (n named) Name() string { return n.name }

func TestColumnsNeverShareAName(t *testing.T) {
	walks := func(p float64, m int) qgrf.Walks { return qgrf.Walks{Halt: p, Count: m, Coupling: qgrf.IID{}} }
	got := columnNames([]qgrf.Estimator{
		walks(0.5, 4), walks(0.5, 8), walks(0.25, 8), qgrf.PaperWalks(), qgrf.PaperWalks(),
		PlainWalks{0.5, 4}, PlainWalks{0.5, 8}, named{nil, "my idea/take-2"}, named{nil, "my_idea_take_2"},
	})
	const want = "[iid+m4 iid+m8+p0.5 iid+m8+p0.25 antithetic antithetic~2 plain(0.5,4) plain(0.5,8) my_idea_take_2 my_idea_take_2_]"
	if fmt.Sprint(got) != want {
		t.Errorf("the columns are %v", got)
	}
}

func TestPlainWalksAreGraphRandomFeatures(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 2}, {1, 2, -0.5}, {0, 2, 1}, {2, 4, 3}}) // Node 3 is isolated.
	p := qgrf.Problem{Graph: g, Kernel: qgrf.Laplacian(0.6, 3)}
	s := tu.Must(qgrf.Prepare(t.Context(), p, PlainWalks{Halt: 0.25, Count: 5}))
	const draws = 4000
	steps := 0.0
	tu.Unbiased(t, "the features", tu.Features(g, p.Kernel), draws, func(k uint64) mat.Matrix {
		f := tu.Must(s.Features(t.Context(), k))
		steps += float64(f.Steps())
		return f
	})
	tu.Near(t, "the steps", steps/draws, 4*5*3, 0.03)
	tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), p, PlainWalks{Count: 5})), "halting probability")
}
