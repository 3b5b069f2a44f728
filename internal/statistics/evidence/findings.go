package evidence

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Family is some tests of one kind, which share one level. It keeps the clearest that fails.
type Family struct {
	Level    float64 // of each test
	Excess   float64 // the greatest of any test, whether or not it failed
	Clearest string
	failures int
}

// NewFamily returns a family of so many tests, which together reject a true claim with a
// probability of at most level.
func NewFamily(tests int, level float64) *Family {
	return &Family{Level: level / float64(max(tests, 1))}
}

// Test tests a sum. It calls describe only if that is the clearest failure so far.
func (f *Family) Test(sum Sum, describe func() string) {
	// The threshold is far above this, and takes logarithms to find.
	if sum.Total*sum.Total < sum.Variance {
		return
	}
	f.Record(sum.Excess(f.Level), describe)
}

// Record is Test for a test that is made already, at the family's Level.
func (f *Family) Record(excess float64, describe func() string) {
	if excess > 1 {
		f.failures++
	}
	if excess > max(f.Excess, 1) {
		f.Clearest = describe()
	}
	f.Excess = max(f.Excess, excess)
}

// mostFindings is how many families a summary names.
const mostFindings = 3

// Summary names the clearest failures, and is empty if there are none. It also returns the greatest
// excess. The last family says least about the cause, so it comes last however clear it is.
func Summary(families ...*Family) (findings string, excess float64) {
	slices.SortStableFunc(families[:len(families)-1], func(a, b *Family) int { return cmp.Compare(b.Excess, a.Excess) })
	var named []string
	for _, f := range families {
		excess = max(excess, f.Excess)
		text := f.Clearest
		if f.failures > 1 {
			text += fmt.Sprintf(" (%d more like it)", f.failures-1)
		}
		if f.failures > 0 && len(named) < mostFindings {
			named = append(named, text)
		}
	}
	return strings.Join(named, "; "), excess
}

// Bias says by how much a total misses what it should be.
func Bias(miss, want float64) string {
	switch relative := miss / want; {
	case want == 0:
		return "should be 0, and is not"
	case relative > 0:
		return "is " + Percent(relative) + " too large"
	default:
		return "is " + Percent(-relative) + " too small"
	}
}

// Percent spells a share to two digits.
func Percent(share float64) string {
	switch {
	case math.IsInf(share, 1):
		return "no size"
	case share >= 0.1:
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}
