package theory_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// law is a survival function with a name.
type law struct {
	name     string
	survival func(k float64) float64
}

func (l *law) Survival(k int) float64 { return l.survival(float64(k)) }
func (l *law) String() string         { return l.name }

var (
	poisson        = &law{"poisson", func(k float64) float64 { return mathext.GammaIncReg(k, 2) }}
	roundedPoisson = &law{"rounded", func(k float64) float64 { return distuv.Poisson{Lambda: 2}.Survival(k - 1) }}
	powerLaw       = &law{"power", func(k float64) float64 { return math.Pow(1+k, -2.5) }}
	twoGeometric   = &law{"two", func(k float64) float64 { return (1 + k/2) * math.Pow(0.5, k) }}
	inPairs        = &law{"pairs", func(k float64) float64 { return math.Pow(0.25, math.Ceil(k/2)) }}
	gaussian       = &law{"gaussian", func(k float64) float64 { return math.Exp(-k * k / 8) }}
	// Its fall at step 20 comes long after the terms seem to have died away.
	cliff = &law{"cliff", func(k float64) float64 { return math.Pow(0.6, k) * math.Pow(1e-22, min(1, math.Floor(k/20))) }}
)

// together gives both walkers one geometric length.
type together struct{}

func (together) String() string { return "together" }

func (together) Lengths(dst []int, p float64, rng *rand.Rand) {
	length := int(math.Log(1-rng.Float64()) / math.Log1p(-p))
	for k := range dst {
		dst[k] = length
	}
}

func (together) PairSurvival(p float64, _, a, b int) float64 {
	return math.Pow(1-p, float64(max(a, b)))
}

// bothCarried is bothLast for together. Given the one geometric length, each walker has its own
// quantile within that length's interval.
func bothCarried(p float64, survival func(int) float64) func(a, b int) float64 {
	return func(a, b int) (both float64) {
		x, y := survival(a), survival(b)
		for top := 1.0; top > 1e-18*min(x, y); top *= 1 - p {
			width := top * p
			within := func(s float64) float64 { return min(max((s-(top-width))/width, 0), 1) }
			both += width * within(x) * within(y)
		}
		return both
	}
}

// summedRelMSE sums the covariance of each row over every two steps up to a depth, in dense matrices.
// It is for uniform steps with no exact hops.
func summedRelMSE(t *testing.T, p qgrf.Problem, m float64, survival func(int) float64, both func(a, b int) float64) float64 {
	t.Helper()
	const depth = 70
	n, f := p.Graph.NumNodes(), p.Kernel.Series()
	u := mat.DenseCopyOf(tu.Must(p.U(t.Context())))
	var squares mat.Dense
	squares.Apply(func(x, _ int, v float64) float64 { return v * v * float64(p.Graph.Degree(x)) }, u)
	powers := make([]mat.Dense, 2*depth+1)
	for k := range powers {
		powers[k].Pow(u, k)
	}
	sum := mat.NewDense(n, n, nil) // of the rows' covariances
	var loads, term mat.Dense
	for s := 1; s <= depth && survival(s) > 0; s++ {
		loads.Pow(&squares, s)
		for r := s; r <= depth && survival(r) > 0; r++ {
			pairs := (1-1/m)*both(s, r)/survival(s)/survival(r) - 1
			term.Apply(func(x, y int, v float64) float64 {
				return f(s) * f(r) * (mat.Sum(loads.ColView(x))*v/survival(s)/m + pairs*powers[s+r].At(x, y))
			}, &powers[r-s])
			sum.Add(sum, &term)
			if r > s {
				sum.Add(sum, term.T())
			}
		}
	}
	k := tu.Kernel(p.Graph, p.Kernel)
	term.Mul(k, sum)
	return (2*term.Trace() + math.Pow(sum.Norm(2), 2)) / math.Pow(k.Norm(2), 2)
}

