package theory

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/qgrf"
)

// spectralForm returns an error unless the spectrum covers the estimator.
func (m *Model) spectralForm() error {
	if !m.spec.Geometric() || m.walks.ExactHops > 0 || m.repulsion != nil || m.lengths.Given() {
		return fmt.Errorf("%w by the spectrum, which covers order 2 with no exact hops, no repelling and a built-in law of lengths; "+
			"a Model covers the rest", ErrNoClosedForm)
	}
	return nil
}

// closedForm is the variance of one estimator in closed form. Its matrices leave
// out the kernel's constant factor.
type closedForm struct {
	*Spectrum
	model  *Model
	green  *mat.Dense // G = (I − U)⁻¹
	loads  mat.Dense  // Q + Q² + ⋯, by rows
	change *mat.Dense // what the coupling adds, by pairs of eigenvalues
	scale  float64
}

// Moments returns the second moments of some walks in closed form. They cover kernels
// of order 2, with no exact hops and no repelling. For other walks each of their methods
// returns ErrNoClosedForm.
func (s *Spectrum) Moments(ctx context.Context, walks qgrf.Walks) (Moments, error) {
	model, err := ModelOf(ctx, qgrf.Problem{Graph: s.graph, Kernel: qgrf.Kernel(s.spec.Unbound())}, walks)
	if err != nil {
		return nil, err
	}
	return spectralMoments{s, model}, nil
}

type spectralMoments struct {
	spectrum *Spectrum
	model    *Model
}

func (s spectralMoments) Entry(_ context.Context, i, j int) (Entry, error) {
	if err := checkNodes(s.model.graph, i, j); err != nil {
		return Entry{}, err
	}
	return s.spectrum.entry(s.model, i, j)
}

func (s spectralMoments) DiagonalBias(_ context.Context, i int) (float64, error) {
	if err := checkNodes(s.model.graph, i); err != nil {
		return 0, err
	}
	return s.spectrum.diagonalBias(s.model, i)
}

func (s spectralMoments) RelMSE(context.Context, float64) (RelMSE, error) {
	return s.spectrum.relMSE(s.model)
}

func (s *Spectrum) closedForm(m *Model) (*closedForm, error) {
	if err := cmp.Or(m.hasVariance(), m.spectralForm()); err != nil {
		return nil, err
	}
	n := s.u.Len()
	q := mat.NewDense(n, n, nil)
	shifted := mat.NewDense(n, n, nil)
	for x := range n {
		cols, vals := s.u.Row(x)
		mass := floats.Norm(vals, 1)
		for k, y := range cols {
			probability := 1 / float64(len(cols))
			if m.walks.Transition == qgrf.Weighted && vals[k] != 0 {
				probability = max(vals[k], -vals[k]) / mass
			}
			q.Set(x, int(y), vals[k]*vals[k]/probability*m.boost(1))
			shifted.Set(x, int(y), -vals[k]*vals[k]/probability*m.boost(2))
		}
		shifted.Set(x, x, 1)
	}
	f := &closedForm{Spectrum: s, model: m, green: s.function(func(l float64) float64 { return 1 / (1 - l) })}
	f.scale, _ = kernelRatio(s.spec)
	if err := f.loads.Solve(shifted, q); err != nil {
		return nil, fmt.Errorf("summing the powers of Q: %w", err)
	}
	var err error
	f.change, err = m.changeWeights(s.values)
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
func (f *closedForm) node(i int) rowMoments {
	row := rowMoments{mean: new(mat.Dense), one: f.self(f.loads.RawRowView(i)), change: f.atNode(i, f.change)}
	g := mat.VecDenseCopyOf(f.green.RowView(i))
	row.mean.Outer(1, g, g)
	g.SetVec(i, g.AtVec(i)-1) // The deposit at length 0 is certain.
	row.one.RankOne(row.one, -1, g, g)
	return row
}

func (s *Spectrum) entry(m *Model, i, j int) (Entry, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return Entry{}, err
	}
	rows := [2]rowMoments{f.node(i), f.node(j)}
	for _, row := range rows {
		row.mean.Scale(f.scale, row.mean)
		row.one.Scale(f.scale, row.one)
		row.change.Scale(f.scale, row.change)
	}
	e := entryOf(rows[0], rows[1], m.count)
	e.I, e.J = i, j
	e.Kernel = f.scale * mat.Dot(f.green.RowView(i), f.green.RowView(j))
	return e, nil
}

func (s *Spectrum) diagonalBias(m *Model, i int) (float64, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return 0, err
	}
	row := f.node(i)
	return f.scale * (row.one.Trace()/m.count + row.change.Trace()), nil
}

func (s *Spectrum) relMSE(m *Model) (RelMSE, error) {
	f, err := s.closedForm(m)
	if err != nil {
		return RelMSE{}, err
	}
	n := len(s.values)
	var total mat.VecDense
	total.MulVec(f.loads.T(), mat.NewVecDense(n, slices.Repeat([]float64{1}, n)))
	e := f.self(total.RawVector().Data)
	e.Sub(e, s.function(func(l float64) float64 { return random(l, l) }))
	e.Scale(1/m.count, e)
	k := s.function(func(l float64) float64 { return 1 / ((1 - l) * (1 - l)) })
	relative := func() float64 { return (2*inner(k, e) + inner(e, e)) / inner(k, k) }
	r := RelMSE{IID: relative()}
	e.Add(e, s.weighted(func(k int) float64 { return f.change.At(k, k) }))
	r.Coupled = relative()
	return r, nil
}
