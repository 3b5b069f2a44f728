package series

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// reach is how far the series must go for some entries of one column.
type reach struct {
	depth, layers int
	size          []float64 // of the random part of each entry, from below
}

// reachOf returns the reach that makes the given entries of column j accurate
// to tol. Every term of their variance is a product of two walks to j.
func (m *Moments) reachOf(ctx context.Context, j int, rows []int, tol float64, limit int) (reach, error) {
	n := m.U.Len()
	r := reach{size: make([]float64, n)}
	power := linalg.Unit(n, j)
	spare := make([]float64, n)
	f, least := m.Spec.Terms(limit+1), 0.0
	tol /= m.Count
	stretch, err := m.stretch()
	if err != nil {
		return r, err
	}
	e := newEnvelope(m.Spec, m.RhoAbs*math.Sqrt(m.Dependence.Growth))
	for e.n <= m.Walks.ExactHops || e.tail() > tol*max(least, 1e-200*f[0]*f[0]) {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		e.next()
		if stretch(e.n) > limit {
			return r, fmt.Errorf("%w: the power series needs over %d terms", variance.ErrTooLarge, limit)
		}
		m.AbsU.MulVec(spare, power)
		power, spare = spare, power
		if e.n > m.Walks.ExactHops {
			floats.AddScaled(r.size, math.Abs(f[0]*f[e.n]), power)
			least = math.Inf(1)
			for _, i := range rows {
				least = min(least, r.size[i])
			}
		}
	}
	r.depth = stretch(e.n)
	r.layers, err = m.layers(tol * max(least/f[0]*least/f[0], 1e-290))
	return r, err
}

// depthLimit keeps the products of depth × depth and depth × N matrices to some
// seconds.
func (m *Moments) depthLimit() int { return min(1000, int(math.Sqrt(2e10/float64(m.U.Len())))) }

// powers returns the matrix whose row s is column j of Uˢ.
func powers(u linalg.Sparse, j, depth int) *mat.Dense {
	p := mat.NewDense(depth+1, u.Len(), nil)
	p.Set(0, j, 1)
	for s := 1; s <= depth; s++ {
		u.MulVec(p.RawRowView(s), p.RawRowView(s-1))
	}
	return p
}

// coefficients are three matrices X, each of which stands for Σ X(s,t)·uₛ·uₜᵀ.
type coefficients struct {
	mean   *mat.Dense // fₛ·fₜ: the square of the mean of the features
	random *mat.Dense // the same for s, t > H
	change *mat.Dense // what the coupling adds to the covariance
}

func (m *Moments) coefficients(depth int) coefficients {
	f, hops := m.Spec.Terms(depth+1), m.Walks.ExactHops
	square := func() *mat.Dense { return mat.NewDense(depth+1, depth+1, nil) }
	c := coefficients{square(), square(), square()}
	for s := range f {
		for t := range f {
			c.mean.Set(s, t, f[s]*f[t])
			if s > hops && t > hops {
				c.random.Set(s, t, f[s]*f[t])
			}
		}
	}
	for s := hops + 1; s <= depth; s++ {
		later := c.change.RawRowView(s)[s:]
		m.Dependence.AddRow(later, c.random.RawRowView(s)[s:], s-hops)
		for k, v := range later {
			c.change.Set(s+k, s, v)
		}
	}
	return c
}

// selfAgainstPowers returns Y(s,t) = uₛᵀ·Ā·uₜ, where Ā = Σ diag(w_d)·Uᵈ and the u
// are the rows of p. Then ⟨A, Σ X(s,t)·uₛ·uₜᵀ⟩ = ⟨X, Y⟩ for a symmetric X.
func selfAgainstPowers(w selfWeights, p *mat.Dense) *mat.Dense {
	terms, n := p.Dims()
	z := mat.NewDense(terms, n, nil)
	product := make([]float64, n)
	for s := range terms {
		for d := range terms - s {
			floats.AddScaled(z.RawRowView(s), w.scale[d], floats.MulTo(product, w.vector[d], p.RawRowView(s+d)))
		}
	}
	var y mat.Dense
	y.Mul(z, p.T())
	return &y
}

// hankel returns Γ(s,t) = Uˢ⁺ᵗ(i,j), the product of uₛ from i and uₜ from j.
func hankel(p *mat.Dense, i int) *mat.Dense {
	terms, _ := p.Dims()
	h := mat.NewDense(terms, terms, nil)
	for s := range terms {
		for t := range terms - s {
			h.Set(s, t, p.At(s+t, i))
		}
	}
	return h
}
