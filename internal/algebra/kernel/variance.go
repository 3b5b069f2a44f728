package kernel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphrf/qgrf/internal/algebra/store"
	"github.com/graphrf/qgrf/internal/algebra/walkmat"
)

// Stability says whether some walks have a finite variance.
type Stability struct {
	Kernel  Spec
	Graph   store.Adjacency
	Lengths Lengths
	// Steps is the factor by which a step multiplies the mean square of the load,
	// before any division by the chance of taking it: (1−p)·ρ(Q).
	Steps float64
}

// RhoLoad returns ρ(Q) at late steps. Where a matched law has no such limit,
// because the series is entire, it is the growth of the root mean square load.
// Where a given law has none, it is that of the last step that was examined.
func (s Stability) RhoLoad() float64 {
	if late := s.Lengths.Late(); late < 1 {
		return s.Steps / (1 - late)
	}
	if s.Lengths.Given() {
		return s.Steps * s.Lengths.InverseSurvival(max(s.Lengths.Examined(), 1))
	}
	return math.Sqrt(s.Steps)
}

// Converges reports whether the powers of Q at late steps can be summed. The variance is then
// finite for any kernel.
func (s Stability) Converges() bool {
	unbounded := s.Lengths.Given() && s.Lengths.given.power > 0
	return !unbounded && walkmat.Converges(s.RhoLoad())
}

// Finite reports whether the variance is.
func (s Stability) Finite() bool {
	switch {
	case s.Lengths.Given():
		return s.givenIsFinite()
	case s.Lengths.Tabulated():
		return s.matchedIsFinite()
	}
	return s.Kernel.Entire() || s.Converges()
}

// matchedIsFinite has one delicate case. A square root on its branch point has terms
// ±k^(−3/2), and lengths to match have a mean and no variance. The deposits
// alternate in sign, which saves the variance unless U has the eigenvalue −1.
func (s Stability) matchedIsFinite() bool {
	k := s.Kernel
	if k.Entire() || walkmat.Converges(s.Steps) {
		return true
	}
	return k.summable(math.Sqrt(s.Steps)) && (k.exponent() > 1 || !walkmat.Alternates(s.Graph))
}

// Remedy says that the variance is infinite, and which parameters would mend it.
func (s Stability) Remedy() string {
	if s.Lengths.Given() {
		return s.givenRemedy()
	}
	k, rho := s.Kernel, s.RhoLoad()
	if s.Lengths.Tabulated() {
		rho = max(s.Steps, 1)
	}
	remedies := []string{fmt.Sprintf("%s below %s", k.ParamName(), threeDigits(k.Edge(rho), math.Floor))}
	if k.raw {
		remedies[0] = "weights whose spectral radius is below " + threeDigits(k.Edge(rho), math.Floor)
	}
	if k.time > 0 {
		remedies[0] = fmt.Sprintf("more than %.0f [Diffusion.Steps]", math.Ceil(k.time/math.Pow(k.Edge(rho), 2)))
	}
	if k.family == RandomWalk {
		remedies[0] = "an even order, or alpha above " + threeDigits(k.Edge(rho), math.Ceil)
	}
	end := ""
	if limit := 1 - s.Steps; limit > 1e-9 {
		remedies = append(remedies, "a halting probability p below "+threeDigits(limit, math.Floor))
	} else {
		end = "; no halting probability p is small enough"
	}
	if s.matchedIsFinite() {
		remedies = slices.Insert(remedies, 0, "[Walks.AutoHalt]")
	} else {
		end += ", and nor is [Walks.AutoHalt]"
		if !k.summable(math.Sqrt(s.Steps)) {
			remedies = slices.Insert(remedies, 0, "[qgrf.Thinned], whose loads do not grow with uneven weights")
		}
	}
	remedies = append(s.naturalRemedy(), remedies...)
	return fmt.Sprintf("the variance is infinite, because rho(Q) = %.4g is not below 1: use %s%s",
		s.RhoLoad(), strings.Join(remedies, ", or "), end)
}

// naturalRemedy advises natural steps, if those are not the steps already and would make the variance finite.
func (s Stability) naturalRemedy() []string {
	natural := s
	natural.Steps = s.Kernel.Gain() * s.Kernel.Gain()
	switch {
	case !s.Kernel.Normalised() || !walkmat.Converges(natural.Steps/s.Steps):
		return nil
	case natural.Finite():
		return []string{"[qgrf.Natural]"}
	case natural.matchedIsFinite():
		return []string{"[qgrf.Natural] with [Walks.AutoHalt]"}
	}
	return nil
}

// Edge returns the σ, ρ, α or θ at which ρ(Q) is 1, given its value at this one.
// ρ(Q) grows as the square of the gain.
func (k Spec) Edge(rhoLoad float64) float64 {
	gain := k.Gain() / math.Sqrt(rhoLoad)
	switch k.family {
	case Laplacian:
		return math.Sqrt(gain / (1 - gain))
	case RandomWalk:
		return 1 + 1/gain
	case Cosine:
		return math.Pi / 2 * gain / (1 + gain)
	}
	return gain
}

// threeDigits rounds a limit towards its safe side.
func threeDigits(x float64, round func(float64) float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(x))-2)
	return fmt.Sprintf("%.3g", round(x/unit)*unit)
}
