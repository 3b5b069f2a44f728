package gp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// model is a Gaussian process in dense algebra, as a textbook has it.
type model struct {
	qgrf.Problem
	k                mat.Matrix // the covariance for an amplitude of 1
	amplitude, noise float64
	y                []float64
	known            []bool
}

func newModel(graph string, k qgrf.Kernel, isKnown func(node int) bool) *model {
	m := &model{Problem: qgrf.Problem{Graph: graphtest.Named(graph), Kernel: k, Seed: 1}, amplitude: 2, noise: 0.3}
	m.k = tu.Kernel(m.Graph, k)
	for i := range m.Graph.NumNodes() {
		m.known = append(m.known, isKnown(i))
		m.y = append(m.y, 10+3*math.Sin(float64(i)/9)+0.5*math.Sin(float64(i*i)))
	}
	return m
}

func withUnitDiagonal(k mat.Matrix) *mat.Dense {
	var scaled mat.Dense
	scaled.Apply(func(i, j int, v float64) float64 { return v / math.Sqrt(k.At(i, i)*k.At(j, j)) }, k)
	return &scaled
}

// system returns the known nodes, their values less the best constant, that and its variance, and their covariance.
func (m *model) system() (nodes []int, y *mat.VecDense, level, levelVariance float64, c *mat.Dense) {
	var values []float64
	for i, known := range m.known {
		if known {
			nodes = append(nodes, i)
			values = append(values, m.y[i])
		}
	}
	c = mat.NewDense(len(nodes), len(nodes), nil)
	c.Apply(func(a, b int, _ float64) float64 { return m.amplitude * m.amplitude * m.k.At(nodes[a], nodes[b]) }, c)
	for a := range nodes {
		c.Set(a, a, c.At(a, a)+m.noise*m.noise)
	}
	var weights mat.VecDense
	tu.Must(0, weights.SolveVec(c, mat.NewVecDense(len(nodes), slices.Repeat([]float64{1}, len(nodes)))))
	level = floats.Dot(weights.RawVector().Data, values) / mat.Sum(&weights)
	floats.AddConst(-level, values)
	return nodes, mat.NewVecDense(len(values), values), level, 1 / mat.Sum(&weights), c
}

// posterior returns the mean and the standard deviation of an observation at each node, by ordinary kriging.
func (m *model) posterior() (mean, sd []float64) {
	nodes, y, level, levelVariance, c := m.system()
	cross := mat.NewDense(len(nodes), len(m.y), nil)
	cross.Apply(func(a, i int, _ float64) float64 { return m.amplitude * m.amplitude * m.k.At(nodes[a], i) }, cross)
	var weights mat.Dense
	tu.Must(0, weights.Solve(c, cross))
	for i := range m.y {
		prior := m.amplitude*m.amplitude*m.k.At(i, i) + m.noise*m.noise
		onLevel := 1 - mat.Sum(weights.ColView(i))
		mean = append(mean, level+mat.Dot(weights.ColView(i), y))
		sd = append(sd, math.Sqrt(prior-mat.Dot(weights.ColView(i), cross.ColView(i))+onLevel*onLevel*levelVariance))
	}
	return mean, sd
}

// cost returns minus twice the log of the restricted likelihood, less a constant.
func (m *model) cost() float64 {
	_, y, _, levelVariance, c := m.system()
	var alpha mat.VecDense
	tu.Must(0, alpha.SolveVec(c, y))
	logDet, _ := mat.LogDet(c)
	return mat.Dot(y, &alpha) + logDet - math.Log(levelVariance)
}

func (m *model) given() Options {
	return Options{FixedKernel: true, Amplitude: m.amplitude, Noise: m.noise}
}

// check holds a posterior to the model's. What is exact must agree closely. What was sampled
// must be within its stated error, and without a bias.
func (m *model) check(t *testing.T, post *Posterior) {
	t.Helper()
	mean, sd := m.posterior()
	var means, sds []float64
	for i := range mean {
		means = append(means, (post.Mean[0][i]-mean[i])/sd[i])
		sds = append(sds, post.SD[0][i]/sd[i]-1)
	}
	rms := func(v []float64) float64 { return floats.Norm(v, 2) / math.Sqrt(float64(len(v))) }
	t.Logf("means %.2g, deviations %.2g with the bias %.2g; stated %.2g and %.2g", rms(means), rms(sds), stat.Mean(sds, nil), post.SDError, post.ScaleError)
	// An error in a node's scale moves its mean by that share of the signal.
	allowed := 1e-4 + 2*post.ScaleError*m.amplitude/stat.Mean(sd, nil)
	if m.Graph.NumNodes() > maxFactorised {
		allowed += 10 * finestTolerance
	}
	if !(rms(means) <= allowed) {
		t.Errorf("the means are off by %.2g of a deviation", rms(means))
	}
	stated := math.Hypot(post.SDError, post.ScaleError)
	if !(rms(sds) <= 1e-6+1.5*stated) || math.Abs(stat.Mean(sds, nil)) > 1e-6+stated/2 {
		t.Errorf("the deviations are off by %.2g, and by %.2g on average, with the stated error %.2g", rms(sds), stat.Mean(sds, nil), stated)
	}
	if post.FeatureError > 0 && post.Samples > 0 { // These draws are normal, so the bound is reached.
		tu.Near(t, "the stated error", post.SDError, rms(sds), 0.15)
	}
	if post.Warnings != nil && post.FeatureError == 0 {
		t.Errorf("the warnings are %q", post.Warnings)
	}
}
