package audit

import (
	"math"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// This file lists the other kernels that the samples may really be of.

// convention is a kernel that papers or code give the claimed one's parameter to.
type convention struct {
	kernel qgrf.Kernel
	why    string
}

// inverse returns the kernel (I − U)⁻ᵈ up to a factor, for a U of the given spectral radius.
func inverse(radius float64, order int, normalised bool) qgrf.Kernel {
	if normalised {
		return qgrf.Laplacian(math.Sqrt(radius/(1-radius)), order)
	}
	return qgrf.Resolvent(radius, order)
}

// conventions returns the usual readings of the claimed kernel's parameter. Some may be out of range.
func (s *search) conventions() (list []convention) {
	spec := s.problem.Kernel
	x := spec.Param()
	d := spec.Order()
	add := func(k qgrf.Kernel, why string) { list = append(list, convention{k, why}) }

	const undivided = "which is also what a load gives that is not divided by 1-p at each step"
	survival := 1 - qgrf.Describe(s.claimed).Halt
	switch spec.Family() {
	case kernel.Laplacian:
		add(inverse(x*x, d, true), "as if U were σ²·D^(-1/2)·W·D^(-1/2), where ours has σ²/(1+σ²)")
		add(inverse(x, d, true), "as if U were σ·D^(-1/2)·W·D^(-1/2)")
		add(qgrf.Laplacian(math.Sqrt(x), d), "as if the number given for σ were σ²")
		add(qgrf.Laplacian(x*x, d), "as if σ had been squared twice")
		add(inverse(x*x*s.rawRadius, d, false), "as if U were σ²·W, with the weights not normalised")
		add(inverse(spec.Gain()*s.rawRadius, d, false), "as if the weights were not normalised")
		add(inverse(spec.Gain()*survival, d, true), undivided)
	case kernel.Resolvent:
		add(inverse(s.rawRadius, d, false), "as if the weights were not scaled")
		add(inverse(x*s.rawRadius, d, false), "as if U were ρ·W, not divided by its spectral radius")
		add(inverse(x, d, true), "as if the weights were normalised by the degrees")
		add(inverse(x*survival, d, false), undivided)
	case kernel.Diffusion:
		add(qgrf.Diffusion(x/2), "as if the kernel were exp(-t·L/2)")
		add(qgrf.Diffusion(x*x/2), "as if the number given for t were the σ of exp(-σ²·L/2)")
		add(qgrf.Diffusion(x*survival), undivided)
	case kernel.Polynomial:
		terms := qgrf.PowerSeries(spec.Terms(spec.Degree() + 1)...)
		add(terms.WithRawWeights(), "as if the weights were not normalised")
		add(terms, "as if the weights were normalised by the degrees")
		add(spec.WithParam(survival), undivided)
	}
	return list
}

// family returns the claimed kernel's family on normalised or on raw weights. Its argument
// is positive, and the kernel's reach grows with it.
func (s *search) family(normalised bool) func(reach float64) qgrf.Kernel {
	spec := s.problem.Kernel
	return func(reach float64) qgrf.Kernel {
		share := reach / (1 + reach)
		varied := spec.WithParam(reach)
		switch spec.Family() {
		case kernel.Laplacian, kernel.Resolvent:
			return inverse(share, spec.Order(), normalised)
		case kernel.RandomWalk:
			varied = spec.WithParam(1 + 1/share)
		case kernel.Cosine:
			varied = spec.WithParam(share * math.Pi / 4)
		case kernel.Polynomial:
			varied = kernel.NewPolynomial(varied.Terms(varied.Degree() + 1))
		}
		if normalised || varied.Validate() != nil {
			return varied
		}
		return s.onRawWeights(varied)
	}
}

// onRawWeights returns the series of a kernel in W, scaled to the radius that its own U has.
func (s *search) onRawWeights(spec kernel.Spec) qgrf.Kernel {
	const smallestTerm = 1e-9 // of the sum of their sizes, far below what samples can show
	terms := spec.Terms(kernel.MaxTerms)
	last, sum := 0, 0.0
	for k, f := range terms {
		size := math.Abs(f) * math.Pow(spec.Gain(), float64(k))
		sum += size
		if size > smallestTerm*sum {
			last = k
		}
		terms[k] = f * math.Pow(spec.Gain()/s.rawRadius, float64(k))
	}
	return qgrf.PowerSeries(terms[:last+1]...).WithRawWeights()
}

// typed returns the kernel with numbers short enough to type. Nine digits are more than any
// test can tell, since no standard error is below evidence.Rounding.
func typed(spec qgrf.Kernel) qgrf.Kernel {
	if spec.Family() != kernel.Polynomial {
		return spec.WithParam(nineDigits(spec.Param()))
	}
	terms := spec.Terms(spec.Degree() + 1)
	for j, term := range terms {
		terms[j] = nineDigits(term)
	}
	if spec.RawWeights() {
		return qgrf.PowerSeries(terms...).WithRawWeights()
	}
	return qgrf.PowerSeries(terms...)
}

func nineDigits(x float64) float64 { return evidence.Rounded(x, 9) }
