package props_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

var seeds = flag.Int("seeds", 1, "the seeds on which each planted fault must be caught, and each right estimator pass")

type check = func(context.Context, props.Case) error

// withSampler returns a case that holds a keyed sampler to the claims of independent walks.
func withSampler(p qgrf.Problem, seed func(ensemble, node uint64) uint64) props.Case {
	c := props.CaseOf(p, qgrf.PaperWalks().Independent())
	salted := func(ensemble, node uint64) uint64 { return seed(ensemble, node) + p.Seed<<56 }
	c.Sampler = keyed{tu.Must(p.U(context.Background())), p.Kernel.Series(), salted}
	return c
}

func of(e qgrf.Estimator) func(qgrf.Problem) props.Case {
	return func(p qgrf.Problem) props.Case { return props.CaseOf(p, e) }
}

// hastily is for a gross fault that shows only in the last test of a check.
func hastily(e qgrf.Estimator) func(qgrf.Problem) props.Case {
	return func(p qgrf.Problem) props.Case {
		c := props.CaseOf(p, e)
		c.Samples = tu.Repeats(props.DefaultSamples/5, props.DefaultSamples)
		return c
	}
}

func seededBy(seed func(ensemble, node uint64) uint64) func(qgrf.Problem) props.Case {
	return func(p qgrf.Problem) props.Case { return withSampler(p, seed) }
}

func coupledBy(a altered) func(qgrf.Problem) props.Case {
	return of(qgrf.Walks{Halt: 0.5, Count: walkerCount, Coupling: a})
}

// fifthHaltsSooner ends the fifth walker at each step with a further chance of 5%, so that its p is 0.525.
func fifthHaltsSooner(walker, length int, rng *rand.Rand) int {
	if walker != 4 {
		return length
	}
	return min(length, int(math.Log(1-rng.Float64())/math.Log(0.95)))
}

func TestPlantedFaultsAreCaught(t *testing.T) {
	t.Parallel()
	paper, wide, first := qgrf.DefaultKernel(), qgrf.Laplacian(1, 2), qgrf.Laplacian(1, 1)
	for _, c := range []struct {
		name   string
		kernel qgrf.Kernel
		make   func(qgrf.Problem) props.Case
		check  check
		want   string
	}{
		{"replayed rows", paper, of(replaying{}), props.Independence, "depend on each other: each row i and row i of the next ensemble"},
		{"replayed rows, in K", paper, hastily(replaying{}), props.Unbiased, "depend on each other"},
		{"no node in the seed", paper, seededBy(func(e, _ uint64) uint64 { return e }), props.Independence, `row i\+\d+ of the same ensemble`},
		{"ensemble + node", paper, seededBy(func(e, i uint64) uint64 { return e + i }), props.Independence, "row i-1 of the next ensemble"},
		{"ensemble xor node", paper, seededBy(func(e, i uint64) uint64 { return e ^ i }), props.Independence, "depend on each other"},
		{"two nodes with one seed", paper, seededBy(func(e, i uint64) uint64 { return e<<8 + i%33 }), props.Independence, "row 0 and row 33 of the same"},
		{"a claim that is too low", paper, of(boasting{relMSE: 0.01}), props.RelMSE, `error is 4\.\d+e-05 .* should be 4\.486\d*e-07`},
		{"a claim that is a little low", paper, of(boasting{relMSE: 0.85}), props.RelMSE, "should be"},
		{"a claim that is too high", paper, of(boasting{relMSE: 2}), props.RelMSE, "should be .* That assumes"},
		{"a wrong entry", paper, of(boasting{kernel: 1.001}), props.Variance, "of the kernel is claimed to be"},
		{"a bound that is too low", paper, of(declaring{factor: 0.1}), props.Variance, "has a declared bound"},
		{"the fifth length", paper, coupledBy(fifthHaltsSooner), props.Lengths, "length of walker 4 ≥"},
		{"capped lengths", paper, coupledBy(func(_, length int, _ *rand.Rand) int { return min(length, 10) }), props.Lengths, `≥ 11\) is 0 over`},
		{"the fifth walker", paper, of(walkers{fifthHalts: 0.05}), props.Unbiased, `step [12], .* is (0\.[5-7]\d?|1\.[1-3])% too small`},
		{"capped walks", paper, of(walkers{longest: 10}), props.Unbiased, "step 11, .* (99|100)% too small.*theory.Bounded.*error from Prepare"},
		{"capped walks with a bound", paper, of(declaring{walkers{fifthHalts: 0.6}, 1}), props.Unbiased, "rests on the declared bound"},
		{"one side's step", paper, of(twoSided{wrongStep: 2, wrongBy: 0.2}), props.Unbiased, "step [12], .* of K is .* too (large|small)"},
		{"sides with one seed", wide, of(twoSided{sharedSeeds: true}), props.Unbiased, "the diagonal of K is .* too large"},
		{"a forest's p", first, of(forest{wrongBy: 0.05}), props.Unbiased, "the diagonal of K is .* too large"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(*seeds) {
				err := c.check(t.Context(), c.make(karate(c.kernel, seed)))
				if err == nil || errors.Is(err, props.ErrNotApplicable) || !regexp.MustCompile(c.want).MatchString(err.Error()) {
					t.Errorf("seed %d: got %v, want %s", seed, err, c.want)
				}
			}
		})
	}
}

