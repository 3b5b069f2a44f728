package props

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/engines/random"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

var searchRepelling = flag.Int("search", 0, "look for counterexamples to repelling in this many cases of each open kind")

// provedWalks generates the repelling walks that the theorem covers.
func provedWalks(most int) *rapid.Generator[qgrf.Walks] {
	return rapid.Custom(func(t *rapid.T) qgrf.Walks {
		w := qgrf.Walks{Halt: 0.5, Count: rapid.IntRange(2, most).Draw(t, "m"), Repel: true, ExactHops: rapid.IntRange(0, 2).Draw(t, "hops") / 2}
		w.Coupling = rapid.SampledFrom([]qgrf.Coupling{qgrf.IID{}, qgrf.Antithetic{}, qgrf.IID{}, qgrf.Mirrored{}}).Draw(t, "coupling")
		if (w.Coupling == qgrf.IID{}) {
			w.Halt, w.AutoHalt = Halts().Draw(t, "p"), rapid.Bool().Draw(t, "auto")
		}
		return w
	})
}

// TestRepellingByEnumeration lists every walk of every walker together. The covariance must
// be the exact one where theory has that, and with no negative weight it must be within
// the bound, and that within the covariance of independent walkers.
func TestRepellingByEnumeration(t *testing.T) {
	t.Parallel()
	checkFully(t, func(t *rapid.T) {
		c := paperTrial(Graphs(4).Draw(t, "graph"))
		c.Walks = provedWalks(4).Draw(t, "walks")
		terms := []float64{1, 0.7, rapid.SampledFrom([]float64{0.5, -0.5}).Draw(t, "f2"), -0.4}
		c.Kernel = qgrf.PowerSeries(terms[:min(4, 7-c.Count)]...)
		independent := c
		independent.Walks = c.Independent()
		model := tu.Must(theory.ModelOf(t.Context(), c.Problem, c.Walks))
		bound, noBound := model.AtMost()
		if guaranteed := tu.Must(model.Verdict(t.Context())).Outcome == theory.Guaranteed; (noBound != nil) != c.Graph.Signed() || guaranteed && noBound != nil {
			t.Fatalf("guaranteed is %v, and the bound gives %v", guaranteed, noBound)
		}
		i := c.asCase().entries()[0][0]
		mean, covariance := herdMoments(t, c, i)
		_, plain := herdMoments(t, independent, i)
		var change mat.Dense
		change.Sub(covariance, plain)
		size := 1 + plain.Norm(1)
		if exact, err := model.CovarianceChange(t.Context(), i); err == nil {
			j := (i + 1) % c.Graph.NumNodes()
			otherMean, other := herdMoments(t, c, j)
			variance := tu.Must(model.Entry(t.Context(), i, j)).Coupled.Total - excess(covariance, mean, other, otherMean)
			trace := tu.Must(model.DiagonalBias(t.Context(), i)) - covariance.Trace()
			if !mat.EqualApprox(exact, &change, 1e-10*size) || math.Abs(variance) > 1e-9*size*size || math.Abs(trace) > 1e-10*size {
				t.Fatalf("theory has the change\n%v\nand enumeration\n%v\nA variance is off by %g, and the trace by %g", mat.Formatted(exact), mat.Formatted(&change), variance, trace)
			}
		} else if c.Count == 2 {
			t.Fatal(err)
		}
		if noBound == nil {
			most := tu.Must(bound.CovarianceChange(t.Context(), i))
			change.Sub(&change, most)
			if !isFall(most, size) || !isFall(&change, size) {
				t.Fatalf("the bound\n%v\nis passed by\n%v", mat.Formatted(most), mat.Formatted(&change))
			}
		}
	})
}

// TestFirstStepIsExact has kernels of one step, for which the bound is the whole change.
func TestFirstStepIsExact(t *testing.T) {
	t.Parallel()
	for _, coupling := range []qgrf.Coupling{qgrf.IID{}, qgrf.Antithetic{}} {
		for count := 2; count <= 7; count++ {
			c := paperTrial(graphtest.Named("star:3"))
			c.Kernel, c.Walks = qgrf.PowerSeries(1, 1), qgrf.Walks{Halt: 0.5, Count: count, Coupling: coupling, Repel: true}
			_, covariance := herdMoments(t, c, 0)
			model := tu.Must(theory.ModelOf(t.Context(), c.Problem, c.Walks))
			if got := tu.Must(model.DiagonalBias(t.Context(), 0)); math.Abs(got-covariance.Trace()) > 1e-12 {
				t.Errorf("%d %v walkers have the variance %v, want %v", count, coupling, got, covariance.Trace())
			}
		}
	}
}

// greatestRise returns the greatest eigenvalue of a − b, relative to the size of b.
func greatestRise(a, b *mat.Dense) float64 {
	var change mat.Dense
	change.Sub(a, b)
	n, _ := change.Dims()
	return floats.Max(tu.Must(linalg.Eigen(mat.NewSymDense(n, change.RawMatrix().Data), nil))) / max(b.Norm(1), 1e-6)
}

