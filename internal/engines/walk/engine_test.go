package walk_test

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/internal/testutil/setup"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

func sampler(t *testing.T, g *graphs.Graph, change func(*setup.Setup)) *qgrf.Sampler {
	t.Helper()
	cfg := setup.Paper()
	change(&cfg)
	return tu.Must(qgrf.Prepare(t.Context(), cfg.On(g), cfg.Walks))
}

// fixed gives every walker one length.
type fixed int

func (fixed) String() string { return "fixed" }

func (f fixed) Lengths(dst []int, _ float64, _ *rand.Rand) {
	copy(dst, slices.Repeat([]int{int(f)}, len(dst)))
}

func TestInfiniteVarianceWarns(t *testing.T) {
	warnings := func(sigma, halt float64) string {
		s := sampler(t, graphs.Karate(), func(c *setup.Setup) { c.Kernel, c.Halt = qgrf.Laplacian(sigma, 2), halt })
		return strings.Join(tu.Must(s.Warnings(t.Context())), "\n")
	}
	// With σ = 2, ρ(Q) = 0.8²/(1−p).
	if got := warnings(2, 0.5); !strings.Contains(got, "1.28") || !strings.Contains(got, "sigma below 1.55") || !strings.Contains(got, "p below 0.3") {
		t.Errorf("the warning is %q", got)
	}
	if got := warnings(1.55, 0.5) + warnings(2, 0.359); got != "" || warnings(2, 0.36) == "" {
		t.Errorf("the edge is misplaced: %q", got)
	}
}

func TestRepellingWalkersSpreadEvenly(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {0, 2, 1}, {0, 3, -2}})
	for _, transition := range []qgrf.Transition{qgrf.Uniform, qgrf.Weighted} {
		s := sampler(t, g, func(c *setup.Setup) {
			c.Kernel, c.Count, c.Coupling, c.Repel, c.Transition = qgrf.Resolvent(math.Sqrt(6)/10, 2), 12, fixed(1), true, transition
		})
		for ensemble := range uint64(50) { // Twelve walkers divide exactly, so nothing is left to chance.
			f := tu.Must(s.Rows(t.Context(), ensemble, 0, 1))
			for k, w := range []float64{1, 1, -2} {
				tu.Near(t, transition.String(), f.At(0, k+1), 2*w/10, 1e-12)
			}
		}
	}
}

// TestRepellingWalkersNeverShareAnArc has no more walkers than the hub has arcs.
func TestRepellingWalkersNeverShareAnArc(t *testing.T) {
	for _, transition := range []qgrf.Transition{qgrf.Uniform, qgrf.Weighted} {
		for walks := 1; walks <= 5; walks++ {
			s := sampler(t, graphtest.Named("star:6"), func(c *setup.Setup) { c.Count, c.Coupling, c.Repel, c.Transition = walks, fixed(1), true, transition })
			for ensemble := range uint64(100) {
				if nodes, _ := tu.Must(s.Rows(t.Context(), ensemble, 0, 1)).Row(0); len(nodes) != 1+walks {
					t.Fatalf("%d %v walkers reach %v", walks, transition, nodes)
				}
			}
		}
	}
}

// TestNaturalLoads has one walker of three steps. Its deposit at x after s steps is ±aˢ·√(dᵢ/dₓ)/(1−p)ˢ, times f₀.
func TestNaturalLoads(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{0, 1, 1e-12}, {1, 2, -1}, {2, 3, 1e12}}) // The way on is all but certain.
	s := sampler(t, g, func(c *setup.Setup) {
		c.Kernel, c.Count, c.Coupling, c.Transition = qgrf.Laplacian(0.5, 2), 1, fixed(3), qgrf.Natural
	})
	f := tu.Must(s.Rows(t.Context(), 0, 0, 1))
	const first, growth = 0.8, 0.2 / 0.5
	for x, want := range []float64{1, growth * 1e-6, -growth * growth * 1e-12, -growth * growth * growth * 1e-12} {
		tu.Near(t, "a deposit", f.At(0, x), first*want, 1e-11)
	}
	_, err := qgrf.Prepare(t.Context(), qgrf.Problem{Graph: g, Kernel: qgrf.Resolvent(0.3, 2)}, qgrf.Walks{Count: 1, Coupling: qgrf.IID{}, Halt: 0.5, Transition: qgrf.Natural})
	tu.WantError(t, err, "normalised", "[qgrf.Weighted]")
}

