package props_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

// oneSided lets one side walk the whole of K's series, while the other stays put. A fault makes each step weigh too much.
type oneSided struct{ fault float64 }

func (oneSided) Name() string { return "one-sided" }

func (e oneSided) Prepare(ctx context.Context, p qgrf.Problem) (qgrf.Drawer, error) {
	const count, halt = 8, 0.5
	u, err := p.U(ctx)
	f := p.Kernel.Series()
	square := func(k int) (sum float64) {
		for j := range k + 1 {
			sum += f(j) * f(k-j)
		}
		return sum * math.Pow(1+e.fault, float64(k))
	}
	walks := qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), square(0))
		for range count {
			x, load := row.Node(), 1.0/count
			for step := 1; p.Graph.Degree(x) > 0 && row.Rand().Float64() >= halt; step++ {
				neighbours, entries := u.Row(x)
				k := row.Rand().IntN(len(neighbours))
				x = int(neighbours[k])
				load *= entries[k] * float64(len(neighbours)) / (1 - halt)
				row.Add(x, square(step)*load)
				row.Step(1)
			}
		}
		return nil
	})
	identity := qgrf.DrawFunc(func(row *qgrf.Row) error {
		row.Add(row.Node(), 1)
		return nil
	})
	return qgrf.KernelFunc(func(ctx context.Context, trial *qgrf.Trial) (*qgrf.Estimate, error) {
		left, errLeft := trial.Rows(ctx, walks)
		right, errRight := trial.Rows(ctx, identity)
		if err := errors.Join(errLeft, errRight); err != nil {
			return nil, err
		}
		return qgrf.NewProduct(left, right)
	}), err
}

// Test an estimator whose two sides differ, and see that a fault in it would be caught.
func Example_wholeEstimates() {
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.8, 2), Seed: 1}
	for _, e := range []oneSided{{}, {fault: 0.03}} {
		err := props.Unbiased(context.Background(), props.CaseOf(problem, e))
		if errors.Is(err, props.ErrNotApplicable) {
			log.Fatal(err)
		}
		fmt.Println("biased:", err != nil)
	}
	// Output:
	// biased: false
	// biased: true
}

// powerLaw has a heavier tail than any geometric law.
type powerLaw struct{}

func (powerLaw) String() string         { return "power" }
func (powerLaw) Survival(k int) float64 { return math.Pow(1+float64(k)/4, -4) }

// Test a law of lengths of your own.
func Example_lengthLaw() {
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.8, 2), Seed: 1}
	walks := qgrf.Walks{Count: 8, Coupling: qgrf.Mirrored{}, Law: powerLaw{}}
	fmt.Println(props.Check(context.Background(), props.CaseOf(problem, walks)))
	// Output: <nil>
}
