package props

import (
	"context"
	"errors"
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// ForAll runs a check, such as [Check] or [Unbiased], on generated cases, and shrinks a failure to a
// small one. A case to which the check does not apply is not counted.
//
// Near the test's deadline rapid stops early, and calls that a pass. ForAll then fails the test.
func ForAll(t *testing.T, cases *rapid.Generator[Case], check func(context.Context, Case) error) {
	t.Helper()
	checkFully(t, func(t *rapid.T) {
		err := check(t.Context(), cases.Draw(t, "case"))
		if errors.Is(err, ErrNotApplicable) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
	})
}

// checkFully is rapid.Check, which fails unless it ran as many cases as it was asked to.
func checkFully(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	passed := 0
	rapid.Check(t, func(t *rapid.T) {
		property(t)
		passed++
	})
	wanted, _ := strconv.Atoi(flag.Lookup("rapid.checks").Value.String()) // rapid defines it as a number.
	if testing.Short() {
		wanted /= 5 // as rapid does
	}
	if passed < wanted {
		t.Errorf("rapid ended early at the test's deadline, after %d of %d cases: raise -timeout, or lower -rapid.checks", passed, wanted)
	}
}
