// Package walkmat defines the two matrices that a graph and the parameters
// fix: U, whose powers the walks estimate, and Q, which carries the mean square
// of a walker's load. The sampler's steps use neither; only its warning does.
package walkmat

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
)

// Normalised returns gain·D^(−1/2)·W·D^(−1/2), where D holds the row sums of |W|.
func Normalised(a store.Adjacency, gain float64, threads int) linalg.Sparse {
	root := a.RootStrengths()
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

// StepLaw is qgrf.Transition.
type StepLaw int

// The laws of a step. Where a formula needs a law that does not change, uniform steps stand for reinforced ones.
const (
	Uniform StepLaw = iota
	Weighted
	Reinforced
	Natural
)

// On returns the law as it is on a graph, where natural steps with no weights are uniform ones.
func (law StepLaw) On(a store.Adjacency) StepLaw {
	if law == Natural && a.Weight == nil {
		return Uniform
	}
	return law
}

// Chances has the law P(x,y) of a step, as the symmetric size of its arc over the total of those at x.
type Chances struct {
	Sizes  linalg.Sparse
	Totals []float64
}

// NewChances returns those of a law on U.
func NewChances(a store.Adjacency, u linalg.Sparse, law StepLaw) (c Chances) {
	switch law {
	case Weighted:
		c.Sizes = u.Abs()
	case Natural:
		w, _ := shrunk(a, u.Threads)
		c.Sizes = w.Abs()
	default:
		c.Sizes = u.Map(func(_, _ int, _ float64) float64 { return 1 })
	}
	for x := range u.Len() {
		_, sizes := c.Sizes.Row(x)
		c.Totals = append(c.Totals, floats.Norm(sizes, 1))
	}
	return c
}

// From returns the chance of crossing an arc from its end x. Where its size has underflowed, so has any
// load that crosses it, and the chance is taken as 1.
func (c Chances) From(x int, arc uint32) float64 {
	if c.Sizes.Val[arc] == 0 {
		return 1
	}
	return c.Sizes.Val[arc] / c.Totals[x]
}

// Load is the matrix U(x,y)²/P(x,y), which is (1−p)·Q. It equals R²·S, with R
// diagonal and S symmetric, so it is similar to the symmetric R·S·R.
type Load struct {
	R []float64
	S linalg.Sparse
}

// NewLoad returns that of a law on U.
func NewLoad(a store.Adjacency, u linalg.Sparse, law StepLaw) Load {
	c := NewChances(a, u, law)
	l := Load{R: c.Totals, S: c.Sizes}
	for x, total := range c.Totals {
		l.R[x] = math.Sqrt(total)
	}
	for arc, size := range c.Sizes.Val {
		if size > 0 {
			l.S.Val[arc] = u.Val[arc] * (u.Val[arc] / size)
		}
	}
	return l
}

// Symmetric returns R·S·R.
func (l Load) Symmetric() linalg.Sparse {
	return l.S.Map(func(i, j int, v float64) float64 { return l.R[i] * l.R[j] * v })
}

// Radius returns (1−p)·ρ(Q).
func (l Load) Radius(ctx context.Context) (float64, error) { return linalg.Radius(ctx, l.Symmetric()) }

// FourthRadius returns the factor by which a step multiplies the fourth moment of a load that never halts.
// That is the radius of U(x,y)⁴/P(x,y)³, which is similar to a symmetric matrix as Load is.
func FourthRadius(ctx context.Context, a store.Adjacency, u linalg.Sparse, law StepLaw) (float64, error) {
	c := NewChances(a, u, law)
	symmetric := linalg.OnArcs(a, u.Threads, func(x, y int, arc uint32) float64 {
		if c.Sizes.Val[arc] == 0 {
			return 0
		}
		chance := c.Sizes.Val[arc] / math.Sqrt(c.Totals[x]) / math.Sqrt(c.Totals[y])
		return chance * math.Pow(u.Val[arc]/chance, 4)
	})
	return linalg.Radius(ctx, symmetric)
}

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
