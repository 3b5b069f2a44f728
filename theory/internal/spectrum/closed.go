package spectrum

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// closedForm is the variance of one estimator in closed form. Its matrices leave
// out the kernel's constant factor.
type closedForm struct {
	*Spectrum
	green  *mat.Dense // G = (I − U)⁻¹
	loads  mat.Dense  // Q + Q² + ⋯, by rows
	change *mat.Dense // what the coupling adds, by pairs of eigenvalues
	scale  float64
}

func (s *Spectrum) closedForm(m *walkers.Walkers) (*closedForm, error) {
	n := s.U.Len()
	q := mat.NewDense(n, n, nil)
	shifted := mat.NewDense(n, n, nil)
	chances := m.Chances()
	for x := range n {
		cols, vals := s.U.Row(x)
		for k, y := range cols {
			probability := chances.From(x, s.U.Start[x]+uint32(k))
			q.Set(x, int(y), vals[k]*vals[k]/probability*m.InverseSurvival(1))
			shifted.Set(x, int(y), -vals[k]*vals[k]/probability*m.InverseSurvival(2))
		}
		shifted.Set(x, x, 1)
	}
	f := &closedForm{Spectrum: s, green: s.Function(func(l float64) float64 { return 1 / (1 - l) })}
	f.scale = s.Spec.At(0)
	if err := f.loads.Solve(shifted, q); err != nil {
		return nil, fmt.Errorf("summing the powers of Q: %w", err)
	}
	var err error
	f.change, err = changeWeights(m, s.Values)
	return f, err
}

// self returns diag(r)·G + G·diag(r) − diag(r).
func (f *closedForm) self(r []float64) *mat.Dense {
	var a mat.Dense
	a.Apply(func(x, y int, g float64) float64 {
		if x == y {
			return r[x] * (2*g - 1)
		}
		return (r[x] + r[y]) * g
	}, f.green)
	return &a
}

// random is the weight of the product of the means, without their first terms.
func random(lambda, mu float64) float64 { return lambda * mu / ((1 - lambda) * (1 - mu)) }

// atNode returns V·[weight(λ,μ)·V(i,λ)·V(i,μ)]·Vᵀ.
func (f *closedForm) atNode(i int, weight *mat.Dense) *mat.Dense {
	v := f.vectors.RawRowView(i)
	var b, result mat.Dense
	b.Apply(func(k, l int, w float64) float64 { return w * v[k] * v[l] }, weight)
	result.Product(&f.vectors, &b, f.vectors.T())
	return &result
}

// node returns the moments of row i, without the kernel's constant factor.
func (f *closedForm) node(i int) variance.Row {
	row := variance.Row{Mean: new(mat.Dense), One: f.self(f.loads.RawRowView(i)), Change: f.atNode(i, f.change)}
	g := mat.VecDenseCopyOf(f.green.RowView(i))
	row.Mean.Outer(1, g, g)
	g.SetVec(i, g.AtVec(i)-1) // The deposit at length 0 is certain.
	row.One.RankOne(row.One, -1, g, g)
	return row
}

// Entry returns one, with rounding that is relative to the largest.
func (s *Spectrum) Entry(m *walkers.Walkers, i, j int) (variance.Entry, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return variance.Entry{}, err
	}
	rows := [2]variance.Row{f.node(i), f.node(j)}
	for _, row := range rows {
		row.Mean.Scale(f.scale, row.Mean)
		row.One.Scale(f.scale, row.One)
		row.Change.Scale(f.scale, row.Change)
	}
	e := variance.EntryOf(rows[0], rows[1], m.Count)
	e.I, e.J = i, j
	e.Kernel = f.scale * mat.Dot(f.green.RowView(i), f.green.RowView(j))
	return e, nil
}

// DiagonalBias returns the trace of the covariance of row i.
func (s *Spectrum) DiagonalBias(m *walkers.Walkers, i int) (float64, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return 0, err
	}
	row := f.node(i)
	return f.scale * (row.One.Trace()/m.Count + row.Change.Trace()), nil
}

// RelMSE returns the error of the whole kernel.
func (s *Spectrum) RelMSE(m *walkers.Walkers) (variance.RelMSE, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return variance.RelMSE{}, err
	}
	n := len(s.Values)
	var total mat.VecDense
	total.MulVec(f.loads.T(), mat.NewVecDense(n, slices.Repeat([]float64{1}, n)))
	e := f.self(total.RawVector().Data)
	e.Sub(e, s.Function(func(l float64) float64 { return random(l, l) }))
	e.Scale(1/m.Count, e)
	k := s.Function(func(l float64) float64 { return 1 / ((1 - l) * (1 - l)) })
	relative := func() float64 { return (2*variance.Inner(k, e) + variance.Inner(e, e)) / variance.Inner(k, k) }
	r := variance.RelMSE{IID: relative()}
	e.Add(e, s.weighted(func(k int) float64 { return f.change.At(k, k) }))
	r.Coupled = relative()
	return r, nil
}
