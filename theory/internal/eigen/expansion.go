package eigen

import (
	"math"

	"github.com/graphrf/qgrf/internal/algebra/spectral"
	"github.com/graphrf/qgrf/theory/internal/variance"
)

// expansion has a curve's three summands as Chebyshev series.
type expansion struct {
	iid, coupled, kernel spectral.Series
	eigenvalues          float64
	typical              variance.Sums // a low guess at the mean of each over the eigenvalues
}

// mostDegree reaches further than any curve's own series does.
const mostDegree = 1 << 14

// expand returns false if a series would be too long.
func (s *Spectrum) expand(c *Curve) (e expansion, ok bool) {
	known := map[float64]variance.Sums{} // The three series, and each doubling of their degree, share their points.
	at := func(gap float64) variance.Sums {
		sums, found := known[gap]
		if !found {
			sums = c.sums(gap)
			known[gap] = sums
		}
		return sums
	}
	degree := int(min(mostCurveCost/c.Cost/2, mostDegree))
	if e.kernel, ok = spectral.Settled(func(gap float64) float64 { return at(gap).Kernel }, degree); !ok {
		return e, false
	}
	if e.iid, ok = spectral.Settled(func(gap float64) float64 { return at(gap).IID }, degree); !ok {
		return e, false
	}
	e.coupled, ok = spectral.Settled(func(gap float64) float64 { return at(gap).Coupled }, degree)

	// The eigenvalues have the mean 0, and one is 1 unless there are signs.
	e.eigenvalues = float64(s.linked)
	e.typical = at(1)
	if s.engine.HasLeadingVector() {
		e.typical = e.typical.Plus(at(0).Times(1 / e.eigenvalues))
	}
	return e, ok
}

// within cuts each series at a share of its sum.
func (e expansion) within(share float64) expansion {
	e.iid = e.iid.Cut(share * math.Abs(e.typical.IID))
	e.coupled = e.coupled.Cut(share * math.Abs(e.typical.Coupled))
	e.kernel = e.kernel.Cut(share * e.typical.Kernel)
	return e
}

// length returns the number of moments that the series need.
func (e expansion) length() int { return max(e.iid.Len(), e.coupled.Len(), e.kernel.Len()) }

func (e expansion) trace(m spectral.Moments) variance.Sums {
	return variance.Sums{IID: m.Trace(e.iid), Coupled: m.Trace(e.coupled), Kernel: m.Trace(e.kernel)}
}

// bound returns the most that each trace is off.
func (e expansion) bound() variance.Sums {
	return variance.Sums{IID: e.iid.Bound(), Coupled: e.coupled.Bound(), Kernel: e.kernel.Bound()}.Times(e.eigenvalues)
}