// TestFillInLimits has stars, on which two hops fill in N² entries from 3N.
func TestFillInLimits(t *testing.T) {
	cfg := setup.Paper()
	cfg.ExactHops = 2
	for name, want := range map[string]string{"star:1000": "", "star:1100": "fewer would be much cheaper", "star:8000": "fewer would be much cheaper", "star:8300": "use fewer exact hops"} {
		s, err := qgrf.Prepare(t.Context(), cfg.On(graphtest.Named(name)), cfg.Walks)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(tu.Must(s.Warnings(t.Context())), "")
		}
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestUnreachedSeriesWarns(t *testing.T) {
	for time, want := range map[float64]bool{1: false, 8: false, 20: true, 200: true} {
		for _, auto := range []bool{false, true} {
			s := sampler(t, graphs.Karate(), func(c *setup.Setup) { c.Kernel, c.AutoHalt = qgrf.Diffusion(time), auto })
			if got := strings.Join(tu.Must(s.Warnings(t.Context())), ""); strings.Contains(got, "[Walks.AutoHalt]") != (want && !auto) {
				t.Errorf("t = %v with auto %t warns %q", time, auto, got)
			}
		}
	}
}

func TestWeightScaleChangesNothing(t *testing.T) {
	for _, kernel := range []qgrf.Kernel{qgrf.Laplacian(0.5, 2), qgrf.Resolvent(0.3, 2)} {
		for _, transition := range []qgrf.Transition{qgrf.Uniform, qgrf.Weighted, qgrf.Natural} {
			if transition == qgrf.Natural && kernel != qgrf.Laplacian(0.5, 2) {
				continue
			}
			var features []*qgrf.Features
			for _, w := range []float64{1, 0x1p-1000, 0x1p1000} {
				g := graphtest.FromTriples([][3]float64{{0, 1, 2 * w}, {1, 2, -w}, {2, 0, 3 * w}, {2, 3, w}})
				s := sampler(t, g, func(c *setup.Setup) { c.Kernel, c.Transition, c.Count = kernel, transition, 100 })
				if features = append(features, tu.Must(s.Features(t.Context(), 0))); !mat.EqualApprox(features[0], features[len(features)-1], 1e-12) {
					t.Errorf("%v, %v: weights of size %g change the features", kernel, transition, w)
				}
			}
		}
	}
}

// TestBitsArePinned holds the assembly and the portable loops to the same bits,
// and both to the walks that a seed has always given. Other architectures fuse
// multiplications, and may differ in the last bit.
func TestBitsArePinned(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the digest is amd64's")
	}
	digest := sha256.New()
	for _, change := range []func(*setup.Setup){
		func(*setup.Setup) {},
		func(c *setup.Setup) { c.Coupling, c.Halt, c.Count = qgrf.Ensemble{}, 0.1, 23 },
	} {
		f := tu.Must(sampler(t, graphtest.Named("ba:45000:3"), change).Rows(t.Context(), 0, 0, 5000))
		for i := range 5000 {
			nodes, values := f.Row(i)
			tu.Must(0, errors.Join(binary.Write(digest, binary.LittleEndian, nodes), binary.Write(digest, binary.LittleEndian, values)))
		}
	}
	if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != "1e808cc465e942fd" {
		t.Errorf("the digest is %s", got)
	}
}

// TestFillInLimitGrowsWithTheGraph has a hub on a path, which allows 256 times 900,000 entries.
func TestFillInLimitGrowsWithTheGraph(t *testing.T) {
	cfg := setup.Paper()
	cfg.ExactHops = 2
	for hub, refused := range map[int]bool{14000: false, 16500: true} {
		var edges [][3]float64
		for i := 1.0; i < 300_000; i++ {
			if edges = append(edges, [3]float64{i - 1, i, 1}); i > 1 && i <= float64(hub) {
				edges = append(edges, [3]float64{0, i, 1})
			}
		}
		if _, err := qgrf.Prepare(t.Context(), cfg.On(graphtest.FromTriples(edges)), cfg.Walks); (err != nil) != refused {
			t.Errorf("a hub of %d gives %v", hub, err)
		}
	}
}

// TestEveryRuleIsUnbiased holds each way to choose a step or a length to the kernel's definition.
func TestEveryRuleIsUnbiased(t *testing.T) {
	kernels := []qgrf.Kernel{
		qgrf.Laplacian(0.7, 2), qgrf.Resolvent(0.3, 3), qgrf.Diffusion(1.5), qgrf.PowerSeries(0.5, 0, -1, 0.3),
		qgrf.PowerSeries(1, 0.2, 0.05).WithRawWeights(),
	}
	for k := range 24 {
		w := qgrf.Walks{Halt: 0.3, Count: 5, Coupling: qgrf.Couplings()[k%7], Transition: qgrf.Transition(k % 2), Repel: k%4 >= 2, ExactHops: k / 4 % 3, AutoHalt: k >= 12}
		if k%12 == 0 {
			w.Transition, w.Count, w.Halt = qgrf.Reinforced, 2, 0.5
		}
		p := qgrf.Problem{Graph: graphtest.Named([]string{"signed", "kite", "ba:6:2"}[k%3]), Kernel: kernels[k%5]}
		s := tu.Must(qgrf.Prepare(t.Context(), p, w))
		tu.Unbiased(t, fmt.Sprint(p.Kernel, w), tu.Features(p.Graph, p.Kernel), 5000, func(k uint64) mat.Matrix { return tu.Must(s.Features(t.Context(), k)) })
	}
}

