package theory

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/linalg"
)

// Definiteness says whether a matrix is negative semidefinite. Eigenvalues of U
// count as equal, or as zero, within 1e-9 of its radius.
type Definiteness struct {
	// MinEig and MaxEig are the extreme eigenvalues. One that is lost in rounding
	// is given as 0, or as the lower bound from the witness; J's is resolved.
	MinEig, MaxEig float64
	// Decided is false if neither structure nor extended precision settles it.
	Decided              bool
	NegativeSemidefinite bool
	Reason               string
	// Witness disproves negative semidefiniteness. It is nil if there is none,
	// or if the least that the structure offers has over 600 entries.
	Witness *Witness
}

// Witness is a sparse vector v with vᵀMv > 0. Rounding it to float64 can
// destroy it, so it keeps the precision with which it was verified.
type Witness struct {
	Index []int // into the eigenvalues
	Value []*big.Float
	Form  *big.Float // vᵀMv/vᵀv, a lower bound on the greatest eigenvalue
}

// shape describes E, F and J, each of which is
//
//	(c−1)·w(λ)·w(μ)·k(λμ),  w(λ) = λ^power/(1−λ)²,  k(z) = (α − βz)/(1−cz)^poles.
//
// If k(z) = Σ aᵢ·zⁱ, a vector v gives the form (c−1)·Σ aᵢ·(Σ v·w·λⁱ)². Here α is
// alpha[0] + alpha[1]·c, and likewise β.
type shape struct {
	c            float64
	power, poles int
	alpha, beta  [2]float64
}

func (t Terms) shape(term Term) (shape, error) {
	s := shape{c: t.c, power: 2, poles: 1, alpha: [2]float64{1, 0}}
	if t.lengthZero {
		s.power = 1
	}
	switch {
	case term == J:
		s.power, s.beta = 1, [2]float64{1, 0}
	case term == F && t.lengthZero:
		s.poles = 2
		s.alpha = [2]float64{2, 0}
		s.beta = [2]float64{1, 1}
	case term == F:
		s.poles = 2
		s.alpha = [2]float64{1, 1}
		s.beta = [2]float64{0, 2}
	case term != E:
		return s, fmt.Errorf("the term is %q, and must be E, F or J", term)
	}
	return s, nil
}

// leading returns how many of the aᵢ are non-negative. After them none is positive.
func (s shape) leading() float64 {
	rise := s.c * (s.alpha[0] + s.alpha[1]*s.c)
	fall := s.beta[0] + s.beta[1]*s.c
	switch {
	case rise >= fall:
		return math.Inf(1)
	case s.poles == 1:
		return 1
	}
	return math.Floor(rise/(fall-rise)+1e-9) + 1 // aᵢ = cⁱ⁻¹·(rise·(i+1) − fall·i)
}

// distinct returns one index for each distinct non-zero eigenvalue, in order.
func (t Terms) distinct() []int {
	sorted := slices.Clone(t.values)
	order := make([]int, len(t.values))
	floats.Argsort(sorted, order)
	gap := 1e-9 * floats.Norm(sorted, math.Inf(1))
	var kept []int
	for k, lambda := range sorted {
		if math.Abs(lambda) > gap && (kept == nil || lambda-t.values[kept[len(kept)-1]] > gap) {
			kept = append(kept, order[k])
		}
	}
	return kept
}

// spread returns count of the points, from both ends and evenly between.
func spread(points []int, count int) []int {
	if count >= len(points) {
		return points
	}
	chosen := make([]int, count)
	for k := range chosen {
		chosen[k] = points[k*(len(points)-1)/max(1, count-1)]
	}
	return chosen
}

// Limits on the work in extended precision.
const (
	maxWitness = 600
	// MaxFactorised is the most distinct eigenvalues for which Definiteness factorises F. That takes about a second, and
	// the time grows faster than their cube.
	MaxFactorised = 128
)

// Definiteness decides whether E, F or J is negative semidefinite. No tolerance
// is involved, because a positive eigenvalue can lie far below rounding error.
func (t Terms) Definiteness(ctx context.Context, term Term) (Definiteness, error) {
	s, err := t.shape(term)
	if err != nil {
		return Definiteness{}, err
	}
	d, err := t.decide(ctx, s, maxWitness, MaxFactorised)
	if err != nil || d.Reason == isZero {
		return d, err
	}
	if d.MinEig, d.MaxEig, err = extremes(ctx, t.Matrix(term)); err != nil {
		return d, err
	}
	if term == J && t.c < 1 && d.Witness != nil && d.MaxEig < -1e-7*d.MinEig {
		if d.MaxEig, err = t.smallEigenvalueOfJ(ctx); err != nil {
			return d, err
		}
	}
	if d.Witness != nil {
		bound, _ := d.Witness.Form.Float64()
		d.MaxEig = max(d.MaxEig, bound)
	}
	return d, nil
}

