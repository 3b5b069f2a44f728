package board

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func denseError(p qgrf.Problem, phi mat.Matrix) float64 {
	var miss mat.Dense
	k := tu.Kernel(p.Graph, p.Kernel)
	miss.Mul(phi, phi.T())
	miss.Sub(&miss, k)
	return math.Pow(miss.Norm(2)/k.Norm(2), 2)
}

func TestOutsidersEnterTheSecondTrack(t *testing.T) {
	level := func(width int) Choice {
		return Matrix(func(_ context.Context, p qgrf.Problem, size int, _ *rand.Rand) (*qgrf.Features, error) {
			n := p.Graph.NumNodes()
			return denseFeatures(mat.NewDense(n, size+width, slices.Repeat([]float64{0.05}, n*(size+width))))
		})
	}
	var out bytes.Buffer
	o := Options{Graphs: []string{"karate"}, Quick: true}
	leftOut := tu.Must(Run(t.Context(), &out, o, Method{Name: "level", OfSize: level(0)}, Method{Name: "wide", OfSize: level(1)}))
	if len(leftOut) != 4 || !strings.Contains(leftOut[0], "wide on karate") || !strings.Contains(leftOut[0], "9 entries") {
		t.Errorf("left out %q", leftOut)
	}
	b := tu.Must(Read(&out))
	if b.Join(b); len(b.Sized) != 4 || b.Results != nil {
		t.Fatalf("got %+v", b)
	}
	for _, r := range b.Sized {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: tu.Must(qgrf.ParseKernel(r.Kernel))}
		tu.Near(t, "the error", r.RelMSE, denseError(p, mat.NewDense(34, 8, slices.Repeat([]float64{0.05}, 34*8))), 1e-8)
		if r.Entries != 8 || math.Abs(r.Kept-8) > 1e-9 || len(r.Seconds) != draws || r.StdErr > 1e-12 {
			t.Errorf("got %+v", r)
		}
	}
}

func TestPlainMethodsAreTheirFormulas(t *testing.T) {
	const size = 6
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(2, 2)}
	k := tu.Kernel(p.Graph, p.Kernel)
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(34, k.RawMatrix().Data), false)
	lost := mat.NewVecDense(34-size, eigen.Values(nil)[:34-size])
	tu.Near(t, "the eigenvectors' error", denseError(p, tu.Must(eigenvectors(t.Context(), p, size))), math.Pow(lost.Norm(2)/k.Norm(2), 2), 1e-5)

	// Nyström's method has its own columns exactly.
	phi := tu.Must(nystrom(t.Context(), p, size, rand.New(rand.NewPCG(1, 2))))
	estimate := mat.DenseCopyOf(tu.Must(qgrf.NewProduct(phi, phi)))
	for _, node := range rand.New(rand.NewPCG(1, 2)).Perm(34)[:size] {
		tu.Close(t, "a chosen column", estimate.ColView(node), k.ColView(node), 1e-7)
	}

	phi = tu.Must(largestEntries(t.Context(), p, size))
	for i := range 34 {
		_, values := phi.Row(i)
		want := slices.Sorted(slices.Values(tu.Features(p.Graph, p.Kernel).RawRowView(i)))[34-size:]
		tu.Close(t, "a row", mat.NewVecDense(size, slices.Sorted(slices.Values(values))), mat.NewVecDense(size, want), 1e-5)
	}

	for _, m := range Methods() {
		if r := (Result{Entries: 16}); m.hasSize() && (r.measure(t.Context(), p, m, nil) != nil || r.Kept < 11) {
			t.Errorf("%s does not fill its rows: %+v", m.Name, r)
		}
	}
}

