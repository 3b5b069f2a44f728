package audit_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/bench/report"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// sharingLengths returns Φ₁Φ₂ᵀ from 8 walkers with p = 1/2, whose lengths are the same on both sides.
func sharingLengths(t *testing.T, p qgrf.Problem) maker {
	t.Helper()
	u, f, n := tu.Must(p.U(t.Context())), p.Kernel.Series(), p.Graph.NumNodes()
	rng := rand.New(rand.NewPCG(p.Seed, 1))
	return func(*qgrf.Sampler, uint64) mat.Matrix {
		sides := [2]*mat.Dense{mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)}
		lengths := make([]int, 8)
		for i := range n {
			qgrf.IID{}.Lengths(lengths, 0.5, rng)
			for _, side := range sides {
				row := side.RawRowView(i)
				row[i] = f(0)
				for _, length := range lengths {
					x, load := i, 1.0/8
					for step := 1; step <= length; step++ {
						nodes, entries := u.Row(x)
						k := rng.IntN(len(nodes))
						x, load = int(nodes[k]), load*2*entries[k]*float64(len(nodes))
						row[x] += f(step) * load
					}
				}
			}
		}
		var k mat.Dense
		k.Mul(sides[0], sides[1].T())
		return &k
	}
}

func TestSharedLengthsAreNoScale(t *testing.T) {
	walks := qgrf.PaperWalks().Independent()
	for seed := range uint64(tu.Repeats(1, 4)) {
		for k, graph := range []string{"karate", "cycle:30", "grid:5:5"} {
			for _, sigma := range tu.Some([]float64{0.1, 0.4, 0.8}, k+1, 3) {
				p := on(graph, qgrf.Laplacian(sigma, 2))
				p.Seed = seed
				r := run(t, p, walks, walks, audit.Kernel, 400, sharingLengths(t, p))
				text := report.Audit(graph, r).Text()
				named := slices.Equal(r.Causes, []audit.Cause{audit.Dependent})
				if r.Verdict == audit.Biased && !named || strings.Contains(text, "[Audit.SetScale]") || graph == "cycle:30" && sigma > 0.5 && !named {
					t.Error(text)
				}
			}
		}
	}
}

// TestScaleNeedsMoreThanTheDiagonal has a factor that the other entries are far too noisy to show.
func TestScaleNeedsMoreThanTheDiagonal(t *testing.T) {
	walks := qgrf.PaperWalks()
	for factor, offered := range map[float64]bool{1.0003: false, 1.01: true, 1.2: true} { // The second is 1 + σ².
		r := run(t, on("karate", qgrf.DefaultKernel()), walks, walks, audit.Features, 50, featuresTimes(factor))
		if !slices.Equal(r.Causes, []audit.Cause{audit.Scale}) || strings.Contains(r.Details[0], "[Audit.SetScale]") != offered {
			t.Errorf("a factor of %v: %q", factor, r.Details)
		}
	}
}

func TestChanceRepeatsAreAccepted(t *testing.T) {
	one := qgrf.Walks{Halt: 0.7, Count: 1, Coupling: qgrf.IID{}}
	for seed := range uint64(tu.Repeats(4, 40)) {
		for _, graph := range []string{"path:2", "path:4", "star:7", "cycle:12"} {
			for _, of := range []audit.Target{audit.Features, audit.Kernel} {
				p := on(graph, qgrf.Laplacian(0.3, 2))
				p.Seed = seed
				for cycle, want := range map[uint64]audit.Verdict{300: audit.Consistent, 150: audit.Inconclusive} {
					r := run(t, p, one, one, of, 300, func(s *qgrf.Sampler, k uint64) mat.Matrix { return sample(s, of, k%cycle) })
					fewOutcomes := graph == "path:2" && want == audit.Inconclusive // Twice each is then within chance.
					if strings.Contains(r.Reason, "repeated") != (want == audit.Inconclusive) && !fewOutcomes {
						t.Errorf("%s, %s, seed %d, with %d different seeds: %s", graph, of, seed, cycle, r.Reason)
					}
				}
			}
		}
	}
}

// TestTwoOutcomes has the exact features, times 0.5 or 1.5 as a coin falls. If they average to
// something else, that could as well be two seeds used again and again.
func TestTwoOutcomes(t *testing.T) {
	p, walks := on("path:5", qgrf.Laplacian(0.5, 2)), qgrf.PaperWalks()
	for low, want := range map[float64]audit.Verdict{0.5: audit.Consistent, 1.2: audit.Inconclusive} {
		coin := rand.New(rand.NewPCG(1, 1))
		r := run(t, p, walks, walks, audit.Features, 200, func(*qgrf.Sampler, uint64) mat.Matrix {
			m := tu.Features(p.Graph, p.Kernel)
			m.Scale([]float64{low, 1.5}[coin.IntN(2)], m)
			return m
		})
		if r.Verdict != want {
			t.Errorf("%v or 1.5 times the mean is %s: %s", low, r.Verdict, r.Reason)
		}
	}
}

func TestOneFileGivenTwiceIsRefused(t *testing.T) {
	walks := qgrf.PaperWalks()
	r := run(t, on("karate", qgrf.DefaultKernel()), walks, walks, audit.Features, 100, func(s *qgrf.Sampler, k uint64) mat.Matrix { return features(s, k%99) })
	if !strings.Contains(r.Reason, "1 of the 100 samples are repeated") {
		t.Error(r.Reason)
	}
}

func TestAdviceLeavesOutALongCommand(t *testing.T) {
	truth, claimed := on("karate", qgrf.Laplacian(0.75, 2)), on("karate", qgrf.Laplacian(0.6, 2))
	s := tu.Must(qgrf.Prepare(t.Context(), truth, qgrf.PaperWalks()))
	a := tu.Must(audit.New(t.Context(), claimed, qgrf.PaperWalks(), audit.Features))
	for k := range uint64(200) {
		a.Command += fmt.Sprintf(" run%d.npz", k)
		tu.Must(0, a.Add(featuresTimes(1/0.64)(s, k)))
	}
	r := tu.Must(a.Report(t.Context()))
	if text := report.Audit("", r).Text(); strings.Contains(text, ".npz") || !strings.Contains(r.Details[0], "--sigma 0.75") || !strings.Contains(r.Command, "run199.npz") {
		t.Error(text)
	}
}
