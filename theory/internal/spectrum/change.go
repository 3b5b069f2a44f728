package spectrum

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// changeWeights returns Σ X(a,b)·λᵃ·μᵇ for each two eigenvalues. For the classes of
// an offset that is Σ (B(c) − B(1))/m².
func changeWeights(m *walkers.Walkers, values []float64) (*mat.Dense, error) {
	w := mat.NewDense(len(values), len(values), nil)
	if m.Dependence.Pairs == nil && !m.Dependence.None {
		return w, sumChange(m, w, values)
	}
	w.Apply(func(k, l int, sum float64) float64 {
		for _, class := range m.Dependence.Pairs {
			sum += class.Share * class.Excess / (1 - (1+class.Excess)*values[k]*values[l])
		}
		return sum * random(values[k], values[l])
	}, w)
	return w, nil
}

// With mostWeights and mostOperations, a change in covariance may take 320 MB of weights, and some tens of seconds.
const mostWeights, mostOperations = 4e7, 2e10

// sumChange writes the sum as Σₐ (λμ)ᵃ·(Sₐ(λ) + Sₐ(μ)), where Sₐ sums row a of X from
// the diagonal on, with half of that. Rows stop mattering, or else come near
// overflow; from there the last row's trend is summed in closed form.
func sumChange(m *walkers.Walkers, w *mat.Dense, values []float64) error {
	terms := func(ratio float64) float64 {
		return 2 + math.Ceil(math.Log(1e-17*(1-ratio))/math.Log(max(ratio, 1e-300)))
	}
	growth := m.Dependence.Growth
	if m.Dependence.Slow {
		growth = m.InverseSurvival(2)
	}
	rows := min(terms(min(m.Rho*m.Rho*growth, 1-1e-15)), 2+math.Floor(160/math.Log(max(growth, 1))))
	band := terms(m.Rho)
	if n := float64(len(values)); rows*band > mostWeights || rows*n*(band+n) > mostOperations {
		return variance.ErrTooDeep
	}
	last := int(rows)
	n := len(values)
	powers := mat.NewDense(int(band), n, nil)
	x := mat.NewVecDense(int(band), nil)
	powers.Apply(func(d, k int, _ float64) float64 { return math.Pow(values[k], float64(d)) }, powers)
	left := mat.NewDense(last, n, nil)
	right := mat.NewDense(last, n, nil)
	var s mat.VecDense
	for a := 1; a <= last; a++ {
		for d := range x.Len() {
			x.SetVec(d, m.Dependence.Excess(a, a+d))
		}
		x.SetVec(0, x.AtVec(0)/2)
		s.MulVec(powers.T(), x)
		for k, lambda := range values {
			right.Set(a-1, k, math.Pow(lambda, float64(a)))
			left.Set(a-1, k, right.At(a-1, k)*s.AtVec(k))
		}
	}
	var half mat.Dense
	half.Mul(left.T(), right)
	c := 0.0 // Rows can matter here only if they grow, and then their constant part does not.
	if before := m.Dependence.Excess(last-1, last-1); growth > 1 && before != 0 {
		c = min(max(m.Dependence.Excess(last, last)/before, 0), m.InverseSurvival(2))
	}
	w.Apply(func(k, l int, _ float64) float64 {
		z := c * values[k] * values[l]
		end := left.At(last-1, k)*right.At(last-1, l) + left.At(last-1, l)*right.At(last-1, k)
		return half.At(k, l) + half.At(l, k) + end*z/(1-z)
	}, w)
	return variance.CheckFinite(w.RawMatrix().Data...)
}

// MaxCompared is the most nodes for which the spectrum compares every entry.
const MaxCompared = 128

// WorseEntries returns the entry whose variance the coupling raises most, or none. Its rounding is
// relative to the largest change, so it gives up if any is near that.
func (s *Spectrum) WorseEntries(m *walkers.Walkers) ([][2]int, error) {
	n := len(s.Values)
	if n > MaxCompared {
		return nil, variance.ErrTooDeep
	}
	f, err := s.closedForm(m)
	if err != nil {
		return nil, err
	}
	// The variance changes by ⟨Δᵢ, Mⱼ + Δⱼ/2⟩ and its transpose.
	changes := mat.NewDense(n, n*n, nil)
	moments := mat.NewDense(n, n*n, nil)
	for i := range n {
		row := f.node(i)
		changes.SetRow(i, row.Change.RawMatrix().Data)
		floats.AddScaledTo(moments.RawRowView(i), row.Mean.RawMatrix().Data, 1/m.Count, row.One.RawMatrix().Data)
		floats.AddScaled(moments.RawRowView(i), 0.5, row.Change.RawMatrix().Data)
	}
	var x mat.Dense
	x.Mul(changes, moments.T())
	component, _ := m.Graph.Components()
	worst := [2]int{}
	most := math.Inf(-1)
	for i := range n {
		for j := range i + 1 {
			if rise := x.At(i, j) + x.At(j, i); component[i] == component[j] && m.Graph.Degree(i) > 0 && rise > most {
				worst, most = [2]int{j, i}, rise
			}
		}
	}
	switch noise := 1e-10 * floats.Norm(x.RawMatrix().Data, math.Inf(1)); {
	case most > noise:
		return [][2]int{worst}, nil
	case most <= -noise:
		return nil, nil
	}
	return nil, variance.ErrTooDeep
}