func TestRightEstimatorsPass(t *testing.T) {
	t.Parallel()
	rowChecks := []string{"Unbiased", "Independence", "Threads"}
	paper := qgrf.DefaultKernel()
	cases := []struct {
		name   string
		kernel qgrf.Kernel
		make   func(qgrf.Problem) props.Case
		want   []string
	}{
		{"a declared rare event", paper, of(declaring{walkers{longest: 4, rescue: 1e-6}, 1}), append(rowChecks, "Variance")},
		{"true claims", paper, of(boasting{relMSE: 1, kernel: 1}), append(rowChecks, "Variance", "RelMSE", "DiagonalBias")},
		{"two sides", qgrf.Laplacian(0.5, 2), of(twoSided{}), rowChecks},
		{"a forest", qgrf.Laplacian(2, 1), of(forest{}), rowChecks},
		{
			"its own law and coupling", qgrf.Laplacian(0.5, 2), of(qgrf.Walks{Count: 4, Coupling: golden{}, Law: slowTail{}}),
			append(rowChecks, "Lengths"),
		},
		// This one takes as long as all the others. The rows of a forest share their numbers too.
		{"rows that share numbers", qgrf.Laplacian(0.5, 2), of(twoSided{sharedByRows: true}), rowChecks},
	}
	for _, c := range cases[:tu.Repeats(len(cases)-1, len(cases))] {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(*seeds) {
				made := c.make(karate(c.kernel, seed))
				made.Samples = tu.Repeats(30_000, props.DefaultSamples)
				r := props.Run(t.Context(), made)
				if r.Err() != nil || !slices.Equal(slices.Sorted(slices.Values(r.Passed())), slices.Sorted(slices.Values(c.want))) {
					t.Errorf("seed %d:\n%v", seed, r)
				}
			}
		})
	}
}

// TestUndeclaredRareEventsAreExplained has a right estimator that no sample can tell from a wrong one.
func TestUndeclaredRareEventsAreExplained(t *testing.T) {
	t.Parallel()
	c := props.CaseOf(karate(qgrf.DefaultKernel(), 1), walkers{longest: 2, rescue: 1e-9})
	c.Samples = 5000
	tu.WantError(t, props.Unbiased(t.Context(), c), "step 3", "100% too small", "That assumes that no event too rare", "theory.Bounded")
}

// TestDependentSidesHaveTheirSize makes the sides of a trial the same. The diagonal is then too large
// by the exact bias of a single ensemble.
func TestDependentSidesHaveTheirSize(t *testing.T) {
	t.Parallel()
	p := karate(qgrf.Laplacian(1, 2), 1)
	model := tu.Must(theory.ModelOf(t.Context(), p, qgrf.PaperWalks().Independent()))
	bias := 0.0
	for i := range p.Graph.NumNodes() {
		bias += tu.Must(model.DiagonalBias(t.Context(), i))
	}
	c := withSampler(p, func(e, i uint64) uint64 { return e/2<<8 + i })
	c.Samples = 20_000
	err := props.Unbiased(t.Context(), c)
	found := regexp.MustCompile(`on the diagonal is ([\d.]+)% too large`).FindStringSubmatch(err.Error())
	if !errors.Is(err, props.ErrDependent) || found == nil {
		t.Fatal(err)
	}
	tu.Near(t, err.Error(), tu.Must(strconv.ParseFloat(found[1], 64)), 100*bias/mat.Trace(tu.Kernel(p.Graph, p.Kernel)), 0.1)
}

