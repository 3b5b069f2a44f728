// Package props turns the claims about graph random features into checks that
// run on any graph and any estimator, with rapid generators for both.
//
// Start with [CaseOf], which takes a problem and an estimator. [Check] then returns an error
// unless every property holds, and [Run] reports on each.
//
// It is opinionated about statistics. No check assumes that anything is normal:
// each rests on an inequality that holds for tails as heavy as the estimator's.
// One comparison raises a false alarm with probability at most [FalseAlarm], so
// ten million of them do with probability at most 1e-6. A failure is therefore a
// fault, and no seed needs choosing. The variance of an estimator that is not
// qgrf.Walks has no proved bound. It can declare one, as a theory.Bounded, and
// otherwise a failure says what it assumes about rare events.
//
// # How bias is looked for
//
//   - Every row. Unbiased tests single entries, sums by row, by degree and by the node where deposits land, and the
//     size of all the differences together. On a large graph it chooses rows at random across the degrees, and says
//     what share it covered.
//   - Every step. Under the usual kernels late steps weigh next to nothing, so a fault there would hide. The
//     estimator is therefore also run on series: kernels that weigh one step each, up to step 32 or as far as
//     enough walks reach. If it declines those kernels, the report says that they were not tested.
//   - The whole of K. Rows with the right mean give the right K if the two sides of a trial are uncorrelated. That
//     is tested on and off the diagonal, for all the rows. An estimator that draws whole estimates has those tested
//     against K, as rows are and at every step. Past 200 nodes their columns are summed in 16 groups.
//   - A second look. If a test gets half way to failing, the run is repeated with nine times the samples.
//   - Dependence is named as that. Independence compares 48 consecutive rows in 4 consecutive ensembles, pair by
//     pair and pooled. On a larger graph that block moves along, so a fault in a single pair of rows can be missed.
//     A bias is reported only if it finds nothing.
//
// A probability is tested by the Chernoff–Hoeffding bound, a mean by a self-normalised one, and independence by
// Hoeffding's on differences between draws. A variance that is too high is caught by a betting martingale. One that
// is too low takes a finite fourth moment, and is not tested without one.
//
// # Running it
//
//	go test ./props                          # every property, on generated graphs
//	go test ./props -args -graph=FILE        # on a graph of your own
package props

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphrf/qgrf/theory"
)

// ErrNotApplicable is the cause when a property says nothing about a case, for
// example because its variance is infinite.
var ErrNotApplicable = errors.New("not applicable")

// Property is a named check. It returns nil if the case passes.
type Property struct {
	Name  string
	Check func(context.Context, Case) error
}

// Properties returns every check of this package.
func Properties() []Property {
	return []Property{
		{"Lengths", Lengths}, {unbiased, Unbiased}, {"Independence", Independence},
		{"Variance", Variance}, {"RelMSE", RelMSE}, {"DiagonalBias", DiagonalBias}, {"Threads", Threads},
		{"NoWorse", NoWorse}, {"Loewner", Loewner}, {"Ceiling", Ceiling}, {"BestPairs", BestPairs}, {"Repelling", Repelling},
		{"Routes", Routes}, {"Definiteness", Definiteness}, {"Relabelling", Relabelling}, {"AnyStatistic", AnyStatistic},
	}
}

// applicable marks the errors that only mean that theory has no answer.
func applicable(err error) error {
	if theory.Unavailable(err) {
		return fmt.Errorf("%w: %w", ErrNotApplicable, err)
	}
	return err
}
