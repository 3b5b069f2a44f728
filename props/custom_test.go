package props

import (
	"context"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// disguised is walks that the properties cannot see into. Extra times the first
// term of the series is deposited too.
type disguised struct {
	walks qgrf.Walks
	extra float64
}

func (disguised) Name() string { return "disguised" }

func (d disguised) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	walks, err := d.walks.Prepare(ctx, p)
	extra := d.extra * p.Kernel.Series()(0)
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		err := walks.Draw(row)
		row.Add(row.Node(), extra)
		return err
	}), err
}

// claiming says that it has the variance of some walks.
type claiming struct {
	disguised
	claim qgrf.Walks
}

func (c claiming) Moments(ctx context.Context, p qgrf.Problem) (theory.Moments, error) {
	return theory.Analyse(ctx, p, c.claim)
}

func TestEstimatorsAreHeldToTheirOwnClaims(t *testing.T) {
	t.Parallel()
	run := func(e qgrf.Estimator) Report {
		c := CaseOf(qgrf.Problem{Graph: graphtest.Named("kite"), Kernel: qgrf.Laplacian(0.5, 2)}, e)
		c.Samples = tu.Repeats(8000, 20000)
		return Run(t.Context(), c)
	}
	walks := qgrf.PaperWalks()
	walks.Transition = qgrf.Weighted
	if r := run(disguised{walks, 0}); r.Err() != nil || !slices.Equal(r.Passed(), []string{"Unbiased", "Independence", "Threads"}) {
		t.Errorf("with no claim:\n%v", r)
	}
	if r := run(claiming{disguised{walks, 0}, walks}); r.Err() != nil || !slices.Equal(r.Passed(), []string{"Unbiased", "Independence", "Variance", "RelMSE", "DiagonalBias", "Threads"}) {
		t.Errorf("with a true claim:\n%v", r)
	}
	tu.WantError(t, run(disguised{walks, 0.01}).Err(), "Unbiased")
	fewer := walks
	fewer.Count = 4
	tu.WantError(t, run(claiming{disguised{fewer, 0}, walks}).Err(), "Variance")
	tu.WantError(t, run(claiming{disguised{walks, 0}, fewer}).Err(), "Variance")
}
