package bench

import (
	"context"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/graphrf/qgrf/bench/board"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

// nearer estimates the kernel of a smaller σ than it is asked for, so it has a bias and little variance.
type nearer struct{ PlainWalks }

func (n nearer) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	if sigma, order, ok := p.Kernel.AsLaplacian(); ok {
		p.Kernel = qgrf.Laplacian(0.9*sigma, order)
	}
	return n.PlainWalks.Prepare(ctx, p)
}

func metricsOf(t *testing.T, p qgrf.Problem, e qgrf.Estimator) map[string]float64 {
	t.Helper()
	usual := flag.Lookup("test.benchtime").Value.String()
	tu.Must(0, flag.Set("test.benchtime", "1x"))
	defer func() { tu.Must(0, flag.Set("test.benchtime", usual)) }()
	return testing.Benchmark(func(b *testing.B) { benchmarkFeatures(b, p, e, 1000) }).Extra
}

func TestAllThreeHaveTheSameRival(t *testing.T) {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(1, 2), Seed: 1}
	e := PlainWalks{Halt: 0.3, Count: 8}
	report := tu.Must(study.CheckWith(t.Context(), p, e, 0))
	want := *report.RelMSE.IID.Exact

	metrics := metricsOf(t, p, e)
	tu.Near(t, "the benchmark's rival", metrics["rel-mse"]/metrics["mse/rival"], want, 0.02)

	var text strings.Builder
	method := board.Method{Name: "mine", At: func(context.Context, qgrf.Problem, int) (qgrf.Estimator, error) { return e, nil }}
	tu.Must(board.Run(t.Context(), &text, board.Options{Graphs: []string{"karate"}, Quick: true}, method))
	b := tu.Must(board.Read(strings.NewReader(text.String())))
	at := slices.IndexFunc(b.Results, func(r board.Result) bool { return r.Kernel == p.Kernel.String() })
	tu.Near(t, "the leaderboard's rival", b.Results[at].Rival, want, 0.02)

	b.Results[at].Rival = 0
	tu.Must(0, b.FindRivals(t.Context(), ""))
	tu.Near(t, "the rival of an older result", b.Results[at].Rival, want, 0.02)
	if !strings.HasPrefix(text.String(), "Unit rel-mse assume=exact\n") {
		t.Errorf("benchstat is not told that the errors are exact: %.40q", &text)
	}
}

func TestABiasedEstimatorHasNoRank(t *testing.T) {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.8, 2), Seed: 1}
	e := nearer{PlainWalks{Halt: 0.3, Count: 8}}
	metrics := metricsOf(t, p, e)
	if metrics["biased"] != 1 || metrics["mse*steps"]+metrics["mse*sec"]+metrics["mse/rival"] != 0 {
		t.Errorf("the metrics are %v", metrics)
	}
	if r := tu.Must(study.CheckWith(t.Context(), p, e, study.Auto)); r.Saving != nil || !r.BiasTest.Found() {
		t.Errorf("the test says %+v, and the saving is %v", r.BiasTest, r.Saving)
	}
}
