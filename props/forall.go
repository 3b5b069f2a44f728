package props

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/qgrf"
)

// ForAll runs a check, such as [Check] or [Unbiased], on generated cases, and shrinks a failure to a
// small one. It logs how many cases passed at each range of the kernel, and how many had tails too heavy to judge.
//
// A case that could not be judged is no pass, so rapid draws another in its place, and fails the test if nearly all are
// such. Near the test's deadline rapid stops early, and calls that a pass. ForAll then fails the test.
func ForAll(t *testing.T, cases *rapid.Generator[Case], check func(context.Context, Case) error) {
	t.Helper()
	var counts tally
	defer func() {
		t.Helper()
		t.Log(counts.String())
	}()
	checkFully(t, func(t *rapid.T) {
		c := cases.Draw(t, "case")
		err := check(t.Context(), c)
		counts.add(c.Kernel, err)
		if errors.Is(err, ErrNotApplicable) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
	})
}

// ranges are by the mean power of U in a kernel's series, which for the paper's kernel is σ².
var ranges = [...]struct {
	name  string
	reach float64
}{{"short range, as σ ≤ 1", 1}, {"middle range, as σ ≤ 2.5", 2.5 * 2.5}, {"long range", math.Inf(1)}}

// rangeOf returns the place of a kernel among the ranges.
func rangeOf(k qgrf.Kernel) int {
	var total, steps float64
	for step, f := range k.Terms(longestSeries) {
		size := math.Abs(f) * math.Pow(min(k.Gain(), 1), float64(step))
		total += size
		steps += size * float64(step)
	}
	place := 0
	for steps > total*ranges[place].reach*(1+rounding) {
		place++
	}
	return place
}

// tally counts what became of the cases at each range.
type tally [len(ranges)]struct{ passed, unjudged, inapplicable int }

func (t *tally) add(k qgrf.Kernel, err error) {
	switch counts := &t[rangeOf(k)]; {
	case err == nil:
		counts.passed++
	case errors.Is(err, ErrCannotTell):
		counts.unjudged++
	case errors.Is(err, ErrNotApplicable):
		counts.inapplicable++
	}
}

func (t *tally) String() string {
	var text strings.Builder
	for place, counts := range t {
		fmt.Fprintf(&text, "\n%s: %d passed", ranges[place].name, counts.passed)
		if counts.unjudged > 0 {
			fmt.Fprintf(&text, ", and %d were NOT JUDGED, since their tails are too heavy", counts.unjudged)
		}
		if counts.inapplicable > 0 {
			fmt.Fprintf(&text, "; the check did not apply to %d", counts.inapplicable)
		}
	}
	made := comparisons.Load()
	return text.String() + fmt.Sprintf("\n%d statistical comparisons in this program so far; false-alarm rate at most %.1g", made, float64(made)*FalseAlarm)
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
