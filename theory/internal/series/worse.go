package series

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/parallel"

	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Limits on comparing the variance of every entry.
const (
	maxEntriesNodes = 4000
	maxEntriesDepth = 450
	entriesBudget   = 6e10 // multiplications
)

// WorseEntries returns the entry whose variance the coupling raises most, or
// none. The term ⟨Aᵢ,Aⱼ⟩ is the same for both estimators, so the change is
// X + Xᵀ, where a column of X needs only the powers of U in that column.
func (m *Moments) WorseEntries(ctx context.Context) ([][2]int, error) {
	n := m.U.Len()
	if n > maxEntriesNodes {
		return nil, fmt.Errorf("%w: the limit is %d nodes", variance.ErrTooLarge, maxEntriesNodes)
	}
	members := m.componentsByNode()
	limit := min(maxEntriesDepth, int(math.Sqrt(entriesBudget/2.5)/float64(n)))
	reaches := make([]reach, n)
	err := parallel.Each(ctx, m.Threads, n, func(j int) (err error) {
		if m.Graph.Degree(j) > 0 {
			reaches[j], err = m.reachOf(ctx, j, members[j], 1e-8, limit)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	depth, layers := 0, 0
	for _, r := range reaches {
		depth, layers = max(depth, r.depth), max(layers, r.layers)
	}
	if float64(n)*float64(layers)*m.U.Cost() > entriesBudget/2 {
		return nil, fmt.Errorf("%w: each of %d columns needs %d sparse products", variance.ErrTooLarge, n, layers)
	}
	change, omega := m.changeCoefficients(depth)
	x := make([][]float64, n)
	err = parallel.Each(ctx, m.Threads, n, func(j int) error {
		x[j] = m.changeColumn(powers(m.U, j, depth), change, omega, layers)
		return variance.CheckFinite(x[j]...)
	})
	if err != nil {
		return nil, err
	}
	var worst [][2]int
	most, strength := 0.0, m.Dependence.Strength()
	for j, r := range reaches {
		for i, size := range r.size[:min(j+1, len(r.size))] {
			noise := 1e-7 * (strength*size*size + math.Abs(x[i][j]) + math.Abs(x[j][i]))
			if rise := x[i][j] + x[j][i]; rise > max(noise, most, 1e-290) {
				worst, most = [][2]int{{i, j}}, rise
			}
		}
	}
	return worst, nil
}

// componentsByNode returns, for each node, those of its component in order.
func (m *Moments) componentsByNode() [][]int {
	component, sizes := m.Graph.Components()
	members := make([][]int, len(sizes))
	for i, c := range component {
		members[c] = append(members[c], i)
	}
	byNode := make([][]int, len(component))
	for i, c := range component {
		byNode[i] = members[c]
	}
	return byNode
}

// changeCoefficients returns Δ, which the coupling adds to the covariance, and
// Ω, such that the terms of X(i,j) without A are Σ Ω(n,n′)·Uⁿ(i,j)·Uⁿ′(i,j). It is
// the two-dimensional convolution of Δ with mean − random/m + Δ/2.
func (m *Moments) changeCoefficients(depth int) (change, omega *mat.Dense) {
	c := m.coefficients(depth)
	other := c.mean.RawMatrix().Data
	floats.AddScaled(other, -1/m.Count, c.random.RawMatrix().Data)
	floats.AddScaled(other, 0.5, c.change.RawMatrix().Data)
	omega = mat.NewDense(depth+1, depth+1, nil)
	// Ω is symmetric, so a form in it needs one triangle, counted twice. Neither
	// the context nor the job can fail.
	_ = parallel.Each(context.Background(), m.Threads, depth+1, func(n int) error {
		row := omega.RawRowView(n)[:n+1]
		for s := 1; s <= n; s++ {
			for t := 1; t <= n; t++ {
				floats.AddScaled(row[t:], 2*c.change.At(s, t), c.mean.RawRowView(n - s)[:n+1-t])
			}
		}
		row[n] /= 2
		return nil
	})
	return c.change, omega
}

// changeColumn returns a column of X from that column's powers p.
func (m *Moments) changeColumn(p, change, omega *mat.Dense, layers int) []float64 {
	terms, n := p.Dims()
	var w mat.Dense
	w.Mul(change, p)
	// Row d of diagonal is the diagonal of Uᵈ·Σ Δ(s,t)·uₛ·uₜᵀ, doubled for d > 0.
	diagonal := mat.NewDense(terms, n, nil)
	product := make([]float64, n)
	for d := range terms {
		for s := range terms - d {
			floats.AddScaled(diagonal.RawRowView(d), float64(min(d+1, 2)), floats.MulTo(product, p.RawRowView(s+d), w.RawRowView(s)))
		}
	}
	// Horner's rule in Q gives Σ_d w_d·diagonal[d] for every start i at once.
	f := m.Spec.Terms(layers + terms)
	x := make([]float64, n)
	y := mat.NewVecDense(n, nil)
	for s := layers; s >= 1; s-- {
		if s == layers || !m.Spec.Geometric() {
			y.MulVec(diagonal.T(), mat.NewVecDense(terms, f[s:s+terms]))
		}
		if s > m.Walks.ExactHops {
			floats.AddScaled(x, f[s]/m.Count, y.RawVector().Data)
		}
		m.Load.S.MulVec(product, x)
		for i, root := range m.Load.R {
			x[i] = product[i] * root * root * m.InverseSurvival(s)
		}
	}
	w.Mul(omega, p)
	for s := range terms {
		floats.Add(x, floats.MulTo(product, p.RawRowView(s), w.RawRowView(s)))
	}
	return x
}
