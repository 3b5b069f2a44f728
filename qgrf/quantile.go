package qgrf

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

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

func parseQuantile(args string) (c Coupling, err error) {
	bins, err := parseBins(args)
	if err == nil {
		c, err = NewQuantile(bins)
	}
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
