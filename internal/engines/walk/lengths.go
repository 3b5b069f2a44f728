package walk

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	"github.com/graphrf/qgrf/internal/engines/random"
)

// Coupling is one of the kinds below. The zero Coupling is independent walkers.
type Coupling struct {
	Name       string
	Delta      float64 // with Group, an offset
	Group      int
	Stratified bool
	Mirrored   bool
	Bins       []int                                      // of a quantile coupling
	Custom     func(dst []int, p float64, rng *rand.Rand) // from outside the module
}

// lengthLaw draws the lengths of the built-in couplings.
type lengthLaw struct {
	Coupling
	halt, delta uint64 // on a circle of 2⁶⁴ points
	alone       inverse

	// A geometric pair walks together until either halts. Then both may, and
	// otherwise the other walks on alone, since halting has no memory.
	together      inverse
	neverTogether bool
	bothHalt      uint64
}

func newLengthLaw(c Coupling, law kernel.Lengths) *lengthLaw {
	p := law.Typical()
	l := &lengthLaw{Coupling: c, halt: random.Word(p), delta: random.Word(c.Delta)}
	l.alone.initFor(law)
	if l.Group > 1 {
		// Two arcs of length p cover this much of the circle.
		gap := min(c.Delta, 1-c.Delta)
		covered := min(p, gap) + min(p, 1-gap)
		l.together.init(covered)
		l.neverTogether = covered >= 1
		l.bothHalt = random.Word(max(0, 2*p-covered) / covered)
	}
	return l
}

// Draw fills dst with lengths, for one use of a built-in coupling.
func (c Coupling) Draw(dst []int, p float64, s random.Stream) {
	if len(dst) > 0 && p > 0 && p < 1 {
		newLengthLaw(c, kernel.GeometricLengths(p)).draw(dst, make([]int32, len(dst)), s)
	}
}

// draw fills dst. Scratch is as long as dst.
func (l *lengthLaw) draw(dst []int, scratch []int32, s random.Stream) {
	switch {
	case l.Stratified:
		l.systematic(dst, s)
		return
	case l.Mirrored || l.Bins != nil:
		s = l.byQuantiles(dst, s)
		dst = dst[len(dst)&^1:]
	case l.Group > 1 && l.alone.law.Tabulated():
		for group := range slices.Chunk(dst, l.Group) {
			s = l.stepByStep(group, scratch, s)
		}
		return
	}
	for len(dst) > 2 && l.Group > 2 {
		size := min(l.Group, len(dst))
		s = l.stepByStep(dst[:size], scratch, s)
		dst = dst[size:]
	}
	if l.Group > 1 {
		s = l.pairs(dst, s)
		dst = dst[len(dst)&^1:]
	}
	for k := range dst {
		s += random.Gamma
		dst[k] = l.alone.at(s.Value())
	}
}

func (l *lengthLaw) pairs(dst []int, s random.Stream) random.Stream {
	if l.neverTogether && l.bothHalt == 0 { // The paper's case: exactly one walks.
		for ; len(dst) >= 2; dst = dst[2:] {
			s += random.Gamma
			r := s.Value()
			pair := (*[2]int)(dst)
			pair[r&1], pair[r&1^1] = 0, 1+l.alone.at(r)
		}
		return s
	}
	for k := 0; k+1 < len(dst); k += 2 {
		short := 0
		if !l.neverTogether {
			s += random.Gamma
			short = l.together.at(s.Value())
		}
		s += random.Gamma
		r := s.Value()
		more := 1 + l.alone.at(r)
		if l.bothHalt != 0 {
			s += random.Gamma
			more *= int(random.Bit(s.Value() >= l.bothHalt))
		}
		first := more * int(r&1)
		dst[k] = short + first
		dst[k+1] = short + more - first
	}
	return s
}

// stepByStep follows the definition of Offset, in time linear in the steps.
func (l *lengthLaw) stepByStep(dst []int, scratch []int32, s random.Stream) random.Stream {
	alive, law := scratch[:len(dst)], &l.alone.law
	for k := range alive {
		alive[k] = int32(k)
	}
	hasMemory, halt := law.Tabulated(), l.halt
	length := 0
	for ; len(alive) > 1; length++ {
		if hasMemory {
			halt = random.Word(law.Halt(length + 1))
		}
		t := s.Uint64()
		kept := uint32(0)
		for _, k := range alive {
			dst[k], alive[kept] = length, k
			kept += random.Bit(t+uint64(k)*l.delta >= halt)
		}
		alive = alive[:kept]
	}
	for _, k := range alive {
		if hasMemory { // Its quantile is uniform among those that got this far.
			dst[k] = max(length, l.alone.at(random.Word(law.Survival(length)*random.Unit(s.Uint64()))))
		} else {
			dst[k] = length + l.alone.at(s.Uint64())
		}
	}
	return s
}

// systematic starts the sample anywhere on the circle, so that each walker by
// itself has the geometric law.
func (l *lengthLaw) systematic(dst []int, s random.Stream) {
	r := s.Uint64()
	gap := math.MaxUint64 / uint64(len(dst))
	for k := range dst {
		dst[k] = l.alone.at(r)
		r += gap
	}
}

func (l *lengthLaw) byQuantiles(dst []int, s random.Stream) random.Stream {
	for ; len(dst) >= 2; dst = dst[2:] {
		r := s.Uint64()
		partner := ^r
		if bins := uint64(len(l.Bins)); bins > 0 {
			partner, _ = bits.Div64(uint64(l.Bins[random.Below(r, uint32(bins))]), s.Uint64(), bins)
		}
		dst[0] = l.alone.at(r)
		dst[1] = l.alone.at(partner)
	}
	return s
}

// carryOver turns geometric lengths into those of a tabulated law, in the same order. A length ℓ
// stands for the quantiles from (1−p)^(ℓ+1) to (1−p)^ℓ, and one of those is drawn.
func (l *lengthLaw) carryOver(lengths []int, p float64, s random.Stream) {
	for k, length := range lengths {
		if length < 0 { // The worker refuses it.
			continue
		}
		quantile := math.Pow(1-p, float64(length)) * (1 - p*random.Unit(s.Uint64()))
		lengths[k] = l.alone.at(random.Word(quantile))
	}
}
