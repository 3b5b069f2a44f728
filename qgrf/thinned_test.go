package qgrf_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphrf/qgrf/graphs/graphtest"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// TestCuttingARow cuts one fixed row many times. Each entry is then itself or ±τ, and
// Hoeffding's bound puts its mean within 0.02·τ, in all but one run in a million.
func TestCuttingARow(t *testing.T) {
	const draws = 20000
	row := []float64{5, -0.3, 1, 0, -2, 0.1, 0.6, 1e-30}
	fixed := custom(func(r *qgrf.Row) error {
		for j, v := range row {
			r.Add(j, v/2)
			r.Add(j, v/2)
		}
		return nil
	})
	for entries, tau := range map[int]float64{1: 9, 2: 4, 3: 2, 5: 0.4, 7: 0, 100: 0} {
		s, mean := tu.Must(qgrf.Prepare(t.Context(), on(graphtest.Named("path:8"), qgrf.Diffusion(1)), qgrf.Sparse{Nonzeros: entries, Of: fixed})), make([]float64, 8)
		for ensemble := range uint64(draws) {
			nodes, values := tu.Must(s.Rows(t.Context(), ensemble, 0, 1)).Row(0)
			for k, j := range nodes {
				if mean[j] += values[k] / draws; math.Abs(math.Abs(values[k])-max(math.Abs(row[j]), tau)) > 1e-12 || len(nodes) != min(entries, 7) {
					t.Fatalf("S = %d gives %v at %v", entries, values, nodes)
				}
			}
		}
		if floats.Distance(mean, row, math.Inf(1)) > 0.02*tau+1e-10 {
			t.Errorf("S = %d has the mean %v", entries, mean)
		}
	}
}

func TestParametersRoundTrip(t *testing.T) {
	walks := qgrf.DefaultWalks()
	for _, e := range []qgrf.Estimator{
		walks, qgrf.Thinned{Work: 9}, qgrf.Sparse{Nonzeros: 4}, qgrf.Forests{Count: 2},
		qgrf.Sparse{Nonzeros: 4, Of: qgrf.Thinned{Work: 9}}, qgrf.Sparse{Nonzeros: 4, Of: qgrf.Stitched{Degree: 2, Of: walks}},
	} {
		if back := tu.Must(qgrf.Describe(e).Estimator()); back != e {
			t.Errorf("%+v comes back as %+v", e, back)
		}
	}
	for want, p := range map[string]qgrf.Parameters{
		"W is -1": {Work: -1}, "S is -1": {Nonzeros: -1}, "one or the other": {Coupling: "iid", Work: 1}, "unknown coupling": {},
		"not built in": qgrf.Describe(qgrf.Stitched{Degree: 2, Of: qgrf.Forests{Count: 1}}),
	} {
		tu.WantError(t, tu.Second(p.Estimator()), want)
	}
}

// TestWalksCanBeDrawnTwice is for an estimator that averages others.
func TestWalksCanBeDrawnTwice(t *testing.T) {
	p := on(graphtest.Named("complete:200"), qgrf.Laplacian(1, 2))
	for _, e := range []qgrf.Estimator{qgrf.PaperWalks(), qgrf.Thinned{Work: 8}} {
		d := tu.Must(e.Prepare(t.Context(), p))
		once := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, e)).Features(t.Context(), 0))
		twice := tu.Must(tu.Must(qgrf.Prepare(t.Context(), p, custom(func(r *qgrf.Row) error { return errors.Join(d.Draw(r), d.Draw(r)) }))).Features(t.Context(), 0))
		if twice.NNZ() < once.NNZ()*3/2 {
			t.Errorf("%s has %d entries, and %d when drawn twice", e.Name(), once.NNZ(), twice.NNZ())
		}
	}
}
