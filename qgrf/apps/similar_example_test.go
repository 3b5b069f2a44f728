package apps_test

import (
	"context"
	"fmt"
	"log"

	"github.com/graphrf/qgrf/graphs"
	"github.com/graphrf/qgrf/qgrf"
	"github.com/graphrf/qgrf/qgrf/apps"
)

// Find the members of the karate club who are most like its instructor.
func Example() {
	p := qgrf.Problem{Graph: graphs.Karate(), Kernel: qgrf.Laplacian(1, 2)}
	matches, err := apps.Similar(context.Background(), p, []int{0}, 2, apps.Precision{RelMSE: 1e-4, Route: apps.Cheapest})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(matches.Route, matches.Lists[0][0].Node)
	// Output: exact 1
}
