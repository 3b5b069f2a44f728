package pool

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
	"github.com/graphrf/qgrf/internal/algebra/spectral"
)

// eigen is what is known of the top of the spectrum, on the large components.
type eigen struct {
	lead    spectral.Leading // one vector for each component, if the weights are normalised
	gaps    []float64        // 1 − λ of the next eigenvalues, rising
	vectors *mat.Dense       // by node, those of all the gaps but the last; their columns are in reverse order
}

// known returns the entries of a row that eigenvectors take with no search.
func (e *eigen) known() int { return min(len(e.lead.Entries), 1) }

// nextGap returns that of the first eigenvalue after some leading ones.
func (e *eigen) nextGap(leading int) float64 { return e.gaps[leading-e.known()] }

// project removes from a vector the small components, and the vectors that are known.
func (e *Engine) project(v []float64) {
	for i, small := range e.small {
		if small {
			v[i] = 0
		}
	}
	e.lead.Remove(v)
}

// dimensions returns the number of the eigenvectors that project leaves.
func (e *Engine) dimensions() int {
	components := map[int]bool{}
	for _, i := range e.large[:len(e.large)*e.known()] {
		components[e.lead.Component[i]] = true
	}
	return len(e.large) - len(components)
}

// require finds the eigenvectors for a shape, unless they are known.
func (e *Engine) require(ctx context.Context, leading int) error {
	count := leading - e.known() + 1
	if leading == 0 || count <= len(e.gaps) {
		return nil
	}
	const everyDigit, longest = 1e-14, 2000
	if count <= e.dimensions() {
		if err := e.search(ctx, count, everyDigit, longest); err != nil || count <= len(e.gaps) {
			return err
		}
	}
	return fmt.Errorf("%d leading eigenvectors cannot be found on this graph: take fewer", leading)
}

// search finds some eigenvalues with their vectors. If they do not settle, it keeps none.
func (e *Engine) search(ctx context.Context, count int, tolerance float64, rounds int) error {
	spare := min(max(2, count/4), e.dimensions()-count)
	s := linalg.Subspace{Wanted: count, Spare: spare, Rounds: rounds, Tolerance: tolerance, Rand: rand.New(rand.NewPCG(0, 0)), Project: e.project}
	values, vectors, settled, err := s.Leading(ctx, e.graph.Whole())
	if err != nil || !settled {
		return err
	}
	e.gaps, e.vectors = nil, vectors
	for _, value := range slices.Backward(values) {
		e.gaps = append(e.gaps, max(1-value, 0))
	}
	return nil
}

// findNextGap finds that of the first eigenvalue which is not known, without its vector.
func (e *Engine) findNextGap(ctx context.Context) error {
	const leastSteps, settledShare = 30, 0.01
	f := func(lambda float64) float64 { return e.graph.Spec.RootAtGap(max(1-lambda, 0)) }
	multiply := func(dst, x []float64) {
		e.graph.Whole().MulVec(dst, x)
		e.project(dst)
	}
	start := linalg.Noise(e.graph.Len())
	e.project(start)
	// So many steps resolve the spectrum more finely than the root's own series does.
	ends, err := linalg.Extremes(ctx, multiply, start, leastSteps+2*e.reach, func(old, now [2]float64) bool {
		return f(now[1])-f(old[1]) < settledShare*f(now[1])
	})
	e.gaps = []float64{max(1-ends[1], 0)}
	return err
}

// leadingScales returns the factor on each leading vector, which makes up what the series of the rest lacks at its eigenvalue.
func (e *Engine) leadingScales(shape Shape, rest spectral.Series) []float64 {
	gaps := append(make([]float64, e.known()), e.gaps...)
	scales := make([]float64, shape.Leading)
	for k := range scales {
		inRest := rest.At(gaps[k]) / shape.unpooling(gaps[k])
		scales[k] = math.Sqrt(max(e.graph.Spec.AtGap(gaps[k])-inRest*inRest, 0))
	}
	return scales
}

// leadingEntry returns the column of a node's k-th leading vector, and its entry. Columns below N are left for the trees.
func (e *Engine) leadingEntry(k, node int) (column int32, value float64) {
	n := e.graph.Len()
	if k < e.known() {
		return int32(n + e.lead.Component[node]), e.lead.Entries[node]
	}
	return int32(2*n + k), e.vectors.At(node, len(e.gaps)-1-(k-e.known()))
}
