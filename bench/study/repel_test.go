package study_test

import (
	"encoding/json"
	"testing"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

// TestRepellingNeverContradictsTheory has random cases with no negative weight.
func TestRepellingNeverContradictsTheory(t *testing.T) {
	t.Parallel()
	graph := props.Graphs(9, props.Unit, props.Positive).Filter(func(g *graphs.Graph) bool { return g.NumEdges() > 1 })
	decided := map[bool]int{}
	cases := tu.Repeats(42, 300)
	for seed := range cases {
		walks := qgrf.Walks{Halt: 0.2 + 0.1*float64(seed%3), Count: 2 + seed%5, Coupling: qgrf.IID{}, Repel: true, AutoHalt: seed%7 == 0}
		if seed%4 == 3 {
			walks.Halt, walks.AutoHalt, walks.Coupling = 0.5, false, qgrf.Antithetic{}
		}
		p := props.CasesWith(graph, props.Kernels(), rapid.Just(walks)).Example(seed).Problem
		r := tu.Must(study.CheckWith(t.Context(), p, walks, 400))
		if !r.FiniteVariance {
			continue
		}
		f := r.RelMSE.Coupled
		if r.Verdict != theory.Guaranteed || (f.Exact == nil) == (f.AtMost == nil) || f.Agrees != nil && !*f.Agrees {
			t.Errorf("seed %d: the verdict is %s, with %s", seed, r.Verdict, tu.Must(json.Marshal(f)))
		}
		if f.Agrees != nil {
			decided[f.Exact != nil]++
		}
	}
	if least := cases / 10; decided[true] < least || decided[false] < least {
		t.Errorf("too few cases can tell: %v", decided)
	}
}
