package audit_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/graphrf/qgrf/bench/audit"
	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
)

// Audit features that are all a tenth too large.
func Example() {
	ctx := context.Background()
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(0.5, 2)}
	sampler, err := qgrf.Prepare(ctx, p, qgrf.PaperWalks())
	if err != nil {
		log.Fatal(err)
	}
	samples, err := audit.New(ctx, p, qgrf.PaperWalks(), audit.Features)
	if err != nil {
		log.Fatal(err)
	}
	for run := range uint64(100) {
		features, err := sampler.Features(ctx, run)
		if err != nil {
			log.Fatal(err)
		}
		var faulty mat.Dense
		faulty.Scale(1.1, features)
		if err := samples.Add(&faulty); err != nil {
			log.Fatal(err)
		}
	}
	report, err := samples.Report(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict)
	// Output: biased
}
