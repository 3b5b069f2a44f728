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