// NegativeSemidefinite is the answer of Definiteness alone, with a limit of one's own in place of MaxFactorised.
// It is nil if that is undecided.
func (t Terms) NegativeSemidefinite(ctx context.Context, term Term, factorised int) (*bool, error) {
	s, err := t.shape(term)
	if err != nil {
		return nil, err
	}
	d, err := t.decide(ctx, s, 0, max(factorised, 1))
	if err != nil || !d.Decided {
		return nil, err
	}
	return &d.NegativeSemidefinite, nil
}

const isZero = "it is zero"

// decide adds a witness to an argument by rank only if it has fewer entries than some number.
func (t Terms) decide(ctx context.Context, s shape, witnessEntries float64, factorised int) (d Definiteness, err error) {
	points := t.distinct()
	d.Decided = true
	switch leading := s.leading(); {
	case t.c == 1 || len(points) == 0:
		d.NegativeSemidefinite, d.Reason = true, isZero
	case t.c > 1:
		d.Reason = "with c > 1 it is a sum of squares"
		if -t.values[points[0]] < t.values[points[len(points)-1]] {
			points = points[len(points)-1:]
		}
		d.Witness = s.precise(t.values, points[:1]).annihilator()
	case math.IsInf(leading, 1):
		d.NegativeSemidefinite, d.Reason = true, "it is minus a sum of squares"
	case float64(len(points)) > leading:
		d.Reason = fmt.Sprintf("its negative part has rank %.0f, and U has %d distinct non-zero eigenvalues", leading, len(points))
		if leading < witnessEntries {
			d.Witness = s.precise(t.values, spread(points, int(leading)+1)).annihilator()
		}
	default:
		p := s.precise(t.values, spread(points, factorised))
		if d.Witness, err = p.factorise(ctx); err != nil {
			return d, err
		}
		d.Reason = fmt.Sprintf("by a factorisation with %d bits", p.bits)
		if d.Witness == nil && len(points) > factorised {
			d.Decided = false
			d.Reason = fmt.Sprintf("U has %d distinct non-zero eigenvalues, and extended precision is limited to %d",
				len(points), factorised)
		}
		d.NegativeSemidefinite = d.Decided && d.Witness == nil
	}
	if d.Witness != nil && d.Witness.Form.Sign() <= 0 {
		return Definiteness{Reason: "the witness did not survive rounding"}, nil
	}
	return d, nil
}

// lanczosSteps settle the ends of a spectrum. A matrix no larger than that is factorised instead.
const lanczosSteps = 200

// extremes returns the least and greatest eigenvalues, with rounding noise
// set to zero. These matrices have low numerical rank, so Lanczos is quick.
func extremes(ctx context.Context, m *mat.SymDense) (least, greatest float64, err error) {
	var ends [2]float64
	if n := m.SymmetricDim(); n > lanczosSteps {
		ends, err = linalg.Extremes(ctx, linalg.DenseOperator(m), linalg.Noise(n), lanczosSteps, linalg.BothSettled)
	} else {
		values, err := linalg.Eigen(m, nil)
		if err != nil {
			return 0, 0, err
		}
		ends = [2]float64{values[0], values[n-1]}
	}
	noise := 1e-13 * max(-ends[0], ends[1])
	for k, end := range ends {
		if math.Abs(end) <= noise {
			ends[k] = 0
		}
	}
	return ends[0], ends[1], err
}

// smallEigenvalueOfJ uses J = P − δ·ggᵀ, where δ = 1 − c and P is positive
// semidefinite and far smaller. The eigenvalue is the greatest of the Schur
// complement orthogonal to g, in which the large term never has to cancel.
func (t Terms) smallEigenvalueOfJ(ctx context.Context) (float64, error) {
	n := len(t.values)
	delta := 1 - t.c
	weight := func(lambda float64) float64 { return lambda / ((1 - lambda) * (1 - lambda)) }
	p := linalg.DenseOperator(t.fill(func(lambda, mu float64) float64 {
		return delta * delta * weight(lambda) * weight(mu) * lambda * mu / (1 - t.c*lambda*mu)
	}))
	g, pg, projected := make([]float64, n), make([]float64, n), make([]float64, n)
	for k, lambda := range t.values {
		g[k] = weight(lambda)
	}
	size := floats.Norm(g, 2)
	floats.Scale(1/size, g)
	p(pg, g)
	pivot := delta*size*size - floats.Dot(g, pg)
	ends, err := linalg.Extremes(ctx, func(dst, x []float64) {
		p(dst, floats.AddScaledTo(projected, x, -floats.Dot(g, x), g))
		floats.AddScaled(dst, floats.Dot(pg, projected)/pivot, pg)
		floats.AddScaled(dst, -floats.Dot(g, dst), g)
	}, linalg.Noise(n), lanczosSteps, linalg.BothSettled)
	return ends[1], err
}
