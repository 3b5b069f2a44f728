package apps

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	tu "github.com/graphrf/qgrf/internal/testutil"
	"github.com/graphrf/qgrf/qgrf"
)

func newSearch(t *testing.T, p qgrf.Problem, from []int, top int, want Precision) *search {
	t.Helper()
	s := &search{problem: p, from: from, top: top, want: want, Matches: &Matches{Lists: make([][]Match, len(from))}}
	s.kernel = tu.Must(exactKernel(t.Context(), p))
	return s
}

// checkList holds an exact list to a row of the dense kernel, within the bounds that it states.
func checkList(t *testing.T, list []Match, dense *mat.Dense, from int, accuracy float64) {
	t.Helper()
	const rounding = 1e-14 // of the dense kernel
	row := slices.Clone(dense.RawRowView(from))
	row[from] = 0
	sorted := slices.Sorted(slices.Values(row))
	slices.Reverse(sorted)
	for rank, m := range list {
		miss := max(math.Abs(m.Kernel-row[m.Node]), math.Abs(m.Kernel-sorted[rank]))
		if miss > m.StdErr+rounding || m.StdErr > accuracy*m.Kernel {
			t.Errorf("node %d has %+v, which is off by %.2g", from, m, miss)
		}
	}
}

// TestExactListsKeepTheirBound has too many arcs for every digit to be free, and more lists than a block has lanes.
func TestExactListsKeepTheirBound(t *testing.T) {
	from := []int{0, 3, 20, 21, 50, 77, 90, 100, 101, 102, 130, 140, 150, 160, 170, 180, 190, 199, 7}
	p := onGraph("er:200:0.6", qgrf.Diffusion(3))
	dense := tu.Kernel(p.Graph, p.Kernel)
	s := newSearch(t, p, from, 4, Precision{RelMSE: 1e-4, Route: Cheapest})
	tu.Must(0, s.exactly(t.Context()))
	for k, list := range s.Lists {
		checkList(t, list, dense, from[k], 1e-4)
		// A far smaller bound would mean terms that were not asked for.
		if len(list) != 4 || list[0].StdErr < 1e-11 {
			t.Errorf("node %d has %+v", from[k], list)
		}
	}
}

// TestSmallEntriesGetMoreTerms has entries that are too small for the first guess.
func TestSmallEntriesGetMoreTerms(t *testing.T) {
	p := onGraph("path:60", qgrf.Laplacian(1, 2))
	s := newSearch(t, p, []int{0}, 20, Precision{RelMSE: 1e-4, Route: Exact})
	tu.Must(0, s.exactly(t.Context()))
	checkList(t, s.Lists[0], tu.Kernel(p.Graph, p.Kernel), 0, 1e-9)
	if len(s.Lists[0]) != 20 {
		t.Errorf("the list is %+v", s.Lists[0])
	}
}

func TestErrorOfLists(t *testing.T) {
	got := meanSquare([]Match{{0, 2, 1}, {1, 10, 1}}, []Match{{2, -4, 2}})
	tu.Near(t, "the mean square", got, (0.25+0.01+0.25)/3, 1e-15)

	matches := []Match{{0, 1e6, 1e-10}, {1, 1e-6, 3e-12}, {2, 1, 5}, {3, 1, 2e-12}, {4, 1, 0}}
	floorErrors(matches)
	if want := []Match{{0, 1e6, 3e-12}, {1, 1e-6, 3e-12}, {2, 1, 5}, {3, 1, 2e-12}, {4, 1, 3e-12}}; !slices.Equal(matches, want) {
		t.Errorf("the floored matches are %v", matches)
	}
}

// TestTallyIsTheMeanOfItsDraws draws the same rows again, and keeps every value.
func TestTallyIsTheMeanOfItsDraws(t *testing.T) {
	const draws, firstEnsemble = 12, 100
	sampler := tu.Must(qgrf.Prepare(t.Context(), onGraph("star:6", qgrf.Laplacian(1, 2)), qgrf.PaperWalks()))
	values := mat.NewDense(6, draws, nil)
	for r := range draws {
		row := tu.Must(sampler.RowsAt(t.Context(), firstEnsemble+uint64(r), []int{0}))
		values.SetCol(r, mat.Row(nil, 0, row))
	}
	sums := &tally{place: make([]int32, 6)}
	tu.Must(0, sums.draw(t.Context(), sampler, 3, 0, draws)) // This must leave no trace.
	tu.Must(0, sums.draw(t.Context(), sampler, 0, firstEnsemble, draws))
	leaders := sums.leaders(0, 5, draws)
	for _, m := range leaders {
		mean, spread := stat.MeanStdDev(values.RawRowView(m.Node), nil)
		tu.Near(t, "an entry", m.Kernel, mean, 1e-13)
		tu.Near(t, "its error", m.StdErr, stat.StdErr(spread, draws), 1e-13)
	}
	if len(leaders) != 5 {
		t.Errorf("the leaders are %v", leaders)
	}
}

// TestSampledListsEndNearTheirTarget would catch rounds that stop early, and rounds that waste work.
func TestSampledListsEndNearTheirTarget(t *testing.T) {
	const target = 2e-5
	p, from := onGraph("ba:3000:5", qgrf.Laplacian(3, 2)), []int{100, 900, 1500, 2000, 2500, 2999}
	found := tu.Must(Similar(t.Context(), p, from, 5, Precision{RelMSE: target}))
	for _, list := range found.Lists {
		if got := meanSquare(list); got > target/4 {
			t.Errorf("a list has the error %.2g", got)
		}
	}
	if *found.RelMSE < target/20 {
		t.Errorf("the lists have the error %.2g", *found.RelMSE)
	}
}

func TestTiesAreListedByNode(t *testing.T) {
	got := (&search{top: 3}).leading([]Match{{7, 1, 0}, {2, 1, 0}, {9, 2, 0}, {4, 1, 0}})
	if !slices.Equal(got, []Match{{9, 2, 0}, {2, 1, 0}, {4, 1, 0}}) {
		t.Errorf("the list is %v", got)
	}
}

// TestManyListsShareTheirProducts has a graph on which one exact list costs more than a sampled one.
func TestManyListsShareTheirProducts(t *testing.T) {
	p, want := onGraph("ba:20000:5", qgrf.Laplacian(1, 2)), Precision{RelMSE: 1e-4, Route: Cheapest}
	from := make([]int, 16)
	for k := range from {
		from[k] = 1000 * (k + 1)
	}
	one := tu.Must(Similar(t.Context(), p, from[:1], 5, want))
	many := tu.Must(Similar(t.Context(), p, from, 5, want))
	if one.Route != Sampled || many.Route != Exact {
		t.Errorf("one list is %s, and many are %s", one.Route, many.Route)
	}
	for k, m := range one.Lists[0] {
		tu.Near(t, "an entry", m.Kernel, many.Lists[0][k].Kernel, 0.03) // That is three times the error asked for.
	}
}
