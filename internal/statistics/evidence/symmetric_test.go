package evidence

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// TestSymmetricKeepsItsLevel sets the test beside the exact law of 200 fair coins.
func TestSymmetricKeepsItsLevel(t *testing.T) {
	const coins, level = 200, 1e-4
	law := distuv.Binomial{N: coins, P: 0.5}
	rejected := 0.0
	for heads := range coins + 1 {
		var sum, tails Symmetric
		for k := range coins {
			if k < heads {
				sum.Observe(3)
			} else {
				tails.Observe(-3)
			}
		}
		if sum.Pool(tails); sum.Excess(level) > 1 {
			rejected += law.Prob(float64(heads))
		}
	}
	// Hoeffding's bound is loose by a factor of about the threshold, in standard errors, times √(2π).
	if rejected > level || rejected < level/20 {
		t.Errorf("a true claim is rejected with probability %v", rejected)
	}
	if excess := (Symmetric{}).Excess(level); excess != 0 || math.IsNaN(excess) {
		t.Errorf("no terms have the excess %v", excess)
	}
}

func TestSummaryNamesTheClearest(t *testing.T) {
	family := func(name string, excesses ...float64) *Family {
		f := NewFamily(len(excesses), 1)
		for _, excess := range excesses {
			f.Record(excess, func() string { return name })
		}
		return f
	}
	got, excess := Summary(family("none", 0.9), family("slight", 1.1), family("clear", 2, 3, 0.5), family("vague", 9))
	if want := "clear (1 more like it); slight; vague"; got != want || excess != 9 {
		t.Errorf("got %q and %v, want %q", got, excess, want)
	}
}
