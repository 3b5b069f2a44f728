package audit

import (
	"hash/maphash"
	"math"
)

// A sample that comes twice was usually made twice from one seed. But an estimator with few
// outcomes, such as one walker on a tiny graph, repeats by chance. Its samples then also agree in
// one half of their rows and differ in the other, which a reused seed does not give.

// mostRemembered is the most samples that are remembered, to find repeats.
const mostRemembered = 1 << 16

// repeats counts the samples that were seen before, whole or by halves.
type repeats struct {
	seed maphash.Seed
	// times has how often each hash came: of the first half of the rows, of the second, and of all.
	times [3]map[uint64]int
	// pairs counts the pairs of samples that agree in the same three ways.
	pairs    [3]float64
	samples  int
	repeated int // whole
}

const whole = 2

func newRepeats() *repeats {
	r := &repeats{seed: maphash.MakeSeed()}
	for part := range r.times {
		r.times[part] = map[uint64]int{}
	}
	return r
}

// add takes a sample of so many rows.
func (r *repeats) add(x []float64, rows int) {
	middle := rows / 2 * rows
	first := r.hash(x[:middle])
	second := r.hash(x[middle:])
	for part, key := range [3]uint64{first, second, maphash.Comparable(r.seed, [2]uint64{first, second})} {
		before := r.times[part][key]
		r.pairs[part] += float64(before)
		if part == whole && before > 0 {
			r.repeated++
		}
		if before > 0 || r.samples < mostRemembered {
			r.times[part][key]++
		}
	}
	r.samples++
}

func (r *repeats) hash(x []float64) uint64 {
	var h maphash.Hash
	h.SetSeed(r.seed)
	for k, v := range x {
		if v != 0 {
			maphash.WriteComparable(&h, [2]uint64{uint64(k), math.Float64bits(v)})
		}
	}
	return h.Sum64()
}

// halfOnly returns the pairs that agree in a half and not in the whole, for the half that has fewer.
func (r *repeats) halfOnly() float64 { return min(r.pairs[0], r.pairs[1]) - r.pairs[whole] }

// beyondChance reports whether the samples repeat more than their outcomes explain.
func (r *repeats) beyondChance() bool {
	if r.repeated == 0 {
		return false
	}
	if len(r.times[whole]) == 1 || r.allCopied() {
		return true
	}
	// Independent halves would agree in both as often as the product of their shares. Halves that
	// depend on each other can agree more often, but then seldom more than they agree apart.
	n := float64(r.samples)
	expected := max(r.pairs[0]*r.pairs[1]/(n*(n-1)/2), r.halfOnly())
	// The margin is for the noise in those counts. A few pairs need only be possible.
	const margin, few = 3, 3
	return r.pairs[whole] > margin*expected && (r.pairs[whole] > few || r.halfOnly() == 0)
}

// allCopied reports whether the times that each sample came have a common factor, as when every
// file is given twice. With enough different samples, chance does that under once in 10,000 audits.
func (r *repeats) allCopied() bool {
	const enough = 14
	factor := 0
	for _, times := range r.times[whole] {
		for times != 0 {
			factor, times = times, factor%times
		}
	}
	return factor > 1 && len(r.times[whole]) >= enough
}

// mayExplainBias reports whether a few reused seeds would look just like these repeats.
func (r *repeats) mayExplainBias() bool { return r.repeated > 0 && r.halfOnly() == 0 }
