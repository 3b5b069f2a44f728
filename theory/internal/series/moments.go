package series

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// rowMoments returns the moments of row i, accurate in its products with the given rows.
func (m *Moments) rowMoments(ctx context.Context, i int, others []int) (row variance.Row, err error) {
	n := m.U.Len()
	r, err := m.reachOf(ctx, i, others, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return row, err
	}
	if row.Change, err = m.covarianceChange(ctx, i, r.depth); err != nil {
		return row, err
	}
	w, err := m.weights(ctx, linalg.Unit(n, i), r.depth, r.layers)
	if err != nil {
		return row, err
	}

	// Horner's rule gives Σ Uᵈ·diag(w_d), whose symmetric part is one walker with itself.
	self := mat.NewDense(n, n, nil)
	spare := mat.NewDense(n, n, nil)
	for d := r.depth; d >= 0; d-- {
		for x := range n {
			m.MulDenseRow(spare, self, x)
		}
		self, spare = spare, self
		for x, weight := range w.vector[d] {
			self.RawRowView(x)[x] += w.scale[d] * weight / 2
		}
	}
	spare.Add(self, self.T())

	p := powers(m.U, i, r.depth)
	c := m.coefficients(r.depth)
	row.Mean, row.One = new(mat.Dense), new(mat.Dense)
	row.Mean.Product(p.T(), c.mean, p)
	row.One.Product(p.T(), c.random, p)
	row.One.Sub(spare, row.One)
	return row, nil
}

// repelledEntry replaces the coupled variance of an entry by that of repelling walkers.
func (m *Moments) repelledEntry(ctx context.Context, i, j int, e variance.Entry) (variance.Entry, error) {
	left, err := m.rowMoments(ctx, i, []int{j})
	if err != nil {
		return variance.Entry{}, err
	}
	right, err := m.rowMoments(ctx, j, []int{i})
	if err != nil {
		return variance.Entry{}, err
	}
	e.Coupled = variance.EntryOf(left, right, m.Count).Coupled
	e.Coupled.Total = m.Repulsion.WithoutRounding(e.Coupled.Total, e.IID.Total)
	return e, variance.CheckFinite(e.Coupled.Total)
}

// CovarianceChange returns what coupling and repelling add to the covariance of row i.
func (m *Moments) CovarianceChange(ctx context.Context, i int) (*mat.Dense, error) {
	r, err := m.reachOf(ctx, i, []int{i}, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return nil, err
	}
	return m.covarianceChange(ctx, i, r.depth)
}

// covarianceChange is CovarianceChange with terms to the given depth.
func (m *Moments) covarianceChange(ctx context.Context, i, depth int) (_ *mat.Dense, err error) {
	var repelled *mat.Dense
	if m.Repulsion != nil { // It goes first, since it refuses a graph that is too large.
		if repelled, err = m.Repulsion.RowChange(ctx, i, depth); err != nil {
			return nil, err
		}
	}
	p := powers(m.U, i, depth)
	change := new(mat.Dense)
	change.Product(p.T(), m.coefficients(depth).change, p)
	if repelled != nil {
		change.Add(change, repelled)
	}
	return change, variance.CheckFinite(change.RawMatrix().Data...)
}

// maxRepelledEntries is the most nodes on which every entry of repelling walks is compared.
// That takes N⁴ steps, and N³ numbers.
const maxRepelledEntries = 100

// WorstRepelledEntry returns the entry whose variance is raised most, or none.
func (m *Moments) WorstRepelledEntry(ctx context.Context) (worst [][2]int, err error) {
	n := m.U.Len()
	if n > maxRepelledEntries {
		return nil, variance.ErrTooLarge
	}
	members := m.componentsByNode()
	rows := make([]variance.Row, n)
	most := 1 + variance.RiseRounding
	for i := range n {
		if m.Graph.Degree(i) == 0 {
			continue
		}
		if rows[i], err = m.rowMoments(ctx, i, members[i]); err != nil {
			return nil, err
		}
		for _, j := range members[i] {
			if j > i {
				break
			}
			e := variance.EntryOf(rows[i], rows[j], m.Count)
			if ratio := e.Coupled.Total / e.IID.Total; ratio > most {
				worst, most = [][2]int{{j, i}}, ratio
			}
		}
	}
	return worst, nil
}

// biasTolerance allows for a covariance being of the size of a walk of 2H + 2
// steps, not of H + 1.
func (m *Moments) biasTolerance() float64 {
	return 1e-11 * math.Pow(min(m.RhoAbs, 0.5), float64(m.Walks.ExactHops+1))
}

// DiagonalBias returns the trace of the covariance of row i.
func (m *Moments) DiagonalBias(ctx context.Context, i int) (float64, error) {
	r, err := m.reachOf(ctx, i, []int{i}, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return 0, err
	}
	w, err := m.weights(ctx, linalg.Unit(m.U.Len(), i), r.depth, r.layers)
	if err != nil {
		return 0, err
	}
	trace, err := m.selfTrace(ctx, w)
	if err != nil {
		return 0, err
	}
	c := m.coefficients(r.depth)
	gamma := hankel(powers(m.U, i, r.depth), i)
	bias := (trace-variance.Inner(c.random, gamma))/m.Count + variance.Inner(c.change, gamma)
	if m.Repulsion != nil {
		change, err := m.Repulsion.RowChange(ctx, i, 0)
		if err != nil {
			return 0, err
		}
		bias = m.Repulsion.WithoutRounding(bias+change.Trace(), bias)
	}
	return max(0, bias), variance.CheckFinite(bias)
}
