package props

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// Result is what became of one property.
type Result struct {
	Name string
	// Err is nil for a pass, and wraps ErrNotApplicable if the property was skipped.
	Err error
	// Power says how much Unbiased shows. It is nil for the other properties, and if
	// Unbiased failed or drew no samples.
	Power *Power
}

// Skipped reports whether the property said nothing about the case.
func (r Result) Skipped() bool { return errors.Is(r.Err, ErrNotApplicable) }

// Report has a result for each of Properties.
type Report []Result

// Run runs every property on the case.
func Run(ctx context.Context, c Case) (r Report) {
	for _, p := range Properties() {
		r = append(r, run(ctx, p, c))
	}
	return r
}

// unbiased names the one property without which nothing has tested the deposits.
const unbiased = "Unbiased"

func run(ctx context.Context, p Property, c Case) Result {
	if p.Name != unbiased {
		return Result{Name: p.Name, Err: p.Check(ctx, c)}
	}
	power, err := Bias(ctx, c)
	if err != nil && (!errors.Is(err, ErrCannotTell) || power.Rows == 0) {
		return Result{Name: p.Name, Err: err}
	}
	return Result{Name: p.Name, Err: err, Power: &power}
}

// Check is Run(ctx, c).Err().
func Check(ctx context.Context, c Case) error { return Run(ctx, c).Err() }

// Passed names the properties that ran and held.
func (r Report) Passed() (names []string) {
	for _, result := range r {
		if result.Err == nil {
			names = append(names, result.Name)
		}
	}
	return names
}

// Err joins the failures. If there are none but Unbiased was skipped, then nothing
// has tested what the sampler deposits. That is no pass, and the error wraps
// ErrNotApplicable.
func (r Report) Err() error {
	var failures []error
	untested := fmt.Errorf("%w: no property ran", ErrNotApplicable)
	for _, result := range r {
		if result.Err != nil && !result.Skipped() {
			failures = append(failures, fmt.Errorf("%s: %w", result.Name, result.Err))
		}
		if result.Name == unbiased {
			untested = result.Err
		}
	}
	if failures == nil && untested != nil {
		return fmt.Errorf("nothing tested the sampler's deposits, since Unbiased did not pass: %w", untested)
	}
	return errors.Join(failures...)
}

// String has a line for each property that ran, and under Unbiased says how much that shows. Its last line names
// those that did not apply.
func (r Report) String() string {
	var text strings.Builder
	var skipped []string
	for _, result := range r {
		switch {
		case result.Err == nil:
			fmt.Fprintf(&text, "%s: passed\n", result.Name)
		case !result.Skipped():
			fmt.Fprintf(&text, "%s: FAILED, %v\n", result.Name, result.Err)
		case result.Name == unbiased: // Without it nothing has tested the deposits.
			fmt.Fprintf(&text, "%s: %v\n", result.Name, result.Err)
		default:
			skipped = append(skipped, result.Name)
		}
		if result.Power != nil {
			fmt.Fprintf(&text, "  %s\n", strings.ReplaceAll(result.Power.String(), "\n", "\n  "))
		}
	}
	if skipped != nil {
		fmt.Fprintf(&text, "Did not apply: %s\n", strings.Join(skipped, ", "))
	}
	return text.String()
}
