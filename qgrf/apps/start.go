package apps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/memory"
)

const (
	maxDimensions = 32  // of the embedding, whatever k is
	filterDegree  = 8   // sparse products between orthogonalisations
	startBudget   = 3e9 // multiplications, for the embedding and again for k-means
)

func checkClusters(g *graphs.Graph, k int) error {
	if g == nil {
		return errors.New("the graph has no nodes")
	}
	if k < 1 || k > g.NumNodes() {
		return fmt.Errorf("the number of clusters is %d, and must be from 1 to the %d nodes", k, g.NumNodes())
	}
	return nil
}

// RandomStart deals the nodes into k clusters of equal size.
func RandomStart(g *graphs.Graph, k int, seed uint64) ([]int, error) {
	if err := checkClusters(g, k); err != nil {
		return nil, err
	}
	start := rand.New(rand.NewPCG(seed, 0x7374617274)).Perm(g.NumNodes())
	for i := range start {
		start[i] %= k
	}
	return start, nil
}

// SpectralStart returns k clusters by k-means on the leading eigenvectors of the
// graph. Kernel k-means moves a node only towards its neighbours, so it refines
// borders and cannot find the large structure by itself. The start uses no
// features, so exact and estimated kernels can share it.
//
// The mean degree is added to every degree before normalising. Otherwise small
// components and dangling trees would take the leading eigenvectors.
func SpectralStart(ctx context.Context, g *graphs.Graph, k int, seed uint64) ([]int, error) {
	if err := checkClusters(g, k); err != nil {
		return nil, err
	}
	if k == 1 || k == g.NumNodes() || g.NumEdges() == 0 {
		return RandomStart(g, k, seed)
	}
	rng := rand.New(rand.NewPCG(seed, 0x7374617274))
	points, err := embed(ctx, regularised(g.Adjacency()), min(k, maxDimensions), rng)
	if err != nil {
		return nil, err
	}
	start, err := kMeans(ctx, points, k, rng)
	if err != nil {
		return nil, err
	}
	fillEmpty(start, k)
	return start, nil
}

func regularised(a store.Adjacency) linalg.Sparse {
	root := make([]float64, a.Len())
	for i := range root {
		root[i] = a.Strength(i)
	}
	mean := floats.Sum(root) / float64(len(root))
	for i := range root {
		root[i] = math.Sqrt(root[i] + mean)
	}
	return linalg.OnArcs(a, 0, func(i, j int, arc uint32) float64 { return a.WeightOf(arc) / root[i] / root[j] })
}

// embed returns a unit row for each node, from the leading eigenvectors of s. It
// uses subspace iteration, with a Chebyshev filter that damps the rest.
func embed(ctx context.Context, s linalg.Sparse, dimensions int, rng *rand.Rand) (*mat.Dense, error) {
	n := s.Len()
	count := min(n, dimensions+2)
	if err := memory.Check(24*float64(n)*float64(count), "the spectral start"); err != nil {
		return nil, err
	}
	basis := mat.NewDense(count, n, nil)
	basis.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, basis)
	scratch := make([]float64, n)
	var rotation, points mat.Dense
	const leastRounds, mostRounds = 3, 100 // It is only a start, so it need not converge.
	roundCost := filterDegree * float64(count) * float64(len(s.Val)+count*n)
	rounds := int(min(mostRounds, max(leastRounds, startBudget/roundCost)))
	cut := 0.0
	last := math.Inf(-1)
	for range rounds {
		projected := mat.NewSymDense(count, nil)
		for r := range count {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			v := basis.RawRowView(r)
			filter(s, v, scratch, cut)
			orthonormalise(v, basis, r)
			s.MulVec(scratch, v)
			for q := range r + 1 {
				projected.SetSym(q, r, floats.Dot(basis.RawRowView(q), scratch))
			}
		}
		values, err := linalg.Eigen(projected, &rotation)
		if err != nil {
			return nil, err
		}
		sum := floats.Sum(values[count-dimensions:])
		if math.Abs(sum-last) < 1e-10 {
			break
		}
		cut, last = max(values[0], -0.5), sum
	}
	points.Mul(basis.T(), rotation.Slice(0, count, count-dimensions, count))
	for i := range n {
		row := points.RawRowView(i)
		if length := floats.Norm(row, 2); length > 1e-150 {
			floats.Scale(1/length, row)
		}
	}
	return &points, nil
}

// filter multiplies v by the Chebyshev polynomial that is small on [−1, cut].
func filter(s linalg.Sparse, v, scratch []float64, cut float64) {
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
