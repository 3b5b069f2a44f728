package props

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/theory"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/catalog"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/qgrfflag"
)

// suiteFalseAlarm is the promise for one whole run of this package's tests.
const suiteFalseAlarm = 1e-6

var (
	graphFlag = flag.String("graph", "", "run the graph-dependent properties on this file, catalogue name or generator")
	seedFlag  = flag.Uint64("seed", 1, "the sampler's seed on that graph")
	estimator = qgrfflag.New(qgrf.DefaultKernel(), qgrf.PaperWalks())
	source    = catalog.Catalog{Seed: 1}
)

func TestMain(m *testing.M) {
	estimator.BindKernel(flag.CommandLine)
	estimator.BindWalks(flag.CommandLine)
	qgrfflag.BindGraph(flag.CommandLine, &source.Options)
	flag.Parse()
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": fmt.Sprint(tu.Repeats(40, 100))}
	if *graphFlag != "" {
		defaults["test.run"] = "TestGraph"
	}
	for name, value := range defaults {
		variable := strings.ToUpper(strings.ReplaceAll(name, ".", "_")) // as rapid reads RAPID_SEED
		if !given(name) && os.Getenv(variable) == "" {
			tu.Must(name, flag.Set(name, value))
		}
	}
	if *graphFlag == "" {
		tu.CollectSeldom()
	}
	status := m.Run()
	rate := float64(comparisons.Load()) * FalseAlarm
	fmt.Printf("%d statistical comparisons; false-alarm rate at most %.1g\n", comparisons.Load(), rate)
	if rate > suiteFalseAlarm {
		fmt.Printf("FAIL: that is above the promised %g\n", suiteFalseAlarm)
		status = 1
	}
	os.Exit(status)
}

func given(name string) (found bool) {
	flag.Visit(func(f *flag.Flag) { found = found || f.Name == name })
	return found
}

func userGraph(t *testing.T) *graphs.Graph {
	t.Helper()
	source.Dir = tu.DataDir()
	loaded, err := source.Load(tu.FromRoot(*graphFlag))
	if err != nil {
		t.Fatal(qgrfflag.Spell(err.Error()))
	}
	t.Logf("%s: %d nodes, %d edges", *graphFlag, loaded.Graph.NumNodes(), loaded.Graph.NumEdges())
	for _, note := range loaded.Notes {
		t.Log(qgrfflag.Spell(note))
	}
	return loaded.Graph
}

// TestGraph runs every property at full power, on the user's graph or on karate,
// for the estimator that the flags describe and for its independent twin.
func TestGraph(t *testing.T) {
	t.Parallel()
	g := graphs.Karate()
	if *graphFlag != "" {
		g = userGraph(t)
	}
	choice, err := estimator.Choice(given, *seedFlag, 0)
	if err != nil {
		t.Fatal(err)
	}
	choice.Problem.Graph = g
	estimators := []qgrf.Estimator{choice.Estimator}
	if walks, ok := choice.Estimator.(qgrf.Walks); ok {
		estimators = append(estimators, walks.Independent())
	}
	for k, e := range estimators {
		for _, p := range Properties() {
			t.Run(e.Name()+"/"+p.Name, func(t *testing.T) {
				t.Parallel()
				result := run(t.Context(), p, CaseOf(choice.Problem, e))
				if result.Power != nil {
					t.Log(result.Power)
				}
				if err := result.Err; p.Name == unbiased && k == 0 && err != nil {
					t.Error(Report{result}.Err()) // Even a skip, which leaves the sampler untested.
				} else if errors.Is(err, ErrNotApplicable) {
					t.Skip(err)
				} else if err != nil {
					t.Error(err)
				}
			})
		}
	}
}

// TestGenerated runs every property on generated cases. A case to which a
// property does not apply is not counted, and rapid fails if most are such.
func TestGenerated(t *testing.T) {
	t.Parallel()
	paper := mildCases(Graphs(7), PaperKernels(), PaperWalks())
	beyond := mildCases(Graphs(7), Kernels(), rapid.OneOf(AllWalks(), NaturalWalks()))
	for name, cases := range map[string]*rapid.Generator[Case]{"paper": paper, "beyond": beyond} {
		for _, p := range Properties() {
			if p.Name == "Repelling" { // Few of these cases repel. TestRepellingIsWithinItsBound has its own.
				continue
			}
			t.Run(name+"/"+p.Name, func(t *testing.T) {
				t.Parallel()
				ForAll(t, cases, p.Check)
			})
		}
	}
}

// trial is a case of walks, in a form whose every part a test can change.
type trial struct {
	setup.Setup
	samples int
}

func (c trial) asCase() Case {
	made := CaseOf(c.Problem, c.Walks)
	made.Samples = c.samples
	return made
}

// with returns the case that holds another sampler to the claims of the trial's walks.
func (c trial) with(s Sampler) Case {
	made := c.asCase()
	made.Sampler = s
	return made
}

func paperTrial(g *graphs.Graph) trial {
	c := trial{Setup: setup.Paper()}
	c.Graph = g
	return c
}

func drawTrial(t *rapid.T, graph *rapid.Generator[*graphs.Graph], kernels *rapid.Generator[qgrf.Kernel], walks *rapid.Generator[qgrf.Walks]) trial {
	c := mildCases(graph, kernels, walks).Draw(t, "case")
	return trial{setup.Setup{Problem: c.Problem, Walks: c.Estimator.(qgrf.Walks)}, c.Samples}
}

// mildCases is CasesWith for the claims of theory, which need a finite variance. Where ρ(Q) is above 0.5, it takes the kernel
// of the same family for which it is 0.5. Diffusion has no such edge, so its time stays below 2.
func mildCases(graph *rapid.Generator[*graphs.Graph], kernels *rapid.Generator[qgrf.Kernel], walks *rapid.Generator[qgrf.Walks]) *rapid.Generator[Case] {
	return rapid.Map(CasesWith(graph, kernels, walks), func(c Case) Case {
		walks := c.Estimator.(qgrf.Walks)
		spec := c.Kernel
		if spec.Family() == kernel.Diffusion && spec.Param() > 2 {
			c.Kernel = qgrf.Diffusion(spec.Param() / 10)
		}
		excess := 2 * tu.Must(theory.ModelOf(context.Background(), c.Problem, walks)).RhoLoad()
		if spec.Entire() || excess <= 1 {
			return c
		}
		if walks.AutoHalt { // ρ(Q) then grows as the gain, not as its square.
			excess *= excess
		}
		c.Kernel = spec.WithParam(spec.Edge(excess))
		return c
	})
}
