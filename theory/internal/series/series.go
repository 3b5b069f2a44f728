// Package series has the variance by sparse power series, in memory linear in the graph. See "Variance" in
// docs/theory.md.
//
// The covariance of the features of node i, with uₛ the i-th row of Uˢ, is
//
//	Cᵢ = Aᵢ/m + Σ κ(s,t)·fₛ·fₜ·uₛ·uₜᵀ,  κ(s,t) = excess(s−H, t−H) − 1/m,
//
// over s, t > H. Aᵢ is one walker with itself. If rₛ(x) is the mean square of its
// load at x after s steps, then Aᵢ = Σ_d sym(diag(w_d)·Uᵈ), with
//
//	w_d = Σₛ fₛ·f_{s+d}·rₛ, doubled for d > 0.
//
// The terms with s ≤ H are certain, so they never enter, and nothing of the size
// of K has to cancel.
package series

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/algebra/kernel"

	"github.com/graphrf/qgrf/theory/internal/lengths"
	"github.com/graphrf/qgrf/theory/internal/repel"
	"github.com/graphrf/qgrf/theory/internal/variance"
	"github.com/graphrf/qgrf/theory/internal/walkers"
)

// Moments sums those of some walkers, whose variance is finite and not zero.
type Moments struct {
	*walkers.Walkers
	Repulsion *repel.Repulsion // nil unless they repel
}

const width = walkers.Width

// kernelRatio returns the first coefficient of K as a series in U, and the ratio
// of each later one to the one before. For the cosine they are those of the
// envelope ωⁿ/n!.
func kernelRatio(k kernel.Spec) (first float64, ratio func(n float64) float64) {
	x := k.Param()
	d := float64(k.Order())
	switch k.Family() {
	case kernel.Laplacian:
		first = math.Pow(1+x*x, -d)
	case kernel.Resolvent:
		first = 1
	case kernel.Diffusion:
		return math.Exp(-x), func(n float64) float64 { return x / n }
	case kernel.RandomWalk:
		return math.Pow(x-1, d), func(n float64) float64 { return max(0, d-n+1) / n }
	case kernel.Cosine:
		return 1, func(n float64) float64 { return (math.Pi/2 - x) / n }
	}
	return first, func(n float64) float64 { return (d + n - 1) / n }
}

// envelope steps through a series of positive terms whose ratios never rise.
type envelope struct {
	n     int
	term  float64
	ratio func(n float64) float64
	last  int // for a given series, whose terms follow no rule, the kernel's degree
}

// newEnvelope bounds the terms of (Σ |fₖ|·rᵏ)².
func newEnvelope(k kernel.Spec, r float64) *envelope {
	if k.Family() == kernel.Polynomial {
		return &envelope{last: 2 * k.Degree(), ratio: func(float64) float64 { return 0 }}
	}
	first, ratio := kernelRatio(k)
	if k.BranchesAtMinusOne() {
		// Past the order, |fₖ| falls like k^(−3/2) or faster.
		sum := 2 * floats.Norm(k.Terms(k.Order()+8), 1)
		first, ratio = sum*sum, func(float64) float64 { return 1 }
	}
	return &envelope{term: first, ratio: func(n float64) float64 { return r * ratio(n) }}
}

func (e *envelope) next() {
	e.n++
	e.term *= e.ratio(float64(e.n))
}

// tail bounds the sum of the terms after the present one.
func (e *envelope) tail() float64 {
	q := e.ratio(float64(e.n + 1))
	if q >= 1 || e.n < e.last {
		return math.Inf(1)
	}
	return e.term * q / (1 - q)
}

