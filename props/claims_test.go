package props

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// claim runs a statement about non-negative graphs with an edge and p ≤ 1/2.
func claim(t *testing.T, check func(t *rapid.T, c trial)) {
	t.Helper()
	t.Parallel()
	graph := Graphs(6, Unit, Positive).Filter(func(g *graphs.Graph) bool { return g.NumEdges() > 0 })
	walks := PaperWalks().Filter(func(w qgrf.Walks) bool { return w.Halt <= 0.5 && w.Count > 1 })
	checkFully(t, func(t *rapid.T) { check(t, drawTrial(t, graph, PaperKernels(), walks)) })
}

// outcome returns the verdict and the errors of a coupling, once NoWorse has
// checked the verdict on every entry.
func outcome(t *rapid.T, c trial, coupling qgrf.Coupling) (theory.Outcome, theory.RelMSE) {
	c.Coupling = coupling
	if err := NoWorse(t.Context(), c.asCase()); err != nil {
		t.Fatal(err)
	}
	model := tu.Must(theory.ModelOf(t.Context(), c.Problem, c.Walks))
	return tu.Must(model.Verdict(t.Context())).Outcome, tu.Must(model.RelMSE(t.Context(), theory.Thorough))
}

func TestAntitheticIsBetter(t *testing.T) {
	claim(t, func(t *rapid.T, c trial) {
		if verdict, r := outcome(t, c, qgrf.Antithetic{}); verdict != theory.Guaranteed || r.Coupled >= r.IID {
			t.Fatalf("%s, %+v", verdict, r)
		}
	})
}

func TestOffsetBelowPIsBetter(t *testing.T) {
	claim(t, func(t *rapid.T, c trial) {
		p := c.Halt
		verdict, r := outcome(t, c, qgrf.Offset{Delta: p - p*p*hundredths(1, 50, 99).Draw(t, "share"), Group: 2})
		if _, full := outcome(t, c, qgrf.Antithetic{}); verdict != theory.Guaranteed || r.Coupled >= r.IID || r.Coupled <= full.Coupled {
			t.Fatalf("%s: %+v should lie between iid and antithetic, %+v", verdict, r, full)
		}
	})
}

func TestNeutralOffsetEqualsIID(t *testing.T) {
	claim(t, func(t *rapid.T, c trial) {
		p := c.Halt
		if verdict, r := outcome(t, c, qgrf.Offset{Delta: p * (1 - p), Group: 2}); verdict != theory.Equal || r.Coupled != r.IID {
			t.Fatalf("%s, %+v", verdict, r)
		}
		// Just beside it, theory must come close without its special case.
		if _, r := outcome(t, c, qgrf.Offset{Delta: p*(1-p) + 1e-9, Group: 2}); r.Saving() <= 0 || r.Saving() > 1e-6 {
			t.Fatalf("the saving beside the neutral offset is %g", r.Saving())
		}
	})
}

func TestSmallerOffsetIsWorse(t *testing.T) {
	claim(t, func(t *rapid.T, c trial) {
		p := c.Halt
		if verdict, r := outcome(t, c, qgrf.Offset{Delta: p * (1 - p) * hundredths(0, 50, 99).Draw(t, "share"), Group: 2}); verdict != theory.Fails || r.Coupled <= r.IID {
			t.Fatalf("%s, %+v", verdict, r)
		}
	})
}

