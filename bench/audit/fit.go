package audit

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// fit is a guess at the faults behind the samples' mean, and how well it does.
type fit struct {
	cut      int // the longest walk, or noCut
	mistaken bool
	diagonal bool // the diagonal is left free
	scaled   bool // the factor is fitted
	factor   float64
	cost     float64 // the sum of the squared misses by hop distance, in standard errors
}

const noCut = -1

const (
	// clearlyBetter is a fall in cost of three standard errors. Of two guesses, the wrong one
	// gains that much in under 1 audit in 700.
	clearlyBetter = 9
	// diagonalBonus is taken off the cost of a single ensemble. Symmetric samples whose diagonal
	// has an excess of the right size are seldom anything else.
	diagonalBonus = 16
	// noiseMargin is how many times its own noise the mean may be from a guess, entry by entry.
	noiseMargin = 5
)

func (f fit) faults() (count int) {
	for _, has := range []bool{f.cut != noCut, f.mistaken, f.diagonal, f.scaled} {
		if has {
			count++
		}
	}
	return count
}

// beats reports whether f has fewer faults than another fit, or as many and less cost.
func (f fit) beats(other *fit) bool {
	return other == nil || cmp.Or(f.faults()-other.faults(), cmp.Compare(f.cost, other.cost)) < 0
}

// maybeOneEnsemble reports whether the samples could each be a ΦΦᵀ.
func (a *Audit) maybeOneEnsemble() bool { return a.of == Kernel && !a.asymmetric }

// variants returns a fit with and without a factor and, if that is possible, a single ensemble.
func (a *Audit) variants(base fit) (all []fit) {
	base.factor = 1
	for _, base.scaled = range []bool{false, true} {
		base.diagonal = false
		all = append(all, base)
		if a.maybeOneEnsemble() {
			base.diagonal = true
			all = append(all, base)
		}
	}
	return all
}

// byHop is a number for each hop distance.
type byHop [classes]float64

// totals returns the part of a guess along the exact mean, relative to that mean. The
// samples' own is 1 plus the relative bias.
func (a *Audit) totals(guess []float64) (totals byHop) {
	for k, v := range guess {
		totals[a.class[k]] += v * a.mean[k]
	}
	for h := range totals {
		totals[h] /= max(a.norms[h], 1e-300)
	}
	return totals
}

// noises returns the sum of the squared standard errors of the mean's entries.
func (a *Audit) noises() (noises byHop) {
	count := float64(a.count)
	for k, sum := range a.sum {
		residual := sum / count
		noises[a.class[k]] += max(0, a.squares[k]/count-residual*residual) / (count - 1)
	}
	return noises
}

// fitted reports whether a hop distance bears on a fit.
func (a *Audit) fitted(h int, diagonal bool) bool { return a.testable(h) && (h > 0 || !diagonal) }

// bestFactor returns the multiple of some totals that is nearest the samples' own, by
// weighted least squares, and its standard error.
func (a *Audit) bestFactor(totals byHop, diagonal bool) (factor, stdErr float64) {
	var cross, square float64
	for h, m := range a.byHop {
		if a.fitted(h, diagonal) {
			weight := math.Pow(m.StdErr(), -2)
			cross += weight * totals[h] * (1 + m.Mean)
			square += weight * totals[h] * totals[h]
		}
	}
	return cross / square, 1 / math.Sqrt(square)
}

// cost returns how far a multiple of some totals is from the samples' own.
func (a *Audit) cost(totals byHop, factor float64, diagonal bool) (cost float64) {
	for h, m := range a.byHop {
		if a.fitted(h, diagonal) {
			cost += math.Pow((1+m.Mean-factor*totals[h])/m.StdErr(), 2)
		}
	}
	return cost
}

// A slight bias is fitted by many a wrong cause, within the noise. So a cause with free numbers is named only if the bias is so many
// standard errors that a misfit of a fifth of it would show, or with two numbers of a fifteenth.
const errorsForACut, errorsForAFreeFit = 20, 60

// biasExceeds reports whether the samples are more than some standard errors from the exact mean.
func (a *Audit) biasExceeds(errors float64) bool {
	return a.cost(a.totals(a.mean), 1, false) > errors*errors
}

