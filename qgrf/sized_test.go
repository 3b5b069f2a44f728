package qgrf_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/internal/testutil/setup"
	"github.com/graphrf/qgrf/qgrf"
)

func factorOf(t *testing.T, p qgrf.Problem, e qgrf.Estimator) *qgrf.Features {
	t.Helper()
	return tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Factor(t.Context(), 0))
}

func outer(phi mat.Matrix) *mat.Dense {
	dense := mat.DenseCopyOf(phi)
	var product mat.Dense
	product.Mul(dense, dense.T())
	return &product
}

func relativeMiss(got, want *mat.Dense) float64 {
	var miss mat.Dense
	miss.Sub(got, want)
	return math.Pow(miss.Norm(2)/want.Norm(2), 2)
}

// cutRows keeps the largest entries of each row.
func cutRows(m *mat.Dense, size int) *mat.Dense {
	n, _ := m.Dims()
	cut := mat.DenseCopyOf(m)
	for i := range n {
		row, order := cut.RawRowView(i), make([]int, n)
		for j := range order {
			order[j] = j
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(row[b]), math.Abs(row[a])) })
		for _, j := range order[size:] {
			row[j] = 0
		}
	}
	return cut
}

func TestSizedOnAwkwardGraphs(t *testing.T) {
	t.Parallel()
	for seed := range min(tu.AwkwardSeeds(), 33) {
		a := tu.NewAwkward(seed)
		p := setup.Awkward(a)
		if p.Graph.Signed() {
			tu.WantError(t, tu.Second(qgrf.SizedFeatures(t.Context(), p, 4)), "not negative")
			continue
		}
		t.Run(a.String(), func(t *testing.T) {
			want := tu.Kernel(p.Graph, p.Kernel)
			// The root of an odd power converges slowly.
			tu.Close(t, "with room for every component", outer(tu.Must(qgrf.SizedFeatures(t.Context(), p, 23))), want, 1e-6)
			tu.Close(t, "with no cut", outer(factorOf(t, p, qgrf.Pooled{})), want, 1e-6)
			for _, size := range []int{1, 3, 8} {
				phi := tu.Must(qgrf.SizedFeatures(t.Context(), p, size))
				got := outer(phi)
				checkComponents(t, p.Graph, phi, got, want, size)
				plain := relativeMiss(outer(cutRows(tu.Features(p.Graph, p.Kernel), size)), want)
				if miss := relativeMiss(got, want); !(miss <= 2*plain+1e-5) {
					t.Errorf("at size %d the error is %.3g, and that of the largest entries %.3g", size, miss, plain)
				}
			}
		})
	}
}