func TestOwnLawsHaveTheSummedError(t *testing.T) {
	t.Parallel()
	for turn, c := range []struct {
		law    qgrf.LengthLaw
		kernel qgrf.Kernel
	}{
		{powerLaw, qgrf.Laplacian(0.8, 2)},
		{twoGeometric, qgrf.Laplacian(0.7, 2)},
		{twoGeometric, qgrf.Resolvent(0.3, 3)},
		{inPairs, qgrf.Laplacian(0.6, 1)},
		{cliff, qgrf.Laplacian(0.5, 2)},
		{poisson, qgrf.Diffusion(1.5)},
		{gaussian, qgrf.RandomWalk(3, 6)},
		{nil, qgrf.Laplacian(0.7, 2)},
		{nil, qgrf.Diffusion(3)},
	} {
		for _, g := range []*graphs.Graph{graphtest.Named("signed"), graphtest.Named("star:4")}[:tu.Repeats(1, 2)] {
			couplings := []qgrf.Coupling{qgrf.IID{}, qgrf.Mirrored{}, qgrf.Stratified{}, qgrf.Offset{Delta: 0.1, Group: 2}, together{}}
			for _, coupling := range tu.Some(couplings, turn, 2) {
				p := qgrf.Problem{Graph: g, Kernel: c.kernel}
				walks := qgrf.Walks{Count: 2, Coupling: coupling, Law: c.law, AutoHalt: c.law == nil}
				model := tu.Must(theory.ModelOf(t.Context(), p, walks))
				survival := model.Survival
				if c.law != nil {
					survival = func(k int) float64 { return min(c.law.Survival(max(k, 1))+float64(max(1-k, 0)), 1) }
				}
				both := bothLast(coupling, survival)
				if coupling == (together{}) {
					both = bothCarried(survival(1)/model.MeanLength(), survival)
				}
				got := tu.Must(model.RelMSE(t.Context(), theory.Thorough)).Coupled
				what := fmt.Sprint(walks.Name(), " on ", c.kernel)
				tu.Near(t, what, got, summedRelMSE(t, p, 2, survival, both), 1e-8)
				tu.Near(t, what+", by entries", relMSEByEntries(t, model, g), got, 1e-8)
			}
		}
	}
}

func relMSEByEntries(t *testing.T, model *theory.Model, g *graphs.Graph) float64 {
	t.Helper()
	var variances, norm float64
	for i := range g.NumNodes() {
		for j := range i + 1 {
			e, count := tu.Must(model.Entry(t.Context(), i, j)), float64(min(i-j+1, 2))
			variances += count * e.Coupled.Total
			norm += count * e.Kernel * e.Kernel
		}
	}
	return variances / norm
}

// TestGeometricAsOwnLaw reaches a range at which the survival underflows before the terms die away.
func TestGeometricAsOwnLaw(t *testing.T) {
	t.Parallel()
	halves := &law{"halves", func(k float64) float64 { return math.Pow(0.5, k) }}
	for _, sigma := range []float64{0.1, 1.54} {
		for _, coupling := range []qgrf.Coupling{qgrf.Antithetic{}, together{}} {
			p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(sigma, 2)}
			plain := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Count: 8, Coupling: coupling, Halt: 0.5}))
			own := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Count: 8, Coupling: coupling, Law: halves}))
			got, err := own.RelMSE(t.Context(), theory.Thorough)
			if coupling == (together{}) && sigma > 1 { // Both walkers go on for thousands of steps that matter.
				tu.WantError(t, err, "pairs of walkers matter at steps")
				continue
			}
			tu.Near(t, fmt.Sprint(coupling, sigma), tu.Must(got, err).Coupled, tu.Must(plain.RelMSE(t.Context(), theory.Thorough)).Coupled, 1e-8)
		}
	}
}

