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
)

const (
	maxDimensions = 32  // of the embedding, whatever k is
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

// embed returns a unit row for each node, from the leading eigenvectors of s.
func embed(ctx context.Context, s linalg.Sparse, dimensions int, rng *rand.Rand) (*mat.Dense, error) {
	const leastRounds, mostRounds = 3, 100 // It is only a start, so it need not converge.
	search := linalg.Subspace{Wanted: dimensions, Spare: min(s.Len()-dimensions, 2), Tolerance: 1e-10, Rand: rng}
	search.Rounds = int(min(mostRounds, max(leastRounds, startBudget/search.RoundCost(s))))
	_, points, _, err := search.Leading(ctx, s)
	if err != nil {
		return nil, err
	}
	for i := range s.Len() {
		row := points.RawRowView(i)
		if length := floats.Norm(row, 2); length > 1e-150 {
			floats.Scale(1/length, row)
		}
	}
	return points, nil
}