// checkComponents wants rows of the size, nothing between components, and those that fit in a row exact.
func checkComponents(t *testing.T, g *graphs.Graph, phi *qgrf.Features, got, want *mat.Dense, size int) {
	t.Helper()
	component, sizes := g.Components()
	for i, c := range component {
		if columns, _ := phi.Row(i); len(columns) > size {
			t.Errorf("row %d has %d entries, at size %d", i, len(columns), size)
		}
		for j, d := range component {
			exact := c != d || sizes[c] <= size
			if miss := math.Abs(got.At(i, j) - want.At(i, j)); exact && miss > 1e-6*mat.Max(want) {
				t.Errorf("at size %d, entry (%d, %d) is %v, want %v", size, i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}

// TestPooledHasThePlainMethodsAsCorners has uneven weights, so that no two entries tie.
func TestPooledHasThePlainMethodsAsCorners(t *testing.T) {
	var edges [][3]float64
	for e := range graphs.Karate().Edges() {
		edges = append(edges, [3]float64{float64(e.From), float64(e.To), 2 + math.Sin(float64(len(edges)))})
	}
	p := qgrf.Problem{Graph: graphtest.FromTriples(edges), Kernel: qgrf.Laplacian(2, 2)}
	const size = 5
	tu.Close(t, "the largest entries", outer(factorOf(t, p, qgrf.Pooled{Size: size})), outer(cutRows(tu.Features(p.Graph, p.Kernel), size)), 1e-4)

	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(mat.NewSymDense(34, tu.Kernel(p.Graph, p.Kernel).RawMatrix().Data), true)
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	vectors.Apply(func(_, k int, v float64) float64 { return v * math.Sqrt(values[k]) }, &vectors)
	tu.Close(t, "the eigenvectors", outer(factorOf(t, p, qgrf.Pooled{Size: size, Leading: size})), outer(vectors.Slice(0, 34, 34-size, 34)), 1e-6)
	tu.Close(t, "eigenvectors and the whole rest", outer(factorOf(t, p, qgrf.Pooled{Leading: 3})), tu.Kernel(p.Graph, p.Kernel), 1e-6)
}

func TestSizedHasTheSameBitsOnAnyThreads(t *testing.T) {
	t.Parallel()
	p := qgrf.Problem{Graph: graphtest.Named("grid:20:20"), Kernel: qgrf.Diffusion(10), Seed: 3, Threads: 1}
	sampler := tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Sized{Size: 8}))
	one := tu.Must(sampler.Factor(t.Context(), 0))
	p.Threads = 5
	if !mat.Equal(one, tu.Must(qgrf.SizedFeatures(t.Context(), p, 8))) {
		t.Error("five threads give other bits")
	}
	if !mat.Equal(one, factorOf(t, p, sampler.Estimator())) {
		t.Errorf("%s, which was chosen, gives other bits", sampler.Estimator().Name())
	}
	p.Seed++
	if mat.Equal(one, tu.Must(qgrf.SizedFeatures(t.Context(), p, 8))) {
		t.Error("another seed gives the same forest")
	}
}

func TestPooledSaysWhyNot(t *testing.T) {
	for want, c := range map[string]struct {
		kernel    string
		estimator qgrf.Estimator
	}{
		"S is 0":           {"diffusion:1", qgrf.Sized{}},
		"from 1 to 4096":   {"diffusion:1", qgrf.Sized{Size: 4097}},
		"from 0 to the":    {"diffusion:1", qgrf.Pooled{Size: 2, Leading: 3}},
		"scale is -1":      {"diffusion:1", qgrf.Pooled{Tau: -1}},
		"take fewer":       {"diffusion:1", qgrf.Pooled{Leading: 34}},
		"normalised":       {"resolvent:2:0.5", qgrf.Pooled{Tau: 1}},
		"so it takes none": {"series:1,1", qgrf.Pooled{Leading: 1}},
	} {
		p := qgrf.Problem{Graph: graphs.Karate(), Kernel: tu.Must(qgrf.ParseKernel(c.kernel))}
		t.Run(fmt.Sprint(c), func(t *testing.T) { tu.WantError(t, tu.Second(qgrf.Prepare(t.Context(), p, c.estimator)), want) })
	}
}

// TestEachComponentHasItsOwnLeadingColumn has one entry of a row for the leading vectors of three weighted cycles.
func TestEachComponentHasItsOwnLeadingColumn(t *testing.T) {
	t.Parallel()
	const components, nodes = 3, 7
	var triples [][3]float64
	for k := range components * nodes {
		first := k - k%nodes
		triples = append(triples, [3]float64{float64(k), float64(first + (k+1)%nodes), float64(1 + k%3)})
	}
	p := qgrf.Problem{Graph: graphtest.FromTriples(triples), Kernel: qgrf.Laplacian(3, 2)}
	phi := factorOf(t, p, qgrf.Pooled{Leading: 1})
	if _, columns := phi.Dims(); columns != components*(nodes+1) {
		t.Errorf("there are %d columns, and should be one for each node and for each component", columns)
	}
	tu.Close(t, "the product", outer(phi), tu.Kernel(p.Graph, p.Kernel), 1e-6)
}
