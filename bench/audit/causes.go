package audit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/statistics/evidence"
	"github.com/graphrf/qgrf/qgrf"
)

// Cause is a fault that would give the samples' mean.
type Cause string

// The causes.
const (
	Scale     Cause = "scale"     // a constant factor
	Diagonal  Cause = "diagonal"  // ΦΦᵀ from one ensemble
	Dependent Cause = "dependent" // two ensembles that share random numbers
	Truncated Cause = "truncated" // walks cut at a length
	Order     Cause = "order"     // another order of the nodes
	Mistaken  Cause = "target"    // features in place of the kernel, or the reverse
	Parameter Cause = "parameter" // the same family at another σ, ρ or time, or on other weights
	Unknown   Cause = "unknown"
)

// maxCut is the greatest length of walks at which a cut is looked for.
const maxCut = 40

func (r *Report) add(c Cause, detail string) {
	r.Causes = append(r.Causes, c)
	r.Details = append(r.Details, detail)
}

// explain names the fewest faults that account for the mean.
func (a *Audit) explain(ctx context.Context, r *Report) error {
	unreached := a.unreached()
	usual := a.usualFaults(unreached)
	if unreached == 0 && a.sidesMayDepend(usual) {
		r.add(Dependent, "only the diagonal is clearly off, as when the two ensembles share random numbers, "+
			"such as the lengths of their walks: give each ensemble a seed of its own")
		return nil
	}
	if unreached == 0 && !a.given() {
		other, err := a.otherKernel(ctx, usual)
		if err != nil {
			return err
		}
		if other != nil {
			a.describeKernel(r, other)
			return nil
		}
	}
	switch {
	case usual != nil:
		a.describe(r, *usual)
	case a.permuted() && a.given():
		r.add(Order, "the given mean has the samples' entries in other places, so it is transposed or has its nodes in another order")
	case a.permuted():
		r.add(Order, "the mean has the right entries in the wrong places, so the nodes are in another order than the "+
			"graph's. An edge list has them by number if its labels are whole numbers, and otherwise as first seen")
	case unreached > 0:
		r.add(Truncated, fmt.Sprintf("no sample has an entry %d hops away, though walks should often get there", unreached))
	case a.given():
		r.add(Unknown, "no usual fault turns the given mean into the samples' own")
	case !a.biasExceeds(errorsForAFreeFit):
		r.add(Unknown, "the bias is too slight for these samples to tell one fault from another. More samples may")
	default:
		r.add(Unknown, "no usual fault gives this mean, and nor does another parameter or factor: "+
			"check the weights, and the division by the chance of each step")
	}
	return nil
}

// usualFaults returns the best fit of a factor, a single ensemble, the other target and a
// cut, or nil if none fits. A cut is certain if walks never reach the given hop distance.
func (a *Audit) usualFaults(unreached int) (best *fit) {
	try := func(guess []float64, base fit) {
		if unreached > 0 && base.cut == noCut {
			return
		}
		for _, f := range a.variants(base) {
			if a.judge(guess, &f) && f.faults() > 0 && f.beats(best) {
				best = &f
			}
		}
	}
	try(a.mean, fit{cut: noCut})
	if a.given() {
		return best
	}
	if best == nil || best.faults() > 1 {
		try(map[Target][]float64{Features: a.kernel, Kernel: a.root}[a.of], fit{cut: noCut, mistaken: true})
	}
	if unreached == 0 && !a.biasExceeds(errorsForACut) {
		return best
	}
	cut := mat.NewDense(a.n, a.n, nil)
	square := new(mat.Dense)
	for k, power := range powers(a.u) {
		floats.AddScaled(cut.RawMatrix().Data, a.f.At(k), power)
		if k == maxCut || floats.Distance(cut.RawMatrix().Data, a.root, 2) < negligible*floats.Norm(a.root, 2) {
			break
		}
		guess, reach := cut, k
		if a.of == Kernel {
			square.Mul(cut, cut)
			guess, reach = square, 2*k
		}
		if reach+1 >= classes-1 || a.reached[reach+1] == 0 { // No sample may lie beyond the cut.
			try(guess.RawMatrix().Data, fit{cut: k})
		}
	}
	return best
}

// explainsPattern reports whether there is more to be said for a constant factor than that it fits
// the diagonal, which is known far better than the rest. Either the rest needs it too, or it is a usual one.
func (a *Audit) explainsPattern(f fit) bool {
	if a.missingFactor(f.factor) != "" && !a.diagonalIsUneven(f.factor) {
		return true
	}
	const withoutDiagonal = true
	totals := a.totals(a.mean)
	return a.cost(totals, f.factor, withoutDiagonal)+clearlyBetter < a.cost(totals, 1, withoutDiagonal)
}

// diagonalIsUneven reports whether the diagonal's entries are further from a multiple of their exact
// means than their noise allows.
func (a *Audit) diagonalIsUneven(factor float64) bool {
	miss := 0.0
	for k := 0; k < len(a.mean); k += a.n + 1 {
		miss += math.Pow(a.sum[k]/float64(a.count)-(factor-1)*a.mean[k], 2)
	}
	return miss > noiseMargin*a.noises()[0]+math.Pow(evidence.Rounding*factor, 2)*a.norms[0]
}

