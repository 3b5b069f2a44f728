package theory

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Term is one of the matrices in the paper's proof. Rows and columns stand for
// eigenvalues λ and μ of U, and products are entry by entry.
type Term string

// The terms, as printed.
const (
	// C is two independent walkers: λμ/((1−λ)(1−μ)).
	C Term = "C"
	// D is two coupled walkers: C·c(1−λμ)/(1−cλμ). With the c of an offset Δ
	// it is the paper's D^Δ.
	D Term = "D"
	// E is the change when the pair from one node is coupled: C·D − C².
	E Term = "E"
	// F is the change when the pairs from both nodes are coupled: D² − C².
	F Term = "F"
	// J is the change when a coupled pair meets one walker twice:
	// (D − C)·(1−λμ)/((1−λ)(1−μ)).
	J Term = "J"
)

// Terms is the paper's matrices for one spectrum and one c.
type Terms struct {
	values     []float64
	c          float64
	lengthZero bool
}

// NewTerms returns the matrices as printed, whose sums start at length 1. It is
// an error unless c ≥ 0 and every eigenvalue has λ² < 1 and cλ² < 1.
func NewTerms(eigenvalues []float64, c float64) (Terms, error) {
	if len(eigenvalues) == 0 || len(eigenvalues) > MaxSpectrum {
		return Terms{}, fmt.Errorf("there are %d eigenvalues, and must be from 1 to %d", len(eigenvalues), MaxSpectrum)
	}
	for _, lambda := range eigenvalues {
		if converges := c >= 0 && max(c, 1)*lambda*lambda < 1; !converges {
			return Terms{}, fmt.Errorf("c is %v and an eigenvalue is %v; the sums need c ≥ 0, λ² < 1 and cλ² < 1", c, lambda)
		}
	}
	return Terms{values: slices.Clone(eigenvalues), c: c}, nil
}

// ErrNoTerms is the cause when the paper's matrices do not exist for a model.
var ErrNoTerms = errors.New("the paper defines them for offset couplings, one p and kernels of order 2")

// HasTerms reports whether the paper defines its matrices for the model's kernel and walks.
func (m *Model) HasTerms() bool {
	_, hasGroups := m.C()
	return hasGroups && m.walkers.Spec.Geometric()
}

// Terms returns the paper's matrices on the model's graph. The error wraps ErrNoTerms if they do not exist, and
// ErrTooLarge if the graph has more than MaxSpectrum nodes.
func (m *Model) Terms(ctx context.Context) (Terms, error) {
	if !m.HasTerms() {
		return Terms{}, ErrNoTerms
	}
	values, err := m.Eigenvalues(ctx)
	if err != nil {
		return Terms{}, err
	}
	c, _ := m.C()
	terms, err := NewTerms(values, c)
	if err != nil {
		return Terms{}, fmt.Errorf("%w, and here their sums diverge", ErrNoTerms)
	}
	return terms, nil
}

// Eigenvalues returns those that the rows and columns stand for.
func (t Terms) Eigenvalues() []float64 { return slices.Clone(t.values) }

// WithLengthZero returns the matrices of the estimator as it is, which also
// deposits at length 0. C becomes 1/((1−λ)(1−μ)) and D becomes C·(1−λμ)/(1−cλμ).
// D − C and J stay the same.
func (t Terms) WithLengthZero() Terms {
	t.lengthZero = true
	return t
}

// at returns an entry of a term. D − C is formed by algebra, not by subtraction.
func (t Terms) at(term Term, lambda, mu float64) float64 {
	z := lambda * mu
	green := 1 / ((1 - lambda) * (1 - mu))
	independent := z * green
	change := (t.c - 1) * z * green / (1 - t.c*z)
	if t.lengthZero {
		independent = green
	}
	switch term {
	case C:
		return independent
	case D:
		return independent + change
	case E:
		return independent * change
	case F:
		return (2*independent + change) * change
	case J:
		return (1 - z) * green * change
	}
	return math.NaN()
}

func (t Terms) fill(entry func(lambda, mu float64) float64) *mat.SymDense {
	if len(t.values) == 0 {
		return &mat.SymDense{}
	}
	m := mat.NewSymDense(len(t.values), nil)
	for k, lambda := range t.values {
		for l := k; l < len(t.values); l++ {
			m.SetSym(k, l, entry(lambda, t.values[l]))
		}
	}
	return m
}

// Matrix returns a term. An unknown term is NaN throughout.
func (t Terms) Matrix(term Term) *mat.SymDense {
	return t.fill(func(lambda, mu float64) float64 { return t.at(term, lambda, mu) })
}
