package theory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/kernel"
	"github.com/graphrf/qgrf/internal/memory"
)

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
// of K has to cancel. This file has the pieces that every use of it shares.

// maxDepth is the longest power series that is summed.
const maxDepth = 1 << 13

func errTooDeep() error {
	return fmt.Errorf("%w: the power series needs over %d terms, because the spectral radius is close to its limit",
		ErrTooLarge, maxDepth)
}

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
		sum := 2 * floats.Norm(k.Series(k.Order()+8), 1)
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
func (m *Model) layers(target float64) (int, error) {
	if m.spec.Family() == kernel.Polynomial {
		return m.spec.Degree(), nil
	}
	limit := maxDepth
	if m.spec.Geometric() { // Its layers share one vector, so they are cheap.
		limit = int(min(1<<22, 4e9/float64(len(m.u.Val)+m.u.Len())))
	}
	if m.lengths.Given() {
		return m.givenLayers(limit, func(float64) float64 { return target })
	}
	f, size := m.spec.Series(64), 1.0
	for s := 1; s <= limit; s++ {
		if s+2 > len(f) {
			f = m.spec.Series(2 * s)
		}
		size *= m.rhoSteps * m.boost(s)
		q := m.rhoSteps * m.boost(max(s, m.walks.ExactHops)+1) * math.Pow(f[s+1]/f[s], 2)
		if !m.spec.Entire() {
			q = max(q, m.RhoLoad())
		}
		ended := f[s+1] == 0 || m.boost(s+1) == 0
		tailIsSmall := s > m.spec.Order() && q < 1 && f[s]*size*f[s]*q/(1-q) <= target
		if s > m.walks.ExactHops && (ended || tailIsSmall) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("%w: the mean square of the load needs over %d terms, because rho(Q) is close to 1", ErrTooLarge, limit)
}

// givenLayers is layers for a user's law. That can have a sudden fall at any step, so the terms are
// summed from the far end. The target may depend on their total.
func (m *Model) givenLayers(limit int, target func(total float64) float64) (int, error) {
	hops := m.walks.ExactHops
	last := min(hops+m.lengths.Examined(), m.spec.Degree())
	f := m.spec.Series(last + 1)
	tails := make([]float64, last+2) // of Σ fₛ²·rₛ, from each s on
	for s := last; s > hops; s-- {
		logSize := float64(s)*math.Log(m.rhoSteps) - math.Log(m.lengths.Survival(s-hops))
		tails[s] = tails[s+1] + math.Exp(2*math.Log(math.Abs(f[s]))+logSize)
	}
	// After those the terms fall by a steady ratio.
	ratio, beyond := 0.0, 0.0
	if last < m.spec.Degree() && tails[last] > 0 {
		ratio = max(m.RhoLoad(), m.rhoSteps*m.boost(last+1)) * math.Pow(f[last]/f[last-1], 2)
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
	return 0, fmt.Errorf("%w: the mean square of the load needs over %d terms under the law %v", ErrTooLarge, limit, m.walks.Law)
}

// stretch returns the function from the terms that the dependence's growth asks for, to those
// that a series needs.
func (m *Model) stretch() (func(terms int) int, error) {
	if !m.dependence.slow {
		return func(terms int) int { return terms }, nil
	}
	// Two walkers that go on together can have as large a moment as one with itself. A matched law
	// keeps that bounded, and under a user's it lasts for as many steps as its layers.
	together := 0
	if m.lengths.Given() && !m.deterministic() {
		const negligible = 1e-15
		var err error
		if together, err = m.givenLayers(maxDepth, func(total float64) float64 { return negligible * total }); err != nil {
			return nil, err
		}
		if m.Survival(together-m.walks.ExactHops) < leastSurvival {
			return nil, fmt.Errorf("%w: pairs of walkers matter at steps that under 1 in 1e150 takes", ErrTooLarge)
		}
	}
	return func(terms int) int { return max(2*terms+2, terms+2*together) }, nil
}

// boost is 1/Pr(a walker takes step s, given the one before).
func (m *Model) boost(s int) float64 {
	if s <= m.walks.ExactHops {
		return 1
	}
	return m.lengths.Boost(s - m.walks.ExactHops)
}

// stepLoad turns rₛ₋₁ into rₛ, in place.
func (m *Model) stepLoad(r, scratch []float64, s int) {
	boost := m.boost(s)
	for x, root := range m.load.R {
		scratch[x] = r[x] * root * root * boost
	}
	m.load.S.MulVec(r, scratch)
}

// selfWeights holds w_d = scale[d]·vector[d] for d up to some depth. With the
// paper's kernel all the vectors are one.
type selfWeights struct {
	scale  []float64
	vector [][]float64
}

func (m *Model) sharedWeights(sum []float64, depth int) selfWeights {
	f := m.spec.Series(1)[0]
	w := selfWeights{slices.Repeat([]float64{2 * f * f}, depth+1), slices.Repeat([][]float64{sum}, depth+1)}
	w.scale[0] /= 2
	return w
}

// weights returns the w_d for a walker whose r₀ is r, which it overwrites.
func (m *Model) weights(ctx context.Context, r []float64, depth, layers int) (selfWeights, error) {
	w := m.sharedWeights(make([]float64, len(r)), depth)
	if !m.spec.Geometric() {
		if err := checkVectors(depth+1, len(r)); err != nil {
			return w, err
		}
		for d := range w.vector {
			w.scale[d] = float64(min(d+1, 2))
			w.vector[d] = make([]float64, len(r))
		}
	}
	f := m.spec.Series(layers + depth + 1)
	scratch := make([]float64, len(r))
	for s := 1; s <= layers; s++ {
		if err := ctx.Err(); err != nil {
			return w, err
		}
		m.stepLoad(r, scratch, s)
		switch {
		case s <= m.walks.ExactHops:
		case m.spec.Geometric():
			floats.Add(w.vector[0], r)
		default:
			for d, vector := range w.vector {
				floats.AddScaled(vector, f[s]*f[s+d], r)
			}
		}
	}
	return w, nil
}

func checkVectors(count, length int) error {
	if err := memory.Check(8*float64(count)*float64(length), "the power series"); err != nil {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return nil
}

func checkFinite(values ...float64) error {
	if sum := floats.Sum(values); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return fmt.Errorf("%w: a term of the variance overflows", ErrTooLarge)
	}
	return nil
}
