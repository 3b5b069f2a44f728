package eigen

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/parallel"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// Values is theory.Eigenvalues.
type Values struct {
	Linked   []float64
	Isolated int
}

// fewNodes have their eigenvalues in some milliseconds.
const fewNodes = 200

// ValuesOf returns the eigenvalues of a graph's normalised weights.
func ValuesOf(ctx context.Context, a store.Adjacency) (v Values, err error) {
	place, scales := make([]int, a.Len()), make([]float64, a.Len())
	n := 0
	for x := range place {
		if a.Degree(x) > 0 {
			place[x], scales[x] = n, 1/math.Sqrt(a.Strength(x))
			n++
		}
	}
	v.Isolated = a.Len() - n
	if n == 0 {
		return v, nil
	}
	if n > variance.MaxDense {
		return v, fmt.Errorf("%w: the spectrum is limited to %d nodes, and %d have an edge", variance.ErrTooLarge, variance.MaxDense, n)
	}
	dense := mat.NewSymDense(n, nil)
	for x := range place {
		for arc := a.Start[x]; arc < a.Start[x+1]; arc++ {
			y := a.Node[arc]
			dense.SetSym(place[x], place[y], a.WeightOf(arc)*scales[x]*scales[y])
		}
	}
	if n <= fewNodes {
		v.Linked, err = linalg.Eigen(dense, nil)
	} else {
		v.Linked, err = parallel.Abandon(ctx, func() ([]float64, error) { return linalg.Eigen(dense, nil) })
	}
	// A kernel of long range is steep at 1, so an eigenvalue that rounding has moved from there is put back.
	rounding := 2e-15 * math.Sqrt(float64(n))
	for k, lambda := range v.Linked {
		if math.Abs(lambda) > 1-rounding {
			v.Linked[k] = math.Copysign(1, lambda)
		}
	}
	return v, err
}

// ReturnProbability returns the mean square of the eigenvalues of the nodes that have an edge, or NaN if none has.
func ReturnProbability(a store.Adjacency) float64 {
	strengths := make([]float64, a.Len())
	linked := 0.0
	for x := range strengths {
		strengths[x] = a.Strength(x)
		linked += float64(min(a.Degree(x), 1))
	}
	sum := 0.0
	for x, strength := range strengths {
		for arc := a.Start[x]; arc < a.Start[x+1]; arc++ {
			weight := a.WeightOf(arc)
			sum += (weight / strength) * (weight / strengths[a.Node[arc]])
		}
	}
	return sum / linked
}

// Over returns the error on a graph with some eigenvalues.
func (c *Curve) Over(v Values) (variance.RelMSE, error) {
	total := c.isolated(v.Isolated)
	for _, lambda := range v.Linked {
		total = total.Plus(c.sums(1 - lambda))
	}
	return c.ratio([]variance.Sums{total}, len(v.Linked), variance.Sums{})
}

// isolated returns the sums of some nodes with no edge, whose rows are exact.
func (c *Curve) isolated(count int) variance.Sums {
	if count == 0 {
		return variance.Sums{}
	}
	k := c.Spec.AtGap(1)
	return variance.Sums{Kernel: float64(count) * k * k}
}

// ratio returns the error from its sums, or from several samples of them. Each sum is over some eigenvalues, and off by at
// most a bound.
func (c *Curve) ratio(parts []variance.Sums, eigenvalues int, bound variance.Sums) (variance.RelMSE, error) {
	r, kernelSquare := variance.Ratio(parts, len(parts) > 1)
	greater := max(r.IID, r.Coupled)
	r.Bound = (max(bound.IID, bound.Coupled) + greater*bound.Kernel) / kernelSquare
	// A change in t is multiplied by 2(k + t), whose norm is known.
	r.Bound += 2 * c.Left * math.Sqrt(float64(eigenvalues)*(1+greater)/kernelSquare)
	return r, variance.CheckFinite(r.IID, r.Coupled, r.Bound)
}
