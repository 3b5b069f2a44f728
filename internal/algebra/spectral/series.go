package spectral

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Series is a polynomial in A that stands for a function of it, in one of two forms.
//
// Chebyshev's polynomials need the fewest terms, but their rounding is relative to the function's
// greatest value. Powers of A are right in every entry, however small, unless terms of both
// signs cancel.
type Series struct {
	terms []float64
	tails []float64 // by k, a bound on the norm of what follows term k

	ofPowers bool
	stretch  float64 // the polynomials are those of stretch·A
	atZero   float64 // the function's value on a node with no edge

	// Rounding, and the error of A's scale, change the sum by at most absolute in norm. With powers they
	// also change an entry by at most relative times the sizes of its terms.
	absolute, relative float64
	// floor is the part of absolute that powers would not have.
	floor float64
}

// step returns the recurrence of the polynomials: P(k) = gain·A·P(k−1) + keep·P(k−2).
func (s Series) step(k int) (gain, keep float64) {
	if s.ofPowers {
		return s.stretch, 0
	}
	return s.stretch * float64(min(k, 2)), -1
}

// Len returns the number of terms, which is one more than the products that they take.
func (s Series) Len() int { return len(s.terms) }

// Size returns a bound on the norm of the sum.
func (s Series) Size() float64 { return math.Abs(s.terms[0]) + s.tails[0] }

// Bound returns one on the norm of the error.
func (s Series) Bound() float64 { return s.tail() + s.absolute }

// boundOn is Bound for some entries of a column, given the norm of the sizes of their terms.
func (s Series) boundOn(size float64) float64 {
	if s.ofPowers {
		return s.tail() + min(s.absolute, s.relative*size)
	}
	return s.Bound()
}

func (s Series) tail() float64 { return s.tails[len(s.terms)-1] }

// Shortfall is the part of the bound that more work could remove.
func (s Series) Shortfall() float64 { return s.tail() + s.floor }

// Cut returns the fewest terms that leave out at most tol, or all of them.
func (s Series) Cut(tol float64) Series {
	last, _ := slices.BinarySearchFunc(s.tails, tol, func(tail, tol float64) int { return cmp.Compare(tol, tail) })
	return s.First(last + 1)
}

// First returns at most some number of terms.
func (s Series) First(count int) Series {
	s.terms = s.terms[:min(max(count, 1), len(s.terms))]
	return s
}

// Tails returns, for each k, the sum of the sizes of the terms after the k-th. Neither Tₖ(A) nor
// Aᵏ has a norm above 1, so that bounds the error of stopping there.
func Tails(terms []float64) []float64 {
	tails := make([]float64, len(terms))
	for k := len(terms) - 1; k > 0; k-- {
		tails[k-1] = tails[k] + math.Abs(terms[k])
	}
	return tails
}

// Powers returns Σ terms[k]·(gain·A)ᵏ, which stands for itself.
func Powers(terms []float64, gain float64) Series {
	return Series{terms: terms, tails: make([]float64, len(terms)), ofPowers: true, stretch: gain, atZero: terms[0]}
}

// Chebyshev returns the expansion of f on [−radius, radius], up to a degree. The argument of f is
// the gap 1 − x. The series stands for itself.
func Chebyshev(f func(gap float64) float64, radius float64, degree int) Series {
	// With this many points, what is folded back from beyond is far below what is cut.
	points := max(1<<bits.Len(uint(2*degree)), 128)
	values := make([]float64, 2*points) // around the whole circle, where x = cos θ
	for j := range points + 1 {
		sine := math.Sin(math.Pi / 2 * float64(j) / float64(points))
		values[j] = f(1-radius+2*radius*sine*sine) / float64(points)
		values[(len(values)-j)%len(values)] = values[j]
	}
	s := Series{terms: make([]float64, degree+1), tails: make([]float64, degree+1), stretch: 1 / max(radius, 1e-300)}
	for k, c := range fourier.NewFFT(len(values)).Coefficients(nil, values)[:degree+1] {
		s.terms[k] = real(c)
	}
	s.terms[0] /= 2
	for k := 0; k <= degree; k += 2 {
		s.atZero += s.terms[k] * float64(1-k%4)
	}
	return s
}

// Expansion is Chebyshev on [−1, 1], for a series that is to be cut.
func Expansion(f func(gap float64) float64, degree int) Series {
	s := Chebyshev(f, 1, degree)
	s.tails = Tails(s.terms)
	return s
}

// At returns the value of a Chebyshev series at the eigenvalue 1 − gap.
func (s Series) At(gap float64) (value float64) {
	angle := 2 * math.Asin(math.Sqrt(min(max(gap/2, 0), 1)))
	for k, term := range s.terms {
		value += term * math.Cos(float64(k)*angle)
	}
	return value
}

// sensitivity returns how much the sum can change, over the change in A. On [−1, 1], Tₖ has a
// slope of at most k², and the power one of k.
func (s Series) sensitivity() float64 {
	sum := floats.Norm(s.terms, 1)
	for k, term := range s.terms {
		slope := float64(k)
		if !s.ofPowers {
			slope *= slope
		}
		sum += slope * math.Abs(term)
	}
	return sum
}

// unsigned returns the series of the sizes of the terms.
func (s Series) unsigned() Series {
	s.terms = slices.Clone(s.terms)
	for k, term := range s.terms {
		s.terms[k] = math.Abs(term)
	}
	return s
}

// Settled returns the expansion of f on [−1, 1], once its terms have sunk into their rounding. It returns false
// if that takes more than some degree. The argument of f is the gap.
func Settled(f func(gap float64) float64, mostDegree int) (Series, bool) {
	const noise = 1e-13 // over the sum of the terms; f may itself be a long sum
	for degree := 63; degree <= mostDegree; degree = 2*degree + 1 {
		s := Chebyshev(f, 1, degree)
		size := floats.Norm(s.terms, 1)
		if floats.Norm(s.terms[degree*7/8:], math.Inf(1)) > noise*size {
			continue
		}
		last := degree
		for last > 0 && math.Abs(s.terms[last]) <= termNoise*size {
			last--
		}
		s = s.First(last + 1)
		s.tails = Tails(s.terms)
		s.absolute = termNoise * size * float64(s.Len())
		return s, !math.IsNaN(size) && !math.IsInf(size, 0)
	}
	return Series{}, false
}
