package graphtest_test

import (
	"fmt"

	"github.com/graphrf/qgrf/graphs/graphtest"
)

func Example() {
	grid := graphtest.Named("grid:2:3")
	signed := graphtest.FromTriples([][3]float64{{0, 1, 2}, {1, 2, -1}})
	fmt.Println(grid.NumEdges(), signed.Signed())
	// Output: 7 true
}
