package theory

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/qgrf"
)

// spectralForm returns an error unless the spectrum covers the estimator.
func (m *Model) spectralForm() error {
	if !m.spec.Geometric() || m.cfg.ExactHops > 0 {
		return fmt.Errorf("%w by the spectrum, which covers order 2 and no exact hops; a Model covers the rest", ErrNoClosedForm)
	}
	return nil
}

// spectral is the variance of one estimator in closed form. Its matrices leave
// out the kernel's constant factor.
type spectral struct {
	*Spectrum
	model  *Model
	green  *mat.Dense // G = (I − U)⁻¹
	loads  mat.Dense  // Q + Q² + ⋯, by rows
	change *mat.Dense // what the coupling adds, by pairs of eigenvalues
	scale  float64
}

// modelOf returns the model of cfg, which must have the spectrum's kernel.
func (s *Spectrum) modelOf(cfg qgrf.Config) (*Model, error) {
	if kernel.Spec(cfg.Kernel) != s.spec.Unbound() {
		return nil, fmt.Errorf("the spectrum is that of kernel %v, not of %v", s.spec, cfg.Kernel)
	}
	return NewModel(context.Background(), s.graph, cfg)
}

func (s *Spectrum) spectral(m *Model) (*spectral, error) {
	if err := cmp.Or(m.hasVariance(), m.spectralForm()); err != nil {
		return nil, err
	}
	n := s.u.Len()
	q, shifted := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for x := range n {
		cols, vals := s.u.Row(x)
		mass := floats.Norm(vals, 1)
		for k, y := range cols {
			probability := 1 / float64(len(cols))
			if m.cfg.Transition == qgrf.Weighted && vals[k] != 0 {
				probability = max(vals[k], -vals[k]) / mass
			}
			q.Set(x, int(y), vals[k]*vals[k]/probability*m.boost(1))
			shifted.Set(x, int(y), -vals[k]*vals[k]/probability*m.boost(2))
		}
		shifted.Set(x, x, 1)
	}
	f := &spectral{Spectrum: s, model: m, green: s.function(func(l float64) float64 { return 1 / (1 - l) })}
	f.scale, _ = kernelRatio(s.spec)
	if err := f.loads.Solve(shifted, q); err != nil {
		return nil, fmt.Errorf("summing the powers of Q: %w", err)
	}
	var err error
	f.change, err = m.changeWeights(s.values)
	return f, err
}

// self returns diag(r)·G + G·diag(r) − diag(r).
func (f *spectral) self(r []float64) *mat.Dense {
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
func (f *spectral) atNode(i int, weight *mat.Dense) *mat.Dense {
	v := f.vectors.RawRowView(i)
	var b, result mat.Dense
	b.Apply(func(k, l int, w float64) float64 { return w * v[k] * v[l] }, weight)
	result.Product(&f.vectors, &b, f.vectors.T())
	return &result
}

// node returns the square of the mean of φ(i), the covariance of one walker, and
// what the coupling adds to the covariance of φ(i).
func (f *spectral) node(i int) (mean, one, change *mat.Dense) {
	mean, one = new(mat.Dense), f.self(f.loads.RawRowView(i))
	g := mat.VecDenseCopyOf(f.green.RowView(i))
	mean.Outer(1, g, g)
	g.SetVec(i, g.AtVec(i)-1)
	one.RankOne(one, -1, g, g)
	return mean, one, f.atNode(i, f.change)
}

// Entry is Model.Entry, for order 2 and no exact hops.
func (s *Spectrum) Entry(cfg qgrf.Config, i, j int) (Entry, error) {
	m, err := s.modelOf(cfg)
	if err = cmp.Or(s.checkNodes(i, j), err); err != nil {
		return Entry{}, err
	}
	return s.entry(m, i, j)
}

func (s *Spectrum) entry(m *Model, i, j int) (Entry, error) {
	f, err := s.spectral(m)
	if err != nil {
		return Entry{}, err
	}
	meanI, oneI, changeI := f.node(i)
	meanJ, oneJ, changeJ := f.node(j)
	scale, one := f.scale*f.scale, 1/float64(m.cfg.Walks)
	oneMean, changeMean := inner(oneI, meanJ)+inner(meanI, oneJ), inner(changeI, meanJ)+inner(meanI, changeJ)
	e := Entry{I: i, J: j, Kernel: f.scale * mat.Dot(f.green.RowView(i), f.green.RowView(j))}
	e.IID.SameSame = scale * one * one * (inner(oneI, oneJ) + oneMean)
	e.IID.SameDifferent = scale * one * (1 - one) * oneMean
	e.Coupled = e.IID
	e.Coupled.SameDifferent += scale * one * (inner(oneI, changeJ) + inner(changeI, oneJ) + changeMean)
	e.Coupled.DifferentDifferent = scale * (inner(changeI, changeJ) + (1-one)*changeMean)
	e.addUp()
	return e, nil
}

// DiagonalBias is Model.DiagonalBias, for order 2 and no exact hops.
func (s *Spectrum) DiagonalBias(cfg qgrf.Config, i int) (float64, error) {
	m, err := s.modelOf(cfg)
	if err = cmp.Or(s.checkNodes(i), err); err != nil {
		return 0, err
	}
	return s.diagonalBias(m, i)
}

func (s *Spectrum) diagonalBias(m *Model, i int) (float64, error) {
	f, err := s.spectral(m)
	if err != nil {
		return 0, err
	}
	_, one, change := f.node(i)
	return f.scale * (one.Trace()/float64(m.cfg.Walks) + change.Trace()), nil
}

// RelMSE is Model.RelMSE, for order 2 and no exact hops.
func (s *Spectrum) RelMSE(cfg qgrf.Config) (RelMSE, error) {
	m, err := s.modelOf(cfg)
	if err != nil {
		return RelMSE{}, err
	}
	return s.relMSE(m)
}

func (s *Spectrum) relMSE(m *Model) (RelMSE, error) {
	f, err := s.spectral(m)
	if err != nil {
		return RelMSE{}, err
	}
	n := len(s.values)
	var total mat.VecDense
	total.MulVec(f.loads.T(), mat.NewVecDense(n, slices.Repeat([]float64{1}, n)))
	e := f.self(total.RawVector().Data)
	e.Sub(e, s.function(func(l float64) float64 { return random(l, l) }))
	e.Scale(1/float64(m.cfg.Walks), e)
	k := s.function(func(l float64) float64 { return 1 / ((1 - l) * (1 - l)) })
	relative := func() float64 { return (2*inner(k, e) + inner(e, e)) / inner(k, k) }
	r := RelMSE{IID: relative()}
	e.Add(e, s.weighted(func(k int) float64 { return f.change.At(k, k) }))
	r.Coupled = relative()
	return r, nil
}