// TestLargeGraphs has more nodes than a block of rows, and than can be looked at one by one.
func TestLargeGraphs(t *testing.T) {
	t.Parallel()
	p := qgrf.Problem{Graph: graphtest.Named("ba:400:3"), Kernel: qgrf.Laplacian(2, 1), Threads: 1}
	if err := props.Check(t.Context(), props.CaseOf(p, forest{})); err != nil {
		t.Error(err)
	}
	tu.WantError(t, props.Unbiased(t.Context(), props.CaseOf(p, forest{wrongBy: 0.3})), "the diagonal of K and every 16th entry")
	late := withSampler(p, func(e, i uint64) uint64 { return e<<16 + min(i, 300) })
	late.Samples = 1000
	tu.WantError(t, props.Independence(t.Context(), late), "of the same ensemble")
}

// TestAnyEstimatorIsDrawn also counts the cases about which nothing could be told.
func TestAnyEstimatorIsDrawn(t *testing.T) {
	t.Parallel()
	anyGraph, anyKernel := props.Graphs(6), props.Kernels()
	isShort := func(k qgrf.Kernel) bool { return k.Gain() <= 0.5 || k.Degree() < math.MaxInt }
	anyKernel = anyKernel.Filter(isShort) // At long range these have heavy tails.
	// Uneven weights give a whole estimate heavy tails, and then one case can take seconds.
	kinds := []props.Weights{props.Unit, props.Positive, props.Signed}[:tu.Repeats(1, 3)]
	many, few := tu.Repeats(10, 60), tu.Repeats(5, 15)
	for name, c := range map[string]struct {
		count int
		cases *rapid.Generator[props.Case]
	}{
		"built in":   {many, props.CasesWith(anyGraph, anyKernel, props.Estimators())},
		"rows":       {many, props.CasesWith(anyGraph, anyKernel, rapid.Just(walkers{}))},
		"two sides":  {few, props.CasesWith(props.Graphs(6, kinds...), anyKernel, rapid.Just(twoSided{}))},
		"own law":    {many, props.CasesWith(anyGraph, anyKernel, rapid.Just(qgrf.Walks{Count: 3, Coupling: qgrf.Mirrored{}, Law: slowTail{}}))},
		"one kernel": {many, props.CasesWith(rapid.Just(graphtest.Named("star:5")), anyKernel, rapid.Just(forest{}))},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			skipped := 0
			for seed := range c.count {
				drawn := c.cases.Example(seed)
				if err := props.Check(t.Context(), drawn); errors.Is(err, props.ErrNotApplicable) {
					skipped++
				} else if err != nil {
					t.Errorf("%#v: %v", drawn, err)
				}
			}
			if 5*skipped > c.count {
				t.Errorf("%d of %d cases were skipped, which is too many", skipped, c.count)
			}
		})
	}
}

// TestEarlyEndIsAFailure runs itself with a deadline that is too near for its cases.
func TestEarlyEndIsAFailure(t *testing.T) {
	t.Parallel()
	if os.Getenv("QGRF_SLOW_CASES") != "" {
		props.ForAll(t, rapid.Just(props.Case{}), func(context.Context, props.Case) error {
			time.Sleep(400 * time.Millisecond)
			return nil
		})
		return
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestEarlyEndIsAFailure$", "-test.timeout=4s", "-rapid.checks=100")
	cmd.Env = append(os.Environ(), "QGRF_SLOW_CASES=1")
	out, err := cmd.CombinedOutput()
	if err == nil || !regexp.MustCompile(`ended early at the test's deadline, after \d of 100 cases`).Match(out) {
		t.Errorf("%v, with %s", err, out)
	}
}
