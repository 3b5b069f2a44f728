// Package random has the keyed streams from which every estimator draws.
package random

import (
	"math/bits"
	"math/rand/v2"
)

// Stream is Wang Yi's wyrand generator, which hashes a counter. Its k-th value
// costs no more than its first, so each walker can start at its own place in
// its node's stream, and walkers can advance in any order.
type Stream uint64

// The constants of the generator.
const (
	Gamma  = 0xa0761d6478bd642f // the counter's step
	Twist  = 0xe7037ed1a0b428db
	Golden = 0x9e3779b97f4a7c15 // 2⁶⁴/φ, whose multiples spread most evenly
)

// Skip returns the stream k places on.
func (s Stream) Skip(k uint64) Stream { return s + Stream(k*Gamma) }

// Value returns the number at the stream's present place.
func (s Stream) Value() uint64 {
	hi, lo := bits.Mul64(uint64(s), uint64(s)^Twist)
	return hi ^ lo
}

// Uint64 implements rand.Source.
func (s *Stream) Uint64() uint64 {
	*s += Gamma
	return s.Value()
}

// Child returns the k-th stream below s, by the bijective hash of SplitMix64.
// Hashing at every level keeps neighbouring seeds, ensembles and nodes from
// sharing values.
func (s Stream) Child(k uint64) Stream {
	z := uint64(s) + (k+1)*Golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return Stream(z ^ z>>31)
}

// Ensemble returns the stream below which an ensemble has its nodes.
func Ensemble(seed, ensemble uint64) Stream { return Stream(0).Child(seed).Child(ensemble) }

// Node returns a node's streams of lengths and of directions.
func (s Stream) Node(node int) (lengths, directions Stream) {
	return s.Child(2 * uint64(node)), s.Child(2*uint64(node) + 1)
}

// Below maps a random word to [0, n), by its top bits.
func Below(r uint64, n uint32) uint32 {
	hi, _ := bits.Mul64(r, uint64(n))
	return uint32(hi)
}

// Word returns the probability x as a fraction of 2⁶⁴.
func Word(x float64) uint64 {
	if x >= 1 {
		return 1<<64 - 1
	}
	return uint64(x * 0x1p64)
}

// Unit maps a random word to [0, 1).
func Unit(r uint64) float64 { return float64(r>>11) * 0x1p-53 }

// Bit compiles to a flag move, not a branch.
func Bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// Signs sets each element to 1 or −1.
func Signs(dst []float64, rng *rand.Rand) {
	for at := range dst {
		dst[at] = float64(int64(rng.Uint64())>>63 | 1)
	}
}