func TestEnsembleCorollary(t *testing.T) {
	claim(t, func(t *rapid.T, c trial) {
		group, _ := qgrf.AsOffset(qgrf.Ensemble{}, c.Halt)
		c.Count = group.Group * rapid.IntRange(1, 3).Draw(t, "groups")
		verdict, r := outcome(t, c, qgrf.Ensemble{})
		if _, pairs := outcome(t, c, qgrf.Antithetic{}); verdict != theory.Guaranteed || r.Coupled > pairs.Coupled*(1+1e-12) {
			t.Fatalf("%s: the ensemble has %+v, and pairs have %+v", verdict, r, pairs)
		}
		sampler := tu.Must(qgrf.Prepare(t.Context(), c.Problem, qgrf.Walks{Halt: c.Halt, Count: group.Group, Coupling: qgrf.Ensemble{}}))
		for ensemble := range uint64(200) {
			seen := map[int]bool{}
			for _, length := range sampler.Lengths(ensemble, 0) {
				if seen[length] {
					t.Fatalf("two walkers of an ensemble halt together: %v", sampler.Lengths(ensemble, 0))
				}
				seen[length] = true
			}
		}
	})
}

// TestProductIsUnbiased covers the d-regularised kernel from d independent factors.
func TestProductIsUnbiased(t *testing.T) {
	t.Parallel()
	checkFully(t, func(t *rapid.T) {
		c, d := drawTrial(t, Graphs(5), PaperKernels(), PaperWalks()), rapid.IntRange(1, 5).Draw(t, "d")
		ctx, n := t.Context(), c.Graph.NumNodes()
		model, sampler := tu.Must(theory.ModelOf(ctx, c.Problem, c.Walks)), tu.Must(qgrf.Prepare(ctx, c.Problem, c.Walks))
		spec := c.Kernel
		power := func(d int) *theory.Exact {
			return tu.Must(theory.NewExact(ctx, c.Graph, kernel.New(spec.Family(), d, spec.Param()), 1))
		}
		// Each factor has E‖Φv‖² ≤ (‖G‖² + β)·‖v‖², where β sums the diagonal biases.
		norm, beta := tu.Must(power(2).Dense(ctx)), 0.0
		largest := 0.0 // The greatest absolute row sum bounds ‖G‖².
		for i := range n {
			largest, beta = max(largest, floats.Norm(norm.RawRowView(i), 1)), beta+tu.Must(model.DiagonalBias(ctx, i))
		}
		variance := math.Pow(largest+beta, float64(d)) - math.Pow(largest, float64(d)) + 1e-26
		at, samples := c.asCase().entries()[len(c.asCase().entries())/2], make([]float64, 1500)
		for trial := range samples {
			samples[trial] = tu.Must(sampler.Product(ctx, uint64(trial), d)).At(at[0], at[1])
		}
		if err := checkMean("the product", samples, tu.Must(power(d).Dense(ctx)).At(at[0], at[1]), variance); err != nil {
			t.Fatal(err)
		}
	})
}

// TestEveryCombinationIsUnbiased leaves no combination of options and couplings to chance.
func TestEveryCombinationIsUnbiased(t *testing.T) {
	t.Parallel()
	kernels := []qgrf.Kernel{qgrf.Laplacian(0.6, 2), qgrf.Resolvent(0.3, 3), qgrf.Diffusion(1), qgrf.RandomWalk(2, 6), qgrf.RandomWalk(4, 3), qgrf.Cosine(0.4)}
	for _, coupling := range qgrf.Couplings() {
		t.Run(coupling.String(), func(t *testing.T) {
			t.Parallel()
			for k, target := range kernels {
				stride := tu.Repeats(9, 5) // Under either, each coupling meets each option.
				for options := (k + len(coupling.String())) % stride; options < 24; options += stride {
					walks := qgrf.Walks{
						Halt: 0.3, Count: 5, Coupling: coupling,
						Transition: qgrf.Transition(options % 2), Repel: options%4 >= 2, ExactHops: options / 4 % 3, AutoHalt: options >= 12,
					}
					g := graphtest.Named([]string{"signed", "kite", "ba:6:2"}[(k+options/4)%3])
					c := CaseOf(qgrf.Problem{Graph: g, Kernel: target, Seed: uint64(options)}, walks)
					c.Samples = 1500
					if err := Unbiased(t.Context(), c); err != nil {
						t.Errorf("%#v: %v", c, err)
					}
				}
			}
		})
	}
}