func TestOwnLawsAreToldOfInfiniteVariance(t *testing.T) {
	t.Parallel()
	// On karate, (1−p)·ρ(Q) is the square of σ²/(1+σ²), which is 1/2 at σ = 1.5538.
	for _, c := range []struct {
		law    *law
		kernel qgrf.Kernel
		finite bool
	}{
		{poisson, qgrf.Laplacian(0.6, 2), false},
		{poisson, qgrf.Laplacian(0.01, 2), false},
		{roundedPoisson, qgrf.Laplacian(0.1, 2), false},
		{roundedPoisson, qgrf.Diffusion(1), true},
		{gaussian, qgrf.Diffusion(1), false},
		{gaussian, qgrf.RandomWalk(2, 4), true},
		{twoGeometric, qgrf.Laplacian(1.55, 2), true},
		{twoGeometric, qgrf.Laplacian(1.555, 2), false},
		{inPairs, qgrf.Laplacian(1.5, 2), true},
		{inPairs, qgrf.Laplacian(1.6, 2), false},
		{powerLaw, qgrf.Laplacian(30, 2), true},
		{powerLaw, qgrf.Cosine(math.Pi / 4), false}, // The squared terms fall as k⁻³.
		{&law{"slow", func(k float64) float64 { return math.Pow(k, -1.5) }}, qgrf.Cosine(math.Pi / 4), true},
	} {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: c.kernel}
		walks := qgrf.Walks{Count: 4, Coupling: qgrf.IID{}, Law: c.law}
		model := tu.Must(theory.ModelOf(t.Context(), p, walks))
		verdict := tu.Must(model.Verdict(t.Context()))
		warnings := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, walks)).Warnings(t.Context()))
		warned := strings.Contains(fmt.Sprint(warnings), "variance is infinite")
		if model.FiniteVariance() != c.finite || warned == c.finite || (verdict.Outcome == theory.InfiniteVariance) == c.finite {
			t.Errorf("%v on %v: finite is %v, with %v and %q", c.law, c.kernel, model.FiniteVariance(), verdict, warnings)
		}
		if !c.finite && !errors.Is(tu.Second(model.RelMSE(t.Context(), theory.Quick)), theory.ErrInfiniteVariance) {
			t.Errorf("%v on %v has an error", c.law, c.kernel)
		}
	}
}

func TestBadLawsAreRefused(t *testing.T) {
	t.Parallel()
	for want, survival := range map[string]func(k float64) float64{
		"never rise":                     func(k float64) float64 { return k / 10 },
		"and NaN at step 1":              func(float64) float64 { return math.NaN() },
		"is 0.5 at step 1 and -0.25 at ": func(k float64) float64 { return -math.Pow(-0.5, k) },
		"must fall to 0":                 func(float64) float64 { return 0.5 },
		"no walker takes step 11":        func(k float64) float64 { return max(0, 1-k/11) },
	} {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.DefaultKernel()}
		walks := qgrf.Walks{Count: 4, Coupling: qgrf.IID{}, Law: &law{"mine", survival}}
		tu.WantError(t, tu.Second(theory.ModelOf(t.Context(), p, walks)), "mine", want)
		tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), p, walks)), "mine", want)
	}
}

// TestLawThatEndsWithTheSeries has every walk listed.
func TestLawThatEndsWithTheSeries(t *testing.T) {
	t.Parallel()
	even := &law{"even", func(k float64) float64 { return max(0, 1-k/4) }}
	walks := qgrf.Walks{Count: 2, Coupling: qgrf.Mirrored{}, Law: even, ExactHops: 1}
	checkListed(t, graphtest.Named("signed"), []float64{1, 0.8, 0.6, 0.5, 0.3}, walks)
}

// TestWalkersNeedNotBeWhole rests on the error being a/m + b/m².
func TestWalkersNeedNotBeWhole(t *testing.T) {
	t.Parallel()
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(1, 2)}
	whole := func(m int) float64 {
		model := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Halt: 0.4, Count: m, Coupling: qgrf.IID{}}))
		return tu.Must(model.RelMSE(t.Context(), theory.Thorough)).IID
	}
	b := 2*whole(1) - 4*whole(2)
	a := whole(1) - b
	model := tu.Must(theory.ModelOf(t.Context(), p, qgrf.Walks{Halt: 0.4, Count: 8, Coupling: qgrf.Mirrored{}}))
	for _, m := range []float64{0.3, 3.55} {
		got := tu.Must(tu.Must(model.WithWalkers(t.Context(), m)).RelMSE(t.Context(), theory.Thorough))
		tu.Near(t, "the error", got.Coupled, a/m+b/(m*m), 1e-10)
	}
	tu.WantError(t, tu.Second(model.WithWalkers(t.Context(), 0)), "must be positive")
}