// layers returns the number of steps after which a walker's remaining mean
// square, Σ fₛ²·rₛ, is below the target.
func (m *Moments) layers(target float64) (int, error) {
	if m.Spec.Family() == kernel.Polynomial {
		return m.Spec.Degree(), nil
	}
	limit := variance.MaxDepth
	if m.Spec.Geometric() { // Its layers share one vector, so they are cheap.
		limit = int(min(1<<22, 8e9/m.U.Cost()))
	}
	if m.Lengths.Given() {
		return m.givenLayers(limit, func(float64) float64 { return target })
	}
	f, size := m.Spec.Terms(64), 1.0
	for s := 1; s <= limit; s++ {
		if s+2 > len(f) {
			f = m.Spec.Terms(2 * s)
		}
		size *= m.RhoSteps * m.InverseSurvival(s)
		q := m.RhoSteps * m.InverseSurvival(max(s, m.Walks.ExactHops)+1) * math.Pow(f[s+1]/f[s], 2)
		if !m.Spec.Entire() {
			q = max(q, m.Stability().RhoLoad())
		}
		ended := f[s+1] == 0 || m.InverseSurvival(s+1) == 0
		tailIsSmall := s > m.Spec.Order() && q < 1 && f[s]*size*f[s]*q/(1-q) <= target
		if s > m.Walks.ExactHops && (ended || tailIsSmall) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("%w: the mean square of the load needs over %d terms, because rho(Q) is close to 1", variance.ErrTooLarge, limit)
}

// givenLayers is layers for a user's law. That can have a sudden fall at any step, so the terms are
// summed from the far end. The target may depend on their total.
func (m *Moments) givenLayers(limit int, target func(total float64) float64) (int, error) {
	hops := m.Walks.ExactHops
	last := min(hops+m.Lengths.Examined(), m.Spec.Degree())
	f := m.Spec.Terms(last + 1)
	tails := make([]float64, last+2) // of Σ fₛ²·rₛ, from each s on
	for s := last; s > hops; s-- {
		logSize := float64(s)*math.Log(m.RhoSteps) - math.Log(m.Lengths.Survival(s-hops))
		tails[s] = tails[s+1] + math.Exp(2*math.Log(math.Abs(f[s]))+logSize)
	}
	// After those the terms fall by a steady ratio.
	ratio, beyond := 0.0, 0.0
	if last < m.Spec.Degree() && tails[last] > 0 {
		ratio = max(m.Stability().RhoLoad(), m.RhoSteps*m.InverseSurvival(last+1)) * math.Pow(f[last]/f[last-1], 2)
		beyond = tails[last] * ratio / max(1-ratio, 1e-300)
	}
	most := target(tails[min(hops+1, last)])
	for s := hops + 1; s <= limit; s++ {
		if s > last {
			beyond *= ratio
		}
		if tails[min(s, last)+1]+beyond <= most {
			return s, nil
		}
	}
	return 0, fmt.Errorf("%w: the mean square of the load needs over %d terms under the law %v", variance.ErrTooLarge, limit, m.Walks.Law)
}

// stretch returns the function from the terms that the dependence's growth asks for, to those
// that a series needs.
func (m *Moments) stretch() (func(terms int) int, error) {
	if !m.Dependence.Slow {
		return func(terms int) int { return terms }, nil
	}
	// Two walkers that go on together can have as large a moment as one with itself. A matched law
	// keeps that bounded, and under a user's it lasts for as many steps as its layers.
	together := 0
	if m.Lengths.Given() && !m.Deterministic() {
		const negligible = 1e-15
		var err error
		if together, err = m.givenLayers(variance.MaxDepth, func(total float64) float64 { return negligible * total }); err != nil {
			return nil, err
		}
		if m.Survival(together-m.Walks.ExactHops) < lengths.LeastSurvival {
			return nil, variance.ErrRarePairs
		}
	}
	return func(terms int) int { return max(2*terms+2, terms+2*together) }, nil
}

// stepLoad turns rₛ₋₁ into rₛ, in place.
func (m *Moments) stepLoad(r, scratch []float64, s int) {
	boost := m.InverseSurvival(s)
	for x, root := range m.Load.R {
		scratch[x] = r[x] * root * root * boost
	}
	m.Load.S.MulVec(r, scratch)
}

// selfWeights holds w_d = scale[d]·vector[d] for d up to some depth. With the
// paper's kernel all the vectors are one.
type selfWeights struct {
	scale  []float64
	vector [][]float64
}

func (m *Moments) sharedWeights(sum []float64, depth int) selfWeights {
	f := m.Spec.Terms(1)[0]
	w := selfWeights{slices.Repeat([]float64{2 * f * f}, depth+1), slices.Repeat([][]float64{sum}, depth+1)}
	w.scale[0] /= 2
	return w
}

// weights returns the w_d for a walker whose r₀ is r, which it overwrites.
func (m *Moments) weights(ctx context.Context, r []float64, depth, layers int) (selfWeights, error) {
	w := m.sharedWeights(make([]float64, len(r)), depth)
	if !m.Spec.Geometric() {
		if err := variance.CheckVectors(depth+1, len(r)); err != nil {
			return w, err
		}
		for d := range w.vector {
			w.scale[d] = float64(min(d+1, 2))
			w.vector[d] = make([]float64, len(r))
		}
	}
	f := m.Spec.Terms(layers + depth + 1)
	scratch := make([]float64, len(r))
	for s := 1; s <= layers; s++ {
		if err := ctx.Err(); err != nil {
			return w, err
		}
		m.stepLoad(r, scratch, s)
		switch {
		case s <= m.Walks.ExactHops:
		case m.Spec.Geometric():
			floats.Add(w.vector[0], r)
		default:
			for d, vector := range w.vector {
				floats.AddScaled(vector, f[s]*f[s+d], r)
			}
		}
	}
	return w, nil
}
