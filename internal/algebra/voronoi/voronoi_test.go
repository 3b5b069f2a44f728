package voronoi_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/graphrf/qgrf/graphs/graphtest"
	"github.com/graphrf/qgrf/internal/algebra/voronoi"
	tu "github.com/graphrf/qgrf/internal/testutil"
)

// TestOwnersFollowTheWeights has node 1 a hop from site 0, by a weak edge, and two hops from site 3.
func TestOwnersFollowTheWeights(t *testing.T) {
	g := graphtest.FromTriples([][3]float64{{6, 0, 1}, {0, 1, 1e-3}, {1, 2, 1}, {2, 3, 1}, {4, 5, 1}})
	d := voronoi.New(g.Adjacency(), []int{0, 3})
	if want := []int32{0, 1, 1, 1, -1, -1, 0}; !slices.Equal(d.Owner, want) {
		t.Errorf("the owners are %v, want %v", d.Owner, want)
	}
	tu.Near(t, "the tie", d.Ties[1][0].Weight, 1e-3/1.001, 1e-12)
}

func TestTiesAddUpAndComeStrongestFirst(t *testing.T) {
	// The square's other side, 2 and 3, goes with site 2. Site 0 meets it by two edges, and site 1 by one.
	g := graphtest.FromTriples([][3]float64{{0, 1, 1}, {0, 2, 1}, {0, 3, 1}, {2, 3, 8}})
	ties := voronoi.New(g.Adjacency(), []int{0, 1, 2}).Ties[0]
	if len(ties) != 2 || ties[0].Place != 1 {
		t.Fatalf("the ties are %v", ties)
	}
	tu.Near(t, "the tie by two edges", ties[1].Weight, 2/math.Sqrt(3*9), 1e-12)
}

func TestNearestSitesOfAPath(t *testing.T) {
	d := voronoi.New(graphtest.Named("path:20").Adjacency(), []int{1, 4, 7, 10, 13, 16})
	var got []string
	for _, nearest := range d.EachNearest(3) {
		got = append(got, fmt.Sprint(nearest))
	}
	if want := "[[0 1 2] [1 0 2] [2 1 3] [3 2 4] [4 3 5] [5 4 3]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
