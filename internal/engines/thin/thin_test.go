package thin_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

func on(g *graphs.Graph, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: g, Kernel: k, Seed: 1}
}

// TestAmpleWorkIsExact has weights of one size or twice that. Beside weights that are
// thousands of times greater, an arc carries less than one particle, and is sampled.
func TestAmpleWorkIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var edges [][3]float64
		for pair := range 25 {
			if w := rapid.SampledFrom([]float64{0, 0, 1, 2, -1}).Draw(t, "weight"); pair/5 < pair%5 && w != 0 {
				edges = append(edges, [3]float64{float64(pair / 5), float64(pair % 5), w})
			}
		}
		p := on(graphtest.FromTriples(append(edges, [3]float64{4, 5, 1})), props.Kernels().Draw(t, "kernel"))
		s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Thinned{Work: 1 << 24}))
		if len(tu.Must(s.Warnings(t.Context()))) > 0 {
			t.Skip("the variance is infinite")
		}
		// An eigendecomposition would leave 1e-9 in the zeros of a kernel whose diagonal is in the millions.
		want := tu.PreciseKernel(p.Graph, p.Kernel)
		if got := tu.Must(s.Estimate(t.Context(), 0)); !mat.EqualApprox(got, want, 1e-9) {
			t.Fatalf("got %v, want %v", mat.Formatted(got), mat.Formatted(want))
		}
	})
}

// TestWorkIsTheQuota averages over rows, as the last particle halts by chance.
func TestWorkIsTheQuota(t *testing.T) {
	for _, name := range []string{"star:100000", "ba:3000:5", "regular:3000:10"} {
		for _, k := range []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Laplacian(10, 2), qgrf.Diffusion(50), qgrf.Resolvent(0.9, 3)} {
			s := tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named(name), k), qgrf.Thinned{Work: 1000}))
			for _, nodes := range [][]int{{0}, {5, 50, 500, 2500}} {
				steps := 0.0
				for ensemble := range uint64(200) {
					steps += float64(tu.Must(s.RowsAt(t.Context(), ensemble, nodes)).Steps()) / float64(200*len(nodes))
				}
				if steps > 1100 || steps < 800 {
					t.Errorf("%s, %v: rows %v cross %.0f arcs", name, k, nodes, steps)
				}
			}
		}
	}
}

// TestThinningKeepsMass: on a regular graph a row of f(U) sums to f(gain), which is 1.
// Only the last particle, of 200, can miss.
func TestThinningKeepsMass(t *testing.T) {
	for _, k := range []qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Diffusion(10)} {
		f := tu.Must(tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named("regular:500:6"), k), qgrf.Thinned{Work: 2000})).Features(t.Context(), 0))
		for i := range 500 {
			_, values := f.Row(i)
			tu.Near(t, fmt.Sprint(k, " row ", i), floats.Sum(values), 1, 0.06)
		}
	}
}

func TestThinningWarns(t *testing.T) {
	for k, c := range []struct {
		graph  string
		kernel qgrf.Kernel
		warns  bool
	}{
		{"kite", qgrf.Laplacian(14, 2), false}, {"karate", qgrf.Resolvent(0.99, 2), false}, {"signed", qgrf.Laplacian(14, 2), false},
		{"frustrated", qgrf.Resolvent(0.99, 2), true}, {"karate", qgrf.Cosine(math.Pi / 4), false}, {"path:4", qgrf.Cosine(math.Pi / 4), true},
	} {
		s := tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named(c.graph), c.kernel), qgrf.Thinned{Work: 100}))
		if got := strings.Join(tu.Must(s.Warnings(t.Context())), ""); strings.Contains(got, "infinite") != c.warns {
			t.Errorf("case %d warns %q", k, got)
		}
		tu.Must(s.Features(t.Context(), 0))
	}
}

var (
	kernels = []qgrf.Kernel{
		qgrf.Laplacian(2, 2), qgrf.Laplacian(1, 5), qgrf.Resolvent(0.6, 2), qgrf.Resolvent(0.5, 1), qgrf.Diffusion(8),
		qgrf.RandomWalk(2, 6), qgrf.Cosine(0.7),
	}
	names = []string{"signed", "ba:9:2", "kite", "frustrated", "complete:7"}
)

// TestRowsAreUnbiased has work from less than one walk to nearly enough for no error.
func TestRowsAreUnbiased(t *testing.T) {
	given := []qgrf.Kernel{qgrf.PowerSeries(0, 1, 0, -2), qgrf.PowerSeries(1, 0.5, 0.2, 0.1).WithRawWeights()}
	for k, kernel := range slices.Concat(kernels, given) {
		for j, work := range []int{2, 12, 30, 60} {
			p := on(graphtest.Named(names[(k+j)%len(names)]), kernel)
			s := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Thinned{Work: work}))
			tu.Unbiased(t, fmt.Sprint(kernel, " with work ", work), tu.Features(p.Graph, kernel), 3000, func(k uint64) mat.Matrix { return tu.Must(s.Features(t.Context(), k)) })
		}
	}
}

// TestSeedsKeepTheirRows has a checksum from release c609b00. A change in how the quota is
// shared leaves the rows unbiased, but shards of two releases would no longer fit together.
func TestSeedsKeepTheirRows(t *testing.T) {
	var steps int64
	var norms float64
	for _, kernel := range kernels {
		for _, name := range append([]string{"karate", "grid:9:9"}, names...) {
			for _, work := range []int{1, 9, 40, 300, 5000} {
				f := tu.Must(tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named(name), kernel), qgrf.Thinned{Work: work})).Features(t.Context(), 0))
				steps += f.Steps()
				norms += mat.Norm(f, 2)
			}
		}
	}
	if got := fmt.Sprintf("%d %.9g", steps, norms); runtime.GOARCH == "amd64" && got != "4006586 1132.23063" {
		t.Errorf("the steps and the norms add up to %s", got)
	}
}
