package bench_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/graphrf/qgrf/bench"
	"github.com/graphrf/qgrf/bench/study"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

// forward is a new rule for directions: a walker is less likely to step straight
// back. It divides its load by the probability of each step, so it is unbiased.
type forward struct{ walks int }

func (forward) Name() string { return "forward" }

func (e forward) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	const halt, reluctance = 0.5, 0.5
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	return qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), f(0))
		for range e.walks {
			x, last, load := row.Node(), -1, 1/float64(e.walks)
			for step := 1; p.Graph.Degree(x) > 0 && row.Rand().Float64() >= halt; step++ {
				nodes, entries := u.Row(x)
				k, total := row.Rand().IntN(len(nodes)), float64(len(nodes))
				for int(nodes[k]) == last && row.Rand().Float64() < reluctance {
					k = row.Rand().IntN(len(nodes))
				}
				if last >= 0 {
					total -= reluctance
				}
				if load *= entries[k] * total / (1 - halt); int(nodes[k]) == last {
					load /= 1 - reluctance
				}
				x, last = int(nodes[k]), x
				row.Add(x, f(step)*load)
				row.Step(1)
			}
		}
		return nil
	}), err
}

var problem = qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.4, 2), Seed: 1}

// An estimator of your own gets the properties and a row in compare with a call
// each, and a column in benchstat with the call in BenchmarkForward.
func Example() {
	ctx := context.Background()
	report := props.Run(ctx, props.CaseOf(problem, forward{8}))
	fmt.Println(report.Passed(), report.Err())

	comparison, err := study.CompareWith(ctx, problem, []qgrf.Estimator{forward{8}, qgrf.PaperWalks()}, study.Auto, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range comparison.Costs[:2] {
		fmt.Printf("%s %.2f\n", row.Method, row.RelMSE.Best().Value)
	}
	// Output:
	// [Unbiased Independence Threads] <nil>
	// forward 0.01
	// antithetic 0.01
}

func BenchmarkForward(b *testing.B) { bench.Estimators(b, problem, qgrf.PaperWalks(), forward{8}) }