// sidesMayDepend reports whether samples of Φ₁Φ₂ᵀ are off on the diagonal alone, and no usual fault
// explains that better. The covariance of φ₁(i) and φ₂(i) adds to just those entries.
func (a *Audit) sidesMayDepend(usual *fit) bool {
	if a.of != Kernel || !a.asymmetric || a.byHop[0].RelativeExcess(0, level) <= 1 {
		return false
	}
	onlyScale := usual != nil && usual.scaled && usual.faults() == 1
	if usual != nil && (!onlyScale || a.explainsPattern(*usual)) {
		return false
	}
	// The excess can have either sign, so judge is asked only about the other entries.
	totals := a.totals(a.mean)
	const withoutDiagonal = true
	rest := fit{cut: noCut, diagonal: withoutDiagonal, factor: 1}
	return a.testable(1) && a.agrees(a.mean, totals, rest)
}

const singleEnsemble = "only the diagonal is too large, as in ΦΦᵀ from a single ensemble: multiply two independent ones"

func (a *Audit) describe(r *Report, f fit) {
	if f.mistaken {
		other := map[Target]Target{Features: Kernel, Kernel: Features}[a.of]
		r.add(Mistaken, fmt.Sprintf("the samples look like those of [audit.Target] %s", other))
	}
	if f.scaled {
		detail := fmt.Sprintf("the mean is %.5g times what it should be%s", f.factor, a.missingFactor(f.factor))
		if f.faults() == 1 && a.explainsPattern(f) {
			detail += fmt.Sprintf(". If that is meant, give [Audit.SetScale] %.8g", a.factor*f.factor)
		} else if f.faults() == 1 {
			detail += ". But only the diagonal shows that, and other faults would too. More samples would tell."
		}
		r.add(Scale, detail)
	}
	if f.diagonal {
		r.add(Diagonal, singleEnsemble)
	}
	if f.cut != noCut {
		r.add(Truncated, fmt.Sprintf("the mean is that of walks cut after about %d steps", f.cut))
	}
}

// unexplained is the most that an explanation may leave, as a share of the factor's distance from
// 1.
const unexplained = 0.1

// missingFactor names a factor whose absence would explain the one found, if there is one.
func (a *Audit) missingFactor(found float64) string {
	explains := func(factor float64) bool { return math.Abs(found*factor-1) < unexplained*min(math.Abs(factor-1), 1) }
	for _, power := range []float64{1, 2} {
		if first := a.firstTerm(power); explains(first) {
			return fmt.Sprintf(", as if the factor %s = %.5g were missing", firstTermName(a.problem.Kernel, power), first)
		}
		if m := float64(qgrf.Describe(a.claimed).Walks); m > 1 && explains(math.Pow(m, -power)) {
			return fmt.Sprintf(", as if the deposits were not divided by the %v walks", m)
		}
	}
	return ""
}

// firstTerm returns a power of f₀, the constant factor of the features, or 1 if they have none.
func (a *Audit) firstTerm(power float64) float64 {
	if a.given() || a.f.At(0) == 0 {
		return 1
	}
	return math.Pow(a.f.At(0), power)
}

// firstTermName spells a power of f₀ in the kernel's own parameters.
func firstTermName(spec kernel.Spec, power float64) string {
	switch exponent := power * float64(spec.Order()) / 2; spec.Family() {
	case kernel.Laplacian:
		return fmt.Sprintf("(1+σ²)^-%g", exponent)
	case kernel.Diffusion:
		return fmt.Sprintf("exp(-%g·t)", power/2)
	case kernel.RandomWalk:
		return fmt.Sprintf("(α-1)^%g", exponent)
	case kernel.Cosine:
		return fmt.Sprintf("cos(θ)^%g", power/2)
	}
	return fmt.Sprintf("F0^%g", power)
}

// permuted reports whether the sorted entries of the mean are those that it should
// have, to within its noise and a factor.
func (a *Audit) permuted() bool {
	noises := a.noises()
	noise := floats.Sum(noises[:]) + math.Pow(evidence.Rounding, 2)*floats.Sum(a.norms[:])
	got := floats.AddScaledTo(make([]float64, len(a.mean)), a.mean, 1/float64(a.count), a.sum)
	inPlace := missBesideMultiple(got, a.mean)
	slices.Sort(got)
	sorted := missBesideMultiple(got, slices.Sorted(slices.Values(a.mean)))
	return sorted <= 2*noise && inPlace > 2*noise
}

// missBesideMultiple returns the squared distance from got to the nearest multiple of want.
func missBesideMultiple(got, want []float64) float64 {
	nearest := floats.ScaleTo(make([]float64, len(want)), floats.Dot(got, want)/floats.Dot(want, want), want)
	return math.Pow(floats.Distance(got, nearest, 2), 2)
}
