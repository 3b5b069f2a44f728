package apps

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/memory"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// script is a job whose rounds draw nothing, and report the given errors. The last one repeats.
type script struct {
	errors     []float64
	works      []int
	replicates []int
}

func (s *script) job(rows int) job {
	round := func(_ context.Context, sampler *qgrf.Sampler, _ uint64, replicates int) (float64, error) {
		if thinned, ok := sampler.Estimator().(qgrf.Thinned); ok {
			s.works = append(s.works, thinned.Work)
		}
		s.replicates = append(s.replicates, replicates)
		return s.errors[min(len(s.replicates), len(s.errors))-1], nil
	}
	return job{rows: rows, replicates: 2, repeatable: true, round: round}
}

func onGraph(name string, k qgrf.Kernel) qgrf.Problem {
	return qgrf.Problem{Graph: graphtest.Named(name), Kernel: k, Seed: 1}
}

// TestWorkGrowsWithTheError has walks that visit 10 nodes on average, so the first work is 32 + 4·10.
func TestWorkGrowsWithTheError(t *testing.T) {
	p := onGraph("karate", qgrf.Resolvent(0.901, 2))
	s := &script{errors: []float64{100, 0.015, 0.007, 0.006, 0.004}}
	effort := tu.Must(refine(t.Context(), p, Precision{RelMSE: 0.01}, s.job(3)))
	want := []int{72, 72 * 8, 72 * 8 * 3, 72 * 8 * 3 * 3 / 2, 72 * 8 * 3 * 3 / 2}
	if !slices.Equal(s.works, want) || *effort.RelMSE != 0.004 || effort.Warnings != nil {
		t.Errorf("the works are %v, want %v, and the effort is %+v", s.works, want, effort)
	}

	p.Graph = graphtest.FromTriples([][3]float64{{0, 1, 1}, {1, 2, 3}})
	s = &script{errors: []float64{0}}
	tu.Must(refine(t.Context(), p, Precision{RelMSE: 0.01}, s.job(10)))
	if arcs := s.works[0] * 10 * 2; arcs != 4_000_000 {
		t.Errorf("a round on a weighted graph has %d arcs", arcs)
	}
}

// TestEffortStopsAtItsLimits never reaches its error. The effort ends within a least growth of the limit.
func TestEffortStopsAtItsLimits(t *testing.T) {
	p, walks := onGraph("karate", qgrf.Laplacian(1, 2)), qgrf.PaperWalks()
	steps := tu.Must(qgrf.Prepare(t.Context(), p, walks)).Cost().Work
	for what, c := range map[string]struct {
		estimator qgrf.Estimator
		rows      int
		miss      float64
		limit     float64
	}{
		"the work of a row":        {nil, 1, 1, 1 << 24},
		"the steps of a round":     {walks, 1e6, 1e6, math.Ceil(2e9 / 1e6 / steps)},
		"the work with no finding": {nil, 1, math.NaN(), (1 << 24) / 50},
		"the replicates":           {walks, 1, 1e6, 4096},
	} {
		s := &script{errors: []float64{c.miss}}
		effort := tu.Must(refine(t.Context(), p, Precision{RelMSE: 0.01, Estimator: c.estimator}, s.job(c.rows)))
		got := float64(effort.Replicates)
		if c.estimator == nil {
			got = float64(effort.Estimator.(qgrf.Thinned).Work)
		}
		if got > c.limit || got < c.limit/1.5 || len(effort.Warnings) != 1 {
			t.Errorf("%s ends at %v, with the limit %v and the warnings %q", what, got, c.limit, effort.Warnings)
		}
	}
}

func TestSamplingYieldsToACheaperRival(t *testing.T) {
	p := onGraph("karate", qgrf.Resolvent(0.901, 2))
	first := 25 * 3 * 2 * tu.Must(qgrf.Prepare(t.Context(), p, qgrf.Thinned{Work: 72})).Cost().Work
	for _, c := range []struct {
		miss, rival float64
		yields      bool
	}{
		{0, 0.99 * 2 * first, true},
		{0, 1.01 * 2 * first, false},
		{0.02, 0.99 * 8 * first, true}, // It needs two more rounds, each four times as large.
		{0.02, 1.01 * 8 * first, false},
	} {
		j := (&script{errors: []float64{c.miss, 0}}).job(3)
		j.rival = c.rival
		if _, err := refine(t.Context(), p, Precision{RelMSE: 0.01}, j); errors.Is(err, errExactIsCheaper) != c.yields {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}

func TestWorkIsKeptWithinTheMemory(t *testing.T) {
	const total = 50e6
	defer func(actual func() float64) { memory.Total = actual }(memory.Total)
	memory.Total = func() float64 { return total }

	p := onGraph("ba:100000:1", qgrf.Laplacian(1, 2))
	tu.WantError(t, tu.Second(SpectralStart(t.Context(), p.Graph, 32, 1)), "81.6 MB") // 34 vectors, three times over

	s := &script{errors: []float64{1}}
	effort := tu.Must(refine(t.Context(), p, Precision{RelMSE: 0.01}, s.job(100)))
	bytes := 200 * 100 * tu.Must(qgrf.Prepare(t.Context(), p, effort.Estimator)).Cost().Entries
	if bytes > 1.01*total || bytes < total/1.5 {
		t.Errorf("the work ends at %v, which takes %.3g bytes", effort.Estimator, bytes)
	}
}