// TestLengthsHaveTheirLaws holds them to props.Lengths, which shares no code with the engine.
func TestLengthsHaveTheirLaws(t *testing.T) {
	others := []qgrf.Coupling{qgrf.Offset{Delta: 0.1, Group: 3}, qgrf.Offset{Delta: 0.9, Group: 2}, tu.Must(qgrf.NewQuantile([]int{0})), tu.Must(qgrf.NewQuantile([]int{1, 2, 0}))}
	all := []qgrf.Walks{{Halt: 0.15, Count: 2}, {Halt: 0.7, Count: 3}, {Halt: 0.25, Count: 7}, {AutoHalt: true, Count: 2}, {AutoHalt: true, Count: 3, ExactHops: 2}}
	for _, coupling := range append(qgrf.Couplings(), others...) {
		for _, w := range all {
			w.Coupling = coupling
			c := props.CaseOf(qgrf.Problem{Graph: graphtest.Named("path:2"), Kernel: qgrf.Diffusion(5)}, w)
			c.Samples = 20000
			if err := props.Lengths(t.Context(), c); err != nil {
				t.Errorf("%+v: %v", w, err)
			}
		}
	}
}

// TestSeedsKeepTheirWalks has a checksum of release c609b00 for each path that draws numbers.
func TestSeedsKeepTheirWalks(t *testing.T) {
	got := ""
	for k := range 21 {
		w := qgrf.Walks{Halt: []float64{0.5, 0.2, 0.7}[k/7], AutoHalt: k%5 == 4, Count: 7, Coupling: qgrf.Couplings()[k%7], Transition: qgrf.Transition(k % 3), Repel: k%6 > 2 && k%3 < 2}
		p := qgrf.Problem{Graph: graphtest.Named([]string{"karate", "kite"}[k%2]), Kernel: qgrf.Laplacian(1, 2)}
		got += fmt.Sprintf("%.6g ", mat.Norm(tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, w)).Features(t.Context(), 0)), 2))
	}
	if want := "3.46944 1.79825 3.50516 1.38639 3.24251 1.38363 3.50858 1.36758 3.35899 1.39512 3.22823 1.47253 3.29996 1.42896 3.58322 1.18256 5.45479 1.32891 3.82768 1.49748 5.10419 "; got != want {
		t.Errorf("the norms are %s", got)
	}
}

// TestCostsAreTheMeans counts steps and entries on a graph where walks seldom meet.
func TestCostsAreTheMeans(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("regular:2000:6"), Kernel: qgrf.Laplacian(0.5, 2)}
	for hops, ball := range []float64{1, 7, 37} {
		s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Walks{Halt: 0.4, Count: 8, Coupling: qgrf.IID{}, ExactHops: hops}))
		steps := float64(tu.Must(s.Features(t.Context(), 0)).Steps()) / 2000
		tu.Near(t, "the work", s.Cost().Work, steps+ball+8.0/4, 0.03)
		tu.Near(t, "the entries", s.Cost().Entries, ball+8*0.6/0.4, 0.02)
	}
}

// TestWarningsHaveTheirFigures sums the Poisson law of diffusion's terms, and counts a star's fill-in.
func TestWarningsHaveTheirFigures(t *testing.T) {
	warnings := func(g string, change func(*setup.Setup)) error {
		return errors.New(strings.Join(tu.Must(sampler(t, graphtest.Named(g), change).Warnings(t.Context())), ""))
	}
	beyond := distuv.Poisson{Lambda: 10}.Survival(9) // 8·2⁻¹⁰ is the first below 0.01.
	tu.WantError(t, warnings("karate", func(c *setup.Setup) { c.Kernel = qgrf.Diffusion(20) }), fmt.Sprintf("%.0f%% of", 100*beyond), "of 10 steps")
	beyond = distuv.Poisson{Lambda: 10}.Survival(10)
	tu.WantError(t, warnings("karate", func(c *setup.Setup) { c.Kernel, c.ExactHops = qgrf.Diffusion(20), 1 }), fmt.Sprintf("%.0f%% of", 100*beyond), "of 11 steps")
	// The terms of a series are weighed by the gain, which is the radius of raw weights.
	tu.WantError(t, warnings("complete:3", func(c *setup.Setup) {
		c.Kernel = qgrf.PowerSeries(1024, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1).WithRawWeights()
	}), "50% of")
	if text := warnings("complete:1100", func(c *setup.Setup) { c.ExactHops = 2 }).Error(); text != "" { // It has no room to fill in.
		t.Error(text)
	}
	tooDense := setup.Paper()
	tooDense.ExactHops = 2
	tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), tooDense.On(graphtest.Named("star:10000")), tooDense.Walks)), "about 1e+08 entries")
	tu.WantError(t, warnings("star:2000", func(c *setup.Setup) { c.ExactHops = 2 }), "about 4e+06 entries, 667 times")
}
