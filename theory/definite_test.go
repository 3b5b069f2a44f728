package theory_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/theory"
)

// TestDefinitenessAgainstEigenvalues uses spectra on which float64 can tell.
func TestDefinitenessAgainstEigenvalues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.SampledFrom([]float64{-0.8, -0.5, -0.3, 0, 0.3, 0.6, 0.8}), 1, 4).Draw(t, "eigenvalues")
		terms := tu.Must(theory.NewTerms(values, rapid.SampledFrom([]float64{0, 0.3, 0.6, 0.8, 0.9, 1, 1.2}).Draw(t, "c")))
		if rapid.Bool().Draw(t, "length 0") {
			terms = terms.WithLengthZero()
		}
		term := rapid.SampledFrom([]theory.Term{theory.E, theory.F, theory.J}).Draw(t, "term")
		d, m := tu.Must(terms.Definiteness(t.Context(), term)), terms.Matrix(term)
		var eigen mat.EigenSym
		eigen.Factorize(m, false)
		greatest, noise := floats.Max(eigen.RawValues()), 1e-13*mat.Norm(m, 2)
		if !d.Decided || d.NegativeSemidefinite != (greatest <= noise) || math.Abs(d.MaxEig-greatest) > noise+1e-6*math.Abs(greatest) {
			t.Fatalf("%+v, but the greatest eigenvalue is %g", d, greatest)
		}
		if d.NegativeSemidefinite {
			return
		}
		v := mat.NewVecDense(len(values), nil)
		for k, at := range d.Witness.Index {
			x, _ := d.Witness.Value[k].Float64()
			v.SetVec(at, x)
		}
		if form, _ := d.Witness.Form.Float64(); form <= 0 || math.Abs(mat.Inner(v, m, v)-form) > noise {
			t.Fatalf("the witness has the form %g, and claims %g", mat.Inner(v, m, v), form)
		}
	})
}

func TestTinyEigenvalueOfJ(t *testing.T) {
	// For the eigenvalues ±ρ it tends to 2δ²ρ⁴, beside −2δρ².
	for _, rho := range []float64{1e-4, 1e-8, 1e-20} {
		c := tu.Must(theory.NewPair(0.1, 0.5)).C()
		d := tu.Must(tu.Must(theory.NewTerms([]float64{-rho, rho}, c)).Definiteness(t.Context(), theory.J))
		tu.Near(t, "greatest", d.MaxEig, 2*math.Pow((1-c)*rho*rho, 2), 1e-6)
		tu.Near(t, "least", d.MinEig, -2*(1-c)*rho*rho, 1e-6)
	}
}

func TestFOnWideSpectra(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		count             int
		p                 float64
		decided, negative bool
	}{{25, 0.1, true, true}, {25, 0.3, true, false}, {300, 0.1, true, false}, {300, 0.5, true, true}, {300, 0.01, false, false}} {
		values := floats.Span(make([]float64, c.count), -0.0071, 0.01)
		d := tu.Must(tu.Must(theory.NewTerms(values, tu.Must(theory.NewPair(c.p, 0.5)).C())).Definiteness(t.Context(), theory.F))
		if d.Decided != c.decided || d.NegativeSemidefinite != c.negative || (d.Witness != nil) != (c.decided && !c.negative) {
			t.Errorf("%+v gives %+v", c, d)
		}
	}
}

// TestTermsAreTheirSums sums c^min(a,b)·λᵃ·μᵇ from length 1, and from length 0.
func TestTermsAreTheirSums(t *testing.T) {
	const lambda, mu = 0.5, -0.4
	for first, terms := range []theory.Terms{tu.Must(theory.NewTerms([]float64{lambda, mu}, 0.7)).WithLengthZero(), tu.Must(theory.NewTerms([]float64{lambda, mu}, 0.7))} {
		sum := func(c float64) (total float64) {
			for a := float64(first); a < 80; a++ {
				for b := float64(first); b < 80; b++ {
					total += math.Pow(c, min(a, b)) * math.Pow(lambda, a) * math.Pow(mu, b)
				}
			}
			return total
		}
		c, d := sum(1), sum(0.7)
		for term, want := range map[theory.Term]float64{theory.C: c, theory.D: d, theory.E: c*d - c*c, theory.F: d*d - c*c} {
			tu.Near(t, string(term), terms.Matrix(term).At(0, 1), want, 1e-12)
		}
	}
}

func TestPairLaws(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p, a := rapid.Float64Range(0.05, 0.95).Draw(t, "p"), rapid.IntRange(0, 6).Draw(t, "a")
		law := tu.Must(theory.NewPair(p, rapid.Float64Range(-1, 2).Draw(t, "offset")))
		var total, mean, tail float64
		for b := range 1000 {
			total, mean = total+law.Conditional(b, a), mean+float64(b)*law.Conditional(b, a)
			for first := a; b >= 2 && law.Marginal(first) > 1e-15; first++ {
				tail += law.Joint(b, first)
			}
			if law.Marginal(b) < 1e-15 && b > 20 {
				break
			}
		}
		got := []float64{(1 - p) / p, 1, law.ConditionalMean(a), law.Survival(a, 2), law.C() * (1 - p) * (1 - p), law.Subwalks([]float64{0.5}, []float64{0.25, 0.5})}
		if want := []float64{tu.Must(theory.NewPair(p, p*(1-p))).ConditionalMean(a), total, mean, tail, law.Events().NeitherHalts, law.Survival(1, 2) / 16}; !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if printed := (1-2*p)/p + 2*math.Pow((1-2*p)/(1-p), float64(a)); p <= 0.5 && math.Abs(tu.Must(theory.NewPair(p, 0.5)).ConditionalMean(a)-printed) > 1e-9 {
			t.Fatalf("the antithetic conditional mean is not the paper's %v", printed)
		}
	})
}

func TestPartnerThatNeverFollows(t *testing.T) {
	if mean := tu.Must(theory.NewPair(0.82, 0.29)).ConditionalMean(1); mean != 0 {
		t.Errorf("the partner's mean length is %v", mean)
	}
}
