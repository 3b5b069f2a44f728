package gp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/gp"
)

// Predict a quantity along a path, from its values at every third node.
func Example() {
	p := qgrf.Problem{Graph: graphtest.Named("path:60"), Kernel: qgrf.Laplacian(1, 2)}
	values, known := make([]float64, 60), make([]bool, 60)
	for i := 0; i < 60; i += 3 {
		values[i], known[i] = math.Sin(float64(i)/8), true
	}
	post, err := gp.Regress(context.Background(), p, [][]float64{values}, known, gp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, where the truth is %.2f\n", post.Mean[0][20], math.Sin(20.0/8))
	// Output: 0.60, where the truth is 0.60
}
