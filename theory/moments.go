package theory

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/linalg"
)

// rowMoments are the second moments of one row of Φ, as dense matrices.
type rowMoments struct {
	mean   *mat.Dense // g·gᵀ, where g is the mean of the row
	one    *mat.Dense // the covariance of one walker
	change *mat.Dense // what coupling and repelling add to the covariance of the row
}

// entryOf returns the variances of the product of two rows of m walkers each, by the
// paper's cases. A row has the covariance C = one/m + change, and the variance is
// ⟨Cᵢ, Cⱼ⟩ + ⟨Cᵢ, meanⱼ⟩ + ⟨meanᵢ, Cⱼ⟩.
func entryOf(i, j rowMoments, walkers float64) (e Entry) {
	same := 1 / walkers
	oneMean := inner(i.one, j.mean) + inner(i.mean, j.one)
	changeMean := inner(i.change, j.mean) + inner(i.mean, j.change)
	e.IID.SameSame = same * same * (inner(i.one, j.one) + oneMean)
	e.IID.SameDifferent = same * (1 - same) * oneMean
	e.Coupled = e.IID
	e.Coupled.SameDifferent += same * (inner(i.one, j.change) + inner(i.change, j.one) + changeMean)
	e.Coupled.DifferentDifferent = inner(i.change, j.change) + (1-same)*changeMean
	e.addUp()
	return e
}

// rowMoments returns the moments of row i, accurate in its products with the given rows.
func (m *Model) rowMoments(ctx context.Context, i int, others []int) (row rowMoments, err error) {
	n := m.u.Len()
	r, err := m.reachOf(ctx, i, others, m.biasTolerance(), m.depthLimit())
	if err != nil {
		return row, err
	}
	if row.change, err = m.covarianceChange(ctx, i, r.depth); err != nil {
		return row, err
	}
	w, err := m.weights(ctx, unitVector(n, i), r.depth, r.layers)
	if err != nil {
		return row, err
	}

	// Horner's rule gives Σ Uᵈ·diag(w_d), whose symmetric part is one walker with itself.
	self := mat.NewDense(n, n, nil)
	spare := mat.NewDense(n, n, nil)
	for d := r.depth; d >= 0; d-- {
		mulDense(spare, m.u, self)
		self, spare = spare, self
		for x, weight := range w.vector[d] {
			self.RawRowView(x)[x] += w.scale[d] * weight / 2
		}
	}
	spare.Add(self, self.T())

	p := powers(m.u, i, r.depth)
	c := m.coefficients(r.depth)
	row.mean, row.one = new(mat.Dense), new(mat.Dense)
	row.mean.Product(p.T(), c.mean, p)
	row.one.Product(p.T(), c.random, p)
	row.one.Sub(spare, row.one)
	return row, nil
}

// repelledEntry replaces the coupled variance of an entry by that of repelling walkers.
func (m *Model) repelledEntry(ctx context.Context, e Entry) (Entry, error) {
	left, err := m.rowMoments(ctx, e.I, []int{e.J})
	if err != nil {
		return Entry{}, err
	}
	right, err := m.rowMoments(ctx, e.J, []int{e.I})
	if err != nil {
		return Entry{}, err
	}
	e.Coupled = entryOf(left, right, m.count).Coupled
	e.Coupled.Total = m.withoutRounding(e.Coupled.Total, e.IID.Total)
	return e, checkFinite(e.Coupled.Total)
}

// mulDense sets dst to u·x.
func mulDense(dst *mat.Dense, u linalg.Sparse, x *mat.Dense) {
	for i := range u.Len() {
		mulDenseRow(dst, u, x, i)
	}
}

func mulDenseRow(dst *mat.Dense, u linalg.Sparse, x *mat.Dense, i int) {
	clear(dst.RawRowView(i))
	nodes, entries := u.Row(i)
	for k, j := range nodes {
		floats.AddScaled(dst.RawRowView(i), entries[k], x.RawRowView(int(j)))
	}
}
