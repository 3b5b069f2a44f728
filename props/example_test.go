package props_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/props"
	"github.com/graphrf/qgrf/qgrf"
)

// golden puts the walkers' quantiles on a Kronecker sequence: each is the last plus
// the golden ratio, modulo 1.
type golden struct{}

func (golden) String() string { return "golden" }

func (golden) Lengths(dst []int, p float64, rng *rand.Rand) {
	u := rng.Float64()
	for k := range dst {
		u = math.Mod(u+math.Phi, 1)
		dst[k] = int(math.Log1p(-u) / math.Log1p(-p))
	}
}

// Test a coupling of your own.
func Example() {
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.1, 2), Seed: 1}
	walks := qgrf.Walks{Halt: 0.5, Count: 8, Coupling: golden{}}
	report := props.Run(context.Background(), props.CaseOf(problem, walks))
	fmt.Println(report.Passed(), report.Err())
	// Output: [Lengths Unbiased Independence Threads] <nil>
}

func ExampleCasesWith() {
	walks := qgrf.Walks{Halt: 0.5, Count: 8, Coupling: golden{}}
	// In a test, draw cases inside rapid.Check, which shrinks a failure.
	c := props.CasesWith(props.Graphs(6, props.Signed), props.PaperKernels(), rapid.Just(walks)).Example(1)
	c.Samples = 20000
	fmt.Println(props.Unbiased(context.Background(), c))
	// Output: <nil>
}
