package qgrf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

func Example() {
	ctx := context.Background()
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.1, 2), Seed: 1}
	walks := qgrf.PaperWalks()
	walks.ExactHops = 1
	sampler, err := qgrf.Prepare(ctx, problem, walks)
	if err != nil {
		log.Fatal(err)
	}
	k, err := sampler.Estimate(ctx, 0) // a mat.Matrix
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.3f\n", k.At(0, 0), k.At(0, 1))
	// Output: 0.98 0.002
}

func ExampleSampler_Warnings() {
	ctx := context.Background()
	problem := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(3, 2)}
	sampler, err := qgrf.Prepare(ctx, problem, qgrf.PaperWalks())
	if err != nil {
		log.Fatal(err)
	}
	warnings, err := sampler.Warnings(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(warnings[0])
	// Output: the variance is infinite, because rho(Q) = 1.62 is not below 1: use [Walks.AutoHalt], or sigma below 1.55, or a halting probability p below 0.189
}
