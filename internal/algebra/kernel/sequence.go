package kernel

import "sync/atomic"

// Sequence is an endless sequence whose start is remembered. It is safe for
// concurrent use.
type Sequence struct {
	first func(n int) []float64
	known atomic.Pointer[[]float64]
}

// NewSequence returns the sequence whose first n terms, or more, the function gives.
func NewSequence(first func(n int) []float64) *Sequence { return &Sequence{first: first} }

// Upto returns the terms from 0 to at least k, to be read only.
func (s *Sequence) Upto(k int) []float64 {
	if known := s.known.Load(); known != nil && k < len(*known) {
		return *known
	}
	terms := s.first(2*k + 16) // Threads that race here find the same terms.
	s.known.Store(&terms)
	return terms
}

// At returns term k, which is 0 for k < 0.
func (s *Sequence) At(k int) float64 {
	if k < 0 {
		return 0
	}
	return s.Upto(k)[k]
}
