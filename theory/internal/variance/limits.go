package variance

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/internal/memory"
)

// These causes are those of package theory.
var (
	ErrInfinite     = errors.New("the variance is infinite")
	ErrNoClosedForm = errors.New("no closed form for the variance")
	ErrTooLarge     = errors.New("too large to compute")
)

const (
	// MaxDepth is the longest power series that is summed.
	MaxDepth = 1 << 13
	// MaxDense is the most nodes for which an N × N matrix is worked with. The time grows as N³.
	MaxDense = 2000
	// EntryBudget is the work that one entry may take, in the units of linalg.ProductCost.
	EntryBudget = 1.5e10
)

// ErrTooDeep is the error of a series that would pass MaxDepth.
var ErrTooDeep = fmt.Errorf("%w: the power series needs over %d terms, because the spectral radius is close to its limit",
	ErrTooLarge, MaxDepth)

// ErrRarePairs is the error where a coupling has to be known further out than a float64 can follow two walkers.
var ErrRarePairs = fmt.Errorf("%w: pairs of walkers matter at steps that under 1 in 1e150 takes", ErrTooLarge)

// CheckVectors returns an error if so many vectors cannot fit in memory.
func CheckVectors(count, length int) error {
	if err := memory.Check(8*float64(count)*float64(length), "the power series"); err != nil {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return nil
}

// CheckFinite returns an error if some values have overflowed.
func CheckFinite(values ...float64) error {
	if sum := floats.Sum(values); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return fmt.Errorf("%w: a term of the variance overflows", ErrTooLarge)
	}
	return nil
}