// TestCuttingIsUnbiased has rows of one or two entries. Package thin tests the rows that they are cut from.
func TestCuttingIsUnbiased(t *testing.T) {
	t.Parallel()
	kernels := []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Resolvent(0.5, 1), qgrf.Diffusion(3), qgrf.RandomWalk(2.2, 3)}
	for k, target := range kernels {
		for j, e := range tu.Some([]qgrf.Sparse{{Nonzeros: 2}, {Nonzeros: 1, Of: qgrf.Thinned{Work: 20}}}, k, 2) {
			c := CaseOf(qgrf.Problem{Graph: graphtest.Named([]string{"signed", "ba:9:2", "kite", "frustrated"}[(k+j)%4]), Kernel: target}, e)
			c.Samples = 6000
			if err := Unbiased(t.Context(), c); err != nil {
				t.Errorf("%#v: %v", c, err)
			}
		}
	}
}

// TestStitchingIsUnbiased tests the rows that are multiplied out, and the factors that are not.
func TestStitchingIsUnbiased(t *testing.T) {
	t.Parallel()
	walks := qgrf.Walks{Halt: 0.4, Count: 2, Coupling: qgrf.IID{}}
	for k, target := range []qgrf.Kernel{qgrf.Laplacian(0.8, 2), qgrf.Laplacian(0.5, 3), qgrf.Resolvent(0.3, 1), qgrf.Diffusion(2), qgrf.RandomWalk(4, 3), qgrf.Cosine(0.4)} {
		for _, e := range tu.Some([]qgrf.Stitched{{Degree: 2, Of: walks}, {Degree: 3, Of: qgrf.Thinned{Work: 6}}}, k, 2) {
			p := qgrf.Problem{Graph: graphtest.Named([]string{"signed", "kite", "frustrated"}[k%3]), Kernel: target, Threads: 1}
			c, s, samples := CaseOf(p, e), tu.Must(qgrf.Prepare(t.Context(), p, e)), make([]float64, 4000)
			c.Samples = len(samples)
			for trial := range samples {
				samples[trial] = tu.Must(s.Estimate(t.Context(), uint64(trial))).At(0, 1)
			}
			want := tu.Must(tu.Must(theory.NewExact(t.Context(), p.Graph, target, 1)).Dense(t.Context())).At(0, 1)
			if err := errors.Join(Unbiased(t.Context(), c), checkMean("the product", samples, want, observedVariance(samples, math.Abs(want)))); err != nil {
				t.Errorf("%v with %s: %v", target, e.Name(), err)
			}
			if factors := len(tu.Must(s.Estimate(t.Context(), 0)).Factors()); factors != 2*e.Degree {
				t.Errorf("%s has %d factors", e.Name(), factors)
			}
		}
	}
}

func TestListedEstimators(outer *testing.T) {
	outer.Parallel()
	rapid.Check(outer, func(t *rapid.T) {
		c := drawTrial(t, Graphs(7), Kernels(), AllWalks()).asCase()
		c.Estimator = Estimators().Draw(t, "estimator")
		if _, stitched := c.Estimator.(qgrf.Stitched); stitched && c.Kernel.Family() == kernel.Polynomial {
			tu.WantError(outer, Unbiased(t.Context(), c), "need not have one")
			return
		}
		if err := Unbiased(t.Context(), c); errors.Is(err, ErrNotApplicable) {
			t.Skip(err)
		} else if err = errors.Join(err, Threads(t.Context(), c)); err != nil {
			t.Fatalf("%#v: %v", c, err)
		}
	})
}

// Estimators generates each of qgrf.Estimators, with any p, m and transition.
func Estimators() *rapid.Generator[qgrf.Estimator] {
	return rapid.Custom(func(t *rapid.T) qgrf.Estimator {
		walks := PaperWalks().Draw(t, "walks")
		return rapid.SampledFrom(qgrf.Estimators(qgrf.Problem{}, walks)).Draw(t, "estimator")
	})
}
