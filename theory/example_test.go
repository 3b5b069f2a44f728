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
	model, err := theory.ModelOf(ctx, problem, qgrf.PaperWalks())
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

// Antithetic pairs help beyond random features. Here two walkers estimate personalised PageRank on
// a directed graph, by where they end.
func ExamplePair_Covariance() {
	const halt = 0.15
	next := [][]int{{1}, {2}, {3, 0}, {0}} // the arcs from each node
	pair, err := theory.NewPair(halt, 0.5)
	if err != nil {
		log.Fatal(err)
	}

	pageRank := make([]float64, len(next))
	at := []float64{1, 0, 0, 0} // the chance of being at each node after some steps
	covariance, err := pair.Covariance(func(length int) []float64 {
		ends := at
		at = make([]float64, len(next))
		for x, chance := range ends {
			pageRank[x] += pair.Marginal(length) * chance
			for _, y := range next[x] {
				at[y] += chance / float64(len(next[x]))
			}
		}
		return ends
	})
	if err != nil {
		log.Fatal(err)
	}

	variance := 0.0 // of one walker, summed over the nodes
	for _, rank := range pageRank {
		variance += rank * (1 - rank)
	}
	fmt.Printf("PageRank %.3f\n", pageRank)
	fmt.Printf("the pair saves %.4f%% of the squared error\n", -100*covariance.Trace()/variance)
	// Output:
	// PageRank [0.347 0.295 0.251 0.107]
	// the pair saves 6.3637% of the squared error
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
