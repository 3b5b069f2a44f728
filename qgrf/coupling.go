package qgrf

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/graphrf/qgrf/internal/engines/random"
	"github.com/graphrf/qgrf/internal/engines/walk"
)

// Coupling is a joint law for the lengths of the walks from one node. Package
// props tests a new one, and package theory gives its exact variance if it also
// implements theory.PairLaw.
type Coupling interface {
	// Lengths sets each element of dst to the number of steps of one walker.
	// For the estimate to be unbiased, each must have Pr(length ≥ k) = (1−p)ᵏ.
	// It is called from many goroutines, and must draw from rng alone.
	//
	// With Walks.AutoHalt or Walks.Law, p is that of walks as long as theirs,
	// and each length is then replaced by that law's at the same quantile.
	Lengths(dst []int, p float64, rng *rand.Rand)
	// String names the coupling in reports and files.
	String() string
}

// Offset couples walkers in groups. At each step a group draws one t ~ U(0,1),
// and its k-th walker halts if (t + k·Delta) mod 1 < p. Walkers left over form
// a smaller last group.
type Offset struct {
	Delta float64 // in [0, 1]
	Group int     // at least 1
}

// IID leaves the walkers independent, as in plain graph random features.
type IID struct{}

// Antithetic is Offset{Delta: 0.5, Group: 2}, the paper's q-GRF.
type Antithetic struct{}

// Ensemble is Offset{Delta: p, Group: ⌊1/p⌋}, the largest group in which no two
// walkers halt together.
type Ensemble struct{}

// Stratified takes the m lengths from one systematic sample of their
// law: at the quantiles (k + u)/m, for one u ~ U(0,1).
type Stratified struct{}

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Offset) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c IID) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Antithetic) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Ensemble) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Stratified) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

func (c Offset) String() string   { return fmt.Sprintf("offset:%v:%d", c.Delta, c.Group) }
func (IID) String() string        { return "iid" }
func (Antithetic) String() string { return "antithetic" }
func (Ensemble) String() string   { return "ensemble" }
func (Stratified) String() string { return "stratified" }

func (c Offset) validate() error {
	if !(c.Delta >= 0 && c.Delta <= 1) {
		return fmt.Errorf("the offset is %v, and must be in [0, 1]", c.Delta)
	}
	if c.Group < 1 {
		return fmt.Errorf("the group size is %d, and must be at least 1", c.Group)
	}
	return nil
}

// AsOffset returns the Offset that c is at the halting probability p, if c is
// IID, Antithetic, Ensemble or an Offset.
func AsOffset(c Coupling, p float64) (Offset, bool) {
	switch c := c.(type) {
	case Offset:
		return c, true
	case IID:
		return Offset{Group: 1}, true
	case Antithetic:
		return Offset{Delta: 0.5, Group: 2}, true
	case Ensemble:
		// 1/p can round to just below a whole number.
		return Offset{Delta: p, Group: int(min(math.Floor((1+1e-12)/p), math.MaxInt32))}, true
	}
	return Offset{}, false
}

// pattern returns c as the engine takes it.
func pattern(c Coupling, p float64) walk.Coupling {
	if o, ok := AsOffset(c, p); ok {
		return walk.Coupling{Name: c.String(), Delta: o.Delta, Group: o.Group}
	}
	switch c := c.(type) {
	case Stratified:
		return walk.Coupling{Name: c.String(), Stratified: true}
	case Mirrored:
		return walk.Coupling{Name: c.String(), Mirrored: true}
	case Quantile:
		return walk.Coupling{Name: c.String(), Bins: c.Permutation()}
	}
	return walk.Coupling{Name: c.String(), Custom: c.Lengths}
}

func drawOnce(c Coupling, dst []int, p float64, rng *rand.Rand) {
	pattern(c, p).Draw(dst, p, random.Stream(rng.Uint64()))
}

// parseOffset reads DELTA:GROUP, or DELTA for pairs.
func parseOffset(args string) (Coupling, error) {
	delta, group, hasGroup := strings.Cut(args, ":")
	c := Offset{Group: 2}
	var err error
	if c.Delta, err = strconv.ParseFloat(delta, 64); err == nil && hasGroup {
		c.Group, err = strconv.Atoi(group)
	}
	if err != nil {
		return nil, fmt.Errorf("coupling %q: the form is offset:DELTA:GROUP, with DELTA in [0, 1] and a whole GROUP of at least 1",
			"offset:"+args)
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	return c, nil
}

// These couplings give each walker a u ~ U(0,1), and its length is the number of
// steps k with u ≤ Pr(length ≥ k). For the geometric law that is
// ⌊log u / log(1−p)⌋. A walker left over from the pairs is independent.

// Mirrored gives each pair of walkers u and 1 − u. If U and the series are
// non-negative, no coupling in pairs has less variance in any entry. At p = 1/2 it
// has the law of Antithetic.
type Mirrored struct{}

// Quantile cuts (0,1) into equal bins, counted from 0. One walker of each pair has
// its u in any bin, and the other in the bin that a permutation matches with that.
// Within the bins they are independent. The zero Quantile has one bin.
type Quantile struct {
	bins string // as they are written, so that Walks stays comparable
}

const maxBins = 1024

// NewQuantile returns the coupling that matches bin j with bin permutation[j]. It is
// an error unless that has each of 0 to n−1 once, for an n from 1 to 1024.
func NewQuantile(permutation []int) (Quantile, error) {
	if len(permutation) < 1 || len(permutation) > maxBins {
		return Quantile{}, fmt.Errorf("the permutation has %d bins, and must have from 1 to %d", len(permutation), maxBins)
	}
	words := make([]string, len(permutation))
	for j, bin := range permutation {
		words[j] = strconv.Itoa(bin)
		if !slices.Contains(permutation, j) {
			return Quantile{}, fmt.Errorf("the permutation lacks %d; it must have each of 0 to %d once", j, len(permutation)-1)
		}
	}
	return Quantile{strings.Join(words, ",")}, nil
}

// parseBins reads whole numbers, with commas between.
func parseBins(text string) (bins []int, err error) {
	for word := range strings.SplitSeq(text, ",") {
		bin, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil {
			return nil, fmt.Errorf("coupling %q: the form is quantile:PERMUTATION, such as quantile:2,0,1", "quantile:"+text)
		}
		bins = append(bins, bin)
	}
	return bins, nil
}

func parseQuantile(args string) (Coupling, error) {
	bins, err := parseBins(args)
	if err != nil {
		return nil, err
	}
	c, err := NewQuantile(bins)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Permutation returns the bin that is matched with each.
func (c Quantile) Permutation() []int {
	bins, _ := parseBins(cmp.Or(c.bins, "0")) // NewQuantile wrote them.
	return bins
}

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Mirrored) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

// Lengths implements Coupling: it fills dst with the number of steps of each of one node's walkers.
func (c Quantile) Lengths(dst []int, p float64, rng *rand.Rand) { drawOnce(c, dst, p, rng) }

func (Mirrored) String() string   { return "mirrored" }
func (c Quantile) String() string { return "quantile:" + cmp.Or(c.bins, "0") }
