package audit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Cause is a fault that would give the samples' mean.
type Cause string

// The causes.
const (
	Scale     Cause = "scale"     // a constant factor
	Diagonal  Cause = "diagonal"  // ΦΦᵀ from one ensemble
	Truncated Cause = "truncated" // walks cut at a length
	Order     Cause = "order"     // another order of the nodes
	Mistaken  Cause = "target"    // features in place of the kernel, or the reverse
	Unknown   Cause = "unknown"
)

// maxCut is the greatest length of walks at which a cut is looked for.
const maxCut = 40

// fit is a guess at the samples' mean, and how well it does.
type fit struct {
	cut      int // the longest walk, or −1
	mistaken bool
	diagonal bool    // its diagonal is left free
	factor   float64 // 0 if it is not fitted
	cost     float64
}

func (f fit) faults() (count int) {
	for _, has := range []bool{f.cut >= 0, f.mistaken, f.diagonal, f.factor != 0} {
		if has {
			count++
		}
	}
	return count
}

// explain takes the fewest faults that account for the mean, and of those the best.
// A cut is certain if walks never reach the given hop distance.
func (a *Audit) explain(r *Report, unreached int) {
	best := fit{cost: math.Inf(1)}
	try := func(guess []float64, f fit) {
		if unreached > 0 && f.cut < 0 {
			return
		}
		for variant := range 4 {
			if f.diagonal, f.factor = variant&1 != 0, float64(variant>>1); f.diagonal && (a.of != Kernel || a.asymmetric) {
				continue
			}
			if a.judge(guess, &f) && f.faults() > 0 && (math.IsInf(best.cost, 1) || cmp.Or(f.faults()-best.faults(), cmp.Compare(f.cost, best.cost)) < 0) {
				best = f
			}
		}
	}
	try(a.mean, fit{cut: -1})
	if other := map[Target][]float64{Features: a.kernel, Kernel: a.root}[a.of]; best.faults() != 1 || math.IsInf(best.cost, 1) {
		try(other, fit{cut: -1, mistaken: true})
	}
	cut, square := mat.NewDense(a.n, a.n, nil), new(mat.Dense)
	for k, power := range a.powers(a.n) {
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
	add := func(c Cause, detail string) { r.Causes, r.Details = append(r.Causes, c), append(r.Details, detail) }
	switch {
	case !math.IsInf(best.cost, 1):
		a.describe(best, add)
	case a.permuted():
		add(Order, "the mean has the right entries in the wrong places, so the nodes are in another order than the graph's, which for an edge list is that of first appearance")
	case unreached > 0:
		add(Truncated, fmt.Sprintf("no sample has an entry %d hops away, though walks should often get there", unreached))
	default:
		add(Unknown, "no usual fault gives this mean: check the kernel's parameter, the weights, and the division by the chance of each step")
	}
}

func (a *Audit) describe(f fit, add func(Cause, string)) {
	if f.mistaken {
		other := map[Target]Target{Features: Kernel, Kernel: Features}[a.of]
		add(Mistaken, fmt.Sprintf("the samples look like those of --of %s", other))
	}
	if f.factor != 0 {
		detail := fmt.Sprintf("the mean is %.5g times what it should be", f.factor)
		if power := a.missingPower(f.factor); power > 0 {
			detail += fmt.Sprintf(", as if the factor %.5g were missing, which is (1+σ²)^-%d for the paper's kernel", math.Pow(a.f.At(0), float64(power)), power)
		}
		add(Scale, detail)
	}
	if f.diagonal {
		add(Diagonal, "only the diagonal is too large, as in ΦΦᵀ from a single ensemble: multiply two independent ones")
	}
	if f.cut >= 0 {
		add(Truncated, fmt.Sprintf("the mean is that of walks cut after about %d steps", f.cut))
	}
}

// missingPower returns 1 or 2 if a factor is about that power of 1/f₀, and otherwise 0.
func (a *Audit) missingPower(factor float64) int {
	for power := 1; power <= 2; power++ {
		if want := math.Pow(a.f.At(0), -float64(power)); math.Abs(factor-want) < 0.1*math.Abs(want-1) {
			return power
		}
	}
	return 0
}

// judge fits a guess's factor, if it has one, and reports whether the guess then agrees
// with the mean: at each hop distance, both in total and entry by entry.
func (a *Audit) judge(guess []float64, f *fit) bool {
	var totals, misses, noises [classes]float64
	for k, v := range guess {
		totals[a.class[k]] += v * a.mean[k] / max(a.norms[a.class[k]], 1e-300)
	}
	tested := func(h int) bool { return a.testable(h) && (h > 0 || !f.diagonal) }
	factor := 1.0
	if f.factor != 0 {
		var cross, square float64
		for h, m := range a.byHop {
			if weight := math.Pow(m.StdErr(), -2); tested(h) {
				cross, square = cross+weight*totals[h]*(1+m.Mean), square+weight*totals[h]*totals[h]
			}
		}
		// Without the diagonal the factor is rough, so a usual one is taken if it is near.
		factor = cross / square
		for power := 1.0; f.diagonal && power <= 2; power++ {
			if usual := math.Pow(a.f.At(0), -power); math.Abs(usual-cross/square) < 3/math.Sqrt(square) && usual < 1+a.byHop[0].Mean {
				factor = usual
			}
		}
		f.factor = factor
	}
	count := float64(a.count)
	for k, v := range guess {
		residual := a.sum[k] / count
		misses[a.class[k]] += math.Pow(a.mean[k]+residual-factor*v, 2)
		noises[a.class[k]] += max(0, a.squares[k]/count-residual*residual) / (count - 1)
	}
	f.cost = 0
	for h := range classes {
		m := &a.byHop[h]
		switch {
		case a.norms[h] == 0 && misses[h] > 0:
			return false
		case tested(h):
			if agrees := m.RelativeExcess(factor*totals[h]-1, level) <= 1; !agrees || misses[h] > 5*noises[h]+1e-12*factor*factor*a.norms[h] && a.reached[h] > 5*leastHits {
				return false
			}
			f.cost += math.Pow((1+m.Mean-factor*totals[h])/m.StdErr(), 2)
		}
	}
	if !f.diagonal {
		return true
	}
	// A single ensemble adds its variance to the diagonal, which is about the size of a
	// sample's squared error. That tells it from a factor too small to show elsewhere.
	extra := 1 + a.byHop[0].Mean - factor*totals[0]
	f.cost -= 16 // Symmetric samples with an excess of that size are seldom anything else.
	return extra > 0 && extra < 10*floats.Sum(noises[:])*count/(factor*a.norms[0])
}

// permuted reports whether the sorted entries of the mean are those that it should
// have, to within its noise and a factor.
func (a *Audit) permuted() bool {
	count, noise := float64(a.count), 0.0
	got := floats.AddScaledTo(make([]float64, len(a.mean)), a.mean, 1/count, a.sum)
	for k, square := range a.squares {
		noise += max(0, square/count-math.Pow(a.sum[k]/count, 2)) / (count - 1)
	}
	want := slices.Sorted(slices.Values(a.mean))
	inPlace := floats.Distance(got, floats.ScaleTo(make([]float64, len(got)), floats.Dot(got, a.mean)/floats.Dot(want, want), a.mean), 2)
	slices.Sort(got)
	floats.Scale(floats.Dot(got, want)/floats.Dot(want, want), want)
	sorted := floats.Distance(got, want, 2)
	return sorted*sorted <= 2*noise && inPlace*inPlace > 2*noise
}
