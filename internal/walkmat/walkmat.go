// Package walkmat defines the two matrices that a graph and the parameters
// fix: U, whose powers the walks estimate, and Q, which carries the mean square
// of a walker's load. The sampler's steps use neither; only its warning does.
package walkmat

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/linalg"
	"github.com/graphrf/qgrf/internal/store"
)

// Normalised returns gain·D^(−1/2)·W·D^(−1/2), where D holds the row sums of |W|.
func Normalised(a store.Adjacency, gain float64, threads int) linalg.Sparse {
	root := make([]float64, a.Len())
	for i := range root {
		root[i] = math.Sqrt(a.Strength(i))
	}
	return linalg.OnArcs(a, threads, func(i, j int, arc uint32) float64 {
		return a.WeightOf(arc) / root[min(i, j)] / root[max(i, j)] * gain
	})
}

// Raw returns W.
func Raw(a store.Adjacency, threads int) linalg.Sparse {
	return linalg.OnArcs(a, threads, func(_, _ int, arc uint32) float64 { return a.WeightOf(arc) })
}

// shrunk returns W over its largest entry, whose products cannot overflow, and that entry.
func shrunk(a store.Adjacency, threads int) (w linalg.Sparse, largest float64) {
	largest = 1.0
	if a.Weight != nil {
		largest = floats.Norm(a.Weight, math.Inf(1))
	}
	return linalg.OnArcs(a, threads, func(_, _ int, arc uint32) float64 { return a.WeightOf(arc) / largest }), largest
}

// RawRadius returns the spectral radius of W, and the share by which it may be too low.
func RawRadius(ctx context.Context, a store.Adjacency, threads int) (radius, relative float64, err error) {
	w, largest := shrunk(a, threads)
	radius, relative, err = linalg.RadiusWithError(ctx, w)
	return radius * largest, relative, err
}

// Rescaled returns W scaled to the given spectral radius.
func Rescaled(ctx context.Context, a store.Adjacency, radius float64, threads int) (linalg.Sparse, error) {
	u, _ := shrunk(a, threads)
	rho, err := linalg.Radius(ctx, u)
	if err == nil && rho > 0 {
		floats.Scale(radius/rho, u.Val)
	}
	return u, err
}

// Load is the matrix U(x,y)²/P(x,y), which is (1−p)·Q. It equals R²·S, with R
// diagonal and S symmetric, so it is similar to the symmetric R·S·R.
type Load struct {
	R []float64
	S linalg.Sparse
}

// NewLoad returns the Load for steps that are uniform or in proportion to |U|.
func NewLoad(u linalg.Sparse, weighted bool) Load {
	l := Load{R: make([]float64, u.Len())}
	for i := range l.R {
		_, vals := u.Row(i)
		l.R[i] = math.Sqrt(float64(len(vals)))
		if weighted {
			l.R[i] = math.Sqrt(floats.Norm(vals, 1))
		}
	}
	l.S = u.Map(func(_, _ int, v float64) float64 {
		if weighted {
			return math.Abs(v)
		}
		return v * v
	})
	return l
}

// Symmetric returns R·S·R.
func (l Load) Symmetric() linalg.Sparse {
	return l.S.Map(func(i, j int, v float64) float64 { return l.R[i] * l.R[j] * v })
}

// Radius returns (1−p)·ρ(Q).
func (l Load) Radius(ctx context.Context) (float64, error) { return linalg.Radius(ctx, l.Symmetric()) }

// Converges reports whether a series with the given ratio has a finite sum. A
// ratio within rounding of 1 is taken to be 1.
func Converges(ratio float64) bool { return ratio < 1-1e-12 }

// Alternates reports whether some component's nodes can be given signs that every
// positive edge changes and every negative one keeps. The normalised matrix then
// has the eigenvalue −1. With no negative weights, the component is bipartite.
func Alternates(a store.Adjacency) bool {
	side := make([]int8, a.Len())
	for root := range side {
		if side[root] != 0 || a.Degree(root) == 0 {
			continue
		}
		side[root] = 1
		consistent := true
		for queue := []int32{int32(root)}; len(queue) > 0; queue = queue[1:] {
			for x, arc := queue[0], a.Start[queue[0]]; arc < a.Start[x+1]; arc++ {
				y, want := a.Node[arc], -side[x]*int8(math.Copysign(1, a.WeightOf(arc)))
				if side[y] == 0 {
					side[y], queue = want, append(queue, y)
				}
				consistent = consistent && side[y] == want
			}
		}
		if consistent {
			return true
		}
	}
	return false
}

var inverseRoots = func() (roots [256]float64) {
	for d := range roots {
		roots[d] = 1 / math.Sqrt(float64(d))
	}
	return roots
}()

// InverseRoot returns 1/√degree.
func InverseRoot(degree uint32) float64 {
	if degree < uint32(len(inverseRoots)) {
		return inverseRoots[degree]
	}
	return 1 / math.Sqrt(float64(degree))
}
