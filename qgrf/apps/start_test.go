package apps

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// karateSpectrum returns the eigenvalues and eigenvectors of the regularised adjacency matrix.
func karateSpectrum() ([]float64, *mat.Dense) {
	const meanDegree = 156.0 / 34
	g := graphs.Karate()
	w := tu.Weights(g)
	for i := range 34 {
		for j := range i {
			w.SetSym(i, j, w.At(i, j)/math.Sqrt((float64(g.Degree(i))+meanDegree)*(float64(g.Degree(j))+meanDegree)))
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(w, true)
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}

// TestEmbeddingIsTheLeadingEigenvectors compares the angles between nodes, which no rotation changes.
func TestEmbeddingIsTheLeadingEigenvectors(t *testing.T) {
	_, vectors := karateSpectrum()
	leading := mat.DenseCopyOf(vectors.Slice(0, 34, 31, 34))
	for i := range 34 {
		floats.Scale(1/floats.Norm(leading.RawRowView(i), 2), leading.RawRowView(i))
	}
	s := regularised(graphs.Karate().Adjacency())
	points := tu.Must(embed(t.Context(), s, 3, rand.New(rand.NewPCG(1, 1))))
	var got, want mat.Dense
	got.Mul(points, points.T())
	want.Mul(leading, leading.T())
	tu.Close(t, "the cosines", &got, &want, 1e-5) // The eigenvalues settle to the square of this.
}

func TestLloydEndsAtTheMeans(t *testing.T) {
	points := [][]float64{{0, 0}, {0, 2}, {3, 1}, {10, 5}, {12, 5}}
	centres, loss, err := lloyd(t.Context(), points, [][]float64{{0, 0}, {0, 2}}, 50)
	if err != nil || !floats.EqualApprox(slices.Concat(centres...), []float64{1, 1, 11, 5}, 1e-15) {
		t.Errorf("the centres are %v, with %v", centres, err)
	}
	tu.Near(t, "the loss", loss, 2+2+4+1+1, 1e-15)
}

// TestSeedsFollowSquaredDistances has the squared distances 2 and 4 from the first point.
func TestSeedsFollowSquaredDistances(t *testing.T) {
	points := [][]float64{{1, 0}, {0, 1}, {-1, 0}}
	rng := rand.New(rand.NewPCG(1, 1))
	// The two centres are opposite if the first is at an end, and the second is the farther of the others.
	tu.Unbiased(t, "the share of opposite centres", mat.NewDense(1, 1, []float64{2.0 / 3 * 4 / 6}), 10000, func(uint64) mat.Matrix {
		centres := spreadCentres(t.Context(), points, 2, rng)
		return mat.NewDense(1, 1, []float64{-floats.Dot(centres[0], centres[1])})
	})
}

// TestKMeansKeepsItsBestTry has 12 tight groups on a circle, of which a single try often joins two.
func TestKMeansKeepsItsBestTry(t *testing.T) {
	const groups, size = 12, 10
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 1))
		points, truth := mat.NewDense(groups*size, 2, nil), make([]int, groups*size)
		for i := range truth {
			truth[i] = i / size
			sin, cos := math.Sincos(2 * math.Pi * (float64(truth[i]) + 0.3*rng.Float64()) / groups)
			points.SetRow(i, []float64{sin, cos})
		}
		if got := tu.Must(kMeans(t.Context(), points, groups, rng)); tu.Must(Agree(got, truth)).PairError != 0 {
			t.Errorf("seed %d gives %v", seed, got)
		}
	}
}
