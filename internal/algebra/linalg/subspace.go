package linalg

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/memory"
)

// filterDegree is the number of sparse products between orthogonalisations.
const filterDegree = 8

// Subspace finds leading eigenvectors by subspace iteration, with a Chebyshev filter that damps the rest.
type Subspace struct {
	Wanted, Spare int // The spare vectors speed up the last of the wanted ones.
	Rounds        int // at most
	// Tolerance is the change in the sum of the eigenvalues, over a round, at which they have settled.
	Tolerance float64
	Rand      *rand.Rand
	// Project, unless it is nil, removes from a vector the eigenvectors that are not wanted.
	Project func(v []float64)
}

// RoundCost returns the multiplications in a round.
func (f Subspace) RoundCost(s Sparse) float64 {
	count := f.Wanted + f.Spare
	return filterDegree * float64(count) * float64(len(s.Val)+count*s.Len())
}

// Leading returns the greatest eigenvalues of a matrix whose spectrum lies in [−1, 1], in increasing order. Their
// vectors are the columns of a matrix.
func (f Subspace) Leading(ctx context.Context, s Sparse) (values []float64, vectors *mat.Dense, settled bool, err error) {
	n := s.Len()
	count := f.Wanted + f.Spare
	if err := memory.Check(24*float64(n)*float64(count), "the leading eigenvectors"); err != nil {
		return nil, nil, false, err
	}
	basis := mat.NewDense(count, n, nil)
	basis.Apply(func(_, _ int, _ float64) float64 { return f.Rand.NormFloat64() }, basis)
	scratch := make([]float64, n)
	var rotation mat.Dense
	cut := 0.0
	last := math.Inf(-1)
	for round := 0; round < f.Rounds && !settled; round++ {
		projected := mat.NewSymDense(count, nil)
		for r := range count {
			if err := ctx.Err(); err != nil {
				return nil, nil, false, err
			}
			v := basis.RawRowView(r)
			filter(s, v, scratch, cut)
			if f.Project != nil {
				f.Project(v)
			}
			orthonormalise(v, basis, r)
			s.MulVec(scratch, v)
			for q := range r + 1 {
				projected.SetSym(q, r, floats.Dot(basis.RawRowView(q), scratch))
			}
		}
		if values, err = Eigen(projected, &rotation); err != nil {
			return nil, nil, false, err
		}
		sum := floats.Sum(values[f.Spare:])
		settled = math.Abs(sum-last) < f.Tolerance
		cut, last = max(values[0], -0.5), sum
	}
	vectors = new(mat.Dense)
	vectors.Mul(basis.T(), rotation.Slice(0, count, f.Spare, count))
	return values[f.Spare:], vectors, settled, nil
}

// filter multiplies v by the Chebyshev polynomial that is small on [−1, cut].
func filter(s Sparse, v, scratch []float64, cut float64) {
	clear(scratch)
	now, before := v, scratch
	centre := (cut - 1) / 2
	for degree := range filterDegree { // That is even, so the last product lands in v.
		gain := 2 / (cut + 1) * float64(min(degree+1, 2))
		s.Recur(before, now, now, gain, -1, -gain*centre)
		now, before = before, now
	}
}

// orthonormalise makes v a unit vector orthogonal to the first rows of basis.
// The second pass removes what rounding left.
func orthonormalise(v []float64, basis *mat.Dense, rows int) {
	for range 2 {
		for q := range rows {
			floats.AddScaled(v, -floats.Dot(v, basis.RawRowView(q)), basis.RawRowView(q))
		}
		floats.Scale(1/max(floats.Norm(v, 2), 1e-300), v)
	}
}
