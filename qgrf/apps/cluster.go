package apps

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphrf/qgrf/qgrf"
)

// ClusterKernel returns a kernel that suits Cluster. At the paper's σ = 0.1, a node's
// kernel with itself outweighs all its neighbours, and holds it in whatever cluster it
// starts in. At σ = 1 it is about a third of the total.
func ClusterKernel() qgrf.Kernel { return qgrf.Laplacian(1, 2) }

// ClusterWalks returns the walks of the paper's clustering experiment, for ClusterKernel.
func ClusterWalks() qgrf.Walks {
	walks := qgrf.DefaultWalks()
	walks.Count = 16
	return walks
}

// Clustering is the result of Cluster.
type Clustering struct {
	Cluster    []int `json:"-"`     // of each node, from 0; none is empty
	Moved      int   `json:"moved"` // nodes that are not where they started
	Iterations int   `json:"iterations"`
	Converged  bool  `json:"converged"`
}

// Cluster runs kernel k-means from a start, such as SpectralStart's, for at most
// the given iterations. The start numbers its clusters from 0 with none empty.
// An iteration is one product with the kernel for each cluster. It stops when at
// most one node in a thousand moves, which needs a positive semidefinite kernel:
// the exact one, or ΦΦᵀ.
func Cluster(ctx context.Context, k qgrf.Operator, start []int, iterations int) (*Clustering, error) {
	n, _ := k.Dims()
	if len(start) != n || slices.Min(start) < 0 || slices.Max(start) >= n || slices.Contains(sizes(start), 0) {
		return nil, fmt.Errorf("the start must put each of the %d nodes in a cluster, numbered from 0 with none empty", n)
	}
	c := &Clustering{Cluster: slices.Clone(start)}
	for c.Iterations < iterations && !c.Converged {
		next, err := nearest(ctx, k, c.Cluster)
		if err != nil {
			return nil, err
		}
		c.Iterations++
		c.Cluster, c.Converged = next, differences(c.Cluster, next) <= n/1000
	}
	c.Moved = differences(start, c.Cluster)
	return c, nil
}

// nearest moves each node to the nearest centre. The squared distance to that of
// cluster c is K(i,i) − 2·(K·z)(i) + zᵀK·z, where z is the cluster's indicator
// over its size, and the first term is the same for all.
func nearest(ctx context.Context, k qgrf.Operator, cluster []int) ([]int, error) {
	next := slices.Clone(cluster)
	z := make([]float64, len(cluster))
	best := slices.Repeat([]float64{math.Inf(1)}, len(cluster))
	counts := sizes(cluster)
	for c, size := range counts {
		for i := range z {
			z[i] = 0
			if cluster[i] == c {
				z[i] = 1 / float64(size)
			}
		}
		if err := k.Apply(ctx, z, z); err != nil {
			return nil, err
		}
		centre := 0.0
		for i, v := range z {
			if cluster[i] == c {
				centre += v / float64(size)
			}
		}
		for i, v := range z {
			if distance := centre - 2*v; distance < best[i] || distance == best[i] && cluster[i] == c {
				next[i], best[i] = c, distance
			}
		}
	}
	fillEmpty(next, len(counts))
	return next, nil
}

func sizes(cluster []int) []int {
	counts := make([]int, slices.Max(cluster)+1)
	for _, c := range cluster {
		counts[c]++
	}
	return counts
}

// fillEmpty gives each of k clusters that is empty a node that another can spare.
func fillEmpty(cluster []int, k int) {
	counts := sizes(cluster)
	counts = append(counts, make([]int, k-len(counts))...)
	i := 0
	for c := range counts {
		for ; counts[c] == 0; i++ {
			if counts[cluster[i]] > 1 {
				counts[cluster[i]]--
				cluster[i], counts[c] = c, 1
			}
		}
	}
}

func differences(a, b []int) (count int) {
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}

// Agreement compares two partitions of the same nodes.
type Agreement struct {
	// PairError is the paper's clustering error: the share of pairs of nodes that
	// one partition joins and the other parts.
	PairError float64 `json:"pair_error"`
	// AdjustedRand is 1 for equal partitions, and 0 on average for unrelated ones.
	AdjustedRand float64 `json:"adjusted_rand"`
}

// Agree compares two partitions, in time linear in the nodes. It is an error if
// their lengths differ.
func Agree[A, B comparable](a []A, b []B) (Agreement, error) {
	if len(a) != len(b) {
		return Agreement{}, fmt.Errorf("the partitions have %d and %d nodes", len(a), len(b))
	}
	type cell struct {
		a A
		b B
	}
	inA := map[A]float64{}
	inB := map[B]float64{}
	inBoth := map[cell]float64{}
	var pairsA, pairsB, pairsBoth float64
	for i := range a { // A node pairs with those before it in its cluster.
		pairsA += inA[a[i]]
		pairsB += inB[b[i]]
		pairsBoth += inBoth[cell{a[i], b[i]}]
		inA[a[i]]++
		inB[b[i]]++
		inBoth[cell{a[i], b[i]}]++
	}
	wrong := pairsA + pairsB - 2*pairsBoth
	all := float64(len(a)) * float64(len(a)-1) / 2
	if wrong == 0 {
		return Agreement{0, 1}, nil
	}
	chance := pairsA * pairsB / all
	return Agreement{wrong / all, (pairsBoth - chance) / ((pairsA+pairsB)/2 - chance)}, nil
}
