package theory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/theory"
)

func Example() {
	ctx := context.Background()
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.1, 2)}
	model, err := theory.ModelOf(ctx, problem, qgrf.DefaultWalks())
	if err != nil {
		log.Fatal(err)
	}
	r, err := model.RelMSE(ctx, theory.Thorough)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5e %.5e, a saving of %.1f%%\n", r.IID, r.Coupled, 100*r.Saving())
	// Output: 4.48615e-05 4.06988e-05, a saving of 9.3%
}

func ExamplePair() {
	antithetic, err := theory.NewPair(0.25, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("c = %.3f; a partner takes %.2f steps after a walk of 0, and %.2f after one of 5\n",
		antithetic.C(), antithetic.ConditionalMean(0), antithetic.ConditionalMean(5))
	// Output: c = 0.889; a partner takes 4.00 steps after a walk of 0, and 2.26 after one of 5
}