// fitFactor sets the factor. Without the diagonal it is rough, so a usual one is taken if it is near.
func (a *Audit) fitFactor(totals byHop, f *fit) {
	best, stdErr := a.bestFactor(totals, f.diagonal)
	f.factor = best
	for _, power := range []float64{1, 2} {
		usual := 1 / a.firstTerm(power)
		if f.diagonal && math.Abs(usual-best) < 3*stdErr && usual < 1+a.byHop[0].Mean {
			f.factor = usual
		}
	}
}

// agrees reports whether a guess with the given totals agrees with the mean: at each hop
// distance that bears on the fit, both in total and entry by entry.
func (a *Audit) agrees(guess []float64, totals byHop, f fit) bool {
	noises := a.noises()
	var misses byHop
	for k, v := range guess {
		misses[a.class[k]] += math.Pow(a.mean[k]+a.sum[k]/float64(a.count)-f.factor*v, 2)
	}
	for h := range classes {
		roundoff := 1e-12 * f.factor * f.factor * a.norms[h]
		entriesDiffer := misses[h] > noiseMargin*noises[h]+roundoff
		if a.norms[h] == 0 && entriesDiffer {
			return false
		}
		if !a.fitted(h, f.diagonal) {
			continue
		}
		totalAgrees := a.byHop[h].RelativeExcess(f.factor*totals[h]-1, level) <= 1
		if !totalAgrees || entriesDiffer && a.reached[h] > noiseMargin*leastHits {
			return false
		}
	}
	return true
}

const (
	// patternErrors is a t that a true guess passes at some hop distance in under 1 audit in 500.
	patternErrors = 3.5
	// fitPrecision is how near a fitted guess comes to the truth, even at an entry that never varies.
	fitPrecision = 3e-5
)

// leavesPattern reports whether the kept samples still miss a guess in the same way, at some hop distance. A fault that
// differs from row to row can have the totals of a usual one, but it leaves such a pattern.
//
// Each entry counts by its precision in the earlier samples, once they have hit it often enough to show that.
func (a *Audit) leavesPattern(guess []float64, f fit) bool {
	const leastEntryHits = 20
	type history struct{ sum, squares, hits float64 }
	earlier := make([]history, len(guess))
	var along [classes]moments // the part of each residual along the sum of the earlier ones
	for count, sample := range a.kept {
		var dots, norms byHop
		for k, v := range sample {
			e, residual := &earlier[k], v-f.factor*guess[k]
			if e.hits >= leastEntryHits {
				variance := e.squares/float64(count) + math.Pow(fitPrecision*f.factor*guess[k], 2)*float64(len(a.kept)) + math.SmallestNonzeroFloat64
				dots[a.class[k]] += residual * e.sum / variance
				norms[a.class[k]] += e.sum * e.sum / variance
			}
			e.sum += residual
			e.squares += residual * residual
			if v != 0 {
				e.hits++
			}
		}
		for h, norm := range norms {
			if norm > 0 {
				along[h].Add(dots[h] / math.Sqrt(norm))
			}
		}
	}
	for h, m := range along {
		if a.fitted(h, f.diagonal) && m.steady() && m.Mean > patternErrors*max(m.StdErr(), 1/math.Sqrt(m.Count)) {
			return true
		}
	}
	return false
}

// judge fits a guess's factor, if that is free, and reports whether the guess then agrees with the mean.
func (a *Audit) judge(guess []float64, f *fit) bool {
	totals := a.totals(guess)
	if f.scaled {
		a.fitFactor(totals, f)
	}
	if !a.agrees(guess, totals, *f) || a.leavesPattern(guess, *f) {
		return false
	}
	f.cost = a.cost(totals, f.factor, f.diagonal)
	if !f.diagonal {
		return true
	}
	// A single ensemble adds its variance to the diagonal, which is about the size of a
	// sample's squared error. That tells it from a factor too small to show elsewhere.
	excess := 1 + a.byHop[0].Mean - f.factor*totals[0]
	noises := a.noises()
	squaredError := floats.Sum(noises[:]) * float64(a.count)
	f.cost -= diagonalBonus
	return excess > 0 && excess < 10*squaredError/(f.factor*totals[0]*a.norms[0])
}
