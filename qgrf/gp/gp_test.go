package gp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/gp"
	"github.com/graphrf/qgrf/theory"
)

// drawn returns a sample of the model itself, with the amplitude 2 and the given
// noise, under the kernel scaled to a unit diagonal.
func drawn(t *testing.T, p qgrf.Problem, noise float64) (y []float64) {
	t.Helper()
	dense, n := tu.Must(tu.Must(theory.NewExact(t.Context(), p.Graph, p.Kernel, 0)).Dense(t.Context())), p.Graph.NumNodes()
	k := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			k.SetSym(i, j, 4*dense.At(i, j)/math.Sqrt(dense.At(i, i)*dense.At(j, j)))
		}
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var root mat.TriDense
	var cholesky mat.Cholesky
	cholesky.Factorize(k)
	cholesky.LTo(&root)
	y = make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	v := mat.NewVecDense(n, y)
	v.MulVec(&root, v)
	for i := range y {
		y[i] += 10 + noise*rng.NormFloat64()
	}
	return y
}

func split(n, oneIn int) (known []bool, test []int) {
	for i := range n {
		known = append(known, i%oneIn != 0)
		if !known[i] {
			test = append(test, i)
		}
	}
	return known, test
}

func TestFitFindsTheModel(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.Named("path:500"), Kernel: qgrf.Laplacian(4, 2)}
	y := drawn(t, p, 0.5)
	known, test := split(len(y), 5)
	p.Kernel = qgrf.Laplacian(0.1, 2)
	post := tu.Must(gp.Regress(t.Context(), p, [][]float64{y}, known, gp.Options{}))
	tu.Near(t, "sigma", post.Kernels[0].Param(), 4, 0.3)
	tu.Near(t, "the amplitude", post.Amplitude[0], 2, 0.3)
	tu.Near(t, "the noise", post.Noise[0], 0.5, 0.2)
	if s := post.Score([][]float64{y}, test); *s.Coverage < 0.87 || *s.RMSE > 0.8 {
		t.Errorf("the coverage is %v and the RMSE %v", *s.Coverage, *s.RMSE)
	}
}

func TestClassesAndThePrior(t *testing.T) {
	p := qgrf.Problem{Graph: graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 4, 1}, {5, 6, 1}}), Kernel: qgrf.Laplacian(1, 2)}
	c := tu.Must(gp.Classify(t.Context(), p, []string{"west", "", "", "", "east", "", ""}, gp.Options{}))
	if c.Classes[c.Class[1]] != "west" || c.Classes[c.Class[3]] != "east" || c.Probability[1] <= 0.5 || !slices.Equal(c.Unlinked, []int{5, 6}) {
		t.Errorf("got %+v, with %+v", c, c.Posterior)
	}
	tu.Near(t, "the middle", c.Probability[2], 0.5, 1e-3)
	tu.Near(t, "another component", c.Probability[5], 0.5, 1e-12)
	if s := c.Score([]string{1: "west", 3: "north"}, []int{1, 3}); *s.Accuracy != 0.5 || s.NLPD != nil {
		t.Errorf("a new class scores %+v", s)
	}
}

func TestTooLittleToFit(t *testing.T) {
	p, first := qgrf.Problem{Graph: graphtest.Named("path:3"), Kernel: qgrf.Laplacian(1, 2)}, []bool{true, false, false}
	regress := func(y []float64, known []bool, o gp.Options) error {
		return tu.Second(gp.Regress(t.Context(), p, [][]float64{y}, known, o))
	}
	tu.WantError(t, regress([]float64{7, 7, 7}, []bool{true, true, true}, gp.Options{}), "same value")
	tu.WantError(t, regress([]float64{7, 0, 0}, make([]bool, 3), gp.Options{}), "no node")
	tu.WantError(t, regress([]float64{math.Inf(1), 0, 0}, first, gp.Options{}), "not finite")
	tu.WantError(t, regress([]float64{7}, first, gp.Options{}), "3 entries")
	tu.WantError(t, regress([]float64{7, 0, 0}, first, gp.Options{Noise: -1}), "noise is -1")
	tu.WantError(t, regress([]float64{7, 0, 0}, first, gp.Options{Noise: 1e100, Amplitude: 1e-100}), "count for nothing")
	tu.WantError(t, tu.Second(gp.Classify(t.Context(), p, []string{"a", "a", ""}, gp.Options{})), `has the class "a"`)
	post := tu.Must(gp.Regress(t.Context(), p, [][]float64{{7, 0, 0}}, first, gp.Options{Amplitude: 1, Noise: 0.1}))
	if !slices.Equal(post.Mean[0], []float64{7, 7, 7}) || !slices.IsSorted(post.SD[0]) {
		t.Errorf("one known node gives %v ± %v", post.Mean, post.SD)
	}
}

func TestScoresAreThoseOfNormalLaws(t *testing.T) {
	post := &gp.Posterior{Mean: [][]float64{{1, 2, 3}, {0, 0, 0}}, SD: [][]float64{{0.5, 2, 9}, {3, 0.25, 9}}}
	truth := [][]float64{{2, 5.9, 0}, {-1, 0.1, 0}}
	nlpd := 0.0
	for c := range truth {
		for i := range 2 {
			nlpd -= distuv.Normal{Mu: post.Mean[c][i], Sigma: post.SD[c][i]}.LogProb(truth[c][i]) / 2
		}
	}
	s := post.Score(truth, []int{0, 1})
	tu.Near(t, "the NLPD", *s.NLPD, nlpd, 1e-12)
	tu.Near(t, "the RMSE", *s.RMSE, math.Sqrt((1+3.9*3.9+1+0.01)/2), 1e-12)
	tu.Near(t, "the coverage", *s.Coverage, 0.75, 0) // 2 deviations are outside, and 1.95 inside.
}

// TestProbabilitiesAreCalibrated flips a fifth of the classes, so no node can be surer than 0.8.
func TestProbabilitiesAreCalibrated(t *testing.T) {
	const n = 600
	p := qgrf.Problem{Graph: graphtest.Named(fmt.Sprint("path:", n)), Kernel: qgrf.Laplacian(1, 2)}
	rng := rand.New(rand.NewPCG(3, 4))
	truth, given := make([]string, n), make([]string, n)
	known, test := split(n, 2)
	for i := range n {
		truth[i] = fmt.Sprint(i/50%3 == 0 != (rng.Float64() < 0.2))
		if known[i] {
			given[i] = truth[i]
		}
	}
	c := tu.Must(gp.Classify(t.Context(), p, given, gp.Options{}))
	var claimed, right, nlpd float64
	for _, i := range test {
		probability := 1 - c.Probability[i]
		if c.Classes[c.Class[i]] == truth[i] {
			probability = c.Probability[i]
			right++
		}
		claimed += c.Probability[i]
		nlpd -= math.Log(probability)
	}
	s := c.Score(truth, test)
	tu.Near(t, "the accuracy", *s.Accuracy, right/(n/2), 1e-12)
	tu.Near(t, "the NLPD", *s.NLPD, nlpd/(n/2), 1e-9)
	tu.Near(t, "the claimed accuracy", claimed, right, 0.1) // That is three standard errors.
}
