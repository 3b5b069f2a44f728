package props

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graphrf/qgrf/qgrf"
)

// Threads checks that neither the number of threads nor the rows asked for
// change a bit of the features, or of a whole estimate.
func Threads(ctx context.Context, c Case) error {
	var features *qgrf.Features
	var estimate *qgrf.Estimate
	for _, run := range []struct{ threads, thirds int }{{1, 0}, {0, 0}, {3, 1}} {
		c.Threads = run.threads
		sampler, err := qgrf.Prepare(ctx, c.Problem, c.Estimator)
		if err != nil {
			return err
		}
		if sampler.HasRows() {
			first := c.Graph.NumNodes() * run.thirds / 3
			f, err := sampler.Rows(ctx, 0, first, c.Graph.NumNodes())
			if err != nil {
				return err
			}
			features = cmp.Or(features, f)
			if i := firstChange(features, f, first); i >= 0 {
				return fmt.Errorf("row %d changes with threads = %d and rows from %d", i, run.threads, first)
			}
		}
		if sampler.DrawsKernel() {
			again, err := sampler.Estimate(ctx, 0)
			if err != nil {
				return err
			}
			estimate = cmp.Or(estimate, again)
			same := func(a, b *qgrf.Features) bool { return firstChange(a, b, 0) < 0 }
			if !slices.EqualFunc(estimate.Factors(), again.Factors(), same) {
				return fmt.Errorf("the estimate of trial 0 changes when it is drawn again, with threads = %d", run.threads)
			}
		}
	}
	return nil
}

// firstChange returns the first row of whole that differs in part, which starts at the given row of it, or −1.
func firstChange(whole, part *qgrf.Features, first int) int {
	wholeRows, _ := whole.Dims()
	partRows, _ := part.Dims()
	if wholeRows != first+partRows {
		return first
	}
	for i := first; i < wholeRows; i++ {
		nodes, values := part.Row(i - first)
		if wantNodes, want := whole.Row(i); !slices.Equal(nodes, wantNodes) || !slices.Equal(values, want) {
			return i
		}
	}
	return -1
}