// TestSizedBesidePlainMethods has the least error of four plain methods at 32 entries, from dense algebra in another program.
func TestSizedBesidePlainMethods(t *testing.T) {
	t.Parallel()
	kernels := []qgrf.Kernel{qgrf.Laplacian(3, 2), qgrf.Laplacian(10, 2), qgrf.Diffusion(30)}
	for _, c := range tu.Some([]struct {
		graph  string
		plain  []float64
		winsAt int
	}{
		{"ba:1600:3", []float64{0.34, 8.3e-5, 3e-8}, 0}, {"pems", []float64{0.00022, 0.027, 0.00085}, 1},
		{"grid:60:60", []float64{0.059, 0.019, 0.19}, 2}, {"cora", []float64{0.011, 0.012, 0.016}, 1},
	}, 0, 1) {
		for k, kernel := range kernels[:tu.Repeats(1, 3)] {
			t.Run(fmt.Sprint(c.graph, " ", kernel), func(t *testing.T) {
				dir := ""
				if generated := strings.Contains(c.graph, ":"); !generated {
					dir = tu.Data(t)
				}
				p := qgrf.Problem{Graph: tu.Must(Problem{Graph: c.graph}.Load(dir)), Kernel: kernel, Seed: 1}
				got := tu.Must(study.FeatureError(t.Context(), p, qgrf.Sized{Size: 32}, nil)).Best().Value
				most := max(1.5*c.plain[k], 1e-5)
				if k == c.winsAt {
					most = c.plain[k] / 3
				}
				if !(got <= most) {
					t.Errorf("the error is %.3g, and must be at most %.3g", got, most)
				}
			})
		}
	}
}

// TestRidgeOnSizedIsNearTheExactKernels has the exact kernel's scores from NumPy.
func TestRidgeOnSizedIsNearTheExactKernels(t *testing.T) {
	t.Parallel()
	dir := tu.Data(t)
	for graph, c := range map[string]struct{ exact, least, most float64 }{"cora": {0.735, 0.735 - 0.025, 1}, "pems": {12.09, 0, 1.03 * 12.09}} {
		problem := Problem{graph, qgrf.Laplacian(10, 2)}
		p := qgrf.Problem{Graph: tu.Must(problem.Load(dir)), Kernel: problem.Kernel, Seed: 1}
		methods := Methods()
		r := Result{Entries: 32}
		tu.Must(0, r.measure(t.Context(), p, methods[len(methods)-1], tu.Must(loadRidge(t.Context(), problem, p, dir))))
		tu.Near(t, "the exact kernel's score", r.ExactScore, c.exact, 1e-3)
		if r.Score < c.least || r.Score > c.most {
			t.Errorf("on %s the score is %v, and the exact kernel's %v", graph, r.Score, r.ExactScore)
		}
	}
}

// TestRidgeByHand has two unrelated training nodes, and a test node whose row is a multiple of the first's.
func TestRidgeByHand(t *testing.T) {
	kernel := mat.NewSymDense(3, []float64{1, 0, 2, 0, 9, 0, 2, 0, 4})
	numbers := ridge{train: labelled{[]int{0, 1}, [][]float64{{1}, {3}}}, test: labelled{[]int{2}, [][]float64{{0}}}}
	tu.Near(t, "the RMSE", tu.Must(numbers.score(kernel)), 2-1/1.1, 1e-12)
	classes := ridge{train: labelled{[]int{0, 1}, [][]float64{{0, 1}, {1, 0}}}, test: labelled{[]int{2, 1}, [][]float64{{0, 1}, {0, 1}}}}
	tu.Near(t, "the share", tu.Must(classes.score(kernel)), 0.5, 1e-12)
}

// TestNearestForestsHaveTheKernelsSlope has (1 + 4λ)⁻², which starts as (1 + 8λ)⁻¹ does.
func TestNearestForestsHaveTheKernelsSlope(t *testing.T) {
	factor := func(k qgrf.Kernel, e qgrf.Estimator) *qgrf.Features {
		return tu.Must(tu.Must(qgrf.Prepare(t.Context(), qgrf.Problem{Graph: graphs.Karate(), Kernel: k}, e)).Factor(t.Context(), 0))
	}
	got := factor(qgrf.Laplacian(2, 2), tu.Must(nearestForests(t.Context(), qgrf.Problem{}, 4)))
	if !mat.EqualApprox(got, factor(qgrf.Laplacian(math.Sqrt(8), 1), qgrf.Forests{Count: 4}), 1e-6) {
		t.Error("the forests are of another scale")
	}
}

// TestSizedIsExactWhereRowsFit has rows whose 128 largest entries are all that counts, so eigenvectors could only add error.
func TestSizedIsExactWhereRowsFit(t *testing.T) {
	t.Parallel()
	for _, kernel := range []qgrf.Kernel{qgrf.Laplacian(1, 2), qgrf.Diffusion(10)} {
		p := qgrf.Problem{Graph: tu.Must(Problem{Graph: "points"}.Load("")), Kernel: kernel}
		if got := tu.Must(study.FeatureError(t.Context(), p, qgrf.Sized{Size: 128}, nil)).Best().Value; !(got < 1e-9) {
			t.Errorf("the error at %v is %.3g", kernel, got)
		}
	}
}