// TestRepellingCanBeWorse has the signed 4-cycle, and a case of each open kind. The sampler
// must show the variance that the enumeration finds, along the direction in which it rises.
func TestRepellingCanBeWorse(t *testing.T) {
	t.Parallel()
	cycle := graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 0, -1}})
	for name, c := range map[string]struct {
		graph  *graphs.Graph
		kernel qgrf.Kernel
		walks  qgrf.Walks
	}{
		"negative": {cycle, qgrf.PowerSeries(0, 0, 0, 1), qgrf.Walks{Halt: 0.05, Count: 2, Coupling: qgrf.IID{}, Repel: true}},
		"weighted": {graphtest.Named("star:5"), qgrf.PowerSeries(1, 1), qgrf.Walks{Halt: 0.05, Count: 2, Coupling: qgrf.IID{}, Repel: true, Transition: qgrf.Weighted}},
	} {
		repelling := paperTrial(c.graph)
		repelling.Kernel, repelling.Walks = c.kernel, c.walks
		independent := repelling
		independent.Repel = false
		mean, covariance := herdMoments(t, repelling, 0)
		_, plain := herdMoments(t, independent, 0)
		var change, vectors mat.Dense
		change.Sub(covariance, plain)
		n := mean.Len()
		tu.Must(linalg.Eigen(mat.NewSymDense(n, change.RawMatrix().Data), &vectors))
		direction := vectors.ColView(n - 1)

		sampler := tu.Must(qgrf.Prepare(t.Context(), repelling.Problem, c.walks))
		squares := make([]float64, 100_000)
		for k := range squares {
			row := mat.Row(nil, 0, tu.Must(sampler.Rows(t.Context(), uint64(k), 0, 1)))
			squares[k] = math.Pow(mat.Dot(mat.NewVecDense(n, row), direction)-mat.Dot(mean, direction), 2)
		}
		if err := checkMean(name, squares, mat.Inner(direction, covariance, direction), observedVariance(squares, 1)); err != nil {
			t.Error(err)
		}
		if checkNotAbove(name, squares, mat.Inner(direction, plain, direction)) == nil {
			t.Errorf("%s: the sampler is no worse than independent walkers", name)
		}
		verdict := tu.Must(tu.Must(theory.ModelOf(t.Context(), repelling.Problem, c.walks)).Verdict(t.Context()))
		if verdict.Outcome == theory.Guaranteed || !strings.Contains(verdict.Reason, name) {
			t.Errorf("%s: the verdict is %+v", name, verdict)
		}
	}
}

func TestRepellingIsWithinItsBound(t *testing.T) {
	t.Parallel()
	checkFully(t, func(t *rapid.T) {
		c := mildCases(Graphs(7, Unit, Positive), Kernels(), provedWalks(9)).Draw(t, "case")
		if err := Repelling(t.Context(), c); err != nil {
			t.Fatalf("%#v: %v", c, err)
		}
		if err := Variance(t.Context(), c); err != nil && !errors.Is(err, theory.ErrNoClosedForm) {
			t.Fatal(err)
		}
	})
}

func TestWalkersThatDoNotRepelAreCaught(t *testing.T) {
	t.Parallel()
	c := paperTrial(graphs.Karate())
	c.samples = 5000
	plain := production{tu.Must(qgrf.Prepare(t.Context(), c.Problem, c.Walks))}
	c.Repel = true
	tu.WantError(t, Repelling(t.Context(), c.with(plain)), "the squared error of row 33")
}

// TestSearchOpenCases counts the cases where repelling is worse. It is a search, and proves nothing
// where it finds nothing.
func TestSearchOpenCases(t *testing.T) {
	if *searchRepelling == 0 {
		t.Skip("takes some minutes; give -search 1000")
	}
	kinds := []qgrf.Walks{{Coupling: qgrf.IID{}}, {Coupling: qgrf.Antithetic{}}, {Coupling: qgrf.Mirrored{}}, {Coupling: qgrf.Stratified{}}, {Coupling: qgrf.IID{}, Transition: qgrf.Weighted}}
	connected := Graphs(5, Unit, Positive).Filter(func(g *graphs.Graph) bool { return g.NumEdges() > 1 })
	for _, kind := range kinds {
		var worse [2][2]int // than the same lengths or than iid; in a covariance or in an entry
		for seed := range *searchRepelling {
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			c := paperTrial(connected.Example(seed))
			c.Walks = kind
			c.Halt, c.Count, c.Repel = 0.05+0.55*rng.Float64(), 2+rng.IntN(2), true
			c.Kernel = qgrf.PowerSeries([]float64{rng.Float64(), rng.Float64(), rng.Float64(), rng.Float64()}[:6-c.Count]...)
			unrepelled, independent := c, c
			unrepelled.Repel = false
			independent.Walks = c.Independent()
			for k, rival := range []trial{unrepelled, independent} {
				covariance, entry := risesAbove(t, c, rival)
				worse[k][0] += int(random.Bit(covariance))
				worse[k][1] += int(random.Bit(entry))
			}
		}
		fmt.Printf("| %s | %d, %d | %d, %d |\n", kind.Name(), worse[0][0], worse[0][1], worse[1][0], worse[1][1])
	}
}

// risesAbove reports whether some row's covariance, and some entry's variance, is above a rival's.
func risesAbove(t *testing.T, c, rival trial) (covariance, entry bool) {
	var means []*mat.VecDense
	var own, others []*mat.Dense
	for i := range c.Graph.NumNodes() {
		mean, mine := herdMoments(t, c, i)
		_, theirs := herdMoments(t, rival, i)
		means, own, others = append(means, mean), append(own, mine), append(others, theirs)
		covariance = covariance || greatestRise(mine, theirs) > 1e-8
		for j := range i + 1 {
			entry = entry || excess(mine, mean, own[j], means[j]) > excess(theirs, mean, others[j], means[j])*(1+1e-8)+1e-12
		}
	}
	return covariance, entry
}
