package lengths

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/internal/algebra/kernel"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// risingLaw has walkers whose chance of lasting together is risingRatio times that of independent ones.
type risingLaw struct{ qgrf.IID }

func risingRatio(a, b int) float64 { return math.Pow(1.2, float64(a)) * (1 + 0.5/float64(1+b-a)) }

func (risingLaw) PairSurvival(p float64, _, a, b int) float64 {
	return math.Pow(1-p, float64(a+b)) * risingRatio(a, b)
}

// TestUsersLawIsContinuedPastUnderflow has p = 1/2, at which the law is not asked beyond a + b = 930.
func TestUsersLawIsContinuedPastUnderflow(t *testing.T) {
	const walkers = 4
	d := givenDependence(risingLaw{}, 0.5, walkers)
	for _, at := range [][2]int{{3, 5}, {400, 401}, {500, 500}, {600, 603}, {2000, 2100}} {
		want := (risingRatio(at[0], at[1]) - 1) * (walkers - 1) / walkers
		tu.Near(t, fmt.Sprint("the excess at ", at), d.Excess(at[0], at[1]), want, 1e-10)
	}
	tu.Near(t, "the growth", d.Growth, 1.2, 0.01) // It may leave out a constant factor of 10.
}

// TestStratifiedRowsSettle has 3 walkers, so the fractions of 3·0.8ᵃ are 0.4, 0.92, 0.536 and 0.2288.
func TestStratifiedRowsSettle(t *testing.T) {
	law := tu.Must(qgrf.Laplacian(0.5, 2).Lengths(kernel.Choice{Halt: 0.2}, 0, nil))
	d := stratifiedDependence(law, 3)
	differsLater := func(b int) bool {
		return slices.ContainsFunc([]int{1, 2, 3, 4, 5}, func(a int) bool { return math.Abs(d.Excess(a, b)-d.Excess(a, 60)) > 1e-12 })
	}
	if last := d.settles(); differsLater(last) || !differsLater(last-1) {
		t.Errorf("the rows are said to settle at step %d", last)
	}
}
